import { arc, el, figure, heat, imageUrl, number, plot, polar, svg } from "labtree";

export const title = "Window";

const POINTS = 320;
const DONE = 85; // per cent, as in the paper's stop rule

// Points count anticlockwise from the x axis, and the page's angles clockwise from the top.
const degrees = (turns) => 90 - 360 * turns;

function picture(run, channel, caption, missing) {
  const frame = el("div", { class: "muted", "data-picture": channel }, missing);
  const image = el("img", { alt: caption, style: { width: "100%", display: "block", borderRadius: "6px" } });
  run.on(
    channel,
    (bytes) => {
      image.src = imageUrl(bytes);
      if (!image.isConnected) frame.replaceChildren(image);
    },
    "*",
  );
  return captioned(caption, frame);
}

function captioned(caption, content) {
  return el("div", { class: "stack", style: { flex: "1 1 0", minWidth: "0" } }, el("b", {}, caption), content);
}

function ring() {
  const arcs = svg("g");
  const burr = svg("circle", { r: 4, fill: "var(--text)" });
  const share = svg("text", { "text-anchor": "middle", y: 6, "font-size": 20, fill: "var(--text)" });
  const drawing = svg("svg", { viewBox: "-60 -60 120 120", role: "img", "aria-label": "Completion" }, arcs, burr, share);
  drawing.draw = ({ percent, phase }) => {
    const step = 1 / percent.length;
    arcs.replaceChildren(
      ...percent.map((level, point) =>
        svg("path", {
          d: arc(34, 49, degrees((point + 0.6) * step), degrees((point - 0.6) * step)),
          fill: heat(level / 100),
        }),
      ),
    );
    const [x, y] = polar(55, degrees(phase / POINTS));
    burr.setAttribute("cx", x);
    burr.setAttribute("cy", y);
    share.textContent = `${Math.round(percent.reduce((sum, level) => sum + level) * step)}%`;
  };
  return drawing;
}

export default function (root, run) {
  const figures = el("div", { class: "inline" });
  const completion = ring();
  const profile = plot({ title: "Path, below the start point", unit: "µm", xUnit: "°", height: 130 });
  const forces = plot({ title: "Force", unit: "N", seconds: 32, height: 130 });
  const plots = el("div", { class: "columns" });
  root.append(
    el(
      "div",
      { class: "stack" },
      figures,
      el(
        "div",
        { style: { display: "flex", gap: "12px", maxWidth: "720px" } },
        picture(run, "image", "Image", "None so far. Statistical recognition takes no image."),
        picture(run, "heat_map", "Heat map", "None so far. It comes from the image network."),
        captioned("Completion", completion),
      ),
      plots,
    ),
  );

  run.on("cut", (cut) => {
    const { percent, depths, phase } = cut;
    const done = percent.filter((level) => level >= DONE).length;
    figures.replaceChildren(
      figure("Points cut", `${done} of ${percent.length}`, `to ${DONE}% or more`),
      figure("Least cut", `${Math.min(...percent)}%`),
      figure("Turns", number(phase / POINTS, 3)),
    );
    completion.draw(cut);
    if (!profile.isConnected) plots.prepend(profile);
    profile.draw({ path: depths.map((depth, point) => [(360 * point) / depths.length, -depth]) });
  });
  run.on("force", () => {
    const [Fx, Fy, Fz] = ["0", "1", "2"].map((axis) => run.history("force", axis));
    if (!forces.isConnected) plots.append(forces);
    forces.draw({ Fx, Fy, Fz });
  });
}
