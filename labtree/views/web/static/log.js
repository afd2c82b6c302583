import { byId, el } from "./dom.js";

export function log(page) {
  const { store } = page;
  const box = byId("log");
  let last = 0;
  let resets = 0;

  function line({ text, tone, node }) {
    const [, time, words] = text.match(/^(\S+)\s+(.*)$/s);
    const onclick = node !== null && (() => page.select(store.rowOfNode.get(node)));
    return el(
      "div",
      { class: `line ${tone} ${onclick ? "linked" : ""}`, onclick },
      el("time", {}, time),
      el("span", {}, words),
    );
  }

  return () => {
    if (resets !== store.resets) {
      [resets, last] = [store.resets, 0];
      box.replaceChildren();
    }
    const fresh = store.log.filter(({ number }) => number > last);
    if (!fresh.length) return;
    const isAtEnd = box.scrollHeight - box.scrollTop - box.clientHeight < 30;
    last = fresh.at(-1).number;
    box.append(...fresh.map(line));
    while (box.children.length > store.log.length) box.firstChild.remove();
    if (isAtEnd) box.scrollTop = box.scrollHeight;
  };
}
