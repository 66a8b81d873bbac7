// Fades the results while they lag behind the controls.

import { byId } from "./dom.js";

// A quick answer should not flicker.
const PATIENCE_MILLISECONDS = 400;
let timer = null;

export function startWaiting() {
  byId("results").ariaBusy = "true";
  timer ??= setTimeout(() => byId("results").classList.add("waiting"), PATIENCE_MILLISECONDS);
}

export function stopWaiting() {
  clearTimeout(timer);
  timer = null;
  byId("results").ariaBusy = "false";
  byId("results").classList.remove("waiting");
}
