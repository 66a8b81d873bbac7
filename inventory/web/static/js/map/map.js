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

  fill(frame, canvas.node, layers, zoom.buttons, tooltip.node);
  canvas.node.onclick = (event) => {
    const code = canvas.regionAt(event);
    if (code && !zoom.wasDragged()) onClick(code);
  };

  return {
    /** `outlines` has `shapes` (SVG paths by region code), `width`, `height` and `insets`. Null clears the map. */
    draw(outlines, { keepZoom = false } = {}) {
      shapes = outlines?.shapes ?? {};
      const insets = outlines?.insets ?? [];
      tooltip.hide();
      canvas.setShapes(shapes, insets);
      if (outlines) zoom.fit(outlines, keepZoom);
      const named = insets.length ? ` Insets: ${insets.map(({ name }) => name).join(", ")}.` : "";
      canvas.node.ariaLabel = `Map. The table below it holds the same figures.${named}`;
      edges.setAttribute("d", Object.values(shapes).join(""));
      edges.classList.toggle("dense", Object.keys(shapes).length >= DENSE_FROM);
    },

    /** `values` maps a code to a number, or to null for unknown. `ramp` is "emitted" or "avoided". */
    paint(values, breaks, ramp) {
      const shades = new Map(Object.keys(shapes).map((code) => [code, shadeOf(values.get(code), ramp, breaks)]));
      canvas.setShades(shades);
      fill(legend, legendOf(ramp, breaks, new Set(shades.values())));
      tooltip.refresh();
    },

    /** Each of these two takes one SVG path. */
    drawBorders: (path) => borders.setAttribute("d", path),
    mark: (path) => chosen.getAttribute("d") !== path && chosen.setAttribute("d", path),
  };
}

function shadeOf(value, ramp, breaks) {
  if (value === undefined) return "skipped";
  if (value === null) return "unknown";
  if (value === 0) return "zero";
  if (value < 0) return "increase";
  return rampShade(ramp, breaks.findLastIndex((limit) => value >= limit) + 1, breaks.length);
}

function legendOf(ramp, breaks, used) {
  const tick = (value) => element("span", {}, value >= 10_000 ? compact.format(value) : plain(value));
  const steps = [null, ...breaks].map((limit, step) => element("span", {}, swatch(rampShade(ramp, step, breaks.length)), limit && tick(limit)));
  const key = (shade, label) => used.has(shade) && element("span", {}, swatch(shade), label);
  return [
    key("zero", ramp === "avoided" ? "No change" : "None"),
    element("div", { class: "ramp" }, steps),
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
