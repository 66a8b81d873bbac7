// Where a measure applies: the chosen regions, and the search, list or spreadsheet that adds more.

import { button, element, fill } from "../core/dom.js";
import { counted, prose } from "../core/format.js";
import { confirmDone, setErrorIn } from "../core/messages.js";
import { regionSearch } from "../core/region-search.js";
import { post } from "../core/server.js";
import { state } from "../core/state.js";
import { askForRegions } from "../project/upload.js";
import { addRegions, editMeasure, measureWith, regionLabel } from "./model.js";
import { tableOf } from "./tables.js";

const FIRST_CHIPS = 12;
const MOST_PROBLEMS = 5;

export function regionPicker(id) {
  const measure = () => measureWith(id);
  const add = (codes) => addRegions(id, codes);
  const search = regionSearch({ id: `where-${id}`, placeholder: "Search by name, or paste a list", onChoose: choose, onList: addList });
  const all = element("input", { type: "checkbox", onchange: toggleAll });
  const allText = element("span");
  const allLabel = element("label", {}, all, " ", allText);
  const chips = element("ul", { class: "chips", "aria-label": "Chosen regions" });
  const uploadLink = button({ class: "link", onclick: () => askForRegions(id) });
  const node = element(
    "div",
    { class: "picker" },
    element("div", { class: "row" }, element("label", { class: "label", for: search.input.id }, "Where"), allLabel),
    search.node,
    element("p", { class: "error", role: "alert", hidden: true }),
    chips,
    uploadLink,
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

  /** Asks the server, which knows lost zeros, retired codes and other spellings. What it cannot read stays in the box. */
  async function addList(text) {
    setErrorIn(node, null);
    try {
      const { found, problems, notices } = await post("regions", { baseline: state.baseline.run, area: state.area || undefined, text });
      if (!measure()) return;
      add(found);
      if (found.length) confirmDone(prose([`The list gave ${counted(found.length, "region")}.`, ...notices].join(" ")));
      const lines = problems.slice(0, MOST_PROBLEMS).map(({ message }) => prose(message));
      if (problems.length > MOST_PROBLEMS) lines.push(`And ${problems.length - MOST_PROBLEMS} more.`);
      setErrorIn(node, problems.length ? ["Not added. Correct these in the box, and press Enter:", ...lines].join("\n") : null);
      search.input.value = problems.map((problem) => problem.text).join("; ");
    } catch (error) {
      setErrorIn(node, error.message);
      search.input.value = text.replace(/[\r\n]+/g, "; ");
    }
  }

  function chip(label, changes) {
    const remove = () => {
      editMeasure(id, changes());
      search.input.focus();
    };
    return element("li", {}, label, button({ "aria-label": `Remove ${label}`, onclick: remove }, "×"));
  }

  function chipsOf(current) {
    const described = tableOf(current);
    const one = (code) => chip(regionLabel(current, code), () => ({ regions: without(code) }));
    const row = ({ regions, terms }) => element("li", { class: "listed" }, regions.map((code) => regionLabel(current, code)).join(", "), element("span", { class: "hint" }, terms));
    const [items, draw, noun] = current.table ? [described?.rows ?? [], row, "row"] : [state.regions.outermost(current.regions), one, "region"];
    const toggle = () => {
      showsAll = !showsAll;
      fill(chips, chipsOf(measure()));
      chips.querySelector(".rest button").focus();
    };
    return [
      current.table && chip(described?.file ?? "Spreadsheet", () => ({ table: null, regions: [] })),
      ...(showsAll ? items : items.slice(0, FIRST_CHIPS)).map(draw),
      items.length > FIRST_CHIPS && element("li", { class: "rest" }, button({ class: "link", onclick: toggle }, showsAll ? "Show fewer" : `Show all ${counted(items.length, noun)}`)),
    ];
  }

  function show({ regions, everywhere, table }) {
    const { area } = state;
    node.hidden = everywhere && state.baseline.region_count === 1;
    all.checked = everywhere || state.regions.covers(regions, area);
    allText.textContent = area && !everywhere ? `All of ${state.regions.name(area)}` : "Everywhere";
    allLabel.hidden = Boolean(table);
    chips.hidden = everywhere;
    search.node.hidden = everywhere || Boolean(table);
    uploadLink.hidden = everywhere;
    uploadLink.textContent = table ? "Replace the spreadsheet" : "Upload a spreadsheet of regions";
    const described = tableOf(measure());
    if (regions === shown.regions && area === shown.area && described === shown.described) return;
    shown = { regions, area, described };
    fill(chips, chipsOf(measure()));
  }
  return { node, show };
}
