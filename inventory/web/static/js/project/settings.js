// The choice of area, sources, pollutant, unit, level and tab.

import { byId, fill, fillSegments, fillSelect, tickList } from "../core/dom.js";
import { COMMON_UNITS, capitalised, prose, shortName, unitName } from "../core/format.js";
import { showError } from "../core/messages.js";
import { regionSearch } from "../core/region-search.js";
import { post } from "../core/server.js";
import { state, update, watch } from "../core/state.js";

export const TABS = [["map", "Map and tables"], ["compare", "Side by side"], ["target", "Reach a target"]];

export const pollutantName = (pollutant) => shortName(state.baseline.pollutants.find(({ code }) => code === pollutant));

/** The pollutant of the figures on show, which lag the choice until the server answers. */
export const shownPollutant = () => pollutantName(state.preview.question.pollutant);

export const levelName = (level) => state.baseline.levels.find(({ key }) => key === level).name;

export function levelsInArea(baseline = state.baseline, regions = state.regions) {
  const inside = regions.levelsInArea();
  return baseline.levels.filter(({ key }) => key === "region" || inside.has(key));
}

export function startSettings() {
  byId("pollutant").onchange = ({ target }) => update({ pollutant: target.value });
  byId("unit").onchange = ({ target }) => update({ unit: target.value });
  startArea();
  watch(["baseline"], offerChoices);
  watch(["baseline", "area", "level"], offerLevels);
  watch(["baseline", "tab"], showTab);
}

function startArea() {
  const search = regionSearch({ id: "area", placeholder: "All regions", anywhere: true, onChoose: choose, onList: lookUp });
  const show = () => {
    search.input.value = state.area && state.regions.label(state.area);
    byId("clear-area").hidden = !state.area;
    byId("area-field").hidden = state.baseline.region_count === 1;
  };

  function choose(area) {
    state.regions.area = area;
    update({ area, level: levelsInArea().some(({ key }) => key === state.level) ? state.level : "region" });
    show();
  }

  async function lookUp(text) {
    try {
      const { found, problems } = await post("regions", { baseline: state.baseline.run, text });
      if (problems.length || found.length !== 1) throw new Error(prose(problems[0]?.message ?? "name one region"));
      choose(found[0]);
    } catch (error) {
      showError(new Error(`The area is not changed: ${error.message}`));
    }
  }

  byId("area-field").append(search.node);
  search.input.addEventListener("focus", () => search.input.select());
  search.input.addEventListener("blur", show);
  byId("clear-area").onclick = () => {
    choose("");
    search.input.focus();
  };
  watch(["baseline", "area"], show);
}

function offerChoices() {
  const { pollutants, unit, sources } = state.baseline;
  const units = [...new Set([unit, ...COMMON_UNITS])];
  fillSelect(byId("pollutant"), pollutants.map((each) => [each.code, shortName(each)]), state.pollutant);
  fillSelect(byId("unit"), units.map((each) => [each, unitName(each)]), state.unit);
  const list = tickList("Sources", sources.map(({ name }) => name), (chosen) => update({ sources: chosen }));
  list.show(state.sources);
  fill(byId("sources"), list.node);
  byId("sources").hidden = sources.length < 2;
}

function offerLevels() {
  const hasMap = state.baseline.has_boundaries;
  const choices = levelsInArea().map(({ key, name }) => [key, capitalised(name)]);
  const choose = (level) => update({ level });
  fillSegments(byId("map-level"), hasMap ? choices : [], state.level, choose);
  fillSegments(byId("table-level"), hasMap ? [] : choices, state.level, choose);
  fillSegments(byId("target-level"), choices, state.level, choose);
}

function showTab() {
  fillSegments(byId("tabs"), TABS, state.tab, (tab) => update({ tab }));
  for (const [tab] of TABS) byId(`${tab}-tab`).hidden = tab !== state.tab;
}
