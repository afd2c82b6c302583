// Draws Baxter's arms, and as a dashed line where the puppet would take each.
import { svg } from "labtree";

const SIDES = { left: 1, right: -1 };
const QUARTER = Math.PI / 2;

// From Baxter's URDF, in metres: for each joint, the way on from it and the twist of the next axis.
const LINKS = [
  { along: 0.27, out: 0.069, twist: -QUARTER, offset: 0 },
  { along: 0, out: 0, twist: QUARTER, offset: QUARTER },
  { along: 0.364, out: 0.069, twist: -QUARTER, offset: 0 },
  { along: 0, out: 0, twist: QUARTER, offset: 0 },
  { along: 0.374, out: 0.01, twist: -QUARTER, offset: 0 },
  { along: 0, out: 0, twist: QUARTER, offset: 0 },
  { along: 0.23, out: 0, twist: 0, offset: 0 },
];

// Points are [forward, left, up]. Both views have the robot's left on the left, as for one who stands behind it.
const VIEWS = [
  { name: "From behind", top: -1.2, flat: ([, left, up]) => [-left, -up], torso: [-0.55, 0.95] },
  { name: "From above", top: -1.25, flat: ([forward, left]) => [-left, -forward], torso: [-0.12, 0.34] },
];

const moved = (point, axis, distance) => point.map((value, index) => value + axis[index] * distance);

const turned = (a, b, angle) => [
  a.map((value, index) => value * Math.cos(angle) + b[index] * Math.sin(angle)),
  b.map((value, index) => value * Math.cos(angle) - a[index] * Math.sin(angle)),
];

// The points from the shoulder to the hand, and the axes of the hand.
function chain(side, angles) {
  let [x, y] = turned([1, 0, 0], [0, 1, 0], (SIDES[side] * QUARTER) / 2);
  let z = [0, 0, 1];
  const points = [[0.064, SIDES[side] * 0.259, 0.13]];
  LINKS.forEach(({ along, out, twist, offset }, joint) => {
    [x, y] = turned(x, y, angles[joint] + offset);
    if (along) points.push(moved(moved(points.at(-1), z, along), x, out));
    [y, z] = turned(y, z, twist);
  });
  return { points, across: y, ahead: z };
}

function fingers({ points, across, ahead }, opening) {
  const [one, other] = [-1, 1].map((way) => moved(points.at(-1), across, way * (0.015 + opening * 0.0006)));
  return [moved(one, ahead, 0.12), one, other, moved(other, ahead, 0.12)];
}

function arm(view, side, { state, angles, opening }, puppet) {
  const line = (points, width, more) =>
    svg("polyline", { points: points.map(view.flat).join(" "), "stroke-width": width, ...more });
  const own = chain(side, angles);
  const colour = { engaged: "--good", approaching: "--warning" }[state] ?? "--muted";
  const dot = ([cx, cy]) => svg("circle", { cx, cy, r: 0.022, fill: "var(--surface)" });
  return svg(
    "g",
    { stroke: `var(${colour})`, "data-arm": side },
    line(own.points, 0.085),
    opening !== null && line(fingers(own, opening), 0.025),
    svg("g", { stroke: "none" }, own.points.slice(1, -1).map(view.flat).map(dot)),
    puppet && line(chain(side, puppet).points, 0.018, { stroke: "var(--accent)", "stroke-dasharray": "0.04 0.05" }),
  );
}

const mirrored = (angles) => angles.map((angle, joint) => (joint % 2 ? angle : -angle));

// Elements with `draw(session, angles)`. `angles` are the puppet's, or null if they cannot be trusted.
export function armViews() {
  return VIEWS.map((view) => {
    const arms = svg("g", { fill: "none", "stroke-linecap": "round", "stroke-linejoin": "round" });
    const [y, height] = view.torso;
    const drawing = svg(
      "svg",
      {
        viewBox: `-1.45 ${view.top} 2.9 1.7`,
        role: "img",
        "aria-label": `Baxter's arms ${view.name.toLowerCase()}`,
        style: { flex: "1 1 0", minWidth: "0", maxHeight: "190px", background: "var(--sunken)", borderRadius: "6px" },
      },
      svg("rect", { x: -0.22, y, width: 0.44, height, rx: 0.1, fill: "var(--line)" }),
      svg("text", { class: "tick", transform: `translate(-1.38 ${view.top + 0.16}) scale(0.011)` }, view.name),
      arms,
    );
    drawing.draw = (session, angles) =>
      arms.replaceChildren(
        ...Object.keys(SIDES).map((side) =>
          arm(view, side, session[side], angles && (side === session.side ? angles : mirrored(angles))),
        ),
      );
    return drawing;
  });
}
