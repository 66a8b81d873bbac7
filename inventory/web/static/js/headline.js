// The title and the three headline figures.

import { byId } from "./dom.js";
import { amount, counted, percent, unitName } from "./format.js";
import { shownPollutant } from "./settings.js";
import { state, watch } from "./state.js";

export function startHeadline() {
  watch(["baseline"], showTitle);
  watch(["preview"], showFigures);
}

function showTitle() {
  const { title, name, version, year, measure_count: measures } = state.baseline;
  const facts = [`Year ${year}`, `${name}, version ${version}`];
  if (measures) facts.push(`already includes ${counted(measures, "measure")}`);
  byId("run-title").textContent = title || name;
  byId("run-subtitle").textContent = facts.join(" · ");
}

function showFigures() {
  for (const [id, text] of Object.entries(state.preview ? figures() : {})) byId(id).textContent = text;
  for (const unit of document.querySelectorAll(".figure .unit")) unit.textContent = unitName(state.unit);
  document.querySelector(".figures").hidden = !state.preview;
}

function figures() {
  const { totals, hasMeasures } = state.preview;
  const total = totals.find(({ pollutant }) => pollutant === state.pollutant);
  const pollutant = shownPollutant();
  const outcome = hasMeasures ? `${amount(total.avoided)} ${unitName(state.unit)} of ${pollutant} avoided` : "";
  const emitted = `${pollutant} emitted in ${state.baseline.year}`;
  return {
    "total-baseline": amount(total.baseline),
    "total-scenario": amount(total.scenario),
    "total-avoided": amount(total.avoided),
    "baseline-note": total.note ? `${emitted}; ${total.note}` : emitted,
    "scenario-note": hasMeasures ? comparedWithBaseline(total.avoided_percent) : "No measures yet",
    "running-total": outcome,
    "spoken-result": outcome,
  };
}

function comparedWithBaseline(share) {
  if (share === null) return "";
  if (share === 0) return "The same as the baseline";
  return `${percent(Math.abs(share))} ${share > 0 ? "below" : "above"} the baseline`;
}
