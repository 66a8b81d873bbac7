// The one state that the page is drawn from, and who is told when it changes.

/** All that the user has entered. Change it with `edit` of history.js, which keeps each step. */
export const BLANK_WORK = {
  base: null, // the baseline, as `{ run, mark }`; the mark finds it again after a rename
  measures: [],
  openMeasure: null, // the id of the measure that is being edited
  title: "",
  saved: null, // the stored scenario that the measures came from: its run, mark, base, title and measures
  area: "", // a region's code, or blank for the whole baseline
  sources: null, // the names of those in view, or null for all
  season: "", // the first and last month in view, as in `11-2`, or blank for the whole year
  pollutant: "",
  unit: "",
  level: "region",
  tab: "map",
  mapView: "avoided",
  compared: [], // the stored scenarios to show side by side
  target: { cut: 50, compliance: 75, rank: "avoided" },
};

/** The work, and what the server has said about it. */
export const state = {
  ...BLANK_WORK,
  catalogue: { runs: [], recipes: [] },
  baseline: null,
  regions: null,
  climateGaps: null, // the sources whose collection can have no net climate effect
  tables: {}, // what the measures’ spreadsheets hold
  preview: null,
  interval: null,
  outlines: null,
  borders: {},
};

/** The keys that a question about the scenario's figures depends on. */
export const QUESTION_KEYS = ["baseline", "area", "sources", "season", "pollutant", "unit", "measures"];

const watchers = [];

/** Calls `react` after any update that changes one of these keys. */
export function watch(keys, react) {
  watchers.push({ keys, react });
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const { keys, react } of watchers) {
    if (state.baseline && keys.some((key) => changed.includes(key))) react();
  }
}

/** The catalogue's entry for a `{ run, mark }`, under whatever name it has now. A deleted run has none. */
export function inCatalogue(reference) {
  const marked = state.catalogue.runs.filter(({ mark }) => mark === reference?.mark);
  return marked.find(({ run }) => run === reference.run) ?? marked[0];
}

export const versionsOf = (name) => state.catalogue.runs.filter((run) => run.name === name);
