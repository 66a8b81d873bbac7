// Builds elements. Strings become text nodes, so users' text is never read as markup.

export const byId = (id) => document.getElementById(id);

/** `on…` keys are listeners; false, null and blank attributes and children are left out. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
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

/** Offers `[value, label]` pairs in a select. */
export function fillSelect(select, choices, chosen) {
  fill(select, choices.map(([value, label]) => element("option", { value }, label)));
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

const isPresent = (value) => value !== false && value !== null && value !== undefined && value !== "";
