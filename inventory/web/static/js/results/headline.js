// The scenario's figures: asks for them at each change, and shows the headline, its interval and the notices.

import { byId, element, fill } from "../core/dom.js";
import { amount, counted, percent, prose, range, readable, roughly, seasonName, unitName, whole } from "../core/format.js";
import { clearError, showError, startWaiting, stopWaiting } from "../core/messages.js";
import { Refusal, follow } from "../core/server.js";
import { QUESTION_KEYS, state, update, watch } from "../core/state.js";
import { missingFrom, question } from "../measures/model.js";
import { refreshCatalogue } from "../project/opening.js";
import { levelName, shownPollutant } from "../project/settings.js";

export const SETTLE_MILLISECONDS = 250;

export function startHeadline() {
  followPreview();
  followInterval();
  watch(["baseline", "preview"], showTitle);
  watch(["preview", "measures"], showFigures);
  watch(["preview", "interval", "outlines"], showNotices);
}

function followPreview() {
  const results = byId("results").classList;
  let fault = null;
  const refresh = follow([...QUESTION_KEYS, "level"], {
    route: "preview",
    question: () => ({ ...question(), level: state.level }),
    pending: () => startWaiting("figures"),
    show(answer, asked) {
      clearError(fault);
      results.remove("outdated");
      stopWaiting("figures");
      update({ preview: { ...answer, question: asked, hasMeasures: asked.measures.length > 0 } });
    },
    failed(error) {
      stopWaiting("figures");
      results.add("outdated");
      byId("running-total").textContent = "";
      const advice = error instanceof Refusal ? " Change or remove the measure, or press Undo." : "";
      fault = new Error(`The figures are out of date. ${error.message}${advice}`);
      showError(fault, !advice && refresh);
      // The baseline may have been renamed or deleted from the command line.
      if (advice) refreshCatalogue().catch(() => {});
    },
  });
}

/** The interval takes longer than the figures, so it follows them. */
function followInterval() {
  const say = (text) => (byId("interval").textContent = text);
  follow([...QUESTION_KEYS, "preview"], {
    route: "interval",
    question: () => (question().measures.length ? question() : null),
    settle: SETTLE_MILLISECONDS,
    pending(asked) {
      update({ interval: null });
      say(asked ? "95% interval: calculating…" : "Add a measure to see its effect");
    },
    show(interval) {
      update({ interval });
      say(interval.low === 0 && interval.high === 0 ? "These measures avoid nothing here" : `95% interval: ${range(interval)}`);
    },
    failed: (error) => say(byId("results").classList.contains("outdated") ? "No interval" : `No interval. ${error.message}`),
  });
}

function showTitle() {
  const { title, name, version, year_name: year, measure_count: measures } = state.baseline;
  const { area, sources } = state.preview?.question ?? state;
  const facts = [
    area && title,
    state.regions.isPlanArea(area) && `each ${levelName("region")} counts only its part of the area`,
    `Year ${year}`,
    state.preview && seasonName(state.preview.question),
    `${name}, version ${version}`,
    sources && `only ${sources.map(readable).join(", ").toLowerCase()}`,
    measures && `already includes ${counted(measures, "measure")}`,
  ];
  byId("run-title").textContent = area ? state.regions.label(area) : title || name;
  byId("run-subtitle").textContent = facts.filter(Boolean).join(" · ");
}

function showFigures() {
  for (const [id, text] of Object.entries(state.preview ? figures() : {})) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }
  for (const unit of document.querySelectorAll(".figure .unit")) {
    unit.textContent = state.preview && unit.previousElementSibling.textContent !== amount(null) ? unitName(state.preview.question.unit) : "";
  }
  byId("headline").hidden = !state.preview;
}

function figures() {
  const { totals, hasMeasures, people, question: asked } = state.preview;
  const skipped = { baseline: null, scenario: null, avoided: null, avoided_percent: null };
  const total = totals.find(({ pollutant }) => pollutant === asked.pollutant) ?? skipped;
  const pollutant = shownPollutant();
  const season = seasonName(asked);
  const outcome = hasMeasures ? `${amount(total.avoided)} ${unitName(asked.unit)} of ${pollutant} avoided${season && `, ${season}`}` : "";
  const uncounted = state.measures.filter(missingFrom).length;
  const emitted = total === skipped ? `The baseline has no estimate of ${pollutant} here` : `${pollutant} emitted in ${season && `${season} of `}${state.baseline.year_name}`;
  return {
    "total-baseline": amount(total.baseline),
    "total-scenario": amount(total.scenario),
    "total-avoided": amount(total.avoided),
    "baseline-note": total.note ? `${emitted}; ${total.note}` : emitted,
    "scenario-note": [hasMeasures && comparedWithBaseline(total, pollutant), uncounted > 0 && `${counted(uncounted, "measure")} not counted`].filter(Boolean).join("; ") || "No measures yet",
    people: peopleInWords(people),
    "running-total": outcome,
    "spoken-result": outcome,
  };
}

function comparedWithBaseline({ scenario, avoided_percent: share }, pollutant) {
  if (scenario === null) return `No estimate of ${pollutant} with these measures. Choose another pollutant`;
  if (share === null) return "Nothing to compare with";
  if (share === 0) return "The same as the baseline";
  return `${percent(Math.abs(share))} ${share > 0 ? "below" : "above"} the baseline`;
}

function peopleInWords({ regions, residents, burners }) {
  if (!regions || (residents === null && burners === null)) return "";
  const living = residents === null ? "" : `, with ${whole(residents)} residents`;
  const stopping = burners === null ? "" : ` About ${roughly(burners)} people would have to stop burning.`;
  return `The measures cover ${counted(regions, levelName("region"))}${living}.${stopping}`;
}

function showNotices() {
  const answers = [state.preview, state.interval, state.outlines].filter(Boolean);
  const caveats = new Set(answers.flatMap((answer) => answer.caveats));
  const warnings = [...new Set(answers.flatMap((answer) => answer.notices))].filter((notice) => !caveats.has(notice));
  fill(byId("warning-list"), warnings.map(listed));
  fill(byId("caveat-list"), [...caveats].map(listed));
  byId("notice-link").textContent = counted(warnings.length, "warning");
  byId("warnings").hidden = byId("notice-link").hidden = !warnings.length;
  byId("caveats-title").textContent = `Limits of the method (${caveats.size})`;
  byId("caveats").hidden = !caveats.size;
}

export const listed = (notice) => element("li", {}, prose(notice));
