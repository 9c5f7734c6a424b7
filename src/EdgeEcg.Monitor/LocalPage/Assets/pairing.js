// Both sides of pairing: the phone that enters the code, and the device's own browser that shows it.
import { post } from './device.js';
import { $, onSubmit, say, setText, show } from './dom.js';
import { t } from './texts.js';

let problem = null;

async function ask(action, command) {
  ({ problem } = await post(`/api/pairing/${action}`, command));
  return !problem;
}

export function renderPairing(pairing) {
  say('pair-problem', problem && t(`problem.${problem}`));
  show('phones', pairing);
  if (pairing) {
    setText('phones-count', t('phones.count', pairing));
    show('shown', pairing.code);
    setText('code', pairing.code?.replace(/\d{4}/, '$& ') ?? '');
    show('phones-pair', !pairing.code);
    show('phones-forget', pairing.phones > 0);
    say('phones-problem', problem && t(`problem.${problem}`));
  }
}

$('pair-ask').onclick = async () => show('pair-asked', await ask('code'));
onSubmit('pair-form', async () => {
  if (await ask('pair', { code: $('pair-code').value })) {
    $('pair-form').reset();
  }
});
$('phones-pair').onclick = () => ask('code');
$('phones-forget').onclick = () => ask('forget');
