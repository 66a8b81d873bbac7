// Opens a baseline or a saved scenario. The address bar holds the view, and the tab holds unsaved measures.

import { byId, element, fill } from "../core/dom.js";
import { COMMON_UNITS, prose } from "../core/format.js";
import { choice, clearError, confirmDone, openDialog, setErrorIn, showError, startWaiting, stopWaiting } from "../core/messages.js";
import { Regions } from "../core/regions.js";
import { get, latestOnly, post } from "../core/server.js";
import { state, update, watch } from "../core/state.js";
import { fromServer, toServer } from "../measures/model.js";
import { TABS, levelsInArea } from "./settings.js";

const VIEW_KEYS = ["area", "sources", "pollutant", "unit", "level", "tab", "compared", "mapView"];
const LIST_KEYS = ["sources", "compared"];
const DRAFT_KEYS = ["measures", "openMeasure", "title"];

const loader = latestOnly(load, show, failed);

export async function startOpening() {
  watch(["catalogue", "baseline"], listRuns);
  watch(["baseline", "saved", ...VIEW_KEYS], writeAddress);
  watch(DRAFT_KEYS, keepDraft);
  byId("baseline").onchange = ({ target }) => open({ run: target.value });
  byId("year").onchange = chooseYear;
  byId("open-recipes").onclick = offerInDialog;
  await openAddress();
}

export async function refreshCatalogue() {
  update({ catalogue: await get("runs") });
}

/** Opens a baseline `run` or a stored `scenario`. `keepMeasures` takes the present ones along. */
export function open(wish) {
  clearError();
  startWaiting();
  loader.ask(wish);
}

async function openAddress() {
  try {
    await refreshCatalogue();
  } catch (error) {
    byId("loading").hidden = true;
    return showError(error, openAddress);
  }
  const { runs, first } = state.catalogue;
  if (!runs.length) return welcome();
  const address = new URLSearchParams(location.search);
  const view = Object.fromEntries(VIEW_KEYS.map((key) => [key, LIST_KEYS.includes(key) ? address.getAll(key) : address.get(key)]));
  const key = address.has("scenario") ? "scenario" : "run";
  const wanted = address.get(key);
  const found = runs.findLast(({ run, name }) => wanted === run || wanted === name);
  if (wanted && !found) showError(new Error(`This database has no run named “${wanted}”, so another is shown.`));
  loader.ask(found ? { [key]: found.run, view } : { run: first, view });
}

function writeAddress() {
  const address = new URLSearchParams(state.saved ? { scenario: state.saved.run } : { run: state.baseline.run });
  const usual = { unit: state.baseline.unit, level: "region", tab: "map", mapView: "avoided" };
  for (const key of VIEW_KEYS) {
    const values = [state[key]].flat().filter((value) => value && value !== usual[key]);
    for (const value of values) address.append(key, value);
  }
  history.replaceState(null, "", `?${address}`);
}

async function load({ run, scenario }) {
  const stored = scenario && (await get("scenario", { run: scenario }));
  return { stored, baseline: await get("baseline", { run: stored ? stored.baseline : run }) };
}

function show({ baseline, stored }, { view, keepMeasures, title }) {
  const regions = new Regions(baseline.regions);
  const isEditable = stored && stored.run !== baseline.run;
  if (stored && !isEditable) showError(new Error(prose(stored.notices.at(-1))));
  const measures = isEditable ? stored.measures.map(fromServer) : [];
  const saved = isEditable ? { ...stored, measures: toServer(measures) } : null;
  const kept = keepMeasures && state.measures.length ? pick(state, DRAFT_KEYS) : readDraft(baseline, saved);
  const work = { measures, openMeasure: null, title: saved?.title ?? "", ...kept, ...(title && { title }) };

  const wanted = view ?? { ...pick(state, VIEW_KEYS), unit: baseline.unit === state.baseline?.unit && state.unit };
  // A state's rule that is opened from the list is shown against that state, not the nation.
  const named = measures.flatMap((measure) => measure.regions);
  const isInView = state.area && named.every((code) => regions.covers([state.area], code));
  if (!view && named.length && !isInView && !measures.some(({ everywhere }) => everywhere)) wanted.area = regions.around(named);
  if (wanted.area && !regions.has(wanted.area)) confirmDone("This baseline lacks the chosen area, so all of it is shown.");

  revealExplorer();
  update({ baseline, regions, saved, preview: null, outlines: null, borders: {}, ...usableView(wanted, baseline, regions), ...work });
}

