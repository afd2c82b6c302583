// The time slider of a recorded run.
import { byId, el, fill, setText, svg } from "./dom.js";
import { clock } from "./format.js";

export function replay(page) {
  const { store } = page;
  if (!store.facts.replay) return () => {};
  const { length, marks } = store.facts.replay;
  let wanted = length;
  let isSeeking = false;
  let timer = null;

  // One seek at a time, then straight to wherever the slider is by then.
  async function seek(time) {
    wanted = Math.max(0, Math.min(time, length));
    slider.value = wanted;
    if (isSeeking) return;
    isSeeking = true;
    for (let sent = null; sent !== wanted;) await page.control({ do: "seek", time: (sent = wanted) });
    isSeeking = false;
  }

  function setPlaying(isPlaying) {
    clearInterval(timer);
    timer = null;
    setText(play, isPlaying ? "Pause" : "Play");
    if (!isPlaying) return;
    if (wanted >= length) seek(0);
    let before = performance.now();
    timer = setInterval(() => {
      const now = performance.now();
      seek(wanted + ((now - before) / 1000) * speed.value);
      before = now;
      if (wanted >= length) setPlaying(false);
    }, 50);
  }

  const jump = (text, find) => el("button", { disabled: !marks.length, onclick: () => seek(find()) }, text);
  const play = el(
    "button",
    { class: "primary", id: "play", onclick: () => setPlaying(timer === null) },
    "Play",
  );
  const speeds = [0.25, 1, 4, 16, 64].map((each) =>
    el("option", { value: each, selected: each === 1 }, `${each}×`),
  );
  const speed = el("select", { "aria-label": "Speed" }, speeds);
  const slider = el("input", {
    type: "range",
    min: 0,
    max: length,
    step: "any",
    value: length,
    "aria-label": "Time",
  });
  // The browser rounds the far end of a slider.
  slider.oninput = () => seek(slider.valueAsNumber > length * 0.99999 ? length : slider.valueAsNumber);
  const notches = svg("path", { d: marks.map((time) => `M${time / (length || 1)} 0v1`).join("") });
  fill(
    byId("replay"),
    play,
    speed,
    el(
      "div",
      { class: "track" },
      svg("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" }, notches),
      slider,
    ),
    el("span", { class: "muted" }, clock(length)),
    jump("Previous failure", () => marks.findLast((time) => time < wanted) ?? 0),
    jump("Next failure", () => marks.find((time) => time > wanted) ?? length),
  ).hidden = false;

  return () => slider.setAttribute("aria-valuetext", clock(store.now.time));
}
