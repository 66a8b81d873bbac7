// Where a measure applies: the chosen regions, and the box that adds more.

import { post } from "./api.js";
import { button, element, fill } from "./dom.js";
import { prose } from "./format.js";
import { editMeasure } from "./measures.js";
import { confirmDone, setErrorIn } from "./messages.js";
import { regionSearch } from "./region-search.js";
import { state } from "./state.js";

const MOST_CHIPS = 200;
const MOST_PROBLEMS = 5;

export function regionPicker(id) {
  const measure = () => state.measures.find((each) => each.id === id);
  const add = (codes) => editMeasure(id, { regions: state.regions.adding(measure().regions, codes) });
  const search = regionSearch({ id: `where-${id}`, onChoose: choose, onList: addList });
  const everywhere = element("input", { type: "checkbox", onchange: () => editMeasure(id, { everywhere: everywhere.checked }) });
  const chips = element("ul", { class: "chips", "aria-label": "Chosen regions" });
  const node = element(
    "div",
    { class: "picker", hidden: state.baseline.region_count === 1 },
    element("div", { class: "row" }, element("label", { class: "label", for: search.input.id }, "Where"), element("label", {}, everywhere, " Everywhere")),
    search.node,
    element("p", { class: "error", role: "alert", hidden: true }),
    chips,
  );
  let shown;

  function choose(code) {
    setErrorIn(node, null);
    add([code]);
  }

  /** The server reads the list, since it knows lost zeros, retired codes and other spellings. */
  async function addList(text) {
    try {
      const { found, problems, notices } = await post("regions", { baseline: state.baseline.run, text });
      if (!measure()) return;
      add(found);
      if (notices.length) confirmDone(prose(notices.join(" ")));
      const lines = problems.slice(0, MOST_PROBLEMS).map(({ message }) => prose(message));
      if (problems.length > MOST_PROBLEMS) lines.push(`And ${problems.length - MOST_PROBLEMS} more.`);
      setErrorIn(node, problems.length ? ["Not added:", ...lines].join("\n") : null);
      search.input.value = problems.map((problem) => problem.text).join("; ");
    } catch (error) {
      setErrorIn(node, error.message);
    }
  }

  function chip(code) {
    const label = state.regions.label(code);
    const remove = () => {
      editMeasure(id, { regions: state.regions.removing(measure().regions, code) });
      search.input.focus();
    };
    return element("li", {}, label, button({ "aria-label": `Remove ${label}`, onclick: remove }, "×"));
  }

  function show({ regions, everywhere: isEverywhere }) {
    everywhere.checked = search.node.hidden = chips.hidden = isEverywhere;
    if (regions === shown) return;
    shown = regions;
    const rest = regions.length - MOST_CHIPS;
    fill(chips, regions.slice(0, MOST_CHIPS).map(chip), rest > 0 && element("li", { class: "rest" }, `and ${rest} more`));
  }
  return { node, show };
}
