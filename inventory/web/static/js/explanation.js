// The worked calculation of one region, with the source of each number.

import { post } from "./api.js";
import { openDialog } from "./dialogs.js";
import { byId, element, fill } from "./dom.js";
import { plain, prose } from "./format.js";
import { latestOnly } from "./latest.js";
import { scenario } from "./measures.js";
import { setErrorIn } from "./messages.js";
import { state } from "./state.js";

const loader = latestOnly((question) => post("explain", question), show, failed);
const remark = (text) => element("p", { class: "hint" }, prose(text));

export function explainRegion(code) {
  byId("explain-title").textContent = state.regions.label(code);
  fill(byId("explain-steps"), remark("Working it out…"));
  openDialog(byId("explain-dialog"));
  loader.ask({ ...scenario(), pollutant: state.pollutant, unit: state.unit, region: code });
}

function show({ title, steps, notices }) {
  const sections = [...Map.groupBy(steps, ({ section }) => section)];
  const table = ([section, rows]) => [element("h3", {}, section), element("table", {}, element("tbody", {}, rows.map(row)))];
  fill(byId("explain-steps"), remark(title), sections.flatMap(table), notices.map(remark));
}

function row({ name, formula, value, unit, source }) {
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, name, formula && element("span", {}, formula), source && element("span", { class: "hint" }, source)),
    element("td", { class: "number" }, value === null ? "–" : plain(value)),
    element("td", { class: "unit" }, unit),
  );
}

function failed(error) {
  fill(byId("explain-steps"));
  setErrorIn(byId("explain-dialog"), error.message);
}
