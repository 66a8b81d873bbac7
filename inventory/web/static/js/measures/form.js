// The controls of one measure. Each part is a node, and a function that shows a measure in it.

import { button, element, field, fillSegments, fillSelect, numberIn, showNumber, tickList } from "../core/dom.js";
import { MONTHS, readable } from "../core/format.js";
import { state } from "../core/state.js";
import { whyNoNetEffect } from "../results/climate.js";
import { ALL_MONTHS, editMeasure, hasOnlyOwnPeriod, isGiven, isSeasonal, materialsIn, materialsOf, measureWith, missingFrom, rangeOf } from "./model.js";
import { tableOf } from "./tables.js";
import { regionPicker } from "./where.js";

const PERIODS = [["months", "Months"], ["dates", "Dates"]];

export function measureForm(id, kind) {
  const written = () => [note("The page has no form for this measure, so it is kept as its recipe has it.")];
  return group(element("div", { class: "measure-form" }), { ban: banParts, collection: collectionParts, written }[kind](id));
}

function banParts(id) {
  const shifted = slider(id, "shifted", "Shifted", "Share that is burned in the open season instead");
  const range = pair(numberBox(id, "low", "Lowest compliance, %"), numberBox(id, "high", "Highest compliance, %"));
  return [
    regionPicker(id),
    slider(id, "compliance", "Compliance", "Share of covered burning that stops"),
    slider(id, "coverage", "Coverage", "Share of burning that the rule reaches"),
    note(periodOfTable),
    shownIf((ban) => !hasOnlyOwnPeriod(ban), period(id)),
    note(widening),
    folded("More terms", [
      shownIf((ban) => !isGiven(ban, "compliance") || missingFrom(ban), range),
      shownIf((ban) => isSeasonal(ban) && !isGiven(ban, "shifted"), shifted),
      ...whatIsCovered(id),
    ]),
  ];
}

function collectionParts(id) {
  const { sites, climates } = state.baseline.landfill;
  const hasSite = ({ site }) => site;
  return [
    regionPicker(id),
    slider(id, "share", "Share collected", "Of the waste that is now burned"),
    note(climateGap),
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

/** `text` may be a function of the measure, which gives nothing while there is nothing to say. */
function note(text) {
  const node = element("p", { class: "hint" });
  return { node, show: (measure) => (node.hidden = !(node.textContent = (text.call ? text(measure) : text) || "")) };
}

function widening(ban) {
  const { low, high } = rangeOf(ban);
  const isWider = ![ban.compliance, ban.low, ban.high].includes(null) && (low < ban.low || high > ban.high);
  return isWider && `The compliance is outside its range of ${ban.low} to ${ban.high}%, so the range counts as ${low} to ${high}%.`;
}

function periodOfTable(ban) {
  const { months, dates } = tableOf(ban)?.gives ?? {};
  if (hasOnlyOwnPeriod(ban)) return "The spreadsheet says when the ban holds.";
  return (months || dates) && "A row’s own months replace the months below, and its own dates the dates. Where there are months and dates, the ban holds on the days in both.";
}

function climateGap({ sources }) {
  const gaps = state.climateGaps?.filter((name) => sources?.includes(name) ?? true) ?? [];
  return gaps.length > 0 && whyNoNetEffect(gaps);
}

function folded(summary, parts) {
  const inside = group(element("div", { class: "more" }), parts);
  return { node: element("details", {}, element("summary", {}, summary), inside.node), show: inside.show };
}

function shownIf(test, { node, show }) {
  return {
    node,
    show(measure) {
      show(measure);
      node.hidden = !test(measure);
    },
  };
}

function slider(id, key, name, meaning) {
  const rangeId = `${key}-${id}`;
  const range = element("input", { type: "range", id: rangeId, min: 0, max: 100, "aria-describedby": `${rangeId}-hint` });
  const box = element("input", { type: "number", min: 0, max: 100, step: "any", "aria-label": `${name}, percent` });

  range.oninput = () => editMeasure(id, { [key]: range.valueAsNumber }, range);
  box.oninput = () => editMeasure(id, { [key]: numberIn(box) }, box);

  const hint = element("span", { class: "hint", id: `${rangeId}-hint` });
  const label = element("div", {}, element("label", { for: rangeId }, name), hint);
  const node = element("div", { class: "slider" }, element("div", { class: "row" }, label, element("span", { class: "amount" }, box, " %")), range);
  return {
    node,
    show(measure) {
      node.hidden = isGiven(measure, key) && !missingFrom(measure);
      hint.textContent = tableOf(measure)?.gives[key] ? "For the rows that leave it blank" : meaning;
      range.value = measure[key] ?? 0;
      range.ariaValueText = `${measure[key] ?? 0}%`;
      showNumber(box, measure[key]);
    },
  };
}

/** A control for one key. It takes effect when it is left, since half of a date or number is another one. */
function entered(id, key, label, control, changes) {
  control.id = `${key}-${id}`;
  control.onchange = () => editMeasure(id, changes());
  let shown;
  return {
    node: field(label, control),
    show(measure) {
      if (measure[key] !== shown || document.activeElement !== control) control.value = measure[key] ?? "";
      shown = measure[key];
    },
  };
}

function numberBox(id, key, label, { max = 100 } = {}) {
  const box = element("input", { type: "number", min: 0, max, step: "any" });
  return entered(id, key, label, box, () => ({ [key]: numberIn(box) }));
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

function whatIsCovered(id) {
  const all = state.baseline.sources.map(({ name }) => name);
  // Materials that are out of sight, because their source is not covered, stay chosen.
  const withHidden = (chosen) => {
    const measure = measureWith(id);
    return chosen && [...chosen, ...(measure.materials ?? []).filter((name) => !materialsOf(measure).includes(name))];
  };
  return [
    ticks("Sources covered", ({ sources }) => [all, sources], (sources) => editMeasure(id, { sources })),
    ticks("Materials covered", (measure) => [materialsIn(measure.sources), materialsOf(measure)], (chosen) => editMeasure(id, { materials: withHidden(chosen) })),
  ];
}

/** `choices` gives the names on offer and those chosen. A chosen name is listed even if the baseline lacks it. */
function ticks(legend, choices, onChoose) {
  const node = element("div");
  let listed, list;
  return {
    node,
    show(measure) {
      const [offered, chosen] = choices(measure);
      const names = [...new Set([...offered, ...(chosen ?? [])])];
      if (names.join() !== listed) node.replaceChildren((list = tickList(legend, names, onChoose)).node);
      listed = names.join();
      node.hidden = list.node.hidden = names.length < 2 && chosen?.length !== 0;
      list.show(chosen);
    },
  };
}
