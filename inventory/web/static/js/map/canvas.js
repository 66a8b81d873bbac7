// The coloured shapes. Thousands of SVG elements would take too long to restyle while a slider moves.

import { byId, element } from "../core/dom.js";

const HATCHES = { unknown: "M0 0 6 6", skipped: "M0 6 6 0" };
const NARROW_PIXELS = 600;

const canvas = byId("map");
const context = canvas.getContext("2d");
let shapes = new Map();
let shades = new Map();
let insets = [];

/** `outlines` are SVG paths by region code. */
export function setShapes(outlines, itsInsets) {
  insets = itsInsets;
  shapes = new Map(Object.entries(outlines).map(([code, outline]) => [code, new Path2D(outline)]));
  setShades(new Map());
}

/** The name of a colour of map.css for each region code. */
export function setShades(byCode) {
  shades = byCode;
  repaint();
}

export function repaint() {
  const frame = canvas.getBoundingClientRect();
  if (!frame.width) return;
  canvas.width = Math.round(frame.width * devicePixelRatio);
  canvas.height = Math.round(frame.height * devicePixelRatio);
  // The lines above the canvas are SVG, and their view decides where a shape lies.
  const { a: scale, e: left, f: top } = byId("map-lines").getScreenCTM();
  context.scale(canvas.width / frame.width, canvas.height / frame.height);
  context.transform(scale, 0, 0, scale, left - frame.left, top - frame.top);
  for (const [shade, codes] of Map.groupBy(shapes.keys(), (code) => shades.get(code) ?? "zero")) {
    context.fillStyle = shade in HATCHES ? hatching(HATCHES[shade], scale) : colourOf(shade);
    for (const code of codes) context.fill(shapes.get(code), "evenodd");
  }
  labelInsets(scale, frame.width);
}

function labelInsets(scale, frameWidth) {
  const isNarrow = frameWidth < NARROW_PIXELS;
  context.font = `${(isNarrow ? 8 : 11) / scale}px ${getComputedStyle(canvas).fontFamily}`;
  context.fillStyle = colourOf("muted");
  context.textAlign = "center";
  context.textBaseline = "top";
  for (const { name, scale: size, x, y, width, height } of insets) {
    context.fillText(isNarrow || size === 1 ? name : `${name} ×${size}`, x + width / 2, y + height + 3 / scale);
  }
}

/** The code of the region under a pointer event, or null. */
export function regionAt({ clientX, clientY }) {
  const frame = canvas.getBoundingClientRect();
  const x = ((clientX - frame.left) * canvas.width) / frame.width;
  const y = ((clientY - frame.top) * canvas.height) / frame.height;
  for (const [code, shape] of shapes) {
    if (context.isPointInPath(shape, x, y, "evenodd")) return code;
  }
  return null;
}

function colourOf(shade) {
  return getComputedStyle(canvas).getPropertyValue(`--${shade}`);
}

function hatching(line, scale) {
  const tile = element("canvas", { width: 6, height: 6 }).getContext("2d");
  tile.strokeStyle = colourOf("unknown");
  tile.stroke(new Path2D(line));
  const pattern = context.createPattern(tile.canvas, "repeat");
  pattern.setTransform(new DOMMatrix().scale(1 / scale));
  return pattern;
}
