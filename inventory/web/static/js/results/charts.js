// Charts in SVG, drawn at the size of their box so that text stays readable. Each has a table of its figures.

import { element, fill, svgElement } from "../core/dom.js";
import { MONTHS, plain } from "../core/format.js";

const MARGIN = { top: 26, right: 16, bottom: 40, left: 52 };
const HEIGHT = 270;
const ROW_HEIGHT = 46;
const NARROW_PIXELS = 520;
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

const tickText = (value) => (Math.abs(value) >= 100_000 ? compact.format(value) : plain(value));
const text = (x, y, words, anchor = "middle", kind = null) => svgElement("text", { x, y, "text-anchor": anchor, class: kind }, words);
const line = (x1, y1, x2, y2, kind) => svgElement("line", { x1, y1, x2, y2, class: kind });

/** Returns a function that sets how the box is drawn. It is drawn again whenever its width changes. */
export function chartIn(box) {
  let draw = null;
  let drawnWidth = 0;
  const redraw = () => {
    drawnWidth = box.clientWidth;
    fill(box, draw && drawnWidth > 0 && draw(drawnWidth));
  };
  // In the next frame, since drawing changes the height that is being observed.
  new ResizeObserver(() => box.clientWidth !== drawnWidth && requestAnimationFrame(redraw)).observe(box);
  return (drawing) => {
    draw = drawing;
    redraw();
  };
}

export const swatch = (series) => element("i", { class: `swatch series-${series}` });

/** A scale from round figures that hold zero and all the values, onto pixels. */
function scale(values, from, to, { ticks: wanted = 4, smallestStep = 0 } = {}) {
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const rough = (most - least || 1) / wanted;
  const step = Math.max(smallestStep, [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough));
  const first = Math.floor(least / step);
  const count = Math.max(1, Math.ceil(most / step) - first);
  const at = (value) => from + ((value / step - first) / count) * (to - from);
  return Object.assign(at, { ticks: Array.from({ length: count + 1 }, (_, index) => (first + index) * step) });
}

function chart(label, width, height, ...parts) {
  return svgElement("svg", { role: "img", "aria-label": label, width, height, class: "chart" }, parts.flat(3));
}

function valueAxis(y, width, title, format = tickText) {
  const ticks = y.ticks.map((tick) => [line(MARGIN.left, y(tick), width - MARGIN.right, y(tick), "grid"), text(MARGIN.left - 8, y(tick) + 4, format(tick), "end")]);
  return [text(0, 12, title, "start"), ticks];
}

/** A bar for each `{ name, series, value, low, high }`, with its interval as a whisker. */
export function barChart(rows, title) {
  return (width) => {
    const bottom = rows.length * ROW_HEIGHT + 4;
    const x = scale(rows.flatMap(({ value, low, high }) => [value, low, high]), 14, width - 24);
    const bars = rows.map(({ name, series, value, low, high }, index) => {
      const y = index * ROW_HEIGHT + 22;
      const label = text(x(0) + 4, y - 6, value === null ? `${name}: unknown` : name, "start", "name");
      const bar = svgElement("rect", { x: x(Math.min(0, value)), y, width: Math.abs(x(value) - x(0)), height: 16, class: `series-${series}` });
      const whisker = low !== high && svgElement("path", { d: `M${x(low)} ${y + 3}v10m0-5H${x(high)}m0-5v10`, class: "whisker" });
      return [label, bar, whisker];
    });
    const ticks = x.ticks.map((tick) => [line(x(tick), 0, x(tick), bottom, "grid"), text(x(tick), bottom + 16, tickText(tick))]);
    return chart(title, width, bottom + MARGIN.bottom, ticks, bars, text(width / 2, bottom + 35, title));
  };
}

/** A group of columns for each of `order`'s months, which count from 0, from `{ series, values }`. */
export function monthChart(columns, order, title) {
  return (width) => {
    const floor = HEIGHT - 24;
    const y = scale(columns.flatMap(({ values }) => values), floor, MARGIN.top);
    const slot = (width - MARGIN.left - MARGIN.right) / order.length;
    const each = Math.min(22, (slot * 0.8) / columns.length);
    const months = order.map((month, place) => {
      const [name, middle] = [MONTHS[month], MARGIN.left + (place + 0.5) * slot];
      const bars = columns.map(({ series, values }, index) => {
        const top = y(values[month] ?? 0);
        return svgElement("rect", { x: middle + (index - columns.length / 2) * each, y: top, width: each * 0.9, height: floor - top, class: `series-${series}` });
      });
      return [bars, text(middle, floor + 17, width < NARROW_PIXELS ? name[0] : name)];
    });
    return chart(title, width, HEIGHT, valueAxis(y, width, title), months);
  };
}

/** `cuts` are in percent, after 0, 1, 2 … regions. The first `count` regions reach `goal`. */
export function curveChart(cuts, count, goal, across) {
  return (width) => {
    const floor = HEIGHT - MARGIN.bottom;
    const x = scale([cuts.length - 1], MARGIN.left, width - MARGIN.right, { ticks: width < NARROW_PIXELS ? 4 : 8, smallestStep: 1 });
    const y = scale([cuts[0], cuts.at(-1)], floor, MARGIN.top);
    const path = (points, kind) => svgElement("path", { d: `M${points.map((cut, index) => `${x(index)} ${y(cut)}`).join("L")}`, class: kind });
    return chart(
      `The cut against the ${across.toLowerCase()}`,
      width,
      HEIGHT,
      valueAxis(y, width, "Cut from the baseline", (tick) => `${plain(tick)}%`),
      x.ticks.map((tick) => text(x(tick), floor + 17, tickText(tick))),
      text((MARGIN.left + width) / 2, floor + 36, across),
      line(MARGIN.left, y(goal), width - MARGIN.right, y(goal), "goal"),
      text(MARGIN.left + 6, y(goal) - 6, `Target ${plain(goal)}%`, "start", "name"),
      path(cuts, "curve"),
      path(cuts.slice(0, count + 1), "curve chosen"),
      svgElement("circle", { cx: x(count), cy: y(cuts[count]), r: 5, class: "mark" }),
    );
  };
}
