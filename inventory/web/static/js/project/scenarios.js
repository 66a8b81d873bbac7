// Saved scenarios: saving one, and the list from which they are opened, copied, renamed and deleted.

import { button, byId, element, fill } from "../core/dom.js";
import { confirmDone, onSubmit, openDialog, setErrorIn } from "../core/messages.js";
import { get, post } from "../core/server.js";
import { state, update, watch } from "../core/state.js";
import { describeEntry, fromServer, isEdited, scenario, toServer } from "../measures/model.js";
import { forgetDraft, open, refreshCatalogue } from "./opening.js";

const MOST_LISTED_MEASURES = 4;
const dates = new Intl.DateTimeFormat("en-US", { dateStyle: "medium" });

export function startScenarios() {
  byId("open-save").onclick = askToSave;
  byId("open-scenarios").onclick = () => {
    fill(byId("scenario-list"));
    openDialog(byId("scenarios-dialog"));
    list();
  };
  byId("discard-changes").onclick = () => {
    forgetDraft();
    open({ scenario: state.saved.run });
  };
  byId("close-scenario").onclick = () => open({ run: state.baseline.run });
  watch(["baseline", "saved", "measures"], showStatus);
}

function showStatus() {
  const { saved } = state;
  byId("scenario-status").hidden = !saved;
  if (!saved) return;
  byId("scenario-name").textContent = `${saved.name}, version ${saved.version}${isEdited() ? ", with unsaved changes" : ""}`;
  byId("discard-changes").hidden = !isEdited();
}

/** One dialog serves saving, copying and renaming. `refusal` says why a name will not do, if it will not. */
function askForName({ heading, verb, name, title, advice, refusal, act }) {
  const dialog = byId("name-dialog");
  const [nameBox, titleBox] = [byId("name-input"), byId("title-input")];
  byId("name-title").textContent = heading;
  byId("name-submit").textContent = verb;
  nameBox.value = name;
  titleBox.value = title === name ? "" : title;
  nameBox.oninput = () => (byId("name-hint").textContent = advice?.(nameBox.value.trim()) ?? "");
  nameBox.oninput();
  onSubmit(dialog, async () => {
    const chosen = nameBox.value.trim();
    if (refusal(chosen)) throw new Error(refusal(chosen));
    await act(chosen, titleBox.value.trim() || chosen);
    await refreshCatalogue();
  });
  openDialog(dialog);
  nameBox.select();
}

const runsNamed = (name) => state.catalogue.runs.filter((run) => run.name === name);
const refuseTaken = (name) => runsNamed(name).length > 0 && "A run has this name already. Choose another.";

function askToSave() {
  askForName({
    heading: "Save scenario",
    verb: "Save",
    name: state.saved?.name ?? "",
    title: state.title,
    advice(name) {
      const where = runsNamed(name).length ? "This saves a new version. Earlier versions are kept." : "It is stored in this database, to reopen or compare later.";
      return scenario().measures.length < state.measures.length ? `${where} Unfinished measures are left out.` : where;
    },
    refusal(name) {
      if (!scenario().measures.length) return "There is no finished measure to save yet.";
      return runsNamed(name).some(({ baseline }) => !baseline) && "A baseline has this name. Choose another.";
    },
    async act(name, title) {
      const { measures, baseline } = scenario();
      const stored = await post("save", { baseline, measures, name, title });
      forgetDraft();
      // The new version takes the place of the earlier one in the comparison.
      const others = state.compared.filter((run) => !runsNamed(name).some((earlier) => earlier.run === run));
      update({ saved: { ...stored, measures }, title, compared: others });
      confirmDone(`Saved as “${stored.name}”, version ${stored.version}.`);
    },
  });
}

async function list() {
  try {
    const { scenarios } = await get("scenarios");
    fill(byId("scenario-list"), scenarios.map(item));
    byId("no-scenarios").hidden = scenarios.length > 0;
  } catch (error) {
    setErrorIn(byId("scenarios-dialog"), error.message);
  }
}

function item(stored) {
  const { name, title, version, created, baseline, entries } = stored;
  const action = (verb, onclick, kind) => button({ class: kind, "aria-label": `${verb} ${name}`, onclick }, verb);
  const rest = entries.length - MOST_LISTED_MEASURES;
  const measures = [...entries.slice(0, MOST_LISTED_MEASURES).map(describeEntry), ...(rest > 0 ? [`and ${rest} more`] : [])];
  return element(
    "li",
    {},
    element("h3", {}, name),
    title !== name && element("p", {}, title),
    element("p", { class: "hint" }, `Version ${version} · ${dates.format(new Date(created))} · baseline ${baseline.replace("@", ", version ")}`),
    element("ul", {}, measures.map((text) => element("li", {}, text))),
    element(
      "div",
      { class: "buttons" },
      action("Open", () => openStored(stored)),
      action("Copy", () => askToCopy(stored), "quiet"),
      action("Rename", () => askToRename(stored), "quiet"),
      action("Delete", () => askToDelete(stored), "quiet"),
    ),
  );
}

function openStored({ run }) {
  byId("scenarios-dialog").close();
  open({ scenario: run });
}

function askToCopy(stored) {
  const name = `${stored.name} copy`;
  async function act(chosen, title) {
    const { baseline, measures } = await get("scenario", { run: stored.run });
    await post("save", { baseline, measures: toServer(measures.map(fromServer)), name: chosen, title });
    await list();
  }
  askForName({ heading: `Copy “${stored.name}”`, verb: "Copy", name, title: name, refusal: refuseTaken, act });
}

function askToRename(stored) {
  async function act(name, title) {
    const isOpen = state.saved?.name === stored.name;
    const restsOnIt = state.baseline.name === stored.name;
    const renamed = await post("rename", { name: stored.name, new_name: name, title });
    if (isOpen || restsOnIt) open({ [isOpen ? "scenario" : "run"]: renamed.run, keepMeasures: true, title: isOpen ? title : undefined });
    await list();
  }
  const refusal = (name) => name !== stored.name && refuseTaken(name);
  askForName({ heading: `Rename “${stored.name}”`, verb: "Rename", name: stored.name, title: stored.title, refusal, act });
}

function askToDelete({ name }) {
  const dialog = byId("delete-dialog");
  byId("delete-text").textContent = `Every version of “${name}” will be deleted from the database. This cannot be undone.`;
  onSubmit(dialog, async () => {
    await post("delete", { name });
    await refreshCatalogue();
    // Its measures stay on the screen, unsaved.
    if (state.saved?.name === name) update({ saved: null, measures: [...state.measures] });
    if (state.baseline.name === name) open({ run: state.catalogue.first });
    await list();
  });
  openDialog(dialog);
}
