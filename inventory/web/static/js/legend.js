// Which colour a value gets, and the legend that says so. The server chooses the breaks.

import { byId, element, fill } from "./dom.js";
import { plain } from "./format.js";

const SHADES = 6; // as in map.css
const compact = new Intl.NumberFormat("en-US", { notation: "compact" });

export function shadeOf(value, view, breaks) {
  if (value === null) return "unknown";
  if (value === 0) return "zero";
  if (value < 0) return "increase";
  return rampShade(view, breaks.findLastIndex((limit) => value >= limit) + 1, breaks.length);
}

export function showLegend(view, breaks, used) {
  const tick = (value) => element("span", {}, value >= 10_000 ? compact.format(value) : plain(value));
  const steps = [null, ...breaks].map((limit, step) => {
    return element("span", {}, element("i", { class: rampShade(view, step, breaks.length) }), limit && tick(limit));
  });
  const key = (shade, label) => used.has(shade) && element("span", {}, element("i", { class: shade }), label);
  fill(
    byId("legend"),
    key("zero", view === "avoided" ? "No change" : "None"),
    element("div", { class: "ramp" }, steps),
    key("increase", "Increase"),
    key("unknown", "Unknown"),
  );
}

/** Fewer classes than shades are spread over the whole ramp. */
function rampShade(view, step, lastStep) {
  const shade = lastStep ? Math.round((step * (SHADES - 1)) / lastStep) : SHADES / 2;
  return `${view === "avoided" ? "avoided" : "emitted"}-${shade}`;
}
