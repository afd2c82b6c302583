// Small helpers for panels that draw. Angles are in degrees, clockwise from the top.
import { el } from "./dom.js";

// Dark blue to yellow, ever lighter, so that it reads without colour too.
const HEAT = [
  [30, 34, 84],
  [48, 96, 150],
  [40, 152, 140],
  [124, 200, 92],
  [250, 230, 70],
];
const IMAGE_TYPES = { "/9j/": "jpeg", iVBO: "png" }; // how their first bytes look in base64

export function polar(radius, degrees) {
  const angle = (degrees * Math.PI) / 180;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

// The outline of part of a ring about the origin, for a path's `d`.
export function arc(inner, outer, from, to) {
  const end = Math.min(to, from + 359.99);
  const isLong = Number(end - from > 180);
  const outside = `M${polar(outer, from)}A${outer} ${outer} 0 ${isLong} 1 ${polar(outer, end)}`;
  return `${outside}L${polar(inner, end)}A${inner} ${inner} 0 ${isLong} 0 ${polar(inner, from)}Z`;
}

export const heat = (fraction) => `rgb(${heatChannels(fraction)})`;

function heatChannels(fraction) {
  const position = Math.max(0, Math.min(fraction || 0, 1)) * (HEAT.length - 1);
  const index = Math.min(Math.floor(position), HEAT.length - 2);
  return HEAT[index].map((low, channel) =>
    Math.round(low + (HEAT[index + 1][channel] - low) * (position - index)),
  );
}

// An image URL with a pixel for each number. Null is transparent.
export function heatMap(rows, { min = 0, max = 1 } = {}) {
  const canvas = el("canvas", { width: rows[0].length, height: rows.length });
  const image = new ImageData(canvas.width, canvas.height);
  rows.flat().forEach((value, index) => {
    if (typeof value === "number")
      image.data.set([...heatChannels((value - min) / (max - min)), 255], index * 4);
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

// An image URL for the JPEG or PNG bytes that a device emitted, else null.
export function imageUrl(bytes) {
  const type = typeof bytes?.base64 === "string" && IMAGE_TYPES[bytes.base64.slice(0, 4)];
  return type ? `data:image/${type};base64,${bytes.base64}` : null;
}

export const figure = (label, value, note) =>
  el("div", { class: "figure" }, el("span", {}, label), el("b", {}, value), note && el("small", {}, note));
