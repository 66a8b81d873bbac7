// Builds elements. Strings become text nodes, so users' text is never read as markup.

import { readable } from "./format.js";

export const byId = (id) => document.getElementById(id);

/** `on…` keys are listeners; false, null and blank attributes and children are left out. */
export function element(tag, attributes = {}, ...children) {
  return dressed(document.createElement(tag), attributes, children);
}

export function svgElement(tag, attributes = {}, ...children) {
  return dressed(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function dressed(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (isPresent(value)) node.setAttribute(name, value === true ? "" : value);
  }
  fill(node, ...children);
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter(isPresent));
}

export function button(attributes, ...children) {
  return element("button", { type: "button", ...attributes }, ...children);
}

/** Offers `[value, label, disabled]` in a select. */
export function fillSelect(select, choices, chosen) {
  fill(select, choices.map(([value, label, disabled]) => Object.assign(new Option(label, value), { disabled })));
  select.value = chosen;
}

/** Offers `[value, label]` pairs as radio buttons. They are rebuilt only if they differ, to keep the focus. */
export function fillSegments(group, choices, chosen, onChoose) {
  if (group.dataset.choices !== JSON.stringify(choices)) {
    group.dataset.choices = JSON.stringify(choices);
    const radio = (value) => element("input", { type: "radio", name: group.id, value, onchange: () => onChoose(value) });
    fill(group, choices.map(([value, label]) => element("label", {}, radio(value), label)));
  }
  for (const input of group.querySelectorAll("input")) input.checked = input.value === chosen;
  group.hidden = choices.length < 2;
}

/** Check boxes for a choice among names, where null means all. The last one cannot be cleared. */
export function tickList(legend, names, onChoose) {
  const boxes = names.map(() => element("input", { type: "checkbox", onchange }));
  function onchange({ target }) {
    const chosen = names.filter((_, index) => boxes[index].checked);
    if (chosen.length) onChoose(chosen.length < names.length ? chosen : null);
    else target.checked = true;
  }
  const labels = boxes.map((box, index) => element("label", {}, box, readable(names[index])));
  return {
    node: element("fieldset", { class: "ticks", hidden: names.length < 2 }, element("legend", { class: "label" }, legend), labels),
    show: (chosen) => boxes.forEach((box, index) => (box.checked = chosen?.includes(names[index]) ?? true)),
  };
}

/** A control under its label. */
export function field(label, control) {
  return element("div", { class: "field" }, element("label", { for: control.id }, label), control);
}

/** What a number box holds, or null if it is blank. */
export const numberIn = (box) => (box.value === "" ? null : box.valueAsNumber);

/** Leaves the box alone if it means this number already, since `1.` or `1.0` may be half typed. */
export function showNumber(box, value) {
  if (numberIn(box) !== value) box.value = value ?? "";
}

export const heading = (text, attributes) => element("th", { scope: "col", ...attributes }, text);

const isPresent = (value) => value !== false && value !== null && value !== undefined && value !== "";
