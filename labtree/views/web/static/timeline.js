// A lane for each parallel branch, and a bar for each step that took time.
import { byId, fill, svg } from "./dom.js";
import { clock, duration, ticks } from "./format.js";

const LANE = 22;
const AXIS = 18;
const LETTER = 6.2;
const STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800];

export function timeline(page) {
  const { store } = page;
  const [box, length] = ["timeline", "window"].map(byId);
  let drawn;
  length.onchange = () => page.redraw();
  // Not on click: the bar is redrawn between the press and the release.
  box.onpointerdown = ({ target }) => {
    const node = target.closest("[data-node]")?.dataset.node;
    if (node) page.select(store.rowOfNode.get(Number(node)));
  };

  return () => {
    const { time, running } = store.now;
    const seconds = Number(length.value);
    const width = box.clientWidth;
    const key = JSON.stringify([
      Math.floor((time * width) / seconds),
      running,
      store.spans.at(-1),
      seconds,
      width,
    ]);
    if (!width || key === drawn) return;
    drawn = key;

    const from = Math.max(0, time - seconds);
    const open = Object.entries(running).map(([node, start]) => [Number(node), start, time, "running"]);
    const lanes = new Map();
    for (const span of [...store.spans.filter(([, , end]) => end >= from), ...open]) {
      const name = store.facts.lanes[span[0]];
      if (!lanes.has(name)) lanes.set(name, []);
      lanes.get(name).push(span);
    }
    const names = [...new Set(store.facts.lanes)].filter((name) => lanes.has(name) || name === "");
    const left = Math.min(Math.max(4, ...names.map((name) => name.length)) * LETTER + 28, width / 4);
    const x = (at) => left + ((Math.max(at, from) - from) / seconds) * (width - left - 14);
    const height = names.length * LANE + AXIS + 4;

    const grid = ticks(from, from + seconds, width / 110, STEPS).map((at) => [
      svg("line", { class: "grid", x1: x(at), x2: x(at), y1: AXIS - 3, y2: height }),
      x(at) < width - 24 &&
        svg("text", { class: "tick", x: x(at), y: 11, "text-anchor": "middle" }, clock(at)),
    ]);
    const drawnLanes = names.map((name, index) =>
      svg(
        "g",
        { class: "lane", transform: `translate(0 ${AXIS + index * LANE})` },
        svg("text", { class: "name", x: 12, y: 14 }, fitted(name || "main", left - 18)),
        (lanes.get(name) ?? []).sort(failedLast).map((span) => bar(span, store.rowOfNode.get(span[0]), x)),
      ),
    );
    fill(box, svg("svg", { width, height, role: "img", "aria-label": "Steps over time" }, grid, drawnLanes));
  };
}

function bar([node, start, end, status], row, x) {
  const [left, right] = [x(start), x(end)];
  return svg(
    "g",
    { class: "span", "data-status": status, "data-node": node },
    svg("title", {}, `${row.label}: ${status}, ${duration(end - start)} from ${clock(start)}`),
    end > start &&
      svg("rect", { x: left, y: 3, width: Math.max(right - left - 1, 1), height: LANE - 6, rx: 3 }),
    right - left > 28 &&
      svg("text", { x: left + 4, y: 14.5 }, fitted(row.label, right - left - (status === "failed" ? 10 : 5))),
    status === "failed" && svg("path", { d: `M${right - 4} 7l8 8m0-8l-8 8` }),
  );
}

// So that no later bar covers a cross.
const failedLast = (a, b) => (a[3] === "failed") - (b[3] === "failed");

function fitted(text, room) {
  const letters = Math.floor(room / LETTER);
  return text.length <= letters ? text : `${text.slice(0, Math.max(letters - 1, 0))}…`;
}
