// The scenario's measures, and the edits that can be made to them.

import { MONTHS } from "./format.js";
import { state, update } from "./state.js";

export const ALL_MONTHS = MONTHS.map((_, index) => index + 1);

// Where the sliders start, in percent. Their values are always sent, so no default is assumed.
const STARTING_VALUES = {
  ban: { compliance: 75, coverage: 100, months: ALL_MONTHS },
  collection: { share: 50 },
};

export const openMeasure = () => state.measures.find(({ id }) => id === state.openMeasure);

export function addMeasure(kind, regions = []) {
  const everywhere = state.baseline.region_count === 1;
  const measure = { id: crypto.randomUUID(), kind, regions, everywhere, ...STARTING_VALUES[kind] };
  setMeasures([...state.measures, measure], measure.id);
}

export function editMeasure(id, changes) {
  setMeasures(state.measures.map((measure) => (measure.id === id ? { ...measure, ...changes } : measure)));
}

/** Returns a function that puts the measure back. */
export function removeMeasure(id) {
  const { baseline, measures } = state;
  const position = measures.findIndex((measure) => measure.id === id);
  setMeasures(measures.toSpliced(position, 1), state.openMeasure === id ? null : state.openMeasure);
  return () => {
    if (state.baseline === baseline) setMeasures(state.measures.toSpliced(position, 0, measures[position]), id);
  };
}

export function isChosen(code) {
  const measure = openMeasure();
  return Boolean(measure) && (measure.everywhere || state.regions.covers(measure.regions, code));
}

/** Puts a region into the open measure or takes it out. With no measure open, it starts a ban. */
export function toggleRegion(code) {
  const measure = openMeasure();
  if (!state.regions.has(code)) return;
  if (!measure) return addMeasure("ban", [code]);
  const chosen = measure.everywhere ? state.regions.tops : measure.regions;
  const regions = isChosen(code) ? state.regions.removing(chosen, code) : state.regions.adding(chosen, [code]);
  editMeasure(measure.id, { regions, everywhere: false });
}

/** What a measure still needs before it counts, or null. */
export function missingFrom(measure) {
  if (!measure.everywhere && !measure.regions.length) return "choose where it applies";
  return measure.months?.length === 0 ? "choose a month" : null;
}

/** The scenario as the server takes it. Unfinished measures stay out: no regions would mean all regions. */
export function scenario() {
  const measures = state.measures.filter(isFinished).map(({ id, everywhere, regions, ...settings }) => {
    return everywhere ? settings : { ...settings, regions };
  });
  return { baseline: state.baseline.run, measures };
}

const isFinished = (measure) => !missingFrom(measure);

/** The map turns to the change when the first measure takes effect, and back when the last one goes. */
function setMeasures(measures, open = state.openMeasure) {
  const [before, after] = [state.measures.some(isFinished), measures.some(isFinished)];
  const mapView = before === after ? state.mapView : after ? "avoided" : "baseline";
  update({ measures, openMeasure: open, mapView, savedAs: "" });
}
