// Reaching a target: the fewest regions whose ban gives a cut, and the curve of the cut against their number.

import { byId, element, fill, fillSegments, heading, numberIn, showNumber } from "../core/dom.js";
import { aligned, capitalised, counted, percent, plural, seasonName, unitWords } from "../core/format.js";
import { amend, edit } from "../core/history.js";
import { setErrorIn } from "../core/messages.js";
import { follow } from "../core/server.js";
import { QUESTION_KEYS, state, watch } from "../core/state.js";
import { addMeasure, question } from "../measures/model.js";
import { levelName, pollutantName } from "../project/settings.js";
import { chartIn, curveChart } from "./charts.js";
import { SETTLE_MILLISECONDS } from "./headline.js";

const RANKINGS = [["avoided", "Most avoided"], ["per-resident", "Most avoided per resident"]];
const MOST_ROWS = 500;

const drawCurve = chartIn(byId("target-chart"));
const [cutBox, complianceBox] = [byId("target-cut"), byId("target-compliance")];

export function startTarget() {
  const tab = byId("target-tab");
  follow([...QUESTION_KEYS, "level", "tab", "target"], {
    route: "target",
    question: asked,
    settle: SETTLE_MILLISECONDS,
    pending(next) {
      byId("target-pollutant").textContent = pollutantName(state.pollutant);
      tab.classList.add("waiting");
      byId("target-apply").disabled = true;
      if (!next) finish("Give the cut and the compliance as percentages, from 0 to 100.");
    },
    show(answer, next) {
      finish(null);
      show(answer, next);
    },
    failed: (error) => finish(`${error.message} Change the cut, the compliance or the ranking.`),
  });
  const change = (terms, gesture) => edit({ target: { ...state.target, ...terms } }, gesture);
  cutBox.oninput = () => change({ cut: numberIn(cutBox) }, cutBox);
  complianceBox.oninput = () => change({ compliance: numberIn(complianceBox) }, complianceBox);
  watch(["baseline", "target"], () => {
    showNumber(cutBox, state.target.cut);
    showNumber(complianceBox, state.target.compliance);
    fillSegments(byId("target-rank"), RANKINGS, state.target.rank, (rank) => change({ rank }));
  });

  function finish(error) {
    tab.classList.remove("waiting");
    setErrorIn(tab, state.tab === "target" ? error : null);
    byId("target-results").hidden = Boolean(error);
  }
}

function asked() {
  const isPercent = (value) => value !== null && value >= 0 && value <= 100;
  const { tab, level, target } = state;
  return tab === "target" && isPercent(target.cut) && isPercent(target.compliance) ? { ...question(), level, ...target } : null;
}

function show({ count, existing_percent: existing, curve }, asked) {
  const { level, cut, compliance, pollutant } = asked;
  const place = levelName(level);
  const cuts = [existing, ...curve.cumulative_percent];
  const outcome = `${pollutantName(pollutant)} by ${percent(cuts[count])}`;
  byId("target-answer").textContent = count ? `A ban in ${counted(count, place)} cuts ${outcome}` : `The measures already cut ${outcome}`;
  const counting = count > 0 && existing !== 0 && `That counts the ${percent(existing)} from the measures already there.`;
  byId("target-note").textContent = [count > 0 && "The ban runs all year.", asked.months && `The cut is of the emissions in ${seasonName(asked)}.`, counting].filter(Boolean).join(" ");
  drawCurve(curveChart(cuts, count, cut, `Number of ${plural(place)} with the ban`));

  const regions = curve.region.slice(0, count);
  const apply = byId("target-apply");
  apply.hidden = byId("target-rows").hidden = !count;
  apply.disabled = false;
  apply.onclick = () => {
    addMeasure("ban", { regions, compliance, everywhere: false });
    amend({ tab: "map" });
    document.querySelector(".measure.open .toggle").focus();
  };

  const format = aligned(curve.avoided);
  const number = { class: "number" };
  const row = (code, index) => {
    const figures = [format(curve.avoided[index]), percent(cuts[index + 1])].map((text) => element("td", number, text));
    return element("tr", {}, element("td", { class: "tick" }, index + 1), element("th", { scope: "row" }, state.regions.label(code)), figures);
  };
  const rest = count > MOST_ROWS && element("tr", {}, element("td", { colspan: 4 }, `and ${counted(count - MOST_ROWS, `more ${place}`)}`));
  const table = byId("target-table");
  fill(table.tHead, element("tr", {}, heading("Rank", { class: "tick" }), heading(capitalised(place)), heading(`Avoided, ${unitWords(asked)}`, number), heading("Cut so far", number)));
  fill(table.tBodies[0], regions.slice(0, MOST_ROWS).map(row), rest);
}
