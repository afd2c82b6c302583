// Variables, parameters and the state of each device.
import { byId, el, fill, refill } from "./dom.js";
import { shown } from "./format.js";
import { isActive } from "./store.js";

export function values(page) {
  const { store } = page;
  const groups = ["", "Local", "Parameters", "Devices"].map((title) => [
    title,
    el("div", { "data-group": title }),
  ]);
  fill(
    byId("values"),
    groups.map(([, box]) => box),
  );

  return () => {
    const { variables, locals, devices } = store.now;
    const contents = [
      Object.entries(variables),
      locals
        .filter(([scope]) => isActive(store.rowOfNode.get(scope) ?? store.rows[0]))
        .map((local) => local.slice(1)),
      Object.entries(store.facts.params),
      Object.keys(store.facts.devices).map((name) => [name, devices[name] ?? "not open"]),
    ];
    groups.forEach(([title, box], index) => refill(box, contents[index], (pairs) => group(title, pairs)));
  };
}

function group(title, pairs) {
  const entries = pairs.map(([name, value]) => [el("dt", {}, name), el("dd", {}, shown(value))]);
  return pairs.length > 0 && [title && el("h3", {}, title), el("dl", {}, entries)];
}
