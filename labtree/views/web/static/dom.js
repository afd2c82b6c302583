// Makes elements. A string child is always text, never markup.

export const byId = (id) => document.getElementById(id);

export const el = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const isNothing = (value) => value === null || value === undefined || value === false;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (isNothing(value)) continue;
    if (name === "style") Object.assign(element.style, value);
    else if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) if (!isNothing(child)) fragment.append(child);
  element.replaceChildren(fragment);
  return element;
}

const shown = new WeakMap();

// Rebuilds only when `content` differs from last time, so that focus and selected text survive.
export function refill(element, content, build) {
  const key = JSON.stringify(content);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  fill(element, build(content));
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export const isPressed = (toggle) => toggle.getAttribute("aria-pressed") === "true";

export const setPressed = (toggle, value) => toggle.setAttribute("aria-pressed", String(value));
