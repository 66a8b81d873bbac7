// The map's card: fetches the outlines, hands them and the figures to the map, and says what a click does.

import { byId, element, fillSegments } from "../core/dom.js";
import { amount, unitWords } from "../core/format.js";
import { edit } from "../core/history.js";
import { showError } from "../core/messages.js";
import { get, latestOnly } from "../core/server.js";
import { state, update, watch } from "../core/state.js";
import { createMap } from "../map/map.js";
import { openMeasure, toggleRegion } from "../measures/model.js";
import { levelName, levelsInArea, shownPollutant } from "../project/settings.js";
import { explainRegion } from "./explanation.js";

const VIEWS = [["baseline", "Baseline"], ["scenario", "With measures"], ["avoided", "Avoided"]];
const TITLES = { baseline: "in the baseline", scenario: "with measures", avoided: "avoided" };
const CLICK_ACTIONS = [["choose", "Choose regions"], ["explain", "See the calculation"]];

const fetchOutlines = (query) => get("outlines", query);
const shapeLoader = latestOnly(fetchOutlines, showShapes, failed);
const borderLoader = latestOnly(fetchOutlines, ({ shapes }) => update({ borders: shapes }), failed);
const onClick = (code) => (clickAction === "choose" ? toggleRegion : explainRegion)(code);
const map = createMap(byId("map-frame"), byId("legend"), { describe, onClick });
let clickAction = "choose";
let drawn = null;

export function startMap() {
  fillSegments(byId("map-click"), CLICK_ACTIONS, clickAction, (action) => (clickAction = action));
  watch(["baseline", "area", "level"], load);
  watch(["outlines"], draw);
  watch(["outlines", "preview", "mapView"], paint);
  watch(["borders"], () => map.drawBorders(Object.values(state.borders).join("")));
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

/** Another level of the same run and area keeps the view. */
function draw() {
  const { outlines } = state;
  map.draw(outlines, { keepZoom: outlines?.run === drawn?.run && outlines?.area === drawn?.area });
  drawn = outlines;
}

function paint() {
  const { preview, outlines } = state;
  if (!preview || preview.question.level !== outlines?.level || (preview.question.area ?? "") !== outlines.area) return;
  const view = preview.hasMeasures ? state.mapView : "baseline";
  const values = new Map(preview.regions.region.map((code, index) => [code, preview.regions[view][index]]));
  map.paint(values, preview.breaks, view === "avoided" ? "avoided" : "emitted");
  const { level } = preview.question;
  byId("map-title").textContent = `${shownPollutant()} ${TITLES[view]} by ${levelName(level)}, ${unitWords(preview.question)}`;
  fillSegments(byId("map-view"), preview.hasMeasures ? VIEWS : [], view, (mapView) => edit({ mapView }));
}

function markChosen() {
  const measure = openMeasure();
  const outlineOf = (code) => {
    const holder = [state.outlines?.shapes ?? {}, state.borders].find((shapes) => Object.hasOwn(shapes, code));
    return holder ? holder[code] : state.regions.children(code).map(outlineOf).join("");
  };
  map.mark(measure && !measure.everywhere ? state.regions.outermost(measure.regions).map(outlineOf).join("") : "");
}

function describe(code) {
  if (!state.preview) return null;
  const { regions, hasMeasures } = state.preview;
  const index = regions.region.indexOf(code);
  const name = element("b", {}, state.regions.label(code));
  if (index < 0) return [name, element("div", {}, "Not estimated")];
  const row = (label, column) => element("div", { class: "row" }, label, element("span", {}, amount(regions[column][index])));
  return [name, row("Baseline", "baseline"), ...(hasMeasures ? [row("With measures", "scenario"), row("Avoided", "avoided")] : [])];
}
