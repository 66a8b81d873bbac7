// Up to five scenarios against the baseline: one table, a chart with their intervals, and emissions by month.

import { byId, element, fill, heading } from "../core/dom.js";
import { MONTHS, aligned, percent, range, roughly, unitName, unitWords, whole } from "../core/format.js";
import { edit } from "../core/history.js";
import { setErrorIn } from "../core/messages.js";
import { follow } from "../core/server.js";
import { QUESTION_KEYS, inCatalogue, state, watch } from "../core/state.js";
import { isEdited, question, scenario } from "../measures/model.js";
import { pollutantName } from "../project/settings.js";
import { barChart, chartIn, monthChart, swatch } from "./charts.js";
import { SETTLE_MILLISECONDS, listed } from "./headline.js";

const MOST = 5;
const KEYS = [...QUESTION_KEYS, "catalogue", "saved", "compared", "tab"];

const drawBars = chartIn(byId("compare-chart"));
const drawMonths = chartIn(byId("month-chart"));

export function startSideBySide() {
  const tab = byId("compare-tab");
  watch(KEYS, offer);
  follow(KEYS, {
    route: "compare",
    question: () => (state.baseline && state.tab === "compare" ? { ...question(), measures: isEdited() ? scenario().measures : [], runs: chosen() } : null),
    settle: SETTLE_MILLISECONDS,
    pending: () => tab.classList.add("waiting"),
    show(answer, asked) {
      finish(null);
      show(answer, asked);
    },
    failed: (error) => finish(error.message),
  });

  function finish(error) {
    tab.classList.remove("waiting");
    setErrorIn(tab, error);
    byId("compare-results").hidden = byId("month-card").hidden = Boolean(error);
  }
}

const hasUnsaved = () => isEdited() && scenario().measures.length > 0;

/** The latest version of each scenario of this baseline, and any other version that is open or chosen. */
function candidates() {
  const { runs } = state.catalogue;
  const isWanted = ({ run }) => run === inCatalogue(state.saved)?.run || state.compared.includes(run);
  const isLatest = (run) => runs.findLast(({ name }) => name === run.name) === run;
  return runs.filter((run) => run.baseline === state.baseline.run && (isLatest(run) || isWanted(run)));
}

/** The scenario that is open always has a place. */
function chosen() {
  const offered = candidates().map(({ run }) => run);
  const room = MOST - (hasUnsaved() ? 1 : 0);
  const kept = [...new Set([inCatalogue(state.saved)?.run, ...state.compared])].filter((run) => offered.includes(run)).slice(0, room);
  return offered.filter((run) => kept.includes(run));
}

function nameOf(label) {
  const { name, version } = state.catalogue.runs.find(({ run }) => run === label);
  return candidates().filter((run) => run.name === name).length > 1 ? `${name}, version ${version}` : name;
}

function offer() {
  if (!state.baseline || state.tab !== "compare") return;
  const runs = chosen();
  const isFull = runs.length + (hasUnsaved() ? 1 : 0) >= MOST;
  const focused = document.activeElement.dataset.run;
  const box = ({ run }) => {
    const checked = runs.includes(run);
    const onchange = () => edit({ compared: checked ? runs.filter((other) => other !== run) : [...runs, run] });
    const disabled = run === inCatalogue(state.saved)?.run || (isFull && !checked);
    return element("label", {}, element("input", { type: "checkbox", "data-run": run, checked, disabled, onchange }), nameOf(run));
  };
  fill(byId("compare-choices"), candidates().map(box));
  byId("compare-hint").textContent = candidates().length
    ? "Choose up to five. The scenario that is open is always shown."
    : "Save a scenario of this baseline, and it can be set beside others here.";
  if (focused) byId("compare-choices").querySelector(`[data-run="${CSS.escape(focused)}"]`)?.focus();
}

function show({ baseline, scenarios }, asked) {
  const names = [...asked.runs.map(nameOf), state.saved ? "With unsaved changes" : "Unsaved scenario"];
  const rows = scenarios.map((row, index) => ({ ...row, name: names[index], series: index + 1 }));
  const subject = `${pollutantName(asked.pollutant)}, ${unitWords(asked)}`;
  byId("compare-title").textContent = `Scenarios side by side: ${subject}`;
  showTable(baseline, rows);
  drawBars(rows.length > 0 && barChart(rows.map((row) => ({ ...row, value: row.avoided })), "Avoided, with the 95% interval"));
  fill(byId("compare-warnings"), rows.flatMap(({ name, warnings }) => warnings.map((warning) => listed(`${name}: ${warning}`))));

  const columns = [{ name: "Baseline", series: 0, months: baseline.months }, ...rows].map((row) => ({ ...row, values: row.months }));
  const order = (asked.months ?? state.baseline.months).map((month) => month - 1);
  drawMonths(monthChart(columns, order, `${pollutantName(asked.pollutant)}, ${unitName(asked.unit)} in each month`));
  fill(byId("month-legend"), columns.map(({ name, series }) => element("li", {}, swatch(series), name)));
  const format = aligned(baseline.months);
  const table = byId("month-table");
  fill(table.tHead, element("tr", {}, heading("Month"), columns.map(({ name }) => heading(name, { class: "number" }))));
  const month = (index) => element("tr", {}, element("th", { scope: "row" }, MONTHS[index]), columns.map(({ values }) => cell(format(values[index] ?? null))));
  fill(table.tBodies[0], order.map(month));
}

const cell = (text) => element("td", { class: "number" }, text);

function showTable(baseline, rows) {
  const format = aligned([baseline.total]);
  const people = (title, key, inWords) => rows.some((row) => row.people[key] !== null) && [title, (row) => (row.people[key] === null ? "–" : inWords(row.people[key]))];
  const columns = [
    ["Emitted", (row) => format(row.scenario)],
    ["Avoided", (row) => format(row.avoided)],
    ["95% interval", range],
    ["Reduction", (row) => percent(row.avoided_percent)],
    people("Residents covered", "residents", whole),
    people("Must stop burning", "burners", roughly),
  ].filter(Boolean);
  const line = (name, series, texts) => element("tr", {}, element("th", { scope: "row" }, swatch(series), name), texts.map(cell));
  const table = byId("compare-table");
  fill(table.tHead, element("tr", {}, heading("Scenario"), columns.map(([title]) => heading(title, { class: "number" }))));
  fill(
    table.tBodies[0],
    line("Baseline", 0, columns.map((_, index) => (index ? "–" : format(baseline.total)))),
    rows.map((row) => line(row.name, row.series, columns.map(([, text]) => text(row)))),
  );
}
