// Choosing a baseline, and making one from a bundled recipe.

import { get, post } from "./api.js";
import { choice, openDialog } from "./dialogs.js";
import { byId, fill, fillSelect } from "./dom.js";
import { draftOf } from "./drafts.js";
import { latestOnly } from "./latest.js";
import { clearError, setErrorIn, showError } from "./messages.js";
import { Regions } from "./regions.js";
import { state, update, watch } from "./state.js";
import { startWaiting, stopWaiting } from "./waiting.js";

const loader = latestOnly((run) => get("baseline", { run }), show, failed);

export async function startBaselines() {
  watch(["catalogue", "baseline"], listRuns);
  byId("baseline").onchange = ({ target }) => open(target.value);
  byId("open-recipes").onclick = offerInDialog;
  await openFirst();
}

export async function refreshCatalogue() {
  update({ catalogue: await get("runs") });
}

async function openFirst() {
  try {
    await refreshCatalogue();
  } catch (error) {
    byId("loading").hidden = true;
    return showError(error, openFirst);
  }
  const { runs } = state.catalogue;
  if (!runs.length) return welcome();
  const wanted = new URLSearchParams(location.search).get("run");
  const found = runs.findLast(({ run, name }) => wanted === run || wanted === name);
  if (wanted && !found) showError(new Error(`This database has no run named “${wanted}”, so another is shown.`));
  loader.ask(found?.run ?? state.catalogue.first);
}

function open(run) {
  clearError();
  startWaiting();
  loader.ask(run);
}

function show(baseline) {
  const codes = baseline.pollutants.map(({ code }) => code);
  const pollutant = codes.includes(state.pollutant) ? state.pollutant : codes[0];
  const fresh = { pollutant, unit: baseline.unit, level: "region", measures: [], openMeasure: null, mapView: "baseline", savedAs: "" };
  history.replaceState(null, "", `?${new URLSearchParams({ run: baseline.run })}`);
  revealExplorer();
  update({ baseline, regions: new Regions(baseline.regions), preview: null, outlines: null, borders: {}, ...fresh, ...draftOf(baseline) });
}

function failed(error, run) {
  showError(error, () => open(run));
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
  const label = ({ name, version }) => (runs.some((run) => run.name === name && run.version !== version) ? `${name} (version ${version})` : name);
  fillSelect(byId("baseline"), runs.map((run) => [run.run, label(run)]), state.baseline?.run);
  // If the first baseline cannot be opened, the choice of another is all that shows.
  for (const id of ["actions", "measure-panel", "results"]) byId(id).hidden = !state.baseline;
}

function welcome() {
  byId("loading").hidden = true;
  byId("welcome").hidden = false;
  offerRecipes(byId("welcome-recipes"), (error) => showError(error));
}

function offerInDialog() {
  const dialog = byId("recipes-dialog");
  offerRecipes(byId("dialog-recipes"), (error) => setErrorIn(dialog, error.message));
  openDialog(dialog);
}

function offerRecipes(list, onError) {
  async function run(recipe) {
    try {
      const stored = await post("run", { recipe });
      await refreshCatalogue();
      byId("recipes-dialog").close();
      open(stored.run);
    } catch (error) {
      onError(error);
    }
  }
  const offer = ({ name, title }) => choice({ title, hint: name, verb: "Use this", busy: "Calculating…", act: () => run(name) });
  fill(list, state.catalogue.recipes.map(offer));
}
