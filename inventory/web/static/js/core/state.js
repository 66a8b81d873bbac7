// What the page shows, and who is told when it changes.

export const state = {
  catalogue: { runs: [], recipes: [] },
  baseline: null, // as the server describes it
  regions: null,
  area: "", // a region's code, or blank for the whole baseline
  sources: null, // the names of those in view, or null for all
  pollutant: "",
  unit: "",
  level: "region",
  measures: [],
  openMeasure: null, // the id of the measure that is being edited
  title: "",
  saved: null, // the stored scenario that the measures came from
  tab: "map",
  compared: [], // the stored scenarios to show side by side
  preview: null, // the server's latest figures
  interval: null,
  outlines: null,
  borders: {},
  mapView: "avoided",
};

/** The keys that a question about the scenario's figures depends on. */
export const QUESTION_KEYS = ["baseline", "area", "sources", "pollutant", "unit", "measures"];

const watchers = [];

/** Calls `react` after any update that changes one of these keys. */
export function watch(keys, react) {
  watchers.push({ keys, react });
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const { keys, react } of watchers) {
    if (keys.some((key) => changed.includes(key))) react();
  }
}
