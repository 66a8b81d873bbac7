// The net greenhouse effect of a scenario that collects waste.

import { byId, element, fill } from "../core/dom.js";
import { aligned, prose, unitName } from "../core/format.js";
import { follow } from "../core/server.js";
import { QUESTION_KEYS } from "../core/state.js";
import { kindOf, view } from "../measures/model.js";
import { SETTLE_MILLISECONDS, listed } from "./headline.js";

const TERMS = { burning: "Burning", landfill: "Landfill gas", trucks: "Trucks", net: "Net" };

export function startClimate() {
  const card = byId("climate");
  follow(QUESTION_KEYS, {
    route: "climate",
    question: () => (view().measures.some((measure) => kindOf(measure) === "collection") ? view() : null),
    settle: SETTLE_MILLISECONDS,
    pending(asked) {
      card.hidden = !asked;
      card.classList.add("waiting");
    },
    show({ terms, potentials, notices }, asked) {
      const format = aligned(terms.map(({ co2e }) => co2e));
      const signed = (value) => (value > 0 ? `+${format(value)}` : format(value).replace("-", "−"));
      const term = ({ term: name, co2e, note }) => {
        const figure = element("dd", { class: "figure", id: `climate-${name}` }, element("b", {}, signed(co2e)));
        return element("div", { class: name }, element("dt", {}, TERMS[name]), figure, note && element("dd", { class: "hint" }, prose(note)));
      };
      const unsaid = notices.filter((notice) => !terms.some(({ note }) => note && notice.includes(note)));
      finish(`Change in ${unitName(asked.unit)} of CO2e (${potentials}, 100 years). A cut is negative.`, terms.map(term), unsaid);
    },
    failed: (error) => finish(`It is unknown. ${error.message}`, [], []),
  });

  function finish(text, terms, notices) {
    card.classList.remove("waiting");
    byId("climate-note").textContent = text;
    fill(byId("climate-terms"), terms);
    fill(byId("climate-notices"), notices.map(listed));
  }
}
