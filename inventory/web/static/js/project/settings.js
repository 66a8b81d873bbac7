// The choice of area, sources, months, pollutant, unit, level and tab.

import { byId, fill, fillSegments, fillSelect, tickList } from "../core/dom.js";
import { COMMON_UNITS, MONTHS, capitalised, prose, shortName, unitName } from "../core/format.js";
import { edit } from "../core/history.js";
import { confirmDone, showError } from "../core/messages.js";
import { regionSearch } from "../core/region-search.js";
import { post } from "../core/server.js";
import { state, watch } from "../core/state.js";

const TABS = [["map", "Map and tables"], ["compare", "Side by side"], ["target", "Reach a target"]];

const wholeYear = ({ months }) => `${months[0]}-${months.at(-1)}`;
const seasonEnds = [byId("first-month"), byId("last-month")];
let sourceList;

export const pollutantName = (pollutant) => shortName(state.baseline.pollutants.find(({ code }) => code === pollutant));

/** The pollutant of the figures on show, which lag the choice until the server answers. */
export const shownPollutant = () => pollutantName(state.preview.question.pollutant);

export const levelName = (level) => state.baseline.levels.find(({ key }) => key === level).name;

export function levelsInArea({ baseline, regions, area } = state) {
  const inside = regions.levelsIn(area);
  return baseline.levels.filter(({ key }) => key === "region" || inside.has(key));
}

function pollutantsIn(baseline, sources) {
  const inView = baseline.sources.filter(({ name }) => sources?.includes(name) ?? true);
  return baseline.pollutants.map(({ code }) => code).filter((code) => inView.some(({ pollutants }) => pollutants.includes(code)));
}

/** As much of the wanted view as a baseline has, and `remarks` on what had to change. */
export function usableView(wanted, { baseline, regions }) {
  const among = (choices, value, otherwise = choices[0]) => (choices.includes(value) ? value : otherwise);
  const area = regions.has(wanted.area) ? wanted.area : "";
  const named = baseline.sources.map(({ name }) => name).filter((name) => wanted.sources?.includes(name));
  const sources = named.length && named.length < baseline.sources.length ? named : null;
  const pollutants = pollutantsIn(baseline, sources);
  const view = {
    area,
    sources,
    season: /^([1-9]|1[0-2])-([1-9]|1[0-2])$/.test(wanted.season) && wanted.season !== wholeYear(baseline) ? wanted.season : "",
    pollutant: among(pollutants, wanted.pollutant, pollutants.find((code) => baseline.known.includes(code)) ?? pollutants[0]),
    unit: among([baseline.unit, ...COMMON_UNITS], wanted.unit),
    level: among(levelsInArea({ baseline, regions, area }).map(({ key }) => key), wanted.level, "region"),
    tab: among(TABS.map(([tab]) => tab), wanted.tab),
    mapView: among(["avoided", "baseline", "scenario"], wanted.mapView),
  };
  const [lost, shown] = [wanted.pollutant, view.pollutant].map((code) => [baseline, state.baseline].flatMap((each) => each?.pollutants ?? []).find((each) => each.code === code));
  const remarks = [
    wanted.area && !area && "This baseline lacks the chosen area, so all of it is shown.",
    wanted.sources && !named.length && "This baseline lacks the chosen sources, so all of its own are shown.",
    lost && lost.code !== shown.code && `${sources ? "These sources have" : "This baseline has"} no estimate of ${shortName(lost)}, so ${shortName(shown)} is shown.`,
  ];
  return { view, remarks: remarks.filter(Boolean) };
}

function changeView(changes) {
  const { view, remarks } = usableView({ ...state, ...changes }, state);
  edit(view);
  if (remarks.length) confirmDone(remarks.join(" "));
}

export function startSettings() {
  byId("pollutant").onchange = ({ target }) => edit({ pollutant: target.value });
  byId("unit").onchange = ({ target }) => edit({ unit: target.value });
  for (const end of seasonEnds) end.onchange = () => changeView({ season: seasonEnds.map(({ value }) => value).join("-") });
  startArea();
  watch(["baseline"], offerSources);
  watch(["baseline", "sources", "season", "pollutant", "unit"], showChoices);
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
    changeView({ area });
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

function offerSources() {
  const { sources } = state.baseline;
  sourceList = tickList("Sources", sources.map(({ name }) => name), (chosen) => changeView({ sources: chosen }));
  fill(byId("sources"), sourceList.node);
  byId("sources").hidden = sources.length < 2;
}

function showChoices() {
  const { pollutants, unit } = state.baseline;
  const inView = pollutantsIn(state.baseline, state.sources);
  fillSelect(byId("pollutant"), pollutants.map((each) => [each.code, shortName(each), !inView.includes(each.code)]), state.pollutant);
  fillSelect(byId("unit"), [...new Set([unit, ...COMMON_UNITS])].map((each) => [each, unitName(each)]), state.unit);
  const months = MONTHS.map((name, index) => [String(index + 1), name]);
  (state.season || wholeYear(state.baseline)).split("-").forEach((month, end) => fillSelect(seasonEnds[end], months, month));
  sourceList.show(state.sources);
}

function offerLevels() {
  const hasMap = state.baseline.has_boundaries;
  const choices = levelsInArea().map(({ key, name }) => [key, capitalised(name)]);
  const choose = (level) => edit({ level });
  fillSegments(byId("map-level"), hasMap ? choices : [], state.level, choose);
  fillSegments(byId("table-level"), hasMap ? [] : choices, state.level, choose);
  fillSegments(byId("target-level"), choices, state.level, choose);
}

function showTab() {
  fillSegments(byId("tabs"), TABS, state.tab, (tab) => edit({ tab }));
  for (const [tab] of TABS) byId(`${tab}-tab`).hidden = tab !== state.tab;
}
