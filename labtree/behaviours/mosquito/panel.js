// The turntable with its slots and stations, the yield, and what the cameras last saw.
import { arc, el, figure, imageUrl, polar, svg } from "labtree";

export const title = "Mosquito line";

// In the order of the ledger's status numbers. A failure's letter tells it from the others without colour.
const STATUSES = [
  { name: "OK", colour: "var(--good)", mark: "✓" },
  { name: "Unknown", colour: "var(--surface)", mark: "" },
  { name: "Empty", colour: "var(--line)", mark: "·" },
  { name: "Failed approach", colour: "var(--bad)", mark: "A" },
  { name: "Failed pick", colour: "var(--bad)", mark: "P" },
  { name: "Failed place", colour: "var(--bad)", mark: "L" },
  { name: "Failed decapitation", colour: "var(--bad)", mark: "D" },
  { name: "Failed squeeze", colour: "var(--bad)", mark: "S" },
  { name: "Failed extraction", colour: "var(--bad)", mark: "X" },
  { name: "Failed cleaning", colour: "var(--warning)", mark: "C" },
];
const STATIONS = { dissector: "Dissector", extractor: "Extractor", slot_cleaner: "Slot cleaner" };
const [INNER, OUTER] = [118, 146];
const OWN_LINE = { width: "100%", overflow: "hidden", textOverflow: "ellipsis", whiteSpace: "nowrap" };

export default function (root, run) {
  const table = svg("svg", { viewBox: "-152 -176 384 328", role: "img", "aria-label": "Turntable" });
  const facts = el("div", { class: "stack" });
  const cameras = el("div", { style: { display: "flex", gap: "12px" } });
  Object.assign(table.style, { flex: "1 1 260px", minWidth: 0, height: "100%", minHeight: "220px" });
  const side = el(
    "div",
    { class: "stack", style: { flex: "1 1 280px", justifyContent: "safe center" } },
    facts,
    cameras,
  );
  root.append(el("div", { style: { display: "flex", gap: "16px", height: "100%" } }, table, side));

  const doing = Object.fromEntries(Object.keys(STATIONS).map((station) => [station, el("td")]));
  run.onRunning((paths) => {
    for (const [station, cell] of Object.entries(doing)) {
      const step = paths
        .map((path) => path.split("/"))
        .find((steps) => steps.includes(station))
        ?.at(-1);
      cell.textContent = step ? `▸ ${step}` : "";
      cell.style.color = "var(--accent)";
    }
  });
  run.on("table", (state) => {
    table.replaceChildren(slots(state), stations(state), harvest(state));
    facts.replaceChildren(counts(state), stationList(state, doing), legend(state));
  });
  for (const station of ["dissector", "extractor"]) {
    const view = cameras.appendChild(el("figure", { hidden: true, style: { flex: 1, minWidth: 0 } }));
    run.on(`${station}_view`, (seen) => showView(view, STATIONS[station], seen), "*");
  }
}

// The dissector stands at the top, and slots travel clockwise.
function angleOf(slot, { statuses, stations }) {
  const count = statuses.length;
  return (((stations.dissector - slot + count) % count) * 360) / count;
}

function mark({ mark, colour }, x, y) {
  const fill = colour === "var(--line)" ? "var(--muted)" : "var(--surface)";
  return svg(
    "text",
    { x, y: y + 3.2, "text-anchor": "middle", style: { fill, fontSize: "9px", fontWeight: 700 } },
    mark,
  );
}

function slots(state) {
  const half = 180 / state.statuses.length - 0.3;
  const drawn = state.statuses.map((number, slot) => {
    const [status, angle] = [STATUSES[number], angleOf(slot, state)];
    const outline = {
      d: arc(INNER, OUTER, angle - half, angle + half),
      fill: status.colour,
      stroke: "var(--line)",
    };
    const [x, y] = polar(INNER - 10, angle);
    return svg(
      "g",
      { "data-slot": slot },
      svg("title", {}, `Slot ${slot}: ${status.name}`),
      svg("path", { ...outline, "stroke-width": 0.7 }),
      mark(status, ...polar((INNER + OUTER) / 2 + 2, angle)),
      slot % 6 === 0 && svg("text", { class: "tick", x, y: y + 3.5, "text-anchor": "middle" }, slot),
    );
  });
  return svg("g", {}, drawn);
}

