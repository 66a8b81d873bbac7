// The choice of a baseline and its year, and the bundled recipes from which to add one.

import { byId, element, fill } from "../core/dom.js";
import { choice, openDialog, setErrorIn, showError } from "../core/messages.js";
import { post } from "../core/server.js";
import { state, versionsOf, watch } from "../core/state.js";
import { afterWriting, openBaseline, openScenario, openYear } from "./opening.js";

export function startBaselines() {
  byId("baseline").onchange = ({ target }) => openBaseline(target.value);
  byId("year").onchange = ({ target }) => target.reportValidity() && openYear(Number(target.value));
  byId("open-recipes").onclick = () => {
    const dialog = byId("recipes-dialog");
    offerRecipes(byId("dialog-recipes"), (error) => setErrorIn(dialog, error.message));
    byId("open-survey").hidden = !state.baseline;
    openDialog(dialog);
  };
  byId("as-scenario").onclick = () => use(bundledScenario()).catch(showError);
  watch(["catalogue", "baseline"], () => {
    showBaselines();
    byId("as-scenario").hidden = !bundledScenario();
  });
}

/** The command line can store a bundled scenario without its baseline. It is then a baseline itself. */
function bundledScenario() {
  const { name, title } = state.baseline;
  return state.catalogue.recipes.find((recipe) => recipe.baseline && recipe.name === name && recipe.title === title);
}

/** Shows the stored runs, or the welcome if there are none. */
export function showBaselines(baseline = state.baseline) {
  const { runs } = state.catalogue;
  byId("loading").hidden = true;
  byId("explorer").hidden = !runs.length;
  byId("welcome").hidden = runs.length > 0;
  if (!runs.length) offerRecipes(byId("welcome-recipes"), showError);
  const option = ({ run, name, version }) => element("option", { value: run }, versionsOf(name).length > 1 ? `${name} (version ${version})` : name);
  const scenarios = runs.filter((run) => run.baseline).map(option);
  fill(
    byId("baseline"),
    runs.filter((run) => !run.baseline).map(option),
    scenarios.length > 0 && element("optgroup", { label: "Build on a saved scenario" }, scenarios),
  );
  byId("baseline").value = baseline?.run;
  byId("year").value = baseline?.year ?? "";
  // If the first baseline cannot be opened, the choice of another is all that shows.
  for (const id of ["actions", "view-settings", "measure-panel", "results"]) byId(id).hidden = !baseline || !runs.length;
}

async function use(recipe) {
  const { run, baseline } = await afterWriting(post("run", { recipe: recipe.name, reuse: true }));
  byId("recipes-dialog").close();
  (baseline ? openScenario : openBaseline)(run);
}

function offerRecipes(list, onError) {
  const offer = (recipe) => {
    const hint = recipe.baseline ? `${recipe.name}, a scenario of ${recipe.baseline}` : recipe.name;
    return choice({ title: recipe.title, hint, verb: recipe.stored ? "Open" : "Use this", busy: "Calculating…", act: () => use(recipe).catch(onError) });
  };
  fill(list, state.catalogue.recipes.map(offer));
}
