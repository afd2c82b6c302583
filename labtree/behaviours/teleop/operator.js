// Sliders and buttons with which a person works the simulated puppet.
import { button, el, slider } from "labtree";

const BUTTONS = ["1: limp or hold", "2: left arm", "3: right arm", "4"];

// An element with `show(hand)`.
export function operatorControls(run, first) {
  const act = (deed, value = null) => run.send("operator", [deed, value]);
  let hand = first;
  const sliders = first.travel.map(([min, max], joint) =>
    slider({ label: `Move joint ${joint}`, min, max, step: 0.01, unit: "rad" }, (angle) =>
      act("move", [joint, angle]),
    ),
  );
  const trigger = button("", () => act("trigger", !hand.trigger));
  const cable = button("", () => act("cable", !hand.cable));
  const note = el("span", { class: "muted" }, "A script is at work. Use any of these to take over.");
  const row = (...buttons) => el("div", { class: "inline", style: { gap: "6px" } }, buttons);
  const element = el(
    "div",
    { class: "columns", "data-operator": true },
    el("div", { class: "stack", style: { gap: "2px" } }, sliders),
    el(
      "div",
      { class: "stack" },
      row(
        BUTTONS.map((label, index) => button(`Button ${label}`, () => act("press", index + 1))),
        trigger,
        button("Turn past the indexes", () => act("turn_past_indexes")),
      ),
      row(
        cable,
        button("Freeze the puppet", () => act("freeze")),
        button("Restart the puppet", () => act("restart")),
        button("Press Baxter's e-stop", () => act("press_estop")),
        button("Reset and enable Baxter", () => act("reset")),
      ),
      note,
    ),
  );
  element.show = (reported) => {
    hand = reported;
    sliders.forEach((each, joint) => each.show(hand.angles[joint]));
    trigger.querySelector("button").textContent = hand.trigger ? "Release the trigger" : "Pull the trigger";
    cable.querySelector("button").textContent = hand.cable ? "Unplug the cable" : "Plug the cable in";
    note.hidden = !hand.scripted;
  };
  return element;
}
