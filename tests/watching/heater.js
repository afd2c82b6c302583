import { button, el, heatMap, imageUrl, plot, setting, slider } from "labtree";

export const title = "Heater";

export default function (root, run) {
  const [state, reply, count] = ["state", "reply", "count"].map((id) => el("p", { id }));
  const target = setting({ label: "Target", min: 0, max: 100 }, (value) => run.send("target", value));
  const fan = slider({ label: "Fan", min: 0, max: 10, step: 1 }, (value) => run.send("fan", value));
  const ring = button("Ring", async () => (reply.textContent = (await run.send("rings")).took));
  const curve = plot({ title: "Target", limits: [90] });
  const camera = el("img", { id: "camera" });
  root.append(state, reply, count, target, fan, ring, curve, camera, el("img", { id: "map", src: heatMap([[0, 0.5, 1]]) }));

  run.on("state", (value) => {
    state.textContent = JSON.stringify(value);
    target.show(value.target);
    fan.show(value.fan);
    curve.draw({ target: run.history("state", "target") });
  });
  run.on("camera", (value) => (camera.src = imageUrl(value.image)));
  run.onVariable("count", (value) => (count.textContent = value));
}
