// The coloured shapes. Thousands of SVG elements would take too long to restyle while a slider moves.

import { element } from "../core/dom.js";

const HATCHES = { unknown: "M0 0 6 6", skipped: "M0 6 6 0" };
const NARROW_PIXELS = 600;

/** `lines` is the SVG above the canvas, whose view decides where a shape lies. */
export function createCanvas(lines) {
  const node = element("canvas", { id: "map", role: "img", "aria-label": "Map" });
  const context = node.getContext("2d");
  const colourOf = (shade) => getComputedStyle(node).getPropertyValue(`--${shade}`);
  let shapes = new Map();
  let shades = new Map();
  let insets = [];

  function repaint() {
    const frame = node.getBoundingClientRect();
    if (!frame.width) return;
    node.width = Math.round(frame.width * devicePixelRatio);
    node.height = Math.round(frame.height * devicePixelRatio);
    const { a: scale, e: left, f: top } = lines.getScreenCTM();
    context.scale(node.width / frame.width, node.height / frame.height);
    context.transform(scale, 0, 0, scale, left - frame.left, top - frame.top);
    for (const [shade, codes] of Map.groupBy(shapes.keys(), (code) => shades.get(code) ?? "zero")) {
      context.fillStyle = shade in HATCHES ? hatching(HATCHES[shade], scale) : colourOf(shade);
      for (const code of codes) context.fill(shapes.get(code), "evenodd");
    }
    labelInsets(scale, frame.width < NARROW_PIXELS);
  }

  function labelInsets(scale, isNarrow) {
    context.font = `${(isNarrow ? 8 : 11) / scale}px ${getComputedStyle(node).fontFamily}`;
    context.fillStyle = colourOf("muted");
    context.textAlign = "center";
    context.textBaseline = "top";
    for (const { name, scale: size, x, y, width, height } of insets) {
      context.fillText(isNarrow || size === 1 ? name : `${name} ×${size}`, x + width / 2, y + height + 3 / scale);
    }
  }

  function hatching(line, scale) {
    const tile = element("canvas", { width: 6, height: 6 }).getContext("2d");
    tile.strokeStyle = colourOf("unknown");
    tile.stroke(new Path2D(line));
    const pattern = context.createPattern(tile.canvas, "repeat");
    pattern.setTransform(new DOMMatrix().scale(1 / scale));
    return pattern;
  }

  new ResizeObserver(repaint).observe(node);
  matchMedia("(prefers-color-scheme: dark)").onchange = repaint;

  return {
    node,
    repaint,

    /** `outlines` are SVG paths by region code. */
    setShapes(outlines, itsInsets) {
      insets = itsInsets;
      shapes = new Map(Object.entries(outlines).map(([code, outline]) => [code, new Path2D(outline)]));
      this.setShades(new Map());
    },

    /** The name of a colour of map.css for each region code. */
    setShades(byCode) {
      shades = byCode;
      repaint();
    },

    /** The code of the region under a pointer event, or null. */
    regionAt({ clientX, clientY }) {
      const frame = node.getBoundingClientRect();
      const x = ((clientX - frame.left) * node.width) / frame.width;
      const y = ((clientY - frame.top) * node.height) / frame.height;
      for (const [code, shape] of shapes) {
        if (context.isPointInPath(shape, x, y, "evenodd")) return code;
      }
      return null;
    },
  };
}
