// The 95% interval of the emissions avoided. It takes longer than the figures, so it follows them.

import { post } from "./api.js";
import { byId } from "./dom.js";
import { aligned } from "./format.js";
import { latestOnly } from "./latest.js";
import { scenario } from "./measures.js";
import { state, update, watch } from "./state.js";

// A slider that is still moving should not compete with the Monte Carlo for the processor.
const SETTLE_MILLISECONDS = 250;

const intervals = latestOnly((question) => post("interval", question), show, failed);
let timer;
let lastAsked = "";

export function startInterval() {
  watch(["baseline", "pollutant", "unit", "measures", "preview"], refresh);
}

function refresh() {
  const question = { ...scenario(), pollutant: state.pollutant, unit: state.unit };
  if (JSON.stringify(question) === lastAsked) return;
  lastAsked = JSON.stringify(question);
  clearTimeout(timer);
  intervals.cancel();
  update({ intervalNotes: [] });
  if (!question.measures.length) return say("Add a measure to see its effect");
  say("95% interval: calculating…");
  timer = setTimeout(() => intervals.ask(question), SETTLE_MILLISECONDS);
}

function show({ low, high, notices }) {
  update({ intervalNotes: notices });
  if (low === null || high === null) return say("No interval: these emissions are unknown");
  if (low === high) return say(low === 0 ? "These measures avoid nothing" : "No interval: the inputs state no uncertainty");
  const format = aligned([low, high]);
  say(`95% interval: ${format(low)} to ${format(high)}`);
}

function failed(error) {
  lastAsked = "";
  say(byId("results").classList.contains("outdated") ? "No interval" : `No interval. ${error.message}`);
}

function say(text) {
  byId("interval").textContent = text;
}
