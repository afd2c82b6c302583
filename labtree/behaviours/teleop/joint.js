// One joint's tab: its plots, its twelve settings and its setpoint.
import { button, el, plot, setting } from "labtree";

export function jointTab(run, joint, units) {
  const angle = plot({ title: "Angle", unit: "rad", seconds: 10, height: 130 });
  const voltage = plot({ title: "Voltage", unit: "V", seconds: 10, height: 130 });
  const fields = el("div", { class: "stack", style: { gap: "4px" } });
  const setpoint = setting({ label: "setpoint", unit: "rad" }, (value) => run.send("setpoint", [joint, value]));
  let inputs = {};

  // New inputs, so that what was typed and not set is dropped.
  function reset(values) {
    inputs = Object.fromEntries(
      Object.entries(units).map(([name, unit]) => [
        name,
        setting({ label: name, unit, value: values?.[name] }, (value) => run.send("set", [joint, name, value])),
      ]),
    );
    fields.replaceChildren(...Object.values(inputs));
  }
  reset();

  const get = button("Get", async () => reset(await run.send("get", joint)));
  const note = el("span", { class: "muted" }, "In hold, a setpoint takes the place of Baxter's angle.");
  const element = el(
    "div",
    { class: "columns", "data-joint": joint },
    el("div", { class: "stack" }, angle, voltage, setpoint, note),
    el("div", { class: "stack" }, fields, get),
  );
  return Object.assign(element, {
    showSettings: (values) => Object.entries(inputs).forEach(([name, input]) => input.show(values[name])),
    showSetpoint: (value) => setpoint.show(value ?? ""),
    drawPlots() {
      angle.draw({ angle: run.history("reading", `angles.${joint}`, "*") });
      voltage.draw({ voltage: run.history("reading", `voltages.${joint}`, "*") });
    },
  });
}
