// One screening as a sheet to print. The person and the drawing are both asked for by the recording's own id.
import { get } from './device.js';
import { $, fill, say, setText, show } from './dom.js';
import { aboutPerson, describe, replies, timeOf } from './result.js';
import { t, translate } from './texts.js';

const id = new URLSearchParams(location.search).get('id');
let entry = null;
let problem = null;

function render() {
  // The person's ID stays out of the title, which a browser keeps in its history.
  document.title = t('sheet.title');
  say('problem', problem && t(`problem.${problem}`));
  show('sheet', entry);
  if (entry) {
    setText('person', t('sheet.id', entry.person));
    setText('facts', [aboutPerson(entry.person), timeOf(entry), t(`sheet.${entry.placement}`)].join(' · '));
    setText('each-page', t('sheet.id', entry.person));
    show('simulated', entry.simulated);
    fill('result', entry, describe);
    fill('replies', entry, replies);
    $('ecg').alt = t('sheet.drawing', entry.person);
  }
}

$('print').onclick = () => print();
$('ecg').onload = () => $('print').disabled = false;
$('ecg').onerror = () => {
  problem = 'no-ecg';
  show('paper', false);
  render();
};
translate(render);
({ data: entry, problem } = await get('/api/screening', { id }));
if (entry) {
  $('ecg').src = `/api/screening.svg?id=${entry.id}`;
}
render();
