// One line of the tree.
import { el, fill, refill, setText } from "./dom.js";
import { duration } from "./format.js";
import { icon } from "./icons.js";
import { isActive } from "./store.js";

const NOTES = { held: "held", halting: "stopping", halted: "halted", skipped: "skipped" };

export function item(row) {
  const [status, note, counts] = ["status", "note", "counts"].map((name) => el("span", { class: name }));
  const isStructure = ["sequence", "fallback", "parallel"].includes(row.label);
  const isNamed = !["action", "condition", "subtree", row.label].includes(row.kind);
  const element = el(
    "div",
    {
      class: "row",
      role: "treeitem",
      id: `row-${row.index}`,
      "data-row": row.index,
      "aria-level": row.depth + 1,
    },
    el("span", {
      class: row.isCondition ? "gutter" : "gutter breakpoint",
      title: !row.isCondition && "Breakpoint (B)",
    }),
    el("span", { class: "indent", style: { width: `${row.depth * 12}px` } }),
    el(
      "span",
      { class: row.children.length ? "twist" : "no-twist" },
      row.children.length > 0 && icon("chevron"),
    ),
    status,
    el(
      "span",
      { class: "words", title: [row.label, row.detail, ...row.tags].filter(Boolean).join(" · ") },
      row.role && el("span", { class: "role" }, `${row.isRecovery ? "↻ " : ""}${row.role}`),
      el("span", { class: isStructure ? "label structure" : "label" }, row.label),
      el(
        "span",
        { class: "detail" },
        [isNamed && row.kind, row.detail, ...row.tags].filter(Boolean).join(" · "),
      ),
    ),
    note,
    counts,
  );
  let last = [];

  function update(page, isOpen) {
    const { state } = row;
    const { now } = page.store;
    const isTip = isActive(row) && !(isOpen && row.children.some(isActive));
    const fault = now.faults[row.core];
    const elapsed = isTip && state.status === "running" && duration(now.time - state.since);
    const looks = [state, isOpen, isTip, fault, elapsed, row === page.selected];
    if (looks.every((each, index) => each === last[index])) return;
    last = looks;
    element.dataset.status = state.status;
    element.classList.toggle("tip", isTip);
    element.classList.toggle("has-breakpoint", state.hasBreakpoint);
    element.setAttribute("aria-selected", row === page.selected);
    element.setAttribute(
      "aria-label",
      `${row.role} ${row.label}, ${state.status}${state.hasBreakpoint ? ", breakpoint" : ""}`.trim(),
    );
    if (row.children.length) element.setAttribute("aria-expanded", isOpen);
    refill(status, state.status, icon);
    setText(
      note,
      [fault && `next: ${fault}`, NOTES[state.status], state.note, elapsed].filter(Boolean).join(" · "),
    );
    fill(
      counts,
      el(
        "span",
        { class: "failures", title: "Failures" },
        state.failures > 0 && [icon("failed"), state.failures],
      ),
      el("span", { class: "attempts", title: "Attempts" }, state.attempts > 1 && `${state.attempts}×`),
    );
  }

  return { element, update };
}
