// Where a measure applies: the chosen regions, and the search, list or spreadsheet that adds more.

import { button, element, fill } from "../core/dom.js";
import { counted, prose } from "../core/format.js";
import { confirmDone, setErrorIn } from "../core/messages.js";
import { regionSearch } from "../core/region-search.js";
import { post, upload } from "../core/server.js";
import { state } from "../core/state.js";
import { addRegions, editMeasure, measureWith, regionLabel, useTable } from "./model.js";

const FIRST_CHIPS = 12;
const MOST_PROBLEMS = 5;

export function regionPicker(id, kind) {
  const measure = () => measureWith(id);
  const add = (codes) => addRegions(id, codes);
  const search = regionSearch({ id: `where-${id}`, placeholder: "Search by name, or paste a list", onChoose: choose, onList: addList });
  const all = element("input", { type: "checkbox", onchange: toggleAll });
  const allText = element("span");
  const allLabel = element("label", {}, all, " ", allText);
  const chips = element("ul", { class: "chips", "aria-label": "Chosen regions" });
  const file = element("input", { type: "file", hidden: true, "aria-label": "Spreadsheet of regions", onchange: addFile });
  const uploadLink = button({ class: "link", onclick: () => file.click() }, "Upload a spreadsheet of regions");
  const tableNote = element("p", { class: "hint" }, "A value in the spreadsheet takes the place of the one below.");
  const node = element(
    "div",
    { class: "picker" },
    element("div", { class: "row" }, element("label", { class: "label", for: search.input.id }, "Where"), allLabel),
    search.node,
    element("p", { class: "error", role: "alert", hidden: true }),
    chips,
    tableNote,
    uploadLink,
    file,
  );
  let shown = {};
  let showsAll = false;

  function choose(code) {
    setErrorIn(node, null);
    add([code]);
  }

  /** Within an area the box means that area by name, so that a change of view never changes the scenario. */
  function toggleAll() {
    if (measure().everywhere || !state.area) editMeasure(id, { everywhere: all.checked });
    else if (all.checked) add([state.area]);
    else editMeasure(id, { regions: without(state.area) });
  }

  /** The parts of a region that were chosen before it stay chosen. */
  function without(code) {
    const others = measure().regions.filter((each) => each !== code);
    const inside = others.filter((each) => state.regions.covers([code], each));
    return [...new Set([...state.regions.removing(others, code), ...inside])];
  }

  /** Asks the server, which knows lost zeros, retired codes and other spellings, and shows what it says. */
  async function read(request, use) {
    setErrorIn(node, null);
    try {
      const answer = await request;
      if (!measure()) return;
      use(answer);
      const warnings = answer.notices.filter((notice) => !answer.caveats.includes(notice));
      if (warnings.length) confirmDone(prose(warnings.join(" ")));
    } catch (error) {
      setErrorIn(node, error.message);
    }
  }

  function addList(text) {
    read(post("regions", { baseline: state.baseline.run, area: state.area || undefined, text }), ({ found, problems }) => {
      add(found);
      if (found.length) confirmDone(`The list gave ${counted(found.length, "region")}.`);
      const lines = problems.slice(0, MOST_PROBLEMS).map(({ message }) => prose(message));
      if (problems.length > MOST_PROBLEMS) lines.push(`And ${problems.length - MOST_PROBLEMS} more.`);
      setErrorIn(node, problems.length ? ["Not added:", ...lines].join("\n") : null);
      search.input.value = problems.map((problem) => problem.text).join("; ");
    });
  }

  async function addFile() {
    if (!file.files.length) return;
    const request = upload("rule", file.files[0], { baseline: state.baseline.run, area: state.area, kind });
    await read(request, ({ regions, table }) => (table ? useTable(id, table, regions) : add(regions)));
    file.value = ""; // so that the same file, once mended, can be chosen again
  }

  function chip(label, changes) {
    const remove = () => {
      editMeasure(id, changes());
      search.input.focus();
    };
    return element("li", {}, label, button({ "aria-label": `Remove ${label}`, onclick: remove }, "×"));
  }

  function chipsOf({ regions: chosen, table }) {
    const regions = state.regions.outermost(chosen);
    if (table) return [chip(`Spreadsheet of ${counted(regions.length, "region")}`, () => ({ table: null, regions: [] }))];
    const one = (code) => chip(regionLabel(measure(), code), () => ({ regions: without(code) }));
    const toggle = () => {
      showsAll = !showsAll;
      fill(chips, chipsOf(measure()));
      chips.querySelector(".rest button").focus();
    };
    const rest = button({ class: "link", onclick: toggle }, showsAll ? "Show fewer" : `Show all ${counted(regions.length, "region")}`);
    return [...(showsAll ? regions : regions.slice(0, FIRST_CHIPS)).map(one), regions.length > FIRST_CHIPS && element("li", { class: "rest" }, rest)];
  }

  function show({ regions, everywhere, table }) {
    const { area } = state;
    node.hidden = everywhere && state.baseline.region_count === 1;
    all.checked = everywhere || state.regions.covers(regions, area);
    allText.textContent = area && !everywhere ? `All of ${state.regions.name(area)}` : "Everywhere";
    allLabel.hidden = Boolean(table);
    tableNote.hidden = !table;
    chips.hidden = everywhere;
    search.node.hidden = uploadLink.hidden = everywhere || Boolean(table);
    if (regions === shown.regions && area === shown.area) return;
    shown = { regions, area };
    fill(chips, chipsOf({ regions, table }));
  }
  return { node, show };
}
