// How the device is: signal, battery, link, faults, and the clinic's messages.
import { $, element, fill, say, setText, show } from './dom.js';
import { reply } from './result.js';
import { has, listed, t } from './texts.js';

const LOW_BATTERY_PERCENT = 20;

// These have a larger place of their own.
const SHOWN_ELSEWHERE = ['charging-while-worn', 'bad-certificate'];

// Unlike being offline, these do not pass by themselves.
const NEEDS_MENDING = ['Refused', 'BadCertificate'];

function statusOf({ trace, unreadable, heartRateBpm, desk, link, urgent }, faults) {
  if (!trace.live) {
    return ['no-signal', 'red'];
  }
  if (trace.loose.length === trace.electrodes.length) {
    return ['all-off', desk ? '' : 'red'];
  }
  // An arrest has no rate either, and a helper must not be sent to the electrodes or told to wait.
  if (urgent && !desk && (unreadable || heartRateBpm === null)) {
    return ['no-rate', 'red'];
  }
  if (trace.loose.length > 0) {
    return [unreadable && !desk ? 'loose-unreadable' : 'loose', 'red'];
  }
  if (desk) {
    return ['watching', ''];
  }
  if (unreadable) {
    return ['unreadable', 'amber'];
  }
  if (faults.length > 0 || NEEDS_MENDING.includes(link)) {
    return ['fault', 'amber'];
  }
  return [heartRateBpm === null ? 'starting' : 'recording', ''];
}

function setToned(id, text, tone) {
  setText(id, text);
  $(id).className = tone || '';
}

function fault({ code, text }) {
  const technical = Object.assign(element('span', '', text), { lang: 'en' });
  return element('li', 'note amber',
    t(has(`fault.${code}`) ? `fault.${code}` : 'fault.other'),
    element('details', '', element('summary', '', t('device.details')), technical));
}

export function renderCondition(state) {
  const faults = state.faults.filter(({ code }) => !SHOWN_ELSEWHERE.includes(code));
  const [status, tone] = statusOf(state, faults);
  setToned('status-title', t(`status.${status}.title`), tone);
  setText('status-text', t(`status.${status}.text`, { names: listed(state.trace.loose) }));

  // A warning comes before the rate has caught up, and 70 beside a flat line would tell a helper to wait.
  const warned = state.urgent && !state.urgent.seen;
  const rate = ['no-signal', 'all-off'].includes(status) || state.unreadable || warned ? null : state.heartRateBpm;
  setText('rate', rate === null ? '–' : `${Math.round(rate)}`);

  const percent = state.batteryPercent;
  const low = percent !== null && percent <= LOW_BATTERY_PERCENT && !state.charging;
  const battery = percent === null ? 'unknown' : state.charging ? 'charging' : low ? 'low' : 'level';
  setToned('battery', t(`battery.${battery}`, { percent }), low && 'red');

  const help = has(`link.${state.link}.help`) && t(`link.${state.link}.help`);
  setToned('link', t(`link.${state.link}`), help && 'amber');
  say('link-help', help);
  const waiting = state.waitingUrgent > 0 ? 'urgent' : state.waiting > 0 ? 'some' : 'none';
  setToned('waiting', t(`waiting.${waiting}`, state), waiting === 'urgent' && 'red');

  fill('faults', faults, () => faults.map(fault));
  fill('messages', state.messages, messages => messages.map(message => reply('li', message)));
  show('no-messages', state.messages.length === 0);
  show('clinic', !state.desk || state.messages.length > 0);
}
