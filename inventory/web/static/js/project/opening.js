// Opens a baseline, a saved scenario or an earlier step, and follows what other tabs do to the stored runs.

import { byId } from "../core/dom.js";
import { prose } from "../core/format.js";
import { amend, arrive, currentStep, edit, readAddress, startHistory, undo } from "../core/history.js";
import { clearError, confirmDone, showError, startWaiting, stopWaiting } from "../core/messages.js";
import { Regions } from "../core/regions.js";
import { Refusal, get, latestOnly, post } from "../core/server.js";
import { BLANK_WORK, inCatalogue, state, update, watch } from "../core/state.js";
import { carriedTo, fromServer, hasUnsavedWork } from "../measures/model.js";
import { showBaselines } from "./baselines.js";
import { usableView } from "./settings.js";

const otherTabs = new BroadcastChannel("stored runs");
const baselines = new Map(); // a stored run never changes, and Undo should not wait for it
const loader = latestOnly(load, show, failed);

export async function startOpening() {
  startHistory(restore);
  // If this fails, the next request will say so.
  otherTabs.onmessage = onfocus = () => refreshCatalogue().catch(() => {});
  watch(["catalogue"], followBaseline);
  await openFirst();
}

export async function refreshCatalogue() {
  const catalogue = await get("runs");
  if (JSON.stringify(catalogue) !== JSON.stringify(state.catalogue)) update({ catalogue });
}

/** Awaits a request that changes the stored runs. Even a refusal may mean that the catalogue is out of date. */
export async function afterWriting(request) {
  const answer = await request.finally(refreshCatalogue);
  otherTabs.postMessage(null);
  return { ...answer, ...entryOf(answer.run) };
}

const entryOf = (label) => state.catalogue.runs.findLast(({ run, name }) => label === run || label === name);

/** The measures come along to another baseline. */
export function openBaseline(run, note = "") {
  open(async () => ({ run, note, changes: (loaded) => carriedTo(loaded.baseline) }));
}

export function openYear(year) {
  open(async () => {
    const { run, name, built_on: builtOn } = await afterWriting(post("year", { baseline: state.baseline.run, year }));
    const note = builtOn && `“${name}” has its own values or measures on top of “${builtOn.split("@")[0]}”. They do not change with the year.`;
    return { run, note, changes: () => ({}) };
  });
}

export function openScenario(run) {
  open(async () => {
    const note = hasUnsavedWork() ? "The unsaved measures were set aside." : "";
    return { ...(await scenarioAt(run)), note };
  });
}

/**
 * `find` resolves to the `run` to load as the baseline, a function that gives the `changes` to the work
 * once it is loaded, and perhaps a `note` for the user and another way to `commit` than as a new step.
 */
function open(find) {
  clearError();
  startWaiting("baseline");
  loader.ask(find);
}

async function scenarioAt(label, view) {
  const stored = await get("scenario", { run: label });
  if (!entryOf(stored.run)) await refreshCatalogue();
  if (stored.run === stored.baseline) showError(new Error(prose(stored.notices.at(-1))));

  function changes({ base, regions }) {
    const measures = stored.measures.map(fromServer);
    const { run, name, mark } = entryOf(stored.run);
    const saved = measures.length ? { run, name, mark, base: base.mark, title: stored.title, measures } : null;
    // A state's rule is shown against that state, not the nation, and for a pollutant that it has figures for.
    const named = measures.flatMap((measure) => measure.regions);
    const isInView = state.area && named.every((code) => regions.covers([state.area], code));
    const area = view || isInView || !named.length || measures.some(({ everywhere }) => everywhere) ? state.area : regions.around(named);
    const pollutant = stored.known.includes(state.pollutant) ? state.pollutant : stored.known[0];
    return { saved, measures, openMeasure: null, title: saved?.title ?? "", area, pollutant, ...view };
  }
  return { run: stored.baseline, changes };
}

async function openFirst() {
  try {
    await refreshCatalogue();
  } catch (error) {
    byId("loading").hidden = true;
    return showError(error, openFirst);
  }
  restore(currentStep());
}

function restore(step) {
  if (!state.catalogue.runs.length) return showBaselines();
  const commit = (changes) => arrive(step, changes);
  open(async () => ({ ...(step.work ? located(step.work) : await addressed()), commit }));
}

/** The work on its own baseline, or on another if that is gone. */
function located(work) {
  const run = inCatalogue(work.base)?.run;
  const [name, other] = [work.base.run.split("@")[0], state.catalogue.first];
  if (!run) showError(new Error(`The baseline “${name}” has been deleted, so “${other}” is shown with your measures. Check them, or choose another baseline.`));
  return { run: run ?? other, changes: () => work };
}

async function addressed() {
  const { run, scenario, view } = readAddress();
  const found = entryOf(scenario ?? run);
  if ((scenario ?? run) && !found) showError(new Error(`This database has no run named “${scenario ?? run}”, so another is shown. Look under Baseline and Scenarios.`));
  if (found && scenario) return scenarioAt(found.run, view);
  return { run: found?.run ?? state.catalogue.first, changes: () => ({ ...BLANK_WORK, ...view }) };
}

/** A renamed baseline is loaded under its new name. The address follows a renamed scenario. */
function followBaseline() {
  if (inCatalogue(state.base)?.run === state.baseline.run) return amend({});
  if (!state.catalogue.runs.length) return showBaselines();
  open(async () => ({ run: located(state).run, changes: () => ({}), commit: amend }));
}

async function load(find) {
  const found = await find();
  const { run, mark } = entryOf(found.run) ?? found;
  if (!baselines.has(run + mark)) {
    const baseline = await get("baseline", { run });
    baselines.set(run + mark, { baseline, regions: new Regions(baseline.regions, baseline.areas), base: { run, mark } });
  }
  return { ...found, loaded: baselines.get(run + mark) };
}

function show({ loaded, changes, note = "", commit = state.baseline ? edit : (all) => arrive(currentStep(), all) }) {
  const isOther = loaded.baseline !== state.baseline;
  const stale = isOther && { preview: null, outlines: null, borders: {} };
  const wanted = { ...(loaded.baseline.unit !== state.baseline?.unit && { unit: "" }), ...changes(loaded) };
  const { view, remarks } = usableView({ ...state, ...wanted }, loaded);
  showBaselines(loaded.baseline);
  commit({ ...wanted, ...view, ...stale, ...loaded });
  stopWaiting("baseline");
  if (note || remarks.length) confirmDone([note, ...remarks].join(" ").trim(), commit === edit && undo);
}

function failed(error, find) {
  showError(error, !(error instanceof Refusal) && (() => open(find)));
  stopWaiting("baseline");
  showBaselines();
}
