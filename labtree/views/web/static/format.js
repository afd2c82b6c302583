const pad = (value) => String(value).padStart(2, "0");

export function clock(seconds) {
  const whole = Math.floor(seconds);
  return `${Math.floor(whole / 3600)}:${pad(Math.floor(whole / 60) % 60)}:${pad(whole % 60)}`;
}

export const duration = (seconds) =>
  seconds < 120 ? `${Math.max(seconds, 0).toFixed(1)} s` : clock(seconds);

export function number(value, digits = 4) {
  if (!Number.isFinite(value)) return "–";
  return String(Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

export function shown(value) {
  if (typeof value === "string") return value;
  return JSON.stringify(value, (key, item) => {
    if (typeof item?.base64 === "string") return "<bytes>";
    return typeof item === "number" && !Number.isInteger(item) ? Number(item.toPrecision(6)) : item;
  });
}

export const baseName = (path) => path.split(/[\\/]/).at(-1);

export const place = ({ file, line }) => `${baseName(file)}:${line}`;

// Round values, about `wanted` of them, from `low` to `high`.
export function ticks(low, high, wanted, steps) {
  const rough = (high - low) / Math.max(wanted, 1);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = (steps ?? [1, 2, 5, 10].map((each) => each * decade)).find((each) => each >= rough) ?? rough;
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: Math.min(count || 0, 50) }, (_, index) => (first + index) * step);
}
