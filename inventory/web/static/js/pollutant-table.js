// The totals of every pollutant.

import { byId, element, fill } from "./dom.js";
import { figureCells, figureHeadings } from "./figure-columns.js";
import { amount, capitalised, counted, unitName } from "./format.js";
import { state, watch } from "./state.js";

const FIRST_ROWS = 6;
let showsAll = false;

export function startPollutantTable() {
  byId("more-pollutants").onclick = () => {
    showsAll = !showsAll;
    show();
  };
  watch(["preview"], show);
}

function show() {
  const table = byId("pollutant-table");
  table.closest(".card").hidden = !state.preview;
  if (!state.preview) return;
  const { totals, hasMeasures, question } = state.preview;
  const names = new Map(state.baseline.pollutants.map(({ code, name }) => [code, capitalised(name)]));
  const row = (total) => {
    const code = element("span", { class: "code" }, total.pollutant);
    const name = element("th", { scope: "row" }, names.get(total.pollutant), code, total.note && element("span", { class: "remark" }, total.note));
    return element("tr", { class: total.pollutant === question.pollutant && "current" }, name, figureCells(total, hasMeasures, amount));
  };
  byId("pollutants-title").textContent = `Totals by pollutant, in ${unitName(question.unit)}`;
  fill(table.tHead, element("tr", {}, element("th", { scope: "col" }, "Pollutant"), figureHeadings(hasMeasures)));
  fill(table.tBodies[0], (showsAll ? totals : totals.slice(0, FIRST_ROWS)).map(row));
  byId("more-pollutants").hidden = totals.length <= FIRST_ROWS;
  byId("more-pollutants").textContent = showsAll ? "Show fewer" : `Show all ${counted(totals.length, "pollutant")}`;
}
