// The list of measures, in which one at a time is open for editing.

import { button, byId, element, fill } from "../core/dom.js";
import { capitalised } from "../core/format.js";
import { amend, undo } from "../core/history.js";
import { confirmDone } from "../core/messages.js";
import { state, watch } from "../core/state.js";
import { measureForm } from "./form.js";
import { addMeasure, describe, kindOf, missingFrom, removeMeasure } from "./model.js";

// Cards outlive edits: rebuilding one would take the slider from under the pointer.
const cards = new Map();

export function startMeasureList() {
  for (const kind of ["ban", "collection"]) {
    byId(`add-${kind}`).onclick = () => {
      addMeasure(kind);
      document.querySelector(".measure.open input:is([type=text], [type=range]):not([hidden] *)").focus();
    };
  }
  // A form offers its baseline's sources and materials.
  watch(["baseline"], () => {
    cards.clear();
    fill(byId("measures"));
  });
  watch(["baseline", "area", "measures", "openMeasure", "climateGaps", "tables"], show);
}

function show() {
  const ids = state.measures.map(({ id }) => id);
  if (ids.join() !== [...cards.keys()].join()) {
    const kept = state.measures.map((measure) => [measure.id, cards.get(measure.id) ?? card(measure)]);
    cards.clear();
    for (const [id, each] of kept) cards.set(id, each);
    fill(byId("measures"), kept.map(([, { node }]) => node));
  }
  // Numbered as the engine's messages number them: after the baseline's own, and only if they count.
  let number = state.baseline.measure_count;
  for (const measure of state.measures) cards.get(measure.id).show(measure, missingFrom(measure) ? null : ++number);
  byId("no-measures").hidden = ids.length > 0;
}

function card(first) {
  const { id } = first;
  const kind = kindOf(first);
  const title = element("span");
  const summary = element("span", { class: "hint" });
  const lack = element("p", { class: "lack", role: "status" });
  const form = measureForm(id, first.kind);
  const onToggle = () => amend({ openMeasure: state.openMeasure === id ? null : id });
  const toggle = button({ class: "toggle", onclick: onToggle }, title, element("span", { class: "edit" }, "Edit"), summary);
  const remove = button({ class: "quiet", onclick: onRemove }, "Remove");
  const node = element("li", { class: "measure" }, element("div", { class: "measure-head" }, toggle, remove), form.node, lack);

  function onRemove() {
    removeMeasure(id);
    confirmDone(`The ${kind} was removed.`, undo);
    byId("add-ban").focus();
  }

  function showMeasure(measure, number) {
    const isOpen = state.openMeasure === id;
    const missing = missingFrom(measure);
    title.textContent = number ? `${number}. ${capitalised(kind)}` : `${capitalised(kind)}, not counted`;
    // The open form says the same, and a summary that grew would move a slider from under the pointer.
    summary.textContent = isOpen || missing ? "" : describe(measure);
    lack.textContent = missing ? `Not counted yet: ${missing}` : "";
    remove.ariaLabel = number ? `Remove measure ${number}` : `Remove the unfinished ${kind}`;
    toggle.ariaExpanded = String(isOpen);
    node.classList.toggle("open", isOpen);
    form.node.hidden = !isOpen;
    form.show(measure);
  }
  return { node, show: showMeasure };
}
