// The worked calculation of one region, with the source of each number.

import { byId, element, fill } from "../core/dom.js";
import { plain, prose } from "../core/format.js";
import { openDialog, setErrorIn } from "../core/messages.js";
import { latestOnly, post } from "../core/server.js";
import { state } from "../core/state.js";
import { question } from "../measures/model.js";
import { pollutantName } from "../project/settings.js";

const loader = latestOnly((asked) => post("explain", asked), show, failed);
const remark = (text) => element("p", { class: "hint" }, prose(text));

export function explainRegion(code) {
  byId("explain-title").textContent = state.regions.label(code);
  fill(byId("explain-steps"), remark("Calculating…"));
  openDialog(byId("explain-dialog"));
  loader.ask({ ...question(), region: code });
}

function show({ title, steps, notices }, { pollutant }) {
  // The steps call a pollutant by its code, such as 71432 for benzene.
  const named = (text) => text.split(" ").map((word) => (word === pollutant ? pollutantName(pollutant) : word)).join(" ");
  const sections = [...Map.groupBy(steps.map((step) => ({ ...step, name: named(step.name), formula: named(step.formula) })), ({ section }) => section)];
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
