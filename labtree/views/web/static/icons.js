// Each status has a shape of its own, so that colour is never the only sign.
import { svg } from "./dom.js";

const TICK = "M2.5 6.5l2.5 2.5 4.5-5.5";
const SHAPES = {
  idle: ["solid", "M6 4.6a1.4 1.4 0 100 2.8 1.4 1.4 0 000-2.8"],
  running: ["solid", "M2.5 1.5v9l8-4.5z"],
  succeeded: ["line", TICK],
  failed: ["line", "M2.5 2.5l7 7M9.5 2.5l-7 7"],
  skipped: ["line", "M2.5 6h7"],
  halting: ["line", "M2.5 2.5h7v7h-7z"],
  halted: ["solid", "M2 2h8v8h-8z"],
  held: ["solid", "M2.5 2h2.6v8h-2.6zM6.9 2h2.6v8h-2.6z"],
  true: ["line", TICK],
  false: ["line", "M6 2a4 4 0 100 8 4 4 0 000-8M3.2 8.8l5.6-5.6"],
  asking: ["line", "M3.8 4a2.2 2.2 0 113.3 1.9C6.4 6.3 6 6.6 6 7.4M6 10.2v.1"],
  chevron: ["line", "M4.5 3l3 3-3 3"],
  theme: ["solid", "M6 .5a5.5 5.5 0 100 11 5.5 5.5 0 000-11v1.1a4.4 4.4 0 010 8.8V1.6z"],
};

export function icon(name) {
  const [style, d] = SHAPES[name] ?? SHAPES.idle;
  return svg(
    "svg",
    { class: `icon ${style}`, viewBox: "0 0 12 12", "aria-hidden": "true" },
    svg("path", { d }),
  );
}