function stations(state) {
  const drawn = Object.entries(STATIONS).map(([station, name]) => {
    const angle = angleOf(state.stations[station], state);
    const [x, y] = polar(OUTER + 18, angle);
    const anchor = Math.abs(x) < 20 ? "middle" : x > 0 ? "start" : "end";
    return [
      svg("path", { d: `M0 ${-OUTER - 2}l-3.5-11h7z`, fill: "var(--accent)", transform: `rotate(${angle})` }),
      svg("text", { x, y: y + 1, "text-anchor": anchor, style: { fontSize: "12px", fontWeight: 600 } }, name),
    ];
  });
  return svg("g", {}, drawn);
}

function harvest({ ok, finished }) {
  const line = (y, style, text) => svg("text", { y, "text-anchor": "middle", style }, text);
  const small = { fill: "var(--muted)", fontSize: "13px" };
  return svg(
    "g",
    { "data-yield": true },
    line(-32, small, "Yield"),
    line(12, { fontSize: "44px", fontWeight: 600 }, finished ? `${Math.round((100 * ok) / finished)}%` : "–"),
    line(36, small, finished ? `${ok} of ${finished} finished` : "none finished yet"),
  );
}

function counts({ started, finished, ok, turn }) {
  const figures = {
    Started: started,
    "On the table": started - finished,
    Glands: ok,
    Lost: finished - ok,
    Turns: turn,
  };
  return el(
    "div",
    { class: "inline" },
    Object.entries(figures).map(([label, value]) => figure(label, value)),
  );
}

function stationList({ statuses, stations }, doing) {
  const rows = Object.entries(STATIONS).map(([station, name]) => {
    const slot = stations[station];
    return el(
      "tr",
      {},
      el("th", {}, name),
      el("td", { style: { minWidth: "4em" } }, `slot ${slot}`),
      el("td", { style: { minWidth: "7em" } }, key(STATUSES[statuses[slot]])),
      doing[station],
    );
  });
  return el("table", { style: { alignSelf: "start" } }, rows);
}

function legend({ statuses }) {
  const present = STATUSES.map((status, number) => [
    status,
    statuses.filter((each) => each === number).length,
  ]);
  const keys = present
    .filter(([, count]) => count)
    .map(([status, count]) => key(status, el("b", {}, ` ${count}`)));
  return el("div", { class: "inline", style: { gap: "2px 14px", fontSize: "12px" } }, keys);
}

function key(status, after) {
  const box = svg("rect", {
    x: -6.5,
    y: -6.5,
    width: 13,
    height: 13,
    rx: 2,
    fill: status.colour,
    stroke: "var(--line)",
  });
  const style = { verticalAlign: "-2px", marginRight: "5px" };
  return el(
    "span",
    {},
    svg("svg", { viewBox: "-7 -7 14 14", width: 14, style }, box, mark(status, 0, 0)),
    status.name,
    after,
  );
}

function showView(view, name, { jpeg, width, height, asked, detections }) {
  const size = Math.max(width, height) / 60;
  const words = (keypoint) => keypoint.replaceAll("_", " ");
  const points = Object.entries(detections).map(([keypoint, { column, row, confidence }]) => {
    const stroke = keypoint === asked ? "#ffd21f" : "#5fe0ff"; // on a photograph, whatever the theme
    const circle = { cx: column, cy: row, r: keypoint === asked ? size : size / 2, fill: "transparent" };
    return svg(
      "g",
      { "data-keypoint": keypoint },
      svg("title", {}, `${words(keypoint)}: ${Math.round(confidence * 100)}%`),
      svg("circle", { ...circle, stroke: "#000", "stroke-width": size / 2 }),
      svg("circle", { ...circle, stroke, "stroke-width": size / 4 }),
    );
  });
  const found = detections[asked];
  const verdict = `${words(asked)}: ${found ? `${Math.round(found.confidence * 100)}%` : "not seen"}`;
  const frame = { viewBox: `-0.5 -0.5 ${width} ${height}`, role: "img", "aria-label": `${name} camera` };
  const image = svg("image", {
    href: imageUrl(jpeg),
    x: -0.5,
    y: -0.5,
    width,
    height,
    preserveAspectRatio: "none",
  });
  view.hidden = false;
  view.style.flex = width / height; // so that both are equally tall
  view.replaceChildren(
    svg("svg", { ...frame, style: { display: "block", borderRadius: "6px" } }, image, points),
    // Always two lines, or the panel would jump with the verdict's length.
    el("figcaption", {}, el("b", {}, name), el("div", { style: OWN_LINE }, verdict)),
  );
}
