// Every telemetry channel without a line of code: its numbers as plots, anything else as its latest value.
import { el, fill, setText } from "./dom.js";
import { imageUrl } from "./drawing.js";
import { shown } from "./format.js";
import { plot } from "./plot.js";

const MOST_LINES = 8;
const LONGEST_TEXT = 400;

export function telemetry(store, root) {
  const grid = root.appendChild(el("div", { class: "columns" }));
  const cells = new Map();

  function cell(key, make) {
    if (!cells.has(key)) cells.set(key, { element: grid.appendChild(make()) });
    return cells.get(key);
  }

  return () => {
    const wanted = new Set();
    for (const [key, latest] of store.telemetry) {
      for (const [part, make, update] of parts(store, latest)) {
        const each = cell(key + part, make);
        wanted.add(each);
        if (each.latest !== latest) update(each.element);
        each.latest = latest;
      }
    }
    for (const [key, each] of cells) {
      if (wanted.has(each)) continue;
      each.element.remove();
      cells.delete(key);
    }
  };
}

function parts(store, { source, channel, value }) {
  const title = `${source} · ${channel}`;
  const box = () => el("figure", { class: "reading" }, el("figcaption", {}, title), el("div"));
  const picture = [value, ...Object.values(value instanceof Object ? value : {})].map(imageUrl).find(Boolean);
  if (picture) return [["image", box, (it) => fill(it.lastChild, el("img", { src: picture, alt: title }))]];
  const fields = store.fields(source, channel);
  if (!fields.length)
    return [["text", box, (it) => setText(it.lastChild, shown(value).slice(0, LONGEST_TEXT))]];

  // Numbers that stand side by side in the value, such as the three of a force, share a plot.
  const groups = new Map();
  for (const field of fields) {
    const group = field.slice(0, Math.max(field.lastIndexOf("."), 0));
    groups.set(group, [...(groups.get(group) ?? []), field]);
  }
  return [...groups].flatMap(([group, members]) =>
    Array.from({ length: Math.ceil(members.length / MOST_LINES) }, (_, page) => {
      const some = members.slice(page * MOST_LINES, (page + 1) * MOST_LINES);
      const line = (field) => [field.split(".").at(-1), store.history(source, channel, field)];
      const make = () => plot({ title: group ? `${title} · ${group}` : title });
      return [`plot ${page} ${group}`, make, (it) => it.draw(Object.fromEntries(some.map(line)))];
    }),
  );
}
