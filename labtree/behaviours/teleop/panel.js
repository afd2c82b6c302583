import { button, el, figure } from "labtree";
import { armViews } from "./arms.js";
import { jointTab } from "./joint.js";
import { operatorControls } from "./operator.js";

export const title = "Puppet";

const JOINTS = ["s0", "s1", "e0", "e1", "w0", "w1", "w2"];
const ENCODER_COLOURS = { Working: "--good", Uncalibrated: "--warning", Disconnected: "--bad" };

const sentence = (text) => text[0].toUpperCase() + text.slice(1);
const fixed = (value, digits) => (value.toFixed(digits) * 1).toFixed(digits); // never -0.00

function figures(session) {
  const named = (name, ...parts) => el("div", { "data-figure": name }, figure(...parts));
  const arm = (side) => {
    const { state, opening } = session[side];
    const gripper = opening === null ? "no gripper" : `gripper ${Math.round(opening)}% open`;
    return named(side, `${sentence(side)} arm`, sentence(state), gripper);
  };
  const age = session.heartbeat_age === null ? "None yet" : `${fixed(session.heartbeat_age, 1)} s ago`;
  return [
    named("mode", "Mode", sentence(session.mode), session.is_connected ? `${session.side} puppet` : "as last sent"),
    arm("left"),
    arm("right"),
    named("heartbeat", "Heartbeat", age, session.is_connected ? "connected" : "not connected"),
  ];
}

function readings({ encoders, angles, voltages, grippers }) {
  const cell = (tag, text, style) => el(tag, { style: { textAlign: "right", padding: "1px 4px", ...style } }, text);
  const row = (name, label, cells) =>
    el("tr", { "data-row": name }, cell("th", label, { textAlign: "left", fontWeight: "400" }), cells);
  const numbers = (values, digits) => values.map((value) => cell("td", fixed(value, digits)));
  const status = (state) => cell("td", state, { color: `var(${ENCODER_COLOURS[state] ?? "--muted"})` });
  return [
    row("joints", "Joint", JOINTS.map((name, joint) => cell("th", `${joint} (${name})`))),
    row("encoders", "Encoder", encoders.map(status)),
    row("angles", "Angle, rad", numbers(angles, 3)),
    row("voltages", "Voltage, V", numbers(voltages, 2)),
    row("grippers", "Grippers 0–3", numbers(grippers, 2)),
  ];
}

export default function (root, run) {
  const status = el("div", { class: "inline", style: { flex: "1" } });
  const problems = el("div", { role: "status", "data-problems": true, style: { color: "var(--warning)", fontWeight: "600" } });
  const table = el("table", { style: { width: "100%", minWidth: "640px", tableLayout: "fixed", fontSize: "12px" } });
  const views = armViews();
  const controls = el("div");
  const main = el(
    "div",
    { class: "stack" },
    el("div", { style: { overflowX: "auto" } }, table),
    el("div", { style: { display: "flex", gap: "10px" } }, views),
    controls,
  );
  const page = el("div", {}, main);
  const known = {};
  let tab = null;

  function choose(joint) {
    choices.forEach((choice, index) => choice.setAttribute("aria-pressed", index === joint + 1));
    tab = joint < 0 ? null : Object.assign(jointTab(run, joint, known.units), { joint });
    page.replaceChildren(tab ?? main);
    drawPage();
  }

  function drawPage() {
    const { session, reading, settings } = known;
    if (!session) return;
    if (tab) {
      tab.showSettings(settings[tab.joint]);
      tab.showSetpoint(session.setpoints[tab.joint]);
      tab.drawPlots();
      return;
    }
    const isTrusted = session.is_connected && reading?.encoders.every((state) => state === "Working");
    for (const view of views) view.draw(session, isTrusted ? reading.angles : null);
    if (reading) table.replaceChildren(...readings(reading));
    table.style.opacity = session.is_connected ? 1 : 0.4;
  }

  const choices = ["Main", ...JOINTS.map((_, joint) => `Joint ${joint}`)].map((label, index) =>
    el("button", { "aria-pressed": String(index === 0), onclick: () => known.units && choose(index - 1) }, label),
  );
  const modes = ["limp", "hold"].map((mode) => button(sentence(mode), () => run.send("mode", mode)));
  const row = (...children) => el("div", { class: "inline", style: { gap: "6px", alignItems: "center" } }, children);
  root.append(el("div", { class: "stack" }, row(status, modes), problems, row(choices), page));

  run.on("units", (units) => (known.units = units));
  run.on("settings", (settings) => (known.settings = settings));
  run.on("reading", (reading) => (known.reading = reading), "*");
  run.on("session", (session) => {
    known.session = session;
    status.replaceChildren(...figures(session));
    const text = session.problems.map((problem) => `${sentence(problem).replace(/\.$/, "")}.`).join(" ");
    if (problems.textContent !== text) problems.textContent = text;
    drawPage();
  });
  run.on(
    "hand",
    (hand) => (controls.firstChild ?? controls.appendChild(operatorControls(run, hand))).show(hand),
    "*",
  );
}
