// The racks over their goal, the plan, the moves ruled out, and the arm.
import { el, figure, svg } from "labtree";
import { armViews } from "./arm_views.js";

export const title = "Tubes";

const PITCH = 30;
const RADIUS = 10.5;
const MARGIN = 16;
const RACK_NAMES = "AB";
const SMALL = { fontSize: "12px" };

export default function (root, run) {
  const counts = el("div", { class: "inline" });
  const racks = svg("svg", { role: "img", "aria-label": "Racks", style: { flex: 1, minHeight: "150px" } });
  const lists = el("div", { class: "stack", style: { flex: "0 0 auto", minWidth: "108px", ...SMALL } });
  const arm = armViews();
  const table = el("div", { class: "stack", style: { flex: "5 1 260px" } }, counts, racks, legend());
  root.append(
    el("div", { style: { display: "flex", gap: "16px", height: "100%" } }, table, lists, arm.element),
  );

  let [board, reExplorations] = [null, 0];
  const count = () => counts.replaceChildren(...figures(board, reExplorations));
  run.onVariable("re_explorations", (value) => {
    reExplorations = value;
    count();
  });
  run.on("board", (state) => {
    board = state;
    count();
    drawRacks(racks, board);
    lists.replaceChildren(moveList("Plan", board.plan, board), moveList("Ruled out", board.ruled_out, board));
    arm.show({ side: board.side, poses: board.poses });
  });
  run.on("joints", (joints) => arm.show({ joints }));
  run.on("gap", (gap) => arm.show({ gap }));
}

function figures(board, reExplorations) {
  if (!board?.racks.length) return [el("span", { class: "muted" }, "No rack has been seen yet.")];
  return [
    figure("Moves made", board.moves),
    figure("Planned", board.plan.length),
    figure("Re-explorations", reExplorations),
  ];
}

const colour = (kind) => `var(--series-${(kind + 7) % 8})`;

function drawRacks(picture, { racks, goals, plan, ruled_out }) {
  const [rows, columns] = [racks[0]?.length ?? 0, racks[0]?.[0].length ?? 0];
  const height = rows * PITCH + MARGIN + 4;
  const at = ([rack, row, column]) => [(column + 0.5) * PITCH, rack * height + (row + 0.5) * PITCH];
  picture.setAttribute(
    "viewBox",
    `${-MARGIN} ${-MARGIN} ${columns * PITCH + MARGIN + 2} ${racks.length * height}`,
  );
  const label = (place, text) => centred(at(place), { class: "tick" }, text);
  const drawn = racks.map((tubes, rack) => [
    racks.length > 1 && label([rack, -0.78, -0.78], RACK_NAMES[rack]),
    tubes[0].map((_, column) => label([rack, -0.78, column], column)),
    tubes.map((kinds, row) => [
      label([rack, row, -0.78], row),
      kinds.map((kind, column) => hole([rack, row, column], at, kind, goals[rack]?.[row][column] ?? 0)),
    ]),
  ]);
  const forbidden = ruled_out.map(([from, to]) =>
    from && to ? arrow(at(from), at(to), "ruled-out") : cross(at(from ?? to)),
  );
  const ahead = plan
    .slice(0, 3)
    .map(([from, to], index) => arrow(at(from), at(to), index ? "later" : "next"));
  picture.replaceChildren(svg("g", {}, drawn.flat(3), forbidden, ahead.reverse()));
}

function centred([x, y], attributes, text) {
  return svg("text", { x, y, "text-anchor": "middle", "dominant-baseline": "central", ...attributes }, text);
}

