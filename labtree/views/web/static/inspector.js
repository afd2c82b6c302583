// The selected node: its record, its controls, and its line of YAML.
import { byId, el, fill, refill, setPressed } from "./dom.js";
import { clock, place, shown } from "./format.js";
import { icon } from "./icons.js";

export function inspector(page) {
  const card = byId("inspector");
  let row = null;
  let update = () => {};

  return () => {
    if (row !== page.selected) {
      row = page.selected;
      card.hidden = !row;
      update = row ? open(page, card, row) : () => {};
    }
    update();
  };
}

function open(page, card, row) {
  const { facts } = page.store;
  const record = el("dl", { class: "record" });
  const source = el("div", { class: "source", tabindex: 0, "aria-label": "YAML" });
  const toggle = () => page.control({ do: "breakpoint", node: row.top, is_set: !row.state.hasBreakpoint });
  const breakpoint = el("button", { class: "quiet", onclick: toggle }, "Breakpoint");
  const code = el(
    "select",
    { "aria-label": "Failure code" },
    row.faults.map((each) => el("option", {}, each)),
  );
  const inject = () => page.control({ do: "fail", node: row.core, code: code.value });
  const fail = el("button", { onclick: inject }, "Fail next call");
  const link = (text, at) =>
    el("button", { class: "link", onclick: () => show(at) }, text, el("small", {}, place(at)));

  function show({ file, line }) {
    const lines = Object.hasOwn(facts.sources, file) ? facts.sources[file].trimEnd().split("\n") : [];
    fill(
      source,
      lines.map((text, index) => sourceLine(text, index + 1, line)),
    );
    source.scrollTop = (source.children[line - 1]?.offsetTop ?? 0) - source.clientHeight / 3;
  }

  fill(
    card,
    el(
      "div",
      { class: "bar" },
      el("h2", { title: row.path }, row.path || row.label),
      !facts.replay && !row.isCondition && breakpoint,
      el(
        "button",
        { class: "quiet", "aria-label": "Close", onclick: () => page.select(null) },
        icon("failed"),
      ),
    ),
    record,
    !facts.replay && facts.simulated && row.faults.length > 0 && el("div", { class: "inject" }, code, fail),
    el(
      "div",
      { class: "places" },
      link(row.label, row),
      row.modifiers.map((each) => link(each.text.split(" ")[0], each)),
    ),
    source,
  );
  update();
  show(row);

  function update() {
    refill(record, entries(page.store, row), (all) =>
      all.map(([name, text]) => [el("dt", {}, name), el("dd", {}, text)]),
    );
    setPressed(breakpoint, row.state.hasBreakpoint);
    breakpoint.disabled = fail.disabled = code.disabled = !page.canControl;
  }

  return update;
}

function entries({ now, calls }, { state, core, path }) {
  const call = calls[core] ?? {};
  const status = state.status === "idle" ? "idle" : `${state.status} since ${clock(state.since)}`;
  const counts = `${state.attempts}${now.countedSince > 0 ? ` since ${clock(now.countedSince)}` : ""}`;
  const origin =
    state.failure?.path && state.failure.path !== path ? ` (in ${state.failure.path.split("/").at(-1)})` : "";
  return [
    ["Status", [status, state.note].filter(Boolean).join(", ")],
    ["Attempts", `${counts}; ${state.failures} failed`],
    ["Last failure", state.failure && state.failure.text + origin],
    ["Arguments", call.arguments && shown(call.arguments)],
    ["Result", "result" in call && shown(call.result)],
  ].filter(([, text]) => text);
}

function sourceLine(text, number, marked) {
  const comment = text.search(/(^|\s)#/);
  const [code, remark] = comment < 0 ? [text, ""] : [text.slice(0, comment), text.slice(comment)];
  return el(
    "div",
    { "data-line": number, "aria-current": number === marked && "true" },
    code,
    el("i", {}, remark),
  );
}
