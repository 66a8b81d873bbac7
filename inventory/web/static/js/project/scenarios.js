// Saved scenarios: saving one, and the list from which they are opened, copied, renamed and deleted.
// Each write names the version that it builds on, so a stale tab cannot replace what it has not seen.

import { button, byId, element, fill } from "../core/dom.js";
import { counted } from "../core/format.js";
import { amend, edit, undo } from "../core/history.js";
import { confirmDone, onSubmit, openDialog, setErrorIn } from "../core/messages.js";
import { Conflict, get, post } from "../core/server.js";
import { inCatalogue, state, versionsOf, watch } from "../core/state.js";
import { describeEntry, hasUnsavedWork, isEdited, scenario } from "../measures/model.js";
import { afterWriting, openScenario, refreshCatalogue } from "./opening.js";

const MOST_LISTED_MEASURES = 4;
const dates = new Intl.DateTimeFormat("en-US", { dateStyle: "medium", timeStyle: "short" });

export function startScenarios() {
  byId("open-save").onclick = askToSave;
  byId("open-scenarios").onclick = () => {
    fill(byId("scenario-list"));
    openDialog(byId("scenarios-dialog"));
    list();
  };
  byId("discard-changes").onclick = () => openScenario(inCatalogue(state.saved).run);
  byId("open-latest").onclick = () => openScenario(versionsOf(inCatalogue(state.saved).name).at(-1).run);
  byId("close-scenario").onclick = () => {
    const wasUnsaved = hasUnsavedWork();
    edit({ saved: null, measures: [], openMeasure: null, title: "" });
    if (wasUnsaved) confirmDone("The unsaved measures were set aside.", undo);
    byId("add-ban").focus();
  };
  watch(["baseline", "catalogue", "saved", "measures"], showStatus);
}

function showStatus() {
  byId("scenario-status").hidden = !state.saved;
  if (!state.saved) return;
  const stored = inCatalogue(state.saved);
  const latest = stored && versionsOf(stored.name).at(-1);
  const name = stored?.name === state.saved.name ? stored.name : `${stored?.name} (renamed from ${state.saved.name})`;
  byId("scenario-name").textContent = stored
    ? `${name}, version ${stored.version}${isEdited() ? ", with unsaved changes" : ""}`
    : `“${state.saved.name}” has been deleted. Its measures are here, unsaved.`;
  byId("discard-changes").hidden = !stored || !isEdited();
  byId("open-latest").hidden = latest === stored;
  byId("open-latest").textContent = `Version ${latest?.version} is newer. Open it`;
}

/** One dialog serves saving, copying and renaming. With `mayOverrule`, a conflict offers to go on top. */
function askForName({ heading, verb, name, title, advice = "", mayOverrule = false, act }) {
  const dialog = byId("name-dialog");
  const [nameBox, titleBox, overrule] = ["name-input", "title-input", "name-overrule"].map(byId);
  byId("name-title").textContent = heading;
  byId("name-submit").textContent = verb;
  byId("name-hint").textContent = advice;
  nameBox.value = name;
  titleBox.value = title === name ? "" : title;
  overrule.hidden = true;
  nameBox.oninput = () => (overrule.hidden = true);
  onSubmit(dialog, async (submitter) => {
    const chosen = nameBox.value.trim();
    if (!chosen) throw new Error("Give it a name.");
    try {
      await act(chosen, titleBox.value.trim() || chosen, submitter === overrule ? Number(overrule.value) : null);
    } catch (error) {
      const latest = mayOverrule && error instanceof Conflict && versionsOf(chosen).at(-1);
      if (!latest) throw error;
      Object.assign(overrule, { hidden: false, value: latest.version, textContent: `Save on top of version ${latest.version}` });
      throw new Error(`Nothing was saved: “${chosen}” has a version ${latest.version} that these measures do not build on. Choose another name, or save on top of it. Every version is kept.`);
    }
  });
  openDialog(dialog);
  nameBox.select();
}

function askToSave() {
  const leftOut = state.measures.length - scenario().measures.length;
  const advice = [
    inCatalogue(state.saved) ? "The same name adds a version, and the earlier ones are kept." : "It is stored in this database, to reopen or compare later.",
    leftOut > 0 && `It leaves out ${counted(leftOut, "unfinished measure")}.`,
  ];
  const stored = inCatalogue(state.saved);

  async function act(name, title, overruled) {
    const { measures, base } = state;
    if (!scenario().measures.length) throw new Error("There is no finished measure to save. Close this, and add or finish one.");
    const version = overruled ?? (name === stored?.name && inCatalogue(stored)?.name === name ? stored.version : 0);
    const { run, mark, version: saved } = await afterWriting(post("save", { ...scenario(), name, title, latest_version: version }));
    // The new version takes the place of the earlier one in the comparison.
    const compared = state.compared.filter((other) => !versionsOf(name).some((earlier) => earlier.run === other));
    amend({ saved: { run, name, mark, base: base.mark, title, measures }, title, compared });
    confirmDone(`Saved as “${name}”, version ${saved}.`);
  }
  const name = (stored ?? state.saved)?.name ?? "";
  const title = state.title === state.saved?.title && stored ? stored.title : state.title;
  askForName({ heading: "Save scenario", verb: "Save", name, title, advice: advice.filter(Boolean).join(" "), mayOverrule: true, act });
}

