// The choice of pollutant, unit and level.

import { byId, fillSegments, fillSelect } from "./dom.js";
import { COMMON_UNITS, capitalised, shortName, unitName } from "./format.js";
import { state, update, watch } from "./state.js";

/** The pollutant of the figures on show, which lag the choice until the server answers. */
export function shownPollutant() {
  return shortName(state.baseline.pollutants.find(({ code }) => code === state.preview.question.pollutant));
}

export const levelName = (level) => state.baseline.levels.find(({ key }) => key === level).name;

export function startSettings() {
  byId("pollutant").onchange = ({ target }) => update({ pollutant: target.value });
  byId("unit").onchange = ({ target }) => update({ unit: target.value });
  watch(["baseline"], offerChoices);
  watch(["baseline", "level"], offerLevels);
}

function offerChoices() {
  const { pollutants, unit } = state.baseline;
  const units = [...new Set([unit, ...COMMON_UNITS])];
  fillSelect(byId("pollutant"), pollutants.map((each) => [each.code, shortName(each)]), state.pollutant);
  fillSelect(byId("unit"), units.map((each) => [each, unitName(each)]), state.unit);
}

function offerLevels() {
  const { levels, has_boundaries: hasMap } = state.baseline;
  const choices = levels.map(({ key, name }) => [key, capitalised(name)]);
  const choose = (level) => update({ level });
  fillSegments(byId("map-level"), hasMap ? choices : [], state.level, choose);
  fillSegments(byId("table-level"), hasMap ? [] : choices, state.level, choose);
}
