// Which colour a value gets, and the legend that says so. The server chooses the breaks.

import { byId, element, fill } from "./dom.js";
import { plain } from "./format.js";

const SHADES = 6; // as in map.css
const HATCHING = "repeating-linear-gradient(135deg, #fff 0 3px, var(--unknown) 3px 4px)";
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
    return element("span", {}, swatch(rampShade(view, step, breaks.length)), limit && tick(limit));
  });
  const key = (shade, label) => used.has(shade) && element("span", {}, swatch(shade), label);
  fill(
    byId("legend"),
    key("zero", view === "avoided" ? "No change" : "None"),
    element("div", { class: "ramp" }, steps),
    key("increase", "Increase"),
    key("unknown", "Unknown"),
  );
}

function swatch(shade) {
  const node = element("i");
  node.style.background = shade === "unknown" ? HATCHING : `var(--${shade})`;
  return node;
}

/** Fewer classes than shades are spread over the whole ramp. */
function rampShade(view, step, lastStep) {
  const shade = lastStep ? Math.round((step * (SHADES - 1)) / lastStep) : SHADES / 2;
  return `${view === "avoided" ? "avoided" : "emitted"}-${shade}`;
}
