// The health worker's round. The device holds it, and each action quotes the step that this page showed.
import { post } from './device.js';
import { $, element, fill, onSubmit, say, setText, show } from './dom.js';
import { aboutPerson, adviceItem, describe, replies, sheetOf } from './result.js';
import { listed, t } from './texts.js';

const SETTLING_MS = 700;
const RECORDING_SECONDS = 10;

let shown = null;
let problem = null;
let actedOn = null;
let enteredId = null;
let elsewhere = false;
let settled = 0;

async function act(action, command) {
  // A step is acted on once, unless the device refused or did not answer.
  if (actedOn !== shown.step || problem) {
    [actedOn, problem] = [shown.step, null];
    ({ problem } = await post(`/api/desk/${action}`, { ...command, step: actedOn }));
  }
}

function turnTo(desk) {
  // Nothing that was typed for one person is left for the next.
  $('enter').reset();
  $('confirm').reset();
  if (desk.person?.id !== shown?.person?.id) {
    elsewhere = Boolean(shown && desk.person && desk.person.id !== enteredId);
    enteredId = null;
  }
  problem = problem === 'stale' && actedOn === shown?.step ? problem : null;
  $('desk').classList.add('settling');
  clearTimeout(settled);
  settled = setTimeout(() => $('desk').classList.remove('settling'), SETTLING_MS);
}

function renderLeads(desk, trace) {
  const [key, advice] = !trace.live ? ['no-signal', []]
    : trace.loose.length > 0 ? ['loose', []]
    : desk.goodLeads ? ['good', []]
    : [desk.advice.length > 0 ? 'poor' : 'checking', desk.advice];
  $('leads').className = ['good', 'checking'].includes(key) ? 'note' : 'note amber';
  setText('leads-title', t(`leads.${key}`));
  fill('leads-advice', [key, advice, trace.loose], () => advice.length > 0
    ? advice.map(adviceItem)
    : [element('li', '', t(`leads.${key}.text`, { names: listed(trace.loose) }))]);
  $('leads-advice').className = advice.length > 0 ? '' : 'plain';
  return key;
}

function renderActions({ stage, doubt, person, result }, leads) {
  const waiting = stage === 'Leads' && doubt === 'None';
  const retake = result?.retake && result.outcome !== 'Urgent';
  show('record', waiting);
  setText('record', t('desk.record', { id: person?.id }));
  $('record').disabled = leads !== 'good';
  show('anyway', waiting && leads !== 'good' && leads !== 'no-signal');
  show('stop', stage === 'Recording');
  show('again', result);
  $('again').className = retake ? 'primary' : '';
  show('print', result?.measurements);
  $('print').href = result ? sheetOf(result) : '/';
  show('next', stage !== 'Nobody');
  setText('next', t(result ? 'desk.next' : 'desk.leave'));
  $('next').className = result && !retake ? 'primary' : '';
}

export function renderDesk({ desk, trace, implant, link }) {
  show('desk', desk);
  if (!desk) {
    return;
  }
  const { stage, person, doubt, result } = desk;
  const turned = desk.step !== shown?.step;
  const hadFocus = turned && shown && (actedOn === shown.step || $('desk').contains(document.activeElement));
  if (turned) {
    turnTo(desk);
  }
  shown = desk;
  for (const step of $('steps').children) {
    step.ariaCurrent = step.dataset.stage === stage ? 'step' : null;
  }
  setText('desk-title', person ? person.id : t('desk.who'));
  say('desk-person', person && aboutPerson(person));
  show('elsewhere', elsewhere);
  say('namesake', desk.namesake && t('desk.namesake', { about: aboutPerson(desk.namesake) }));
  say('desk-problem', problem && t(`problem.${problem}`));
  show('looks-urgent', desk.looksUrgent && trace.live && result?.outcome !== 'Urgent');
  show('enter', stage === 'Nobody');
  show('implant', !implant);
  show('confirm', doubt !== 'None');
  if (doubt !== 'None') {
    setText('doubt-title', t(`doubt.${doubt}.title`, { id: person.id, wearer: desk.wearer }));
    setText('doubt-text', t(`doubt.${doubt}.text`, { id: person.id }));
  }
  show('leads', stage === 'Leads' && doubt === 'None');
  show('recording', stage === 'Recording');
  $('progress').value = RECORDING_SECONDS - desk.secondsLeft;
  show('result', result);
  fill('result', result, () => result ? [...describe(result), ...replies(result)] : []);
  const flagged = result?.outcome === 'Flagged' || result?.outcome === 'Urgent';
  say('unsent', flagged && (!result.inOutbox ? t('desk.not-kept') : link === 'None' && t('desk.no-clinic')));
  renderActions(desk, renderLeads(desk, trace));
  if (hadFocus) {
    $(stage === 'Nobody' ? 'person-id' : 'desk-title').focus();
  }
}

onSubmit('enter', () => {
  enteredId = $('person-id').value.trim();
  act('enter', { id: enteredId, ageYears: $('person-age').valueAsNumber, sex: $('enter').elements.sex.value });
});
onSubmit('confirm', () => act('confirm', { id: $('confirm-id').value }));
$('record').onclick = () => act('record');
$('anyway').onclick = () => act('record', { anyway: true });
$('stop').onclick = $('again').onclick = () => act('again');
$('next').onclick = () => act('next');
