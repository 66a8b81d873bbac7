// The dialog that uploads a spreadsheet, of a measure's regions or of survey values. It first shows how
// the file is read, and nothing is stored or changed until the user accepts that.

import { byId, element, fill, fillSegments, fillSelect } from "../core/dom.js";
import { counted, prose, readable } from "../core/format.js";
import { onSubmit, openDialog, setErrorIn } from "../core/messages.js";
import { latestOnly, upload } from "../core/server.js";
import { state, versionsOf } from "../core/state.js";
import { addRegions, measureWith, useTable } from "../measures/model.js";
import { listed } from "../results/headline.js";
import { afterWriting, openBaseline } from "./opening.js";

const MOST_ROWS = 500;
const ADVICE = "Change a choice above, untick a row, or correct the file and choose it again.";
const dialog = byId("upload-dialog");
const part = (name) => byId(`upload-${name}`);
const loader = latestOnly((query) => upload("preview", file, query), show, (error) => show({ error: error.message }));

let file, kind, choices, preview;

export function startUpload() {
  byId("open-survey").onclick = askForSurvey;
  // Clearing lets the same file be chosen again, once it is corrected.
  part("file").onclick = ({ target }) => (target.value = "");
  part("file").onchange = async ({ target: { files } }) => {
    if (!files.length) return;
    // A copy, since a browser refuses to send a file that has changed on the disk.
    file = new File([await files[0].arrayBuffer()], files[0].name);
    startAfresh();
  };
  part("sheet").onchange = ({ target }) => startAfresh({ sheet: target.value });
  part("headings").onchange = ({ target }) => startAfresh({ sheet: choices.sheet, has_headings: String(target.checked) });
  part("unmatched").onchange = ({ target }) => choose({ only_matched: target.checked });
  for (const key of ["region_column", "column", "input", "unit"]) part(key).onchange = ({ target }) => choose({ [key]: target.value.trim() });
  dialog.onclose = loader.cancel;
}

export function askForRegions(id) {
  begin(measureWith(id).kind, "Upload a spreadsheet of regions", async () => {
    const { regions, table } = await upload("rule", file, { ...query(), kind });
    if (table) useTable(id, table, regions);
    else addRegions(id, regions);
  });
}

function askForSurvey() {
  byId("recipes-dialog").close();
  begin("survey", "Upload survey values", async () => {
    const { column, input, unit } = choices;
    const order = { ...query(), column, input, unit, name: part("name").value.trim(), latest_version: 0 };
    const { run, name } = await afterWriting(upload("survey", file, order));
    openBaseline(run, `The baseline is now “${name}”.`);
  });
  const stem = `${state.baseline.name.replace(/ with survey( \d+)?$/, "")} with survey`;
  let name = stem;
  for (let number = 2; versionsOf(name).length; number++) name = `${stem} ${number}`;
  part("name").value = name;
  fillSelect(part("input"), [["", "Choose…"], ...state.baseline.inputs.map((input) => [input.name, readable(input.name)])], "");
}

function begin(itsKind, title, use) {
  [file, kind, choices] = [null, itsKind, { leave_out: [] }];
  dialog.querySelector("form").reset();
  part("title").textContent = title;
  for (const node of dialog.querySelectorAll("[data-for]")) node.hidden = (node.dataset.for === "survey") !== (kind === "survey");
  show({});
  onSubmit(dialog, async () => {
    if (!file) throw new Error("Choose a spreadsheet.");
    if (!preview) throw new Error("The file is still being read. Look at the preview, then press this again.");
    if (kind === "survey" && !choices.input) throw new Error("Choose what the values are of.");
    if (kind === "survey" && !part("name").value.trim()) throw new Error("Give the new baseline a name.");
    if (preview.years?.length && !choices.every_year) throw new Error("Say whether the dates hold every year.");
    if (preview.error) throw new Error(errorIn(preview));
    await use();
  });
  openDialog(dialog);
}

/** Another file, sheet or header has other rows and columns. */
function startAfresh(kept) {
  choices = { input: choices.input, unit: choices.unit, leave_out: [], ...kept };
  choose({});
}

