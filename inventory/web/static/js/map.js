// The choropleth: its shapes, their colours, and what a click does.

import { get } from "./api.js";
import { byId, fillSegments } from "./dom.js";
import { explainRegion } from "./explanation.js";
import { unitName } from "./format.js";
import { latestOnly } from "./latest.js";
import { shadeOf, showLegend } from "./legend.js";
import { regionAt, setShades, setShapes } from "./map-canvas.js";
import { startTooltip } from "./map-tooltip.js";
import { startZoom } from "./map-zoom.js";
import { openMeasure, toggleRegion } from "./measures.js";
import { showError } from "./messages.js";
import { shownPollutant, levelName } from "./settings.js";
import { state, update, watch } from "./state.js";

const VIEWS = [["baseline", "Baseline"], ["scenario", "With measures"], ["avoided", "Avoided"]];
const TITLES = { baseline: "in the baseline", scenario: "with measures", avoided: "avoided" };
const CLICK_ACTIONS = [["choose", "Choose regions"], ["explain", "See the calculation"]];
const DENSE_FROM = 600;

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
  watch(["baseline", "level"], load);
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
  if (hasMap) shapeLoader.ask({ run, level: state.level });
  else shapeLoader.cancel();
}

/** The borders of the level above take longer to work out, so they follow. */
function showShapes(outlines, { run, level }) {
  update({ outlines: { ...outlines, run, level }, borders: {} });
  const levels = state.baseline.levels.map(({ key }) => key);
  const above = levels[levels.indexOf(level) - 1];
  if (above) borderLoader.ask({ run, level: above });
}

function failed(error) {
  update({ outlines: null, borders: {} });
  showError(new Error(`The map cannot be drawn. ${error.message}`), load);
}

function draw() {
  const shapes = state.outlines?.shapes ?? {};
  setShapes(shapes);
  byId("map-edges").setAttribute("d", Object.values(shapes).join(""));
  byId("map-edges").classList.toggle("dense", Object.keys(shapes).length >= DENSE_FROM);
}

function paint() {
  const { preview, outlines } = state;
  if (!preview || preview.question.level !== outlines?.level) return;
  const view = preview.hasMeasures ? state.mapView : "baseline";
  const values = new Map(preview.regions.region.map((code, index) => [code, preview.regions[view][index]]));
  const shade = (code) => shadeOf(values.get(code) ?? null, view, preview.breaks);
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
