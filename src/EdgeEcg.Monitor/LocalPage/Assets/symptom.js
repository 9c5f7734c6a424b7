// "I feel something". The tap alone sends it; what is felt can be added afterwards.
import { post } from './device.js';
import { $, element, fill, onSubmit, say, show } from './dom.js';
import { inEnglish, t } from './texts.js';

const FEELINGS = ['feeling.racing', 'feeling.dizzy', 'feeling.fainted', 'feeling.pain', 'feeling.breath'];

let problem = null;

async function send(note) {
  ({ problem } = await post('/api/symptom', { note }));
  return !problem;
}

function feeling(key) {
  const button = element('button', '', t(key));

  // The clinic's reader may not have the wearer's language.
  button.onclick = () => send(t(key) === inEnglish(key) ? t(key) : `${t(key)} (${inEnglish(key)})`);
  return button;
}

export function renderSymptom({ desk, symptom, trace, link, waiting }) {
  show('feel', !desk);
  show('feel-more', symptom);
  fill('feelings', FEELINGS, keys => keys.map(feeling));
  say('feel-problem', problem && t('feel.failed'));
  const kept = link === 'None' ? 'kept-here' : link === 'Online' && waiting === 0 ? 'sent' : 'kept';
  const progress = symptom?.kept ? kept : trace.live ? 'marked' : 'no-signal';
  const note = symptom?.note ? ` ${t('feel.noted', symptom)}` : '';
  say('feel-state', symptom && !problem && t(`feel.${progress}`) + note);
}

$('feel-button').onclick = () => send(null);
onSubmit('feel-form', async () => {
  if (await send($('feel-note').value)) {
    $('feel-form').reset();
  }
});
