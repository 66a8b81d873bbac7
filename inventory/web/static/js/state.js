// What the page shows, and who is told when it changes.

export const state = {
  catalogue: { runs: [], recipes: [] },
  baseline: null, // as the server describes it
  regions: null,
  pollutant: "",
  unit: "",
  level: "region",
  measures: [],
  openMeasure: null, // the id of the measure that is being edited
  savedAs: "",
  preview: null, // the server's latest figures
  intervalNotes: [],
  outlines: null,
  borders: {},
  mapView: "baseline",
};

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
