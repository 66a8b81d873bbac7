// Asks the server for new figures whenever the scenario or the view changes.

import { Refusal, post } from "./api.js";
import { byId } from "./dom.js";
import { latestOnly } from "./latest.js";
import { scenario } from "./measures.js";
import { clearError, showError } from "./messages.js";
import { state, update, watch } from "./state.js";

const previews = latestOnly((question) => post("preview", question), show, failed);
let lastAsked = "";

export function startPreviews() {
  watch(["baseline", "pollutant", "unit", "level", "measures"], refresh);
}

function refresh() {
  const question = { ...scenario(), pollutant: state.pollutant, unit: state.unit, level: state.level };
  if (state.preview && JSON.stringify(question) === lastAsked) return;
  lastAsked = JSON.stringify(question);
  byId("results").ariaBusy = "true";
  previews.ask(question);
}

function show(answer, question) {
  const results = byId("results");
  if (results.classList.contains("outdated")) clearError();
  results.classList.remove("outdated");
  results.ariaBusy = "false";
  update({ preview: { ...answer, question, hasMeasures: question.measures.length > 0 } });
}

function failed(error) {
  lastAsked = "";
  byId("results").ariaBusy = "false";
  byId("results").classList.add("outdated");
  byId("running-total").textContent = "";
  showError(new Error(`The figures are out of date. ${error.message}`), !(error instanceof Refusal) && refresh);
}
