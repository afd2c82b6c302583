// Both endoscope images with their overlay, the distances, the tank levels and the forces.
import { button, el, figure, imageUrl, number, plot } from "labtree";

export const title = "Teleoperation";

const TOOLS = ["Left", "Right", "PSM1", "PSM2"];
// A mark tells the zones apart without colour.
const ZONES = {
  green: { colour: "var(--good)", mark: "clear" },
  yellow: { colour: "var(--warning)", mark: "▲ near" },
  red: { colour: "var(--bad)", mark: "■ too near" },
};
const CUES = { FREE: "Frozen", ENGAGED: "Engaged", REFILL: "Refilling" };
const SECONDS = 20;

export default function (root, run) {
  const eyes = ["Left", "Right"].map((side) =>
    el("img", { alt: `${side} endoscope image`, style: { width: "calc(50% - 4px)", borderRadius: "4px" } }),
  );
  const view = el("div", { hidden: true }, el("div", { style: { display: "flex", gap: "8px" } }, eyes));
  const readings = el("div", { class: "inline", style: { gap: "4px 20px" } });
  const end = button("End the session", () => run.send("finish"));
  const tanks = plot({ title: "Tanks", unit: "mJ", seconds: SECONDS, height: 84 });
  const forces = plot({ title: "Forces", unit: "N", seconds: SECONDS, height: 84, min: 0 });
  root.append(
    el(
      "div",
      { class: "columns" },
      el("div", { class: "stack" }, view, readings),
      el("div", { class: "stack" }, tanks, forces, el("div", {}, end)),
    ),
  );

  const history = (field) => run.history("status", field);
  let isWatching = false;
  run.on("status", (status) => {
    if (!isWatching && run.canSend) {
      isWatching = true; // live video costs time, so it is drawn only once somebody looks
      run.send("watch").catch(() => {});
    }
    const link = status.delay_ms === null ? "link silent" : `delay ${number(status.delay_ms, 3)} ms`;
    readings.replaceChildren(
      figure("State", CUES[status.cue], status.tanks_on ? link : `${link}, tanks off`),
      ...TOOLS.map((tool, index) => distance(tool, status.distances_mm?.[index], status.zones?.[index])),
    );
    tanks.draw({ master: history("tanks_mj.0"), slave: history("tanks_mj.1") });
    forces.draw({
      "left hand": history("hand_forces.0"),
      "right hand": history("hand_forces.1"),
      "left tip": history("tip_forces.0"),
      "right tip": history("tip_forces.1"),
    });
  });
  run.on("overlay", (images) => {
    [eyes[0].src, eyes[1].src] = [imageUrl(images.left), imageUrl(images.right)];
    view.hidden = false;
  });
}

function distance(tool, millimetres, zone) {
  if (!zone) return figure(tool, "–", "unknown");
  const reading = figure(tool, `${millimetres.toFixed(1)} mm`, ZONES[zone].mark);
  reading.dataset.zone = zone;
  reading.style.color = ZONES[zone].colour;
  return reading;
}
