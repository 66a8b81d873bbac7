// The columns of figures that the tables of regions and of pollutants share.

import { element } from "./dom.js";
import { percent } from "./format.js";

const COLUMNS = [
  { key: "baseline", title: "Baseline" },
  { key: "scenario", title: "With measures", optional: true },
  { key: "avoided", title: "Avoided" },
  { key: "avoided_percent", title: "Reduction", optional: true },
];

const shown = (hasMeasures) => (hasMeasures ? COLUMNS : COLUMNS.slice(0, 1));
const classOf = ({ optional }) => (optional ? "number optional" : "number");

export function figureHeadings(hasMeasures) {
  return shown(hasMeasures).map((column) => element("th", { scope: "col", class: classOf(column) }, column.title));
}

export function figureCells(row, hasMeasures, format) {
  return shown(hasMeasures).map((column) => {
    const text = (column.key === "avoided_percent" ? percent : format)(row[column.key]);
    return element("td", { class: classOf(column) }, text);
  });
}
