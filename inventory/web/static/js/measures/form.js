// The controls of one measure. Each part is a node, and a function that shows a measure in it.

import { button, element, field, fillSegments, fillSelect, tickList } from "../core/dom.js";
import { MONTHS, readable } from "../core/format.js";
import { state } from "../core/state.js";
import { ALL_MONTHS, editMeasure, isSeasonal } from "./model.js";
import { regionPicker } from "./where.js";

const PERIODS = [["months", "Months"], ["dates", "Dates"]];

export function measureForm(id, kind) {
  const written = () => [note("The page has no form for this measure, so it is kept as its recipe has it.")];
  return group(element("div", { class: "measure-form" }), { ban: banParts, collection: collectionParts, written }[kind](id, kind));
}

function banParts(id, kind) {
  const shifted = slider(id, "shifted", "Shifted", "Share that is burned in the open season instead");
  return [
    regionPicker(id, kind),
    slider(id, "compliance", "Compliance", "Share of covered burning that stops", (value) => withinRange(id, { compliance: value })),
    slider(id, "coverage", "Coverage", "Share of burning that the rule reaches"),
    period(id),
    folded("More terms", [
      pair(rangeEnd(id, "low", "Lowest compliance, %"), rangeEnd(id, "high", "Highest compliance, %")),
      shownIf(isSeasonal, shifted),
      ...whatIsCovered(id),
    ]),
  ];
}

function collectionParts(id, kind) {
  const { sites, climates } = state.baseline.landfill;
  const hasSite = ({ site }) => site;
  return [
    regionPicker(id, kind),
    slider(id, "share", "Share collected", "Of the waste that is now burned"),
    folded("Landfill, trucks and more terms", [
      pair(chooser(id, "site", "Landfill", sites), shownIf(hasSite, chooser(id, "climate", "Its climate", climates))),
      shownIf(hasSite, pair(numberBox(id, "captured", "Methane captured, %"), numberBox(id, "oxidised", "Oxidised by cover, %"))),
      numberBox(id, "diesel", "Diesel, litres per tonne collected", { max: null }),
      ...whatIsCovered(id),
    ]),
  ];
}

function group(node, parts) {
  node.append(...parts.map((part) => part.node));
  return { node, show: (measure) => parts.forEach((part) => part.show(measure)) };
}

const pair = (...parts) => group(element("div", { class: "pair" }), parts);
const note = (text) => ({ node: element("p", { class: "hint" }, text), show() {} });

function folded(summary, parts) {
  const inside = group(element("div", { class: "more" }), parts);
  return { node: element("details", {}, element("summary", {}, summary), inside.node), show: inside.show };
}

function shownIf(test, { node, show }) {
  return {
    node,
    show(measure) {
      node.hidden = !test(measure);
      show(measure);
    },
  };
}

function slider(id, key, name, meaning, changes = (value) => ({ [key]: value })) {
  const rangeId = `${key}-${id}`;
  const range = element("input", { type: "range", id: rangeId, min: 0, max: 100, "aria-describedby": `${rangeId}-hint` });
  const box = element("input", { type: "number", min: 0, max: 100, step: "any", "aria-label": `${name}, percent` });
  let current;

  range.oninput = () => editMeasure(id, changes(range.valueAsNumber));
  box.oninput = () => box.value && box.reportValidity() && editMeasure(id, changes(box.valueAsNumber));
  box.onblur = () => (box.value = current);

  const label = element("div", {}, element("label", { for: rangeId }, name), element("span", { class: "hint", id: `${rangeId}-hint` }, meaning));
  return {
    node: element("div", { class: "slider" }, element("div", { class: "row" }, label, element("span", { class: "amount" }, box, " %")), range),
    show(measure) {
      current = range.value = measure[key];
      range.ariaValueText = `${current}%`;
      if (box.valueAsNumber !== current) box.value = current;
    },
  };
}

