// The choropleth: its shapes, their colours and legend, and what a click does. The server chooses the breaks.

import { byId, element, fill, fillSegments } from "../core/dom.js";
import { plain, unitName } from "../core/format.js";
import { showError } from "../core/messages.js";
import { get, latestOnly } from "../core/server.js";
import { state, update, watch } from "../core/state.js";
import { openMeasure, toggleRegion } from "../measures/model.js";
import { levelName, levelsInArea, shownPollutant } from "../project/settings.js";
import { explainRegion } from "../results/explanation.js";
import { regionAt, setShades, setShapes } from "./canvas.js";
import { startTooltip, startZoom } from "./pointer.js";

const VIEWS = [["baseline", "Baseline"], ["scenario", "With measures"], ["avoided", "Avoided"]];
const TITLES = { baseline: "in the baseline", scenario: "with measures", avoided: "avoided" };
const CLICK_ACTIONS = [["choose", "Choose regions"], ["explain", "See the calculation"]];
const DENSE_FROM = 600;
const SHADES = 6; // as in map.css
const compact = new Intl.NumberFormat("en-US", { notation: "compact" });

const fetchOutlines = (query) => get("outlines", query);
const shapeLoader = latestOnly(fetchOutlines, showShapes, failed);
const borderLoader = latestOnly(fetchOutlines, ({ shapes }) => update({ borders: shapes }), failed);
let clickAction = "choose";

export function startMap() {
  const zoom = startZoom();
  startTooltip();
  fillSegments(byId("map-click"), CLICK_ACTIONS, clickAction, (action) => (clickAction = action));
  byId("map").onclick = (event) => {
    const code = regionAt(event);
    if (code && !zoom.wasDragged()) (clickAction === "choose" ? toggleRegion : explainRegion)(code);
  };
  watch(["baseline", "area", "level"], load);
  watch(["outlines"], () => {
    if (state.outlines) zoom.fit(state.outlines);
    draw();
  });
  watch(["outlines", "preview", "mapView"], paint);
  watch(["borders"], () => byId("map-borders").setAttribute("d", Object.values(state.borders).join("")));
  watch(["outlines", "borders", "measures", "openMeasure"], markChosen);
}

function load() {
  const { run, has_boundaries: hasMap } = state.baseline;
  byId("map-card").hidden = !hasMap;
  byId("no-map").hidden = hasMap;
  byId("no-map").textContent = "There is no map, because this baseline’s recipe names no boundaries.";
  borderLoader.cancel();
  if (hasMap) shapeLoader.ask({ run, area: state.area, level: state.level });
  else shapeLoader.cancel();
}

/** The borders of the level above take longer to work out, so they follow. */
function showShapes(outlines, { run, area, level }) {
  update({ outlines: { ...outlines, run, area, level }, borders: {} });
  const levels = levelsInArea().map(({ key }) => key);
  const above = levels[levels.indexOf(level) - 1];
  if (above) borderLoader.ask({ run, area, level: above });
}

function failed(error) {
  update({ outlines: null, borders: {} });
  showError(new Error(`The map cannot be drawn. ${error.message}`), load);
}

function draw() {
  const shapes = state.outlines?.shapes ?? {};
  const insets = state.outlines?.insets ?? [];
  setShapes(shapes, insets);
  const named = insets.length ? ` Insets: ${insets.map(({ name }) => name).join(", ")}.` : "";
  byId("map").ariaLabel = `Map. The table below it holds the same figures.${named}`;
  byId("map-edges").setAttribute("d", Object.values(shapes).join(""));
  byId("map-edges").classList.toggle("dense", Object.keys(shapes).length >= DENSE_FROM);
}

function paint() {
  const { preview, outlines } = state;
  if (!preview || preview.question.level !== outlines?.level || (preview.question.area ?? "") !== outlines.area) return;
  const view = preview.hasMeasures ? state.mapView : "baseline";
  const values = new Map(preview.regions.region.map((code, index) => [code, preview.regions[view][index]]));
  const shade = (code) => shadeOf(values.get(code), view, preview.breaks);
  const shades = new Map(Object.keys(outlines.shapes).map((code) => [code, shade(code)]));
  setShades(shades);
  const { unit, level } = preview.question;
  byId("map-title").textContent = `${shownPollutant()} ${TITLES[view]}, ${unitName(unit)} by ${levelName(level)}`;
  fillSegments(byId("map-view"), preview.hasMeasures ? VIEWS : [], view, (mapView) => update({ mapView }));
  showLegend(view, preview.breaks, new Set(shades.values()));
}

function markChosen() {
  const measure = openMeasure();
  const outlineOf = (code) => {
    const holder = [state.outlines?.shapes ?? {}, state.borders].find((shapes) => Object.hasOwn(shapes, code));
    return holder ? holder[code] : state.regions.children(code).map(outlineOf).join("");
  };
  const outline = measure && !measure.everywhere ? measure.regions.map(outlineOf).join("") : "";
  if (byId("map-chosen").getAttribute("d") !== outline) byId("map-chosen").setAttribute("d", outline);
}

function shadeOf(value, view, breaks) {
  if (value === undefined) return "skipped";
  if (value === null) return "unknown";
  if (value === 0) return "zero";
  if (value < 0) return "increase";
  return rampShade(view, breaks.findLastIndex((limit) => value >= limit) + 1, breaks.length);
}

function showLegend(view, breaks, used) {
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
    key("skipped", "Not estimated"),
  );
}

function swatch(shade) {
  const node = element("i", { class: shade });
  node.style.setProperty("--shade", `var(--${shade})`);
  return node;
}

/** Fewer classes than shades are spread over the whole ramp. */
function rampShade(view, step, lastStep) {
  const shade = lastStep ? Math.round((step * (SHADES - 1)) / lastStep) : SHADES / 2;
  return `${view === "avoided" ? "avoided" : "emitted"}-${shade}`;
}
