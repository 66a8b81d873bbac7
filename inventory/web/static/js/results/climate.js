// The net greenhouse effect of a scenario that collects waste.

import { byId, element, fill } from "../core/dom.js";
import { aligned, massOf, prose, readable, unitName } from "../core/format.js";
import { follow } from "../core/server.js";
import { QUESTION_KEYS, state, update } from "../core/state.js";
import { kindOf, view } from "../measures/model.js";
import { SETTLE_MILLISECONDS, listed } from "./headline.js";

const TERMS = { burning: "Burning", landfill: "Landfill gas", trucks: "Trucks", net: "Net" };

export function whyNoNetEffect(gaps) {
  const lack = "does not say how much fossil carbon the waste holds, or how it decays";
  if (gaps.length === state.baseline.sources.length) return `This baseline can have no net climate effect, because it ${lack}. For one, choose another baseline.`;
  return `There is no net climate effect for ${gaps.map(readable).join(" or ").toLowerCase()}, where the baseline ${lack}. For one, untick that under “Sources covered”.`;
}

export function startClimate() {
  const card = byId("climate");
  follow(["baseline", "measures"], {
    route: "climate/gaps",
    question: () => (state.measures.some(isCollection) ? { baseline: state.baseline.run } : null),
    pending: () => update({ climateGaps: null }),
    show: ({ sources }) => update({ climateGaps: sources }),
    failed: () => update({ climateGaps: [] }), // the terms themselves then say what is unknown
  });
  follow([...QUESTION_KEYS, "climateGaps"], {
    route: "climate",
    question: () => (state.climateGaps && view().measures.some(isCollection) ? { ...view(), months: undefined, unit: massOf(state.unit) } : null),
    settle: SETTLE_MILLISECONDS,
    pending(asked) {
      card.hidden = !asked;
      card.classList.add("waiting");
    },
    show({ terms, potentials, notices }, asked) {
      const net = terms.at(-1).co2e;
      const gaps = state.climateGaps.filter((name) => isCollected(name, asked));
      if (net === null && gaps.length) return finish(whyNoNetEffect(gaps));
      const format = aligned(terms.map(({ co2e }) => co2e));
      const signed = (value) => (value > 0 ? `+${format(value)}` : format(value).replace("-", "−"));
      const term = ({ term: name, co2e, note }) => {
        const figure = element("dd", { class: "figure", id: `climate-${name}` }, element("b", {}, signed(co2e)));
        return element("div", { class: name }, element("dt", {}, TERMS[name]), figure, note && element("dd", { class: "hint" }, prose(note)));
      };
      const outcome = net ? `Warming ${net > 0 ? "rises" : "falls"}, by ${format(Math.abs(net))} ${unitName(asked.unit)} of CO2e.` : "Warming neither rises nor falls.";
      const unsaid = notices.filter((notice) => !terms.some(({ note }) => note && notice.includes(note)));
      const scale = `Change in ${unitName(asked.unit)} of CO2e (${potentials}, 100 years), from the whole year’s waste. A cut is negative.`;
      finish(net === null ? "It is not known whether warming rises or falls. The terms below say what is missing." : outcome, scale, terms.map(term), unsaid);
    },
    failed: (error) => finish(`It is unknown. ${error.message}`),
  });

  function finish(answer, scale = "", terms = [], notices = []) {
    card.classList.remove("waiting");
    byId("climate-answer").textContent = answer;
    byId("climate-note").textContent = scale;
    fill(byId("climate-terms"), terms);
    fill(byId("climate-notices"), notices.map(listed));
  }
}

const isCollection = (measure) => kindOf(measure) === "collection";

function isCollected(source, { sources, measures }) {
  const holds = (names) => names?.includes(source) ?? true;
  return holds(sources) && measures.some((measure) => isCollection(measure) && holds((measure.entry ?? measure).sources));
}
