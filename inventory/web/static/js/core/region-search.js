// A combobox that suggests regions by name or code, and hands a pasted list on whole.

import { element, fill } from "./dom.js";
import { state } from "./state.js";

const MOST_SUGGESTIONS = 8;

export function regionSearch({ id, placeholder, anywhere = false, onChoose, onList }) {
  const list = element("ul", { id: `${id}-list`, class: "suggestions", role: "listbox", "aria-label": "Matching regions", hidden: true });
  const input = element("input", {
    id,
    type: "text",
    role: "combobox",
    autocomplete: "off",
    placeholder,
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": "false",
    oninput: () => suggest(state.regions.search(input.value, MOST_SUGGESTIONS, { anywhere })),
    onblur: () => {
      suggest([]);
      advice.textContent = "";
    },
    onkeydown,
    onpaste,
  });
  const advice = element("p", { class: "hint", "aria-live": "polite" });
  let codes = [];
  let highlighted = 0;

  function suggest(found, position = 0) {
    [codes, highlighted] = [found, position];
    fill(list, codes.map(option));
    list.hidden = !codes.length;
    input.ariaExpanded = String(!list.hidden);
    input.setAttribute("aria-activedescendant", list.children[position]?.id ?? "");
    advice.textContent = list.hidden && input.value.trim() ? "Press Enter to look this up." : "";
  }

  function option(code, index) {
    // On mousedown, because a click would come after the blur that closes the list.
    const onmousedown = (event) => {
      event.preventDefault();
      choose(code);
    };
    const attributes = { id: `${id}-${index}`, role: "option", "aria-selected": String(index === highlighted), onmousedown };
    return element("li", attributes, state.regions.label(code), element("span", { class: "hint" }, code));
  }

  function choose(code) {
    input.value = "";
    suggest([]);
    onChoose(code);
  }

  function submitList(text) {
    suggest([]);
    advice.textContent = "";
    onList(text);
  }

  function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && codes.length) suggest(codes, (highlighted + step + codes.length) % codes.length);
    else if (event.key === "Escape") suggest([]);
    else if (event.key === "Enter" && codes.length && !isList(input.value)) choose(codes[highlighted]);
    else if (event.key === "Enter" && input.value.trim()) submitList(input.value);
    else return;
    event.preventDefault();
  }

  // A one-line box would lose the line breaks of a spreadsheet's column.
  function onpaste(event) {
    const text = event.clipboardData.getData("text").trim();
    if (!isList(text) && !/,| and /i.test(text)) return;
    event.preventDefault();
    submitList(text);
  }

  return { input, node: element("div", { class: "search" }, input, list, advice) };
}

const isList = (text) => /[\n\t;]|\d[\s,]+\d/.test(text);
