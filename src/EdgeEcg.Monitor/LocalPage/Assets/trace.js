// The live trace. Samples come in pieces, and are played out a little late so that it moves evenly.
import { $, element, fill, setText, show } from './dom.js';
import { t } from './texts.js';

const PIXELS_PER_SECOND = 100;
const PIXELS_PER_MICROVOLT = 0.04;
const HELD_SECONDS = 12;
const LAG_SECONDS = 0.6;
const DRAW_EVERY_MS = 33;

const canvas = $('trace');
const still = matchMedia('(prefers-reduced-motion: reduce)');
let samples = [];
let end = null;
let lead = null;
let rateHz = 1;
let shownTo = 0;
let drawnAt = 0;

export const query = () => ({ from: end ?? '', lead: $('lead').value });

export function add(piece) {
  if (!piece?.live) {
    [samples, end] = [[], null];
    return;
  }
  const follows = piece.start === end && piece.lead === lead;
  samples = (follows ? samples : []).concat(piece.microvolts).slice(-HELD_SECONDS * piece.rateHz);
  [end, lead, rateHz] = [piece.start + piece.microvolts.length, piece.lead, piece.rateHz];
}

export function render({ trace, desk }) {
  setText('trace-lead', t('trace.caption', { lead: trace.lead }));
  show('lead', desk && trace.leads.length > 1);
  fill('lead', trace.leads, leads => ['', ...leads].map(name =>
    Object.assign(element('option', '', name || t('trace.automatic')), { value: name })));
}

function draw(now) {
  requestAnimationFrame(draw);
  const passedS = (now - drawnAt) / 1000;
  if (now - drawnAt < (still.matches ? 2000 : DRAW_EVERY_MS) || canvas.offsetParent === null) {
    return;
  }
  drawnAt = now;

  // It runs a little fast or slow to stay near the lag, and jumps when it is far off.
  const behindS = (end - shownTo) / rateHz - LAG_SECONDS;
  shownTo = Math.abs(behindS) > 1.5 ? end - LAG_SECONDS * rateHz
    : Math.min(end, shownTo + passedS * rateHz * (1 + behindS / 4));

  const [width, height, scale] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  if (canvas.width !== Math.round(width * scale) || canvas.height !== Math.round(height * scale)) {
    [canvas.width, canvas.height] = [Math.round(width * scale), Math.round(height * scale)];
  }
  const pen = canvas.getContext('2d');
  pen.setTransform(scale, 0, 0, scale, 0, 0);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { strokeStyle: getComputedStyle(canvas).color, lineWidth: 1.75, lineJoin: 'round' });
  pen.beginPath();
  samples.forEach((microvolts, i) => {
    const x = width - (shownTo - (end - samples.length + i)) * PIXELS_PER_SECOND / rateHz;
    if (microvolts !== null && x > -1 && x < width + 1) {
      // A gap is left as a gap: a line through it would look like a heart that stood still.
      pen[samples[i - 1] === null ? 'moveTo' : 'lineTo'](x, height * 5 / 9 - microvolts * PIXELS_PER_MICROVOLT);
    }
  });
  pen.stroke();
}

requestAnimationFrame(draw);