async function list() {
  try {
    const [{ scenarios }] = await Promise.all([get("scenarios"), refreshCatalogue()]);
    fill(byId("scenario-list"), scenarios.map(item));
    byId("no-scenarios").hidden = scenarios.length > 0;
  } catch (error) {
    setErrorIn(byId("scenarios-dialog"), error.message);
  }
}

const facts = ({ version, created, baseline }) => `Version ${version} · ${dates.format(new Date(created))} · baseline ${baseline.replace("@", ", version ")}`;

function item(stored) {
  const { name, title, entries } = stored;
  const action = (verb, onclick, kind, label = name) => button({ class: kind, "aria-label": `${verb} ${label}`, onclick }, verb);
  const rest = entries.length - MOST_LISTED_MEASURES;
  const measures = [...entries.slice(0, MOST_LISTED_MEASURES).map(describeEntry), ...(rest > 0 ? [`and ${rest} more`] : [])];
  const earlier = versionsOf(name).filter(({ version, baseline }) => baseline && version < stored.version).reverse();
  const version = (run) => element("li", { class: "row" }, facts(run), action("Open", () => openStored(run), "quiet", `${name}, version ${run.version}`));
  return element(
    "li",
    {},
    element("h3", {}, name),
    title !== name && element("p", {}, title),
    element("p", { class: "hint" }, facts(stored)),
    element("ul", {}, measures.map((text) => element("li", {}, text))),
    element(
      "div",
      { class: "buttons" },
      action("Open", () => openStored(stored)),
      action("Copy", () => askToCopy(stored), "quiet"),
      action("Rename", () => askToRename(stored), "quiet"),
      action("Delete", () => askToDelete(stored), "quiet"),
    ),
    earlier.length > 0 && element("details", {}, element("summary", {}, counted(earlier.length, "earlier version")), element("ul", {}, earlier.map(version))),
  );
}

function openStored({ run }) {
  byId("scenarios-dialog").close();
  openScenario(run);
}

/** The list is drawn again whether or not the write is refused, since a refusal means that it is stale. */
async function writeFromList(route, order) {
  try {
    return await afterWriting(post(route, order));
  } catch (error) {
    const isStale = error instanceof Conflict && route !== "save";
    throw isStale ? new Error(`${error.message} Nothing was changed. Close this, and look at the list again.`) : error;
  } finally {
    await list();
  }
}

function askToCopy(stored) {
  async function act(name, title) {
    const { baseline, measures } = await get("scenario", { run: stored.run });
    await writeFromList("save", { baseline, measures: measures.map(({ covered, ...form }) => form), name, title, latest_version: 0 });
  }
  const name = `${stored.name} copy`;
  askForName({ heading: `Copy “${stored.name}”`, verb: "Copy", name, title: name, act });
}

function askToRename(stored) {
  async function act(name, title) {
    await writeFromList("rename", { name: stored.name, new_name: name, title, latest_version: stored.version });
    const open = inCatalogue(state.saved);
    if (open?.name === name) amend({ saved: { ...state.saved, run: open.run, name, title }, title });
  }
  askForName({ heading: `Rename “${stored.name}”`, verb: "Rename", name: stored.name, title: stored.title, act });
}

function askToDelete({ name, version }) {
  const dialog = byId("delete-dialog");
  const labels = versionsOf(name).map(({ run }) => run);
  const builtOnIt = () => [...new Set(state.catalogue.runs.filter((run) => run.name !== name && labels.includes(run.built_on)).map((run) => `“${run.name}”`))].join(", ");
  let warned;

  function warn() {
    warned = builtOnIt();
    byId("delete-warning").hidden = !warned;
    byId("delete-warning").textContent = `Built on it: ${warned}. Each keeps its figures, but will open only as a baseline, with no measures to edit.`;
  }
  byId("delete-text").textContent = `“${name}” will be deleted from the database${labels.length > 1 ? `, in all ${labels.length} versions` : ""}. This cannot be undone.`;
  warn();
  onSubmit(dialog, async () => {
    await refreshCatalogue();
    if (builtOnIt() !== warned) {
      warn();
      throw new Error("What is built on it has just changed. Read the warning, then press Delete again.");
    }
    await writeFromList("delete", { name, latest_version: version });
  });
  openDialog(dialog);
}
