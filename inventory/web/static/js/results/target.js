// Reaching a target: the fewest regions whose ban gives a cut, and the curve of the cut against their number.

import { byId, element, fill, fillSegments, heading } from "../core/dom.js";
import { aligned, capitalised, counted, percent, plural, unitName } from "../core/format.js";
import { setErrorIn } from "../core/messages.js";
import { follow } from "../core/server.js";
import { QUESTION_KEYS, state, update } from "../core/state.js";
import { addMeasure, question } from "../measures/model.js";
import { levelName, pollutantName } from "../project/settings.js";
import { chartIn, curveChart } from "./charts.js";
import { SETTLE_MILLISECONDS } from "./headline.js";

const RANKINGS = [["avoided", "Most avoided"], ["per-resident", "Most avoided per resident"]];
const MOST_ROWS = 500;

const drawCurve = chartIn(byId("target-chart"));
const [cutBox, complianceBox] = [byId("target-cut"), byId("target-compliance")];
let rank = "avoided";

export function startTarget() {
  const tab = byId("target-tab");
  const refresh = follow([...QUESTION_KEYS, "level", "tab"], {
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
    failed: (error) => finish(error.message),
  });
  cutBox.oninput = complianceBox.oninput = refresh;
  fillSegments(byId("target-rank"), RANKINGS, rank, (chosen) => {
    rank = chosen;
    refresh();
  });

  function finish(error) {
    tab.classList.remove("waiting");
    setErrorIn(tab, state.tab === "target" ? error : null);
    byId("target-results").hidden = Boolean(error);
  }
}

function asked() {
  if (state.tab !== "target" || !cutBox.checkValidity() || !complianceBox.checkValidity()) return null;
  return { ...question(), level: state.level, cut: cutBox.valueAsNumber, compliance: complianceBox.valueAsNumber, rank };
}

function show({ count, existing_percent: existing, curve }, { level, cut, compliance, pollutant, unit }) {
  const place = levelName(level);
  const cuts = [existing, ...curve.cumulative_percent];
  const outcome = `${pollutantName(pollutant)} by ${percent(cuts[count])}`;
  byId("target-answer").textContent = count ? `A ban in ${counted(count, place)} cuts ${outcome}` : `The measures already cut ${outcome}`;
  const counting = count > 0 && existing !== 0 && `That counts the ${percent(existing)} from the measures already there.`;
  byId("target-note").textContent = [count > 0 && "The ban runs all year.", counting].filter(Boolean).join(" ");
  drawCurve(curveChart(cuts, count, cut, `Number of ${plural(place)} with the ban`));

  const regions = curve.region.slice(0, count);
  const apply = byId("target-apply");
  apply.hidden = byId("target-rows").hidden = !count;
  apply.disabled = false;
  apply.onclick = () => {
    update({ tab: "map" });
    addMeasure("ban", { regions, compliance, everywhere: false });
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
  fill(table.tHead, element("tr", {}, heading("Rank", { class: "tick" }), heading(capitalised(place)), heading(`Avoided, ${unitName(unit)}`, number), heading("Cut so far", number)));
  fill(table.tBodies[0], regions.slice(0, MOST_ROWS).map(row), rest);
}
