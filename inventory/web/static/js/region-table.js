// The table of regions, largest first. It does all that the map does, from the keyboard.

import { button, byId, element, fill } from "./dom.js";
import { explainRegion } from "./explanation.js";
import { figureCells, figureHeadings } from "./figure-columns.js";
import { aligned, capitalised, unitName } from "./format.js";
import { isChosen, toggleRegion } from "./measures.js";
import { shownPollutant, levelName } from "./settings.js";
import { state, watch } from "./state.js";

const FIRST_ROWS = 10;
const MORE_ROWS = 50;
let limit = FIRST_ROWS;

export function startRegionTable() {
  byId("region-filter").oninput = show;
  byId("more-regions").onclick = () => {
    limit += MORE_ROWS;
    show();
  };
  watch(["baseline"], () => {
    limit = FIRST_ROWS;
    byId("region-filter").value = "";
    byId("region-filter").hidden = state.baseline.region_count <= FIRST_ROWS;
  });
  watch(["preview"], show);
  watch(["measures", "openMeasure"], () => {
    for (const box of byId("region-table").querySelectorAll("input")) box.checked = isChosen(box.value);
  });
}

function show() {
  const table = byId("region-table");
  table.closest(".card").hidden = !state.preview;
  if (!state.preview) return fill(table.tBodies[0]);
  const { hasMeasures, question } = state.preview;
  const matching = ranked();
  const rows = matching.slice(0, limit).map(rowAt);
  const format = aligned(rows.map(({ baseline }) => baseline));
  const focused = document.activeElement.dataset.control;

  const subject = `${shownPollutant()} in ${unitName(question.unit)}`;
  const isOnePlace = state.baseline.region_count === 1;
  table.closest(".card").classList.toggle("one-place", isOnePlace);
  byId("regions-title").textContent = isOnePlace ? subject : `Where the most is ${hasMeasures ? "avoided" : "emitted"}: ${subject}`;
  const heading = (text, attributes) => element("th", { scope: "col", ...attributes }, text);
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
