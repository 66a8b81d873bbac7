// Saving the scenario as a run.

import { post } from "./api.js";
import { refreshCatalogue } from "./baselines.js";
import { openDialog } from "./dialogs.js";
import { byId } from "./dom.js";
import { scenario } from "./measures.js";
import { confirmDone, setErrorIn } from "./messages.js";
import { state, update } from "./state.js";

let isSaving = false;

export function startSaving() {
  byId("open-save").onclick = () => {
    advise();
    openDialog(byId("save-dialog"));
  };
  byId("save-name").oninput = advise;
  byId("save-form").onsubmit = save;
}

function advise() {
  const name = byId("save-name").value.trim();
  const advice = state.catalogue.runs.some((run) => run.name === name)
    ? "A run has this name already. Saving adds a version, and the name will then mean this scenario."
    : "It is stored in this database as a run, to compare or export later.";
  const hasUnfinished = scenario().measures.length < state.measures.length;
  byId("save-hint").textContent = hasUnfinished ? `${advice} Unfinished measures are left out.` : advice;
}

async function save(event) {
  event.preventDefault();
  if (isSaving) return;
  isSaving = true;
  try {
    const { name, version } = await post("save", { ...scenario(), name: byId("save-name").value.trim() });
    update({ savedAs: name });
    await refreshCatalogue();
    byId("save-dialog").close();
    confirmDone(`Saved as “${name}”, version ${version}.`);
  } catch (error) {
    setErrorIn(byId("save-dialog"), error.message);
  } finally {
    isSaving = false;
  }
}
