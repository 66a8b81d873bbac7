// The controls of one measure. Each part is a node, and a function that shows a measure in it.

import { button, element } from "./dom.js";
import { MONTHS } from "./format.js";
import { ALL_MONTHS, editMeasure } from "./measures.js";
import { regionPicker } from "./region-picker.js";

export function measureForm(id, kind) {
  const settings =
    kind === "ban"
      ? [
          slider(id, "compliance", "Compliance", "Share of covered burning that stops"),
          slider(id, "coverage", "Coverage", "Share of burning that the rule reaches"),
          monthChooser(id),
        ]
      : [slider(id, "share", "Share collected", "Of the waste that is now burned")];
  const parts = [regionPicker(id), ...settings];
  return {
    node: element("div", { class: "measure-form" }, parts.map(({ node }) => node)),
    show: (measure) => parts.forEach((part) => part.show(measure)),
  };
}

function slider(id, key, name, meaning) {
  const rangeId = `${key}-${id}`;
  const range = element("input", { type: "range", id: rangeId, min: 0, max: 100, "aria-describedby": `${rangeId}-hint` });
  const box = element("input", { type: "number", min: 0, max: 100, step: "any", "aria-label": `${name}, percent` });
  let current;

  range.oninput = () => editMeasure(id, { [key]: range.valueAsNumber });
  box.oninput = () => box.value && box.reportValidity() && editMeasure(id, { [key]: box.valueAsNumber });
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

function monthChooser(id) {
  const choose = (months) => editMeasure(id, { months });
  const onchange = () => choose(ALL_MONTHS.filter((month) => boxes[month - 1].checked));
  const boxes = MONTHS.map(() => element("input", { type: "checkbox", onchange }));
  const allChosen = () => boxes.every((box) => box.checked);
  const shortcut = button({ class: "link", onclick: () => choose(allChosen() ? [] : ALL_MONTHS) });
  return {
    node: element(
      "div",
      { role: "group", "aria-label": "Months" },
      element("div", { class: "row" }, element("span", { class: "label" }, "Months"), shortcut),
      element("div", { class: "months" }, boxes.map((box, index) => element("label", {}, box, MONTHS[index]))),
    ),
    show({ months }) {
      boxes.forEach((box, index) => (box.checked = months.includes(index + 1)));
      shortcut.textContent = allChosen() ? "Clear months" : "All year";
    },
  };
}
