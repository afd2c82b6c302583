// The tree as a list that opens and scrolls to what is running, until the operator takes over.
import { byId, isPressed, setPressed } from "./dom.js";
import { item } from "./row.js";
import { isActive } from "./store.js";

const LINGER = 20000; // ms for which a branch stays open after it ran, so that a loop does not flicker
const MOST_LINGERING_ROWS = 70;

export function tree(page) {
  const { rows } = page.store;
  const [list, follow, find] = ["tree", "follow", "find"].map(byId);
  const chosen = new Map(); // row → whether the operator opened or closed it
  const ranAt = new Map(); // row → when something beneath it last ran
  const items = rows.map(item);
  let followed = new Set();
  let visible = [];
  let revealed = null;
  let movedAt = -Infinity;
  let resets = 0;

  const isOpen = (row) => chosen.get(row) ?? followed.has(row);
  const above = (row) => (row.parent === null ? [] : [rows[row.parent], ...above(rows[row.parent])]);

  function setFollowing(value) {
    setPressed(follow, value);
    if (value) chosen.clear();
    movedAt = -Infinity;
    page.redraw();
  }

  function setOpen(some, value) {
    for (const row of some) chosen.set(row, value);
    page.redraw();
  }

  function openWhatRuns() {
    const time = performance.now();
    if (resets !== page.store.resets) ranAt.clear();
    resets = page.store.resets;
    for (const row of rows) if (isNotable(row) && row.parent !== null) ranAt.set(rows[row.parent], time);
    followed = new Set([rows[0]]);
    let count = 0;
    for (const [row, at] of [...ranAt].sort((a, b) => b[1] - a[1] || a[0].index - b[0].index)) {
      count += row.children.length;
      const lingers = (time - at < LINGER || page.store.now.ending) && count < MOST_LINGERING_ROWS;
      if (at === time || lingers) for (const each of [row, ...above(row)]) followed.add(each);
    }
  }

  // After a failed run, the way to its failure.
  const isNotable = (row) =>
    isActive(row) ||
    (page.store.now.ending && [row, ...above(row)].every((each) => each.state.status === "failed"));

  function listed() {
    const words = find.value.trim().toLowerCase();
    if (!words) {
      const from = (row) => [row, ...(isOpen(row) ? row.children.flatMap(from) : [])];
      return from(rows[0]);
    }
    const text = (row) => `${row.role} ${row.label} ${row.detail} ${row.state.note}`.toLowerCase();
    const found = new Set(
      rows.filter((row) => text(row).includes(words)).flatMap((row) => [row, ...above(row)]),
    );
    return rows.filter((row) => found.has(row));
  }

  function scrollToWhatRuns() {
    const shown = new Set(visible);
    const tips = visible.filter(
      (row) => isNotable(row) && !row.children.some((c) => shown.has(c) && isNotable(c)),
    );
    const weight = (row) => (row.state.status === "held" ? 1e6 : 0) + row.depth;
    const box = items[tips.sort((a, b) => weight(b) - weight(a))[0]?.index]?.element;
    if (!box) return;
    const top = box.offsetTop - list.scrollTop;
    const margin = 2 * box.offsetHeight;
    if (top < margin || top + margin > list.clientHeight)
      list.scrollTop = box.offsetTop - list.clientHeight / 2;
  }

  function toggleBreakpoint(row) {
    if (page.canControl) page.control({ do: "breakpoint", node: row.top, is_set: !row.state.hasBreakpoint });
  }

  follow.onclick = () => setFollowing(!isPressed(follow));
  byId("expand").onclick = () => setOpen(rows, true);
  byId("collapse").onclick = () => setOpen(rows.slice(1), false);
  find.oninput = () => page.redraw();
  list.onpointermove = () => (movedAt = performance.now());
  list.onpointerleave = () => (movedAt = -Infinity);
  for (const type of ["wheel", "touchmove"])
    list.addEventListener(type, () => setFollowing(false), { passive: true });
  list.onpointerdown = (event) =>
    event.target === list && event.offsetX > list.clientWidth && setFollowing(false);
  list.onclick = ({ target }) => {
    const row = rows[target.closest(".row")?.dataset.row];
    if (!row) return;
    if (target.closest(".breakpoint")) toggleBreakpoint(row);
    else if (target.closest(".twist")) setOpen([row], !isOpen(row));
    else page.select(row);
  };
  list.onkeydown = (event) => {
    const row = page.selected ?? visible[0];
    const move = (by) =>
      page.select(visible[Math.max(0, Math.min(visible.indexOf(page.selected) + by, visible.length - 1))]);
    const action = {
      ArrowDown: () => move(1),
      ArrowUp: () => move(-1),
      PageDown: () => move(15),
      PageUp: () => move(-15),
      Home: () => move(-Infinity),
      End: () => move(Infinity),
      ArrowRight: () => (isOpen(row) || !row.children.length ? move(1) : setOpen([row], true)),
      ArrowLeft: () =>
        isOpen(row) && row.children.length ? setOpen([row], false) : page.select(rows[row.parent] ?? row),
      b: () => toggleBreakpoint(row),
      Escape: () => page.select(null),
    }[event.key];
    if (!action || !row || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  };

  return () => {
    const { selected } = page;
    // Rows keep still under a moving pointer, so that a click hits what it was aimed at.
    const mayMove = isPressed(follow) && performance.now() - movedAt > 2000;
    if (mayMove) openWhatRuns();
    if (selected && selected !== revealed) for (const row of above(selected)) chosen.set(row, true);
    const next = listed();
    if (next.length !== visible.length || next.some((row, index) => row !== visible[index])) {
      const kept = new Set(next);
      for (const row of visible) if (!kept.has(row)) items[row.index].element.remove();
      next.forEach((row, index) => {
        if (list.children[index] !== items[row.index].element)
          list.insertBefore(items[row.index].element, list.children[index]);
      });
      visible = next;
    }
    visible.forEach((row, index) => items[row.index].update(page, visible[index + 1]?.parent === row.index));
    if (selected !== revealed) {
      list.setAttribute("aria-activedescendant", selected ? `row-${selected.index}` : "");
      items[selected?.index]?.element.scrollIntoView({ block: "nearest" });
      revealed = selected;
    } else if (mayMove && !selected && !find.value) scrollToWhatRuns();
  };
}
