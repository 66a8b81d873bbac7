// Keeps each baseline's unsaved work in the tab, so that a reload or a change of baseline loses nothing.

import { state, watch } from "./state.js";

const KEPT = ["pollutant", "unit", "level", "measures", "openMeasure", "mapView", "savedAs"];

// A deleted run's name can be used again, so the time is part of the key.
const keyOf = (baseline) => `draft ${baseline.run} ${baseline.created}`;

export function draftOf(baseline) {
  try {
    return JSON.parse(sessionStorage.getItem(keyOf(baseline))) ?? {};
  } catch {
    return {};
  }
}

export function keepDrafts() {
  watch(KEPT, () => {
    try {
      const draft = Object.fromEntries(KEPT.map((key) => [key, state[key]]));
      sessionStorage.setItem(keyOf(state.baseline), JSON.stringify(draft));
    } catch {
      // The browser forbids storage. The page works without it.
    }
  });
}
