import { button, el, figure, plot } from "labtree";

export const title = "Titrator";

export default function (root, run) {
  let sample = null;
  const heading = el("h3");
  const readings = el("div", { class: "inline" });
  const results = el("div", { class: "stack" });
  const limits = [run.params.end_ph];
  const curve = plot({ title: "Titration curve", xUnit: " ml", height: 220, min: 2, max: 12, limits });
  const skip = button("Skip this sample", () => run.send("skip", sample));
  root.append(el("div", { class: "columns" }, el("div", { class: "stack" }, heading, readings, skip, results), curve));

  run.on("sample", (number) => (heading.textContent = `Sample ${(sample = number)}`), "take_aliquot");
  run.on("status", (status) =>
    readings.replaceChildren(
      figure("pH", status.ph.toFixed(2)),
      figure("Added", `${status.added_ml.toFixed(2)} ml`),
      figure("In the syringe", `${status.syringe_ml.toFixed(1)} ml`),
    ),
  );
  run.on("curve", (points) => curve.draw({ pH: points }), "extend_curve");
  run.onVariable("results", (found) =>
    results.replaceChildren(...found.map((each) => el("div", {}, `Sample ${each.sample}: ${each.molar} mol/l`))),
  );
}
