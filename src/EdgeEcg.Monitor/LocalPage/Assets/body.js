// The body, seen from the front, so that the wearer's right is on the left.
import { $, element, fill, setText } from './dom.js';
import { t } from './texts.js';

const CHEST = { V1: [137, 124], V2: [163, 124], V3: [173, 142], V4: [183, 160], V5: [202, 160], V6: [221, 160] };
const LIMBS = {
  Limbs: { RA: [31, 214], LA: [269, 214], RL: [116, 362], LL: [184, 362] },
  Torso: { RA: [102, 94], LA: [198, 94], RL: [114, 212], LL: [186, 212] },
};
const HEIGHTS = { Limbs: 396, Torso: 256 };

const placeOf = (name, placement) => t(name in CHEST ? `place.${name}` : `place.${placement}.${name}`);

function shape(name, attributes, ...children) {
  const made = document.createElementNS('http://www.w3.org/2000/svg', name);
  Object.entries(attributes).forEach(([key, value]) => made.setAttribute(key, value));
  made.append(...children.filter(Boolean));
  return made;
}

const figure = () => [
  shape('ellipse', { class: 'skin', cx: 150, cy: 29, rx: 23, ry: 27 }),
  shape('path', {
    class: 'skin',
    d: 'M137 48c0 16-6 19-44 23-16 2-22 12-21 26l7 60c3 22 13 36 12 56l-1 32h120l-1-32c-1-20 9-34 12-56l7-60'
      + 'c1-14-5-24-21-26-38-4-44-7-44-23z',
  }),
  shape('path', { class: 'limb', 'stroke-width': 30, d: 'M84 89 47 160 24 238M216 89l37 71 23 78' }),
  shape('path', { class: 'skin', d: 'M90 243h120q0 50-12 134h-28l-20-116-20 116h-28q-12-84-12-134z' }),
  shape('path', { class: 'limb', 'stroke-width': 24, d: 'm118 377-22 6m86-6 22 6' }),
  shape('path', { class: 'bone', d: 'M104 78q22 0 38 6m54-6q-22 0-38 6M150 94v56m0 8q-10 24-42 32m42-32q10 24 42 32' }),
  shape('text', { x: 44, y: 46 }, t('body.right')),
  shape('text', { x: 256, y: 46 }, t('body.left')),
];

function electrode(name, [x, y], contact) {
  const radius = name in CHEST ? 9.5 : 13;
  return shape('g', { class: `electrode ${contact}`, 'data-name': name, transform: `translate(${x} ${y})` },
    contact === 'off' && shape('circle', { class: 'ring', r: radius + (name in CHEST ? 2.5 : 5) }),
    shape('circle', { r: radius }),
    shape('text', {}, name));
}

export function renderBody({ trace: { live, electrodes, loose: reported }, placement, unreadable }) {
  // With none on, the picture is a guide to putting them on, and not nine alarms.
  const allOff = live && reported.length === electrodes.length;
  const loose = live && !allOff ? reported : [];
  const known = live && !allOff;

  // The right leg's electrode senses nothing, so its contact is not known.
  const contactOf = name => !known || !electrodes.includes(name) ? 'unknown' : loose.includes(name) ? 'off' : 'on';
  $('body').setAttribute('viewBox', `0 0 300 ${HEIGHTS[placement]}`);
  fill('body', [known, electrodes, loose, placement], () => [
    ...figure(),
    ...Object.entries({ ...LIMBS[placement], ...CHEST })
      .filter(([name]) => name === 'RL' || electrodes.includes(name))
      .sort(([a], [b]) => loose.includes(a) - loose.includes(b))
      .map(([name, at]) => electrode(name, at, contactOf(name))),
  ]);
  const key = !live ? 'unknown' : allOff ? 'guide' : loose.length > 0 ? 'loose' : unreadable ? 'check' : 'on';
  setText('body-state', t(`body.${key}`));
  const told = allOff ? ['RL', ...reported] : loose;
  fill('loose', [told, placement], () => told.map(name =>
    element('li', allOff ? 'guide' : 'note red', element('b', '', name), placeOf(name, placement))));
}