/** A control for one key. It takes effect when it is left, since half of a date or number is another one. */
function entered(id, key, label, control, changes) {
  control.id = `${key}-${id}`;
  control.onchange = () => control.reportValidity() && editMeasure(id, changes());
  let shown;
  return {
    node: field(label, control),
    show(measure) {
      if (measure[key] !== shown || document.activeElement !== control) control.value = measure[key] ?? "";
      shown = measure[key];
    },
  };
}

function numberBox(id, key, label, { max = 100, adjust = (changes) => changes } = {}) {
  const box = element("input", { type: "number", min: 0, max, step: "any" });
  return entered(id, key, label, box, () => adjust({ [key]: box.value === "" ? null : box.valueAsNumber }));
}

const rangeEnd = (id, key, label) => numberBox(id, key, label, { adjust: (changes) => withinRange(id, changes) });

/** A range must hold its value, so it widens when the value moves out of it. */
function withinRange(id, changes) {
  const { compliance, low, high } = { ...state.measures.find((measure) => measure.id === id), ...changes };
  return { compliance, low: low === null ? null : Math.min(low, compliance), high: high === null ? null : Math.max(high, compliance) };
}

function chooser(id, key, label, names) {
  const select = element("select");
  fillSelect(select, [["", "Not given"], ...names.map((name) => [name, name === "unknown" ? "Of unknown kind" : readable(name)])], "");
  return entered(id, key, label, select, () => ({ [key]: select.value }));
}

function dateBox(id, key, label, example) {
  const box = element("input", { type: "text", placeholder: example, autocomplete: "off", maxlength: 40 });
  return entered(id, key, label, box, () => ({ [key]: box.value.trim() }));
}

function period(id) {
  const kinds = element("div", { id: `period-${id}`, class: "segments", role: "radiogroup", "aria-label": "Give the period as" });
  const choose = (months) => editMeasure(id, { months });
  const onchange = () => choose(ALL_MONTHS.filter((month) => boxes[month - 1].checked));
  const boxes = MONTHS.map(() => element("input", { type: "checkbox", onchange }));
  const allChosen = () => boxes.every((box) => box.checked);
  const shortcut = button({ class: "link", onclick: () => choose(allChosen() ? [] : ALL_MONTHS) });
  const grid = element("div", { class: "months" }, boxes.map((box, index) => element("label", {}, box, MONTHS[index])));
  const dates = group(element("div", { class: "more" }), [
    pair(dateBox(id, "start", "First day", "1 May"), dateBox(id, "end", "Last day", "30 September")),
    note("Without a year, a day means every year. Both days count."),
  ]);
  return {
    node: element("div", { role: "group", "aria-label": "When" }, element("div", { class: "row" }, kinds, shortcut), grid, dates.node),
    show(measure) {
      fillSegments(kinds, PERIODS, measure.byDates ? "dates" : "months", (kind) => editMeasure(id, { byDates: kind === "dates" }));
      boxes.forEach((box, index) => (box.checked = measure.months.includes(index + 1)));
      shortcut.textContent = allChosen() ? "Clear months" : "All year";
      grid.hidden = shortcut.hidden = measure.byDates;
      dates.node.hidden = !measure.byDates;
      dates.show(measure);
    },
  };
}

/** The materials on offer are those of the chosen sources, so a change of sources starts them afresh. */
function whatIsCovered(id) {
  const { sources } = state.baseline;
  const sourceList = tickList("Sources covered", sources.map(({ name }) => name), (chosen) => editMeasure(id, { sources: chosen, materials: null }));
  const holder = element("div");
  let offered, materialList;

  function showMaterials(measure) {
    const covered = sources.filter(({ name }) => measure.sources?.includes(name) ?? true);
    const names = [...new Set([...covered.flatMap(({ materials }) => materials), ...(measure.materials ?? [])])];
    if (names.join() !== offered) {
      offered = names.join();
      materialList = tickList("Materials covered", names, (materials) => editMeasure(id, { materials }));
      holder.replaceChildren(materialList.node);
      holder.hidden = materialList.node.hidden;
    }
    materialList.show(measure.materials);
  }
  return [{ node: sourceList.node, show: (measure) => sourceList.show(measure.sources) }, { node: holder, show: showMaterials }];
}
