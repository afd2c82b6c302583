// The run's name and state, and the controls. Nothing ever covers it, so the emergency stop is always in reach.
import { byId, el, fill, refill, setText } from "./dom.js";
import { baseName, clock } from "./format.js";
import { icon } from "./icons.js";

const TIME_TO_CONFIRM = 4000;
const LOOKS = {
  starting: "idle",
  running: "running",
  pausing: "held",
  paused: "held",
  asking: "asking",
  stopping: "halting",
  cancelled: "halted",
  succeeded: "succeeded",
};

const phaseOf = (page) => (page.trouble && !page.store.facts.replay ? "no contact" : page.store.now.phase);

// A hidden tab draws nothing, but its title can still call the operator.
export function showInTitle(page) {
  const { replay, name } = page.store.facts;
  const title = `${replay ? "replay" : phaseOf(page)} · ${name}`;
  if (document.title !== title) document.title = title;
}

export function header(page) {
  const { facts } = page.store;
  const [pause, step, cancel, stop] = ["pause", "step", "cancel", "stop"].map(byId);
  let askedAt = -Infinity;
  const sinceAsked = () => performance.now() - askedAt;

  setText(byId("name"), facts.name);
  byId("name").title = facts.description;
  const kind = facts.simulated ? "simulated" : "real hardware";
  const rig = facts.rig
    ? [el("b", { class: facts.simulated ? "" : "real" }, kind), baseName(facts.rig)]
    : ["no rig"];
  fill(
    byId("rig"),
    [...rig, `seed ${facts.seed}`].map((part, index) => [index > 0 && " · ", part]),
  );
  byId("controls").hidden = Boolean(facts.replay);
  byId("recorded").hidden = !facts.replay;

  pause.onclick = () => page.control({ do: page.store.now.isPaused ? "resume" : "pause" });
  step.onclick = () => page.control({ do: "step" });
  stop.onclick = () => page.control({ do: "emergency_stop" });
  // It asks in place: a dialogue would put the emergency stop out of reach.
  cancel.onclick = (event) => {
    if (sinceAsked() > TIME_TO_CONFIRM) askedAt = performance.now();
    else if (event.detail < 2) {
      // not the second half of a double click
      askedAt = -Infinity;
      page.control({ do: "cancel" });
    }
    page.redraw();
  };
  const onKey = (event) => {
    const target = event.altKey && !event.ctrlKey && { KeyP: pause, KeyN: step, KeyX: stop }[event.code];
    if (!target) return;
    event.preventDefault();
    if (!event.repeat) target.click();
  };
  addEventListener("keydown", onKey, { capture: true });

  return () => {
    const { now } = page.store;
    const phase = phaseOf(page);
    const look = LOOKS[phase] ?? "failed";
    byId("phase").dataset.status = look;
    refill(byId("phase"), phase, () => [icon(look), phase]);
    showInTitle(page);
    setText(byId("clock"), clock(now.time));
    refill(byId("progress"), now.progress, progress);
    const isEnding = ["stopping", "emergency stop"].includes(now.phase);
    for (const each of [pause, step, cancel]) each.disabled = !page.canControl || isEnding;
    stop.disabled = !page.canControl;
    setText(pause, now.isPaused ? "Resume" : "Pause");
    pause.classList.toggle("primary", now.isPaused);
    setText(cancel, sinceAsked() < TIME_TO_CONFIRM ? "Really cancel?" : "Cancel run");
    cancel.classList.toggle("warning", sinceAsked() < TIME_TO_CONFIRM);
  };
}

function progress(round) {
  if (!round) return null;
  const [loop, number, total] = round;
  return [
    el("progress", { max: total, value: number - 1, "aria-label": loop }),
    `${loop} ${number} of ${total}`,
  ];
}
