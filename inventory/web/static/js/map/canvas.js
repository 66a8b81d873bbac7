// The coloured shapes. Thousands of SVG elements would take too long to restyle while a slider moves.

import { element } from "../core/dom.js";

const HATCHES = { unknown: "M0 0 6 6", skipped: "M0 6 6 0" };
const NARROW_PIXELS = 600;
const NAME_ROOM = 2.3; // in radii of the largest circle in a region, which is seldom round

/** `lines` is the SVG above the canvas, whose view decides where a shape lies. */
export function createCanvas(lines) {
  const node = element("canvas", { id: "map", role: "img", "aria-label": "Map" });
  const context = node.getContext("2d");
  const colourOf = (shade) => getComputedStyle(node).getPropertyValue(`--${shade}`);
  let shapes = new Map();
  let shades = new Map();
  let insets = [];
  let names = [];

  function repaint() {
    const frame = node.getBoundingClientRect();
    if (!frame.width) return;
    const [width, height] = [frame.width, frame.height].map((side) => Math.round(side * devicePixelRatio));
    if (node.width !== width || node.height !== height) Object.assign(node, { width, height });
    node.parentNode.style.setProperty("--painted-shape", `${frame.width} / ${frame.height}`);
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    const { a: scale, e: left, f: top } = lines.getScreenCTM();
    context.scale(node.width / frame.width, node.height / frame.height);
    context.transform(scale, 0, 0, scale, left - frame.left, top - frame.top);
    const byShade = {};
    for (const [code, shape] of shapes) (byShade[shades.get(code) ?? "zero"] ??= []).push(shape);
    for (const [shade, own] of Object.entries(byShade)) {
      context.fillStyle = shade in HATCHES ? hatching(HATCHES[shade], scale) : colourOf(shade);
      for (const shape of own) context.fill(shape, "evenodd");
    }
    labelInsets(scale, frame.width < NARROW_PIXELS);
    labelRegions(scale, frame.width < NARROW_PIXELS);
  }

  /** A name shows once its region is wide enough to hold it, so zooming brings more of them. */
  function labelRegions(scale, isNarrow) {
    const size = (isNarrow ? 10 : 12) / scale;
    const style = { textBaseline: "middle", lineJoin: "round", lineWidth: size / 5, fillStyle: colourOf("ink"), strokeStyle: colourOf("paper") };
    Object.assign(context, style, { font: `${size}px ${getComputedStyle(node).fontFamily}` });
    for (const [name, x, y, radius] of names) {
      if (radius < 0.7 * size || context.measureText(name).width > NAME_ROOM * radius) continue;
      context.strokeText(name, x, y);
      context.fillText(name, x, y);
    }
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

    /** `outlines` are SVG paths by region code. Each of `itsNames` is `[name, x, y, radius]`. */
    setShapes(outlines, itsInsets, itsNames = []) {
      [insets, names] = [itsInsets, itsNames];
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
