// The tables of regions and of pollutants. The first does all that the map does, from the keyboard.

import { button, byId, element, fill, heading } from "../core/dom.js";
import { aligned, amount, capitalised, counted, percent, unitWords } from "../core/format.js";
import { state, watch } from "../core/state.js";
import { isChosen, toggleRegion } from "../measures/model.js";
import { levelName, shownPollutant } from "../project/settings.js";
import { explainRegion } from "./explanation.js";

const COLUMNS = [
  { key: "baseline", title: "Baseline" },
  { key: "scenario", title: "With measures", optional: true },
  { key: "avoided", title: "Avoided" },
  { key: "avoided_percent", title: "Reduction", optional: true },
];
const FIRST_REGIONS = 10;
const MORE_REGIONS = 50;
const FIRST_POLLUTANTS = 6;
let limit = FIRST_REGIONS;
let showsAll = false;

export function startTables() {
  startRegionTable();
  startPollutantTable();
}

function startRegionTable() {
  byId("region-filter").oninput = showRegions;
  byId("more-regions").onclick = () => {
    limit += MORE_REGIONS;
    showRegions();
  };
  watch(["baseline", "area"], () => {
    limit = FIRST_REGIONS;
    byId("region-filter").value = "";
    byId("region-filter").hidden = state.baseline.region_count <= FIRST_REGIONS;
  });
  watch(["preview"], showRegions);
  watch(["measures", "openMeasure"], () => {
    for (const box of byId("region-table").querySelectorAll("input")) box.checked = isChosen(box.value);
  });
}

function showRegions() {
  const table = byId("region-table");
  table.closest(".card").hidden = !state.preview;
  if (!state.preview) return fill(table.tBodies[0]);
  const { hasMeasures, question } = state.preview;
  const matching = ranked();
  const rows = matching.slice(0, limit).map(rowAt);
  const format = aligned(rows.map(({ baseline }) => baseline));
  const focused = document.activeElement.dataset.control;

  const subject = `${shownPollutant()} in ${unitWords(question)}`;
  const isOnePlace = state.baseline.region_count === 1;
  table.closest(".card").classList.toggle("one-place", isOnePlace);
  byId("regions-title").textContent = isOnePlace ? subject : `Where the most is ${hasMeasures ? "avoided" : "emitted"}: ${subject}`;
  const tickHeading = heading(element("span", { class: "unseen" }, "In the measure"), { class: "tick" });
  fill(table.tHead, element("tr", {}, tickHeading, heading(capitalised(levelName(question.level))), barCell(), figureHeadings(hasMeasures)));
  fill(table.tBodies[0], rows.map((row) => element("tr", {}, regionCells(row), barCell(hasMeasures ? "avoided" : "baseline", row, rows[0]), figureCells(row, hasMeasures, format))));
  byId("region-count").textContent = rows.length
    ? `Showing ${rows.length} of ${matching.length.toLocaleString("en-US")}. Tick a row to put it in a measure; open a name to see its calculation.`
    : "Nothing matches the filter.";
  byId("more-regions").hidden = rows.length === matching.length;
  // New figures reorder the rows, and the keyboard should stay with its region.
  if (focused) (table.querySelector(`[data-control="${CSS.escape(focused)}"]`) ?? byId("region-filter")).focus({ preventScroll: true });
}

function ranked() {
  const { region: codes, baseline, avoided } = state.preview.regions;
  const filter = byId("region-filter").value.trim();
  const matches = filter ? state.regions.matcher(filter) : () => true;
  const positions = [...codes.keys()].filter((index) => matches(codes[index]));
  return positions.sort((one, other) => avoided[other] - avoided[one] || baseline[other] - baseline[one]);
}

function rowAt(index) {
  return Object.fromEntries(Object.entries(state.preview.regions).map(([column, values]) => [column, values[index]]));
}

/** A bar in proportion to the first row's. The figures beside it say the same to a screen reader. */
function barCell(column, row, first) {
  const bar = row?.[column] > 0 && element("i", { class: column });
  if (bar) bar.style.width = `${(100 * row[column]) / first[column]}%`;
  return element("td", { class: "bar", "aria-hidden": "true" }, bar);
}

function regionCells({ region: code }) {
  if (!state.regions.has(code)) return [element("td", { class: "tick" }), element("th", { scope: "row" }, code || "Elsewhere")];
  const label = state.regions.label(code);
  const box = element("input", {
    type: "checkbox",
    value: code,
    checked: isChosen(code),
    "aria-label": `Apply the measure in ${label}`,
    "data-control": `tick ${code}`,
    onchange: () => toggleRegion(code),
  });
  const name = button({ class: "link", "aria-haspopup": "dialog", "data-control": `open ${code}`, onclick: () => explainRegion(code) }, label);
  return [element("td", { class: "tick" }, box), element("th", { scope: "row" }, name, code !== label && element("span", { class: "code" }, code))];
}

function startPollutantTable() {
  byId("more-pollutants").onclick = () => {
    showsAll = !showsAll;
    showPollutants();
  };
  watch(["preview"], showPollutants);
}

function showPollutants() {
  const table = byId("pollutant-table");
  table.closest(".card").hidden = !state.preview;
  if (!state.preview) return;
  const { totals, hasMeasures, question } = state.preview;
  const names = new Map(state.baseline.pollutants.map(({ code, name }) => [code, capitalised(name)]));
  const row = (total) => {
    const code = /^[A-Z]/.test(total.pollutant) && element("span", { class: "code" }, total.pollutant);
    const name = element("th", { scope: "row" }, names.get(total.pollutant), code, total.note && element("span", { class: "remark" }, total.note));
    return element("tr", { class: total.pollutant === question.pollutant && "current" }, name, figureCells(total, hasMeasures, amount));
  };
  byId("pollutants-title").textContent = `Totals by pollutant, in ${unitWords(question)}`;
  fill(table.tHead, element("tr", {}, heading("Pollutant"), figureHeadings(hasMeasures)));
  fill(table.tBodies[0], (showsAll ? totals : totals.slice(0, FIRST_POLLUTANTS)).map(row));
  byId("more-pollutants").hidden = totals.length <= FIRST_POLLUTANTS;
  byId("more-pollutants").textContent = showsAll ? "Show fewer" : `Show all ${counted(totals.length, "pollutant")}`;
}

const shown = (hasMeasures) => (hasMeasures ? COLUMNS : COLUMNS.slice(0, 1));
const classOf = ({ optional }) => (optional ? "number optional" : "number");

function figureHeadings(hasMeasures) {
  return shown(hasMeasures).map((column) => heading(column.title, { class: classOf(column) }));
}

function figureCells(row, hasMeasures, format) {
  return shown(hasMeasures).map((column) => {
    const text = (column.key === "avoided_percent" ? percent : format)(row[column.key]);
    return element("td", { class: classOf(column) }, text);
  });
}
