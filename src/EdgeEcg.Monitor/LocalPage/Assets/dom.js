// Everything is put on the page as text, never as markup, so what a person typed stays text.

export const $ = id => document.getElementById(id);

export function element(name, className, ...children) {
  const made = document.createElement(name);
  if (className) {
    made.className = className;
  }
  made.append(...children.filter(Boolean));
  return made;
}

export function show(id, shown) {
  $(id).hidden = !shown;
}

// Only on a change, or a screen reader would say it again with each answer of the device.
export function setText(id, text) {
  if ($(id).textContent !== text) {
    $(id).textContent = text;
  }
}

export function say(id, text) {
  show(id, text);
  setText(id, text || '');
}

const filledFrom = new Map();

// Builds an element's children anew when their data or the language has changed, and so keeps focus otherwise.
export function fill(id, data, build) {
  const key = JSON.stringify([document.documentElement.lang, data]);
  if (filledFrom.get(id) !== key) {
    filledFrom.set(id, key);
    $(id).replaceChildren(...build(data).filter(Boolean));
  }
}

export function onSubmit(id, act) {
  $(id).addEventListener('submit', event => {
    event.preventDefault();
    act();
  });
}