/** As much of the wanted view as this baseline has. */
function usableView(wanted, baseline, regions) {
  const among = (choices, value, otherwise = choices[0]) => (choices.includes(value) ? value : otherwise);
  regions.area = regions.has(wanted.area) ? wanted.area : "";
  const sources = baseline.sources.map(({ name }) => name).filter((name) => wanted.sources?.includes(name));
  return {
    area: regions.area,
    sources: sources.length && sources.length < baseline.sources.length ? sources : null,
    pollutant: among(baseline.pollutants.map(({ code }) => code), wanted.pollutant),
    unit: among([baseline.unit, ...COMMON_UNITS], wanted.unit),
    level: among(levelsInArea(baseline, regions).map(({ key }) => key), wanted.level, "region"),
    tab: among(TABS.map(([tab]) => tab), wanted.tab),
    compared: wanted.compared,
    mapView: among(["avoided", "baseline", "scenario"], wanted.mapView),
  };
}

const pick = (from, keys) => Object.fromEntries(keys.map((key) => [key, from[key]]));

// Another database may be served at the same address, so the time is part of the key.
const draftKey = (baseline, saved) => `draft ${(saved ?? baseline).run} ${baseline.created}`;

function withStorage(act) {
  try {
    return act(sessionStorage);
  } catch {
    return null; // The browser forbids storage. The page works without it.
  }
}

const readDraft = (baseline, saved) => withStorage((storage) => JSON.parse(storage.getItem(draftKey(baseline, saved))));

function keepDraft() {
  withStorage((storage) => storage.setItem(draftKey(state.baseline, state.saved), JSON.stringify(pick(state, DRAFT_KEYS))));
}

export function forgetDraft() {
  withStorage((storage) => storage.removeItem(draftKey(state.baseline, state.saved)));
}

async function chooseYear({ target }) {
  if (!target.reportValidity()) return;
  startWaiting();
  try {
    const { run } = await post("year", { baseline: state.baseline.run, year: Number(target.value) });
    await refreshCatalogue();
    open({ run, keepMeasures: true });
  } catch (error) {
    failed(error);
  }
}

function failed(error, wish) {
  showError(error, wish && (() => open(wish)));
  stopWaiting();
  revealExplorer();
  listRuns();
}

function revealExplorer() {
  byId("loading").hidden = byId("welcome").hidden = true;
  byId("explorer").hidden = false;
}

function listRuns() {
  const { runs } = state.catalogue;
  const option = ({ run, name, version }) => {
    const hasOthers = runs.some((other) => other.name === name && other.version !== version);
    return element("option", { value: run }, hasOthers ? `${name} (version ${version})` : name);
  };
  const scenarios = runs.filter(({ baseline }) => baseline).map(option);
  fill(
    byId("baseline"),
    runs.filter(({ baseline }) => !baseline).map(option),
    scenarios.length > 0 && element("optgroup", { label: "Build on a saved scenario" }, scenarios),
  );
  byId("baseline").value = state.baseline?.run;
  byId("year").value = state.baseline?.year ?? "";
  // If the first baseline cannot be opened, the choice of another is all that shows.
  for (const id of ["actions", "view-settings", "measure-panel", "results"]) byId(id).hidden = !state.baseline;
}

function welcome() {
  byId("loading").hidden = true;
  byId("welcome").hidden = false;
  offerRecipes(byId("welcome-recipes"), (error) => showError(error));
}

function offerInDialog() {
  const dialog = byId("recipes-dialog");
  offerRecipes(byId("dialog-recipes"), (error) => setErrorIn(dialog, error.message));
  byId("open-survey").hidden = !state.baseline;
  openDialog(dialog);
}

function offerRecipes(list, onError) {
  async function run(recipe) {
    try {
      const stored = await post("run", { recipe });
      await refreshCatalogue();
      byId("recipes-dialog").close();
      open({ run: stored.run });
    } catch (error) {
      onError(error);
    }
  }
  const offer = ({ name, title }) => choice({ title, hint: name, verb: "Use this", busy: "Calculating…", act: () => run(name) });
  fill(list, state.catalogue.recipes.map(offer));
}
