// Asks the device for its state a few times a second, and shows it for only as long as the answers keep coming.
import { renderBody } from './body.js';
import { renderCondition } from './condition.js';
import { renderDesk } from './desk.js';
import { get, post } from './device.js';
import { $, setText, show } from './dom.js';
import { renderPairing } from './pairing.js';
import { renderPeople } from './people.js';
import { renderSymptom } from './symptom.js';
import { t, translate } from './texts.js';
import * as trace from './trace.js';

const ASK_EVERY_MS = 400;
const LOST_AFTER_MS = 5000;
const VIBRATION_MS = [400, 200, 400];

let state = null;
let unpaired = false;
let announced = null;

// By the wall clock, which goes on while a phone sleeps.
let heardAt = Date.now();

function render() {
  const lost = Math.abs(Date.now() - heardAt) > LOST_AFTER_MS;
  const live = state !== null && !lost && !unpaired;
  const title = t(state?.desk ? 'title.clinic' : 'title.home');
  setText('title', title);
  show('connecting', state === null && !lost && !unpaired);
  show('simulated', state?.simulated);
  show('lost', lost);
  show('pair', unpaired && !lost);
  show('live', live);

  // A warning stays when the device is lost. Only what would reassure goes.
  const charging = state?.faults.some(fault => fault.code === 'charging-while-worn');
  show('charging', charging);
  renderUrgent(live);
  const alarm = state?.urgent?.seen === false ? $('urgent-title').textContent
    : charging ? t('charging.title')
    : lost ? t('lost.title')
    : null;
  document.title = alarm ?? title;
  if (alarm && alarm !== announced && !lost) {
    // The page may be scrolled, or lie unwatched beside the bed.
    scrollTo(0, 0);
    navigator.vibrate?.(VIBRATION_MS);
  }
  announced = alarm;
  renderPairing(live ? state.pairing : null);
  if (live) {
    renderCondition(state);
    renderBody(state);
    renderSymptom(state);
    renderDesk(state);
    renderPeople(state);
    trace.render(state);
  }
}

function renderUrgent(live) {
  show('urgent', state?.urgent);
  if (state?.urgent) {
    const key = state.urgent.seen ? 'urgent.seen' : state.desk ? 'urgent.worker' : 'urgent.wearer';
    $('urgent').classList.toggle('seen', state.urgent.seen);
    setText('urgent-title', t(`${key}.title`));
    setText('urgent-text', t(`${key}.text`));
    show('seen', live && !state.urgent.seen);
  }
}

async function poll() {
  const askedAt = Date.now();
  const { data, problem } = await get('/api/state', trace.query());
  setTimeout(poll, ASK_EVERY_MS);
  if (data || problem === 'not-paired') {
    [state, unpaired] = [data ?? null, !data];
    trace.add(data?.trace);
    const before = heardAt;

    // An answer counts from when it was asked for, and one that cannot be shown does not count.
    heardAt = askedAt;
    try {
      render();
    } catch (fault) {
      heardAt = before;
      throw fault;
    }
  }
}

$('seen').onclick = () => post('/api/seen', { id: state.urgent.id });
document.addEventListener('visibilitychange', render);
window.addEventListener('pageshow', render);
setInterval(render, ASK_EVERY_MS);
translate(render);
poll();
