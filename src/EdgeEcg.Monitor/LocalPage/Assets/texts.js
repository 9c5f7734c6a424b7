import languages from './languages.js';
import { $, element } from './dom.js';

const FALLBACK = 'en';
const CHOICE = 'edge-ecg-language';

// A clock that says less than this was never set.
const EARLIEST_YEAR = 2025;

let language = [remembered(), ...navigator.languages.map(tag => tag.split('-')[0]), FALLBACK]
  .find(code => Object.hasOwn(languages, code));

export const has = key => Object.hasOwn(languages[language], key);

export const inEnglish = key => languages[FALLBACK][key];

export const t = (key, values = {}) => languages[language][key].replace(/\{(\w+)\}/g, (_, name) => values[name]);

export const listed = names => new Intl.ListFormat(language).format(names);

export function when(instant) {
  const date = new Date(instant);
  const locale = navigator.languages.find(tag => tag.split('-')[0] === language) ?? language;
  return date.getFullYear() < EARLIEST_YEAR
    ? t('time.unknown')
    : date.toLocaleString(locale, { dateStyle: 'medium', timeStyle: 'short' });
}

// Puts in the fixed texts and the switch, and calls render now and after each switch.
export function translate(render) {
  document.documentElement.lang = language;
  for (const node of document.querySelectorAll('[data-text]')) {
    node.textContent = t(node.dataset.text);
  }
  for (const node of document.querySelectorAll('[data-label]')) {
    node.ariaLabel = node.placeholder = t(node.dataset.label);
  }
  $('languages').replaceChildren(...Object.keys(languages).filter(code => code !== language).map(code => {
    const button = element('button', '', languages[code].language);
    button.lang = code;
    button.onclick = () => {
      remember(language = code);
      translate(render);
      $('languages').firstChild.focus();
    };
    return button;
  }));
  render();
}

// A browser that is set to keep nothing throws here, and the choice then lasts as long as the page.
function remembered() {
  try {
    return localStorage.getItem(CHOICE);
  } catch {
    return null;
  }
}

function remember(code) {
  try {
    localStorage.setItem(CHOICE, code);
  } catch {
    // As above.
  }
}