function hole(place, at, kind, wanted) {
  const [cx, cy] = at(place);
  const square = { x: cx - PITCH / 2, y: cy - PITCH / 2, width: PITCH, height: PITCH, stroke: "var(--line)" };
  const words = `${kind ? `Type ${kind}` : "Empty"}; the goal here is ${wanted ? `type ${wanted}` : "none"}`;
  const tube = { fill: "var(--surface)", fontSize: "12px", fontWeight: 700 };
  return svg(
    "g",
    { "data-hole": place.join(), "data-tube": kind, "data-goal": wanted },
    svg("title", {}, words),
    svg("rect", {
      ...square,
      fill: wanted ? colour(wanted) : "var(--sunken)",
      "fill-opacity": wanted ? 0.2 : 1,
    }),
    svg("circle", {
      cx,
      cy,
      r: RADIUS,
      fill: kind ? colour(kind) : "var(--surface)",
      "fill-opacity": kind ? 1 : 0.6,
    }),
    kind > 0 && centred([cx, cy], { style: tube }, kind),
    wanted > 0 &&
      centred([cx - 11.5, cy - 10.5], { style: { fill: colour(wanted), fontSize: "7px" } }, wanted),
  );
}

const STROKES = {
  next: { stroke: "var(--text)", "stroke-width": 2.2 },
  later: { stroke: "var(--muted)", "stroke-width": 1.1 },
  "ruled-out": { stroke: "var(--bad)", "stroke-width": 1.3, "stroke-dasharray": "3 2.5" },
};

// It bows to one side, so that it does not run through the numbers of a row.
function arrow([x, y], [toX, toY], kind, inset = RADIUS) {
  const end = Math.hypot(toX - x, toY - y) - inset / 2;
  const bow = Math.min(22, (end - inset) / 4);
  const slope = (Math.atan2(bow, (end - inset) / 2) * 180) / Math.PI;
  const transform = `translate(${x} ${y}) rotate(${(Math.atan2(toY - y, toX - x) * 180) / Math.PI})`;
  return svg(
    "g",
    { "data-move": kind, transform, fill: "none", ...STROKES[kind] },
    svg("path", { d: `M${inset} 0Q${(inset + end) / 2} ${-bow} ${end} 0` }),
    svg("path", {
      d: "M-6-3.5 0 0-6 3.5",
      transform: `translate(${end}) rotate(${slope})`,
      "stroke-dasharray": "none",
    }),
  );
}

function cross([x, y]) {
  const lines = { d: `M${x + 6} ${y + 6}l7 7m0-7l-7 7`, stroke: "var(--bad)", "stroke-width": 2 };
  return svg("path", { "data-move": "ruled-out", ...lines });
}

function legend() {
  const key = (mark, words) =>
    el(
      "span",
      {},
      svg("svg", { viewBox: "0 0 24 14", width: 24, style: { verticalAlign: "-3px" } }, mark),
      " ",
      words,
    );
  return el(
    "div",
    { class: "inline muted", style: { gap: "2px 12px", ...SMALL } },
    key(svg("circle", { cx: 16, cy: 7, r: 6, fill: colour(1) }), "tube"),
    key(svg("rect", { x: 10, width: 14, height: 14, fill: colour(1), "fill-opacity": 0.2 }), "goal"),
    key(arrow([0, 9], [22, 9], "next", 0), "next"),
    key([svg("path", { d: "M0 7.5h13", ...STROKES["ruled-out"] }), cross([10, -2])], "ruled out"),
  );
}

function moveList(name, moves, { racks }) {
  const hole = (place) =>
    place ? `${racks.length > 1 ? RACK_NAMES[place[0]] : ""}(${place[1]}, ${place[2]})` : "any";
  const lines = moves.map(([from, to]) => el("div", { role: "listitem" }, `${hole(from)} → ${hole(to)}`));
  return el(
    "div",
    { class: "stack", style: { flex: "0 1 auto", minHeight: "3.2em", gap: "2px", whiteSpace: "nowrap" } },
    el("b", {}, name),
    el(
      "div",
      { role: "list", "aria-label": name, style: { overflowY: "auto" } },
      lines.length ? lines : el("span", { class: "muted" }, "none"),
    ),
  );
}