function choose(changes) {
  choices = { ...choices, ...changes };
  part("unit").placeholder = state.baseline.inputs.find(({ name }) => name === choices.input)?.unit ?? "";
  if (!file) return;
  preview = null;
  part("preview").ariaBusy = "true";
  const { column, input, unit } = choices;
  loader.ask({ ...query(), kind, column, input, unit });
}

function query() {
  const { column, input, unit, ...reading } = choices;
  return { baseline: state.baseline.run, area: state.area, ...reading };
}

function show(answer) {
  preview = answer;
  const { sheets = [], columns = [], rows = [], years = [], notices = [], caveats = [] } = answer;
  const offer = (key, names, chosen, isShown) => {
    const all = [...new Set([chosen ?? "", ...names])];
    fillSelect(part(key), all.map((name) => [name, name || "Choose…"]), chosen ?? "");
    part(key).closest(".field").hidden = !isShown;
  };
  offer("sheet", sheets, choices.sheet || answer.sheet, sheets.length > 1);
  offer("region_column", columns, choices.region_column || answer.region_columns?.join(" + "), columns.length > 1);
  offer("column", answer.value_columns ?? [], answer.value_column, answer.value_columns?.length);
  part("headings").checked = answer.has_headings;
  part("headings").closest("label").hidden = !columns.length;

  const when = years.join(" and ");
  part("years").hidden = !years.length;
  part("year-question").textContent = `The dates in this workbook have the year ${when}, even if its cells do not show it. When does the ban hold?`;
  const answers = [["true", "Every year"], ["false", `Only in ${when}`]];
  fillSegments(part("every-year"), answers, choices.every_year, (value) => choose({ every_year: value }));

  const unmatched = rows.filter(({ problem }) => problem);
  part("unmatched").checked = Boolean(choices.only_matched);
  part("unmatched").closest("label").hidden = !unmatched.length;
  part("unmatched-text").textContent = `Leave out the ${counted(unmatched.length, "row")} that ${unmatched.length > 1 ? "match" : "matches"} no region`;
  showRows(rows, unmatched);
  fill(part("notices"), notices.filter((notice) => !caveats.includes(notice)).map(listed));
  part("preview").ariaBusy = "false";
  // The question about the year comes first, since its answer may mend the dates.
  setErrorIn(dialog, answer.error && !(years.length && !choices.every_year) ? errorIn(answer) : null);
}

function errorIn({ error, rows = [] }) {
  const isUnsettled = !choices.only_matched && rows.some(({ problem }) => problem);
  return isUnsettled ? "Some rows match no region. Leave them out, choose another column of regions, or correct the file and choose it again." : `${prose(error)} ${ADVICE}`;
}

function showRows(rows, unmatched) {
  const isUsed = (row) => !row.problem && !row.remark && !choices.leave_out.includes(row.number);
  const focused = document.activeElement.dataset.row;
  const line = (row) => {
    const onchange = ({ target }) => choose({ leave_out: [...choices.leave_out.filter((number) => number !== row.number), ...(target.checked ? [] : [row.number])] });
    const box = element("input", { type: "checkbox", checked: isUsed(row), disabled: Boolean(row.problem || row.remark), "data-row": row.number, "aria-label": `Use row ${row.number}`, onchange });
    const cells = Object.entries(row.cells).map(([name, text]) => `${name}: ${text}`).join(" · ");
    const reading = row.problem ? element("span", { class: "fault" }, prose(row.problem)) : row.remark || row.regions.map((code) => state.regions.label(code)).join(", ");
    return element("tr", {}, element("td", { class: "tick" }, box), element("td", {}, row.number), element("th", { scope: "row" }, row.written || "(blank)", element("span", { class: "hint" }, cells)), element("td", {}, reading));
  };
  const shown = [...unmatched.slice(0, MOST_ROWS / 2), ...rows.filter(({ problem }) => !problem)].slice(0, MOST_ROWS);
  fill(part("rows").tBodies[0], shown.map(line));
  part("rows").closest(".scroller").hidden = !rows.length;
  const used = `${rows.filter(isUsed).length.toLocaleString("en-US")} of ${counted(rows.length, "row")} of ${file?.name} will be used.`;
  part("count").textContent = rows.length ? `${used} ${shown.length < rows.length ? `${shown.length} are shown. ` : ""}Untick any that should not count.` : "";
  if (focused) part("rows").querySelector(`[data-row="${focused}"]`)?.focus();
}
