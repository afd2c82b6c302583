// The arm and the racks, from above and from the side, in millimetres.
import { el, svg } from "labtree";

// As in planners/tubes/arm/yumi.py: each joint's origin in its parent's frame, then its roll, pitch and yaw.
const QUARTER = Math.PI / 2;
const MOUNTS = {
  right: [53.55, -72.5, 414.92, -0.9795, -0.5682, -2.3155],
  left: [53.55, 72.5, 414.92, 0.9781, -0.5716, 2.318],
};
const LINKS = [
  [30, 0, 100, QUARTER, 0, 0],
  [-30, 172.83, 0, -QUARTER, 0, 0],
  [-41.88, 0, 78.73, QUARTER, -QUARTER, 0],
  [40.5, 164.61, 0, -QUARTER, 0, 0],
  [-27, 0, 100.39, QUARTER, 0, 0],
  [27, 29, 0, -QUARTER, 0, 0],
];
const [PALM, FINGERTIP] = [101, 160.7];
const RACK = [95, 192, 56];
const BODY = "var(--line)";

export function armViews() {
  const view = (name, viewBox) =>
    svg("svg", { viewBox, role: "img", "aria-label": name, style: { minHeight: 0 } });
  const [above, beside] = [
    view("Arm from above", "-500 -180 1000 780"),
    view("Arm from the side", "-250 -680 1000 700"),
  ];
  const caption = el("div", { class: "muted", style: { fontSize: "12px", textAlign: "center" } });
  const state = { side: "right", poses: [], joints: null, gap: 0 };
  return {
    element: el("div", { class: "stack", style: { flex: "2 1 210px", gap: "2px" } }, above, beside, caption),
    show(news) {
      Object.assign(state, news);
      const arm = state.joints && skeleton(state);
      above.replaceChildren(svg("g", {}, fromAbove(state.poses), arm && drawn(arm, ([x, y]) => [y, x])));
      beside.replaceChildren(
        svg("g", {}, fromTheSide(state.poses), arm && drawn(arm, ([x, , z]) => [x, -z])),
      );
      caption.textContent = arm ? `The ${state.side} arm; gap ${(1000 * state.gap).toFixed(1)} mm` : "";
    },
  };
}

function skeleton({ side, joints, gap }) {
  const degrees = (radians) => (radians * 180) / Math.PI;
  let frame = new DOMMatrix();
  const point = (x, z) => [0, 1, 2].map((axis) => frame.translate(x, 0, z)[`m4${axis + 1}`]);
  const origins = [MOUNTS[side], ...LINKS].map(([x, y, z, ...angles], index) => {
    frame = frame
      .translate(x, y, z)
      .rotate(...angles.map(degrees))
      .rotate(0, 0, degrees(joints[index]));
    return point(0, 0);
  });
  const half = 500 * gap + 4;
  const fingers = [point(-half, FINGERTIP), point(-half, PALM), point(half, PALM), point(half, FINGERTIP)];
  return { origins, palm: point(0, PALM - 20), fingers };
}

function drawn({ origins, palm, fingers }, project) {
  const line = (points, width, more) =>
    svg("polyline", {
      points: points.map(project).join(" "),
      fill: "none",
      "stroke-width": width,
      "stroke-linejoin": "round",
      ...more,
    });
  return [
    line([...origins, palm], 44, {
      stroke: "var(--accent)",
      "stroke-opacity": 0.55,
      "stroke-linecap": "round",
    }),
    origins.map(project).map(([cx, cy]) => svg("circle", { cx, cy, r: 13, fill: "var(--accent)" })),
    line(fingers, 8, { stroke: "var(--text)", "data-fingers": true }),
  ];
}

const box = (x, y, width, height, fill) => svg("rect", { x, y, width, height, rx: 8, fill });

// A dot marks hole (0, 0).
function fromAbove(poses) {
  const racks = poses.map(([x, y, yaw]) =>
    svg(
      "g",
      { transform: `translate(${1000 * y} ${1000 * x}) rotate(${(-yaw * 180) / Math.PI})` },
      box(-RACK[1] / 2, -RACK[0] / 2, RACK[1], RACK[0], "var(--muted)"),
      svg("circle", { cx: -74, cy: -27, r: 12, fill: "var(--surface)" }),
    ),
  );
  return [box(-500, -180, 1000, 780, "var(--sunken)"), box(-131, -180, 262, 269, BODY), racks];
}

function fromTheSide(poses) {
  const racks = poses.map(([x, , yaw]) => {
    const width = RACK[0] * Math.abs(Math.cos(yaw)) + RACK[1] * Math.abs(Math.sin(yaw));
    return box(1000 * x - width / 2, -RACK[2], width, RACK[2], "var(--muted)");
  });
  const body = svg("path", { d: "M-250 0V-471H89v186H-122v182H135V0z", fill: BODY });
  return [box(-250, 0, 1000, 20, BODY), body, racks];
}
