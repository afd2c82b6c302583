// All that a panel may import. docs/panels.md describes it.
export { el, svg } from "./dom.js";
export { arc, figure, heat, heatMap, imageUrl, polar } from "./drawing.js";
export { number } from "./format.js";
export { button, setting, slider } from "./inputs.js";
export { plot } from "./plot.js";
