// A choropleth map with its zoom, tooltip and legend. It is handed all that it shows, and needs only
// core/dom.js, core/format.js, css/base.css and css/map.css, so it also works in a page with no server.

import { element, fill, svgElement } from "../core/dom.js";
import { plain } from "../core/format.js";
import { createCanvas } from "./canvas.js";
import { createTooltip, createZoom } from "./pointer.js";

const DENSE_FROM = 600;
const SHADES = 6; // as in map.css
const compact = new Intl.NumberFormat("en-US", { notation: "compact" });

/** Fills the elements `frame` and `legend`. `describe(code)` gives the tooltip's content. */
export function createMap(frame, legend, { describe, onClick = () => {} }) {
  const [edges, borders, chosen, hover] = ["edges", "borders", "chosen", "hover"].map((name) => svgElement("path", { id: `map-${name}` }));
  const layer = (id, ...paths) => svgElement("svg", { id, "aria-hidden": "true" }, paths);
  const layers = [layer("map-lines", edges, borders), layer(null, chosen), layer(null, hover)];
  const canvas = createCanvas(layers[0]);
  const zoom = createZoom(frame, canvas, layers);
  const tooltip = createTooltip(frame, canvas, describe, (code) => hover.setAttribute("d", shapes[code] ?? ""));
  let shapes = {};
  let legendKey = "";

  fill(frame, canvas.node, layers, zoom.buttons, tooltip.node);
  canvas.node.onclick = (event) => {
    const code = canvas.regionAt(event);
    if (code && !zoom.wasDragged()) onClick(code);
  };

  return {
    /** `outlines` has `shapes` (SVG paths by region code), `width`, `height`, `insets` and any `names`. Null clears the map. */
    draw(outlines, { keepZoom = false } = {}) {
      shapes = outlines?.shapes ?? {};
      const insets = outlines?.insets ?? [];
      tooltip.hide();
      canvas.setShapes(shapes, insets, outlines?.names);
      if (outlines) zoom.fit(outlines, keepZoom);
      const named = insets.length ? ` Insets: ${insets.map(({ name }) => name).join(", ")}.` : "";
      canvas.node.ariaLabel = `Map. The table below it holds the same figures.${named}`;
      edges.setAttribute("d", Object.values(shapes).join(""));
      edges.classList.toggle("dense", Object.keys(shapes).length >= DENSE_FROM);
    },

    /** `values` maps a code to a number, or to null for unknown. `ramp` is "emitted", "avoided" or "change". */
    paint(values, breaks, ramp) {
      const shades = new Map(Object.keys(shapes).map((code) => [code, shadeOf(values.get(code), ramp, breaks)]));
      canvas.setShades(shades);
      const used = new Set(shades.values());
      const key = JSON.stringify([ramp, breaks, [...used].sort()]);
      if (key !== legendKey) fill(legend, legendOf(ramp, breaks, used));
      legendKey = key;
      tooltip.refresh();
    },

    /** Zooms to a box with `x`, `y`, `width` and `height`, in the units of the outlines. */
    zoomTo: zoom.show,

    /** Each of these two takes one SVG path. */
    drawBorders: (path) => borders.setAttribute("d", path),
    mark: (path) => chosen.getAttribute("d") !== path && chosen.setAttribute("d", path),
  };
}

function shadeOf(value, ramp, breaks) {
  if (value === undefined) return "skipped";
  if (value === null) return "unknown";
  if (value === 0) return "zero";
  if (value < 0 && ramp !== "change") return "increase";
  const own = ramp === "change" ? (value < 0 ? "avoided" : "emitted") : ramp;
  return rampShade(own, breaks.filter((limit) => Math.abs(value) >= limit).length, breaks.length);
}

function legendOf(ramp, breaks, used) {
  const tick = (value) => element("span", {}, value >= 10_000 ? compact.format(value) : plain(value));
  const step = (name, limit, at) => element("span", {}, swatch(rampShade(name, at, breaks.length)), limit && tick(limit));
  const steps = (name, label) => element("div", { class: "ramp" }, label && element("b", {}, label), [null, ...breaks].map((limit, at) => step(name, limit, at)));
  const ifUsed = (name, label) => [...used].some((shade) => shade.startsWith(name)) && steps(name, label);
  const key = (shade, label) => used.has(shade) && element("span", {}, swatch(shade), label);
  return [
    key("zero", ramp === "emitted" ? "None" : "No change"),
    ...(ramp === "change" ? [ifUsed("avoided", "Fall"), ifUsed("emitted", "Rise")] : [steps(ramp)]),
    key("increase", "Increase"),
    key("unknown", "Unknown"),
    key("skipped", "Not estimated"),
  ];
}

function swatch(shade) {
  const node = element("i", { class: shade });
  node.style.setProperty("--shade", `var(--${shade})`);
  return node;
}

/** Fewer classes than shades are spread over the whole ramp. */
function rampShade(ramp, step, lastStep) {
  return `${ramp}-${lastStep ? Math.round((step * (SHADES - 1)) / lastStep) : SHADES / 2}`;
}
