// The people screened, each with the result and the clinic's replies.
import { get } from './device.js';
import { $, element, fill, setText, show } from './dom.js';
import { TONES, aboutPerson, replies, sheetOf, timeOf } from './result.js';
import { t } from './texts.js';

// The device sends no more than this.
const MOST_LISTED = 50;

let asked = null;
let entries = [];

async function load(key, query) {
  asked = key;
  const { data } = await get('/api/screened', query);
  if (asked === key) {
    [entries, asked] = data ? [data, key] : [entries, null];
  }
}

function item(entry) {
  const link = element('a', '',
    element('b', '', entry.person.id),
    element('span', `tag ${TONES[entry.outcome]}`, t(`outcome.${entry.outcome}.short`)),
    element('span', 'quiet', `${aboutPerson(entry.person)} · ${timeOf(entry)}`));
  link.href = sheetOf(entry);
  return element('li', '', link, ...replies(entry));
}

export function renderPeople({ desk, registerVersion }) {
  show('screened', desk);
  if (!desk) {
    return;
  }
  const query = { search: $('search').value, replied: $('replied').checked };
  const key = JSON.stringify([registerVersion, query]);
  if (key !== asked) {
    load(key, query);
  }
  fill('people', entries, () => entries.map(item));
  const more = entries.length >= MOST_LISTED ? t('list.more', { count: entries.length }) : '';
  setText('people-note', entries.length === 0 ? t('list.none') : more);
}
