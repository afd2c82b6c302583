import { el, fill, svg } from "./dom.js";
import { clock, number, ticks } from "./format.js";

const MARGIN = { left: 44, right: 8, top: 6, bottom: 18 };
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];

// An element with `draw({name: [[x, y], ...]})`. x is the run's time, unless `xUnit` names another.
export function plot({ title = "", unit = "", height = 110, min, max, seconds, xUnit, limits = [] } = {}) {
  const legend = el("span", { class: "legend" });
  const area = svg("svg", { height, width: "100%", role: "img", "aria-label": title });
  const element = el("figure", { class: "plot" }, el("figcaption", {}, el("span", {}, title), legend), area);
  let given = {};

  function draw(all) {
    given = all;
    const width = element.clientWidth;
    if (!width) return;
    let lines = Object.entries(all).map(([name, points]) => [
      name,
      points.filter((p) => p.every(Number.isFinite)),
    ]);
    const [earliest, right] = extent(lines, 0);
    const left = seconds
      ? right - seconds
      : Math.min(earliest, xUnit === undefined ? right - 5 : right - 1e-9);
    lines = lines.map(([name, points]) => [name, points.filter(([at]) => at >= left)]);
    const [least, most] = extent([...lines, ["", limits.map((limit) => [0, limit])]], 1);
    const slack = (most - least || Math.abs(most) || 1) * 0.08;
    const [low, high] = [min ?? least - slack, max ?? most + slack];
    const x = (at) => MARGIN.left + ((at - left) / (right - left)) * (width - MARGIN.left - MARGIN.right);
    const share = (value) => Math.max(0, Math.min((high - value) / (high - low), 1));
    const y = (value) => MARGIN.top + share(value) * (height - MARGIN.top - MARGIN.bottom);
    const rule = (name, value) =>
      svg("line", { class: name, x1: x(left), x2: x(right), y1: y(value), y2: y(value) });
    const label = (text, at) => svg("text", { class: "tick", ...at }, text);
    const start = Math.max(left, 0); // a young run fills only part of the width
    const xTicks =
      xUnit === undefined
        ? ticks(start, right, (x(right) - x(start)) / 80, TIME_STEPS)
        : ticks(left, right, width / 80);
    const xText = (at) => (xUnit === undefined ? clock(at) : `${number(at)}${xUnit}`);
    const path = (points) => {
      // A count or a flag jumps: a slope would show values that it never had.
      const jumps = xUnit === undefined && points.every(([, value]) => Number.isInteger(value));
      const [first, ...rest] = points.map(([at, value]) => [x(at).toFixed(1), y(value).toFixed(1)]);
      return `M${first}${rest.map(([a, b]) => (jumps ? `H${a}V${b}` : `L${a},${b}`)).join("")}h0`;
    };
    fill(
      area,
      ticks(low, high, height / 28).map((value) => [
        rule("grid", value),
        label(number(value, 6), { x: MARGIN.left - 6, y: y(value) + 3.5, "text-anchor": "end" }),
      ]),
      xTicks
        .filter((at) => x(at) < width - 20)
        .map((at) => label(xText(at), { x: x(at), y: height - 3, "text-anchor": "middle" })),
      limits.map((limit) => rule("limit", limit)),
      lines.map(
        ([, points], index) =>
          points.length > 0 && svg("path", { class: seriesClass(index), d: path(points) }),
      ),
    );
    fill(
      legend,
      lines.map(([name, points], index) => key(name, index, xUnit === undefined && points.at(-1), unit)),
    );
  }

  new ResizeObserver(() => requestAnimationFrame(() => draw(given))).observe(element);
  return Object.assign(element, { draw });
}

const seriesClass = (index) => `series series-${index % 8}`;

function key(name, index, last, unit) {
  const sample = svg(
    "svg",
    { width: 16, height: 8 },
    svg("path", { class: seriesClass(index), d: "M1 4h14" }),
  );
  return el("span", {}, sample, `${name} `, el("b", {}, `${last ? number(last[1]) : ""} ${unit}`.trim()));
}

function extent(lines, axis) {
  let [low, high] = [Infinity, -Infinity];
  for (const [, points] of lines) {
    for (const point of points) [low, high] = [Math.min(low, point[axis]), Math.max(high, point[axis])];
  }
  return low <= high ? [low, high] : [0, 0];
}
