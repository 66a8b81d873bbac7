// Asks the server for new figures whenever the scenario or the view changes.

import { Refusal, post } from "./api.js";
import { byId } from "./dom.js";
import { latestOnly } from "./latest.js";
import { scenario } from "./measures.js";
import { clearError, showError } from "./messages.js";
import { state, update, watch } from "./state.js";
import { startWaiting, stopWaiting } from "./waiting.js";

const previews = latestOnly((question) => post("preview", question), show, failed);
let lastAsked = "";

export function startPreviews() {
  watch(["baseline", "pollutant", "unit", "level", "measures"], refresh);
}

function refresh() {
  const question = { ...scenario(), pollutant: state.pollutant, unit: state.unit, level: state.level };
  if (state.preview && JSON.stringify(question) === lastAsked) return;
  lastAsked = JSON.stringify(question);
  startWaiting();
  previews.ask(question);
}

function show(answer, question) {
  const results = byId("results");
  if (results.classList.contains("outdated")) clearError();
  results.classList.remove("outdated");
  stopWaiting();
  update({ preview: { ...answer, question, hasMeasures: question.measures.length > 0 } });
}

function failed(error) {
  lastAsked = "";
  stopWaiting();
  byId("results").classList.add("outdated");
  byId("running-total").textContent = "";
  showError(new Error(`The figures are out of date. ${error.message}`), !(error instanceof Refusal) && refresh);
}
