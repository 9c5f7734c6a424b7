// A screening's result, as the desk, the list and the sheet show it.
import { element } from './dom.js';
import { has, listed, t, when } from './texts.js';

export const TONES = { Retake: 'amber', Unflagged: '', Flagged: 'amber', Urgent: 'red' };

const MEASUREMENTS = ['heartRateBpm', 'prMs', 'qrsMs', 'qtMs', 'qtcMs', 'qrsAxisDegrees'];

export const sheetOf = entry => `/sheet?id=${entry.id}`;

export const aboutPerson = person => t('person.about', { age: person.ageYears, sex: t(`sex.${person.sex}`) });

export const timeOf = entry => entry.timeUnsure ? t('time.unsure', { time: when(entry.at) }) : when(entry.at);

export const adviceItem = ({ code, at }) =>
  element('li', '', t(`advice.${code}`, { names: at.length > 0 ? listed(at) : t('advice.any') }));

export const reply = (name, message) => element(name, 'reply',
  element('p', 'quiet', t('messages.from', { time: when(message.at) })),
  element('p', '', message.text));

export const replies = entry => entry.replies.map(message => reply('div', message));

const measurement = (key, value) => element('div', '',
  element('dt', '', t(`measure.${key}`)),
  element('dd', '', value === null ? '–' : t(`measure.${key}.value`, { value: Math.round(value) })));

export function describe(entry) {
  const findings = entry.findings.map(({ code, name }) => has(`finding.${code}`) ? t(`finding.${code}`) : name);
  const judged = entry.outcome !== 'Retake';
  return [
    element('div', `note ${TONES[entry.outcome]}`,
      element('h3', '', t(`outcome.${entry.outcome}`)),
      element('p', '', t(`outcome.${entry.outcome}.text`)),
      entry.outcome === 'Flagged' && entry.retake && element('p', '', t('result.retake-too')),
      element('ul', '', ...entry.advice.map(adviceItem))),
    findings.length > 0 && element('p', '', t('result.findings', { names: findings.join(t('result.between')) })),
    judged && element('dl', 'measurements', ...MEASUREMENTS.map(key => measurement(key, entry.measurements[key]))),
  ];
}
