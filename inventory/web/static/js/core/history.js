// Each edit is a step in the browser's history, so Back is Undo, and a reload returns to the same step.
// A step's work is kept in the tab's storage, as browsers limit how often a history entry may change.

import { byId } from "./dom.js";
import { withdrawUndo } from "./messages.js";
import { BLANK_WORK, inCatalogue, state, update } from "./state.js";

const VIEW_KEYS = ["area", "sources", "season", "pollutant", "unit", "level", "tab", "compared", "mapView"];
const LIST_KEYS = ["sources", "compared"];
const KEPT_STEPS = 100; // more than browsers keep

const memory = new Map();
let shownStep = null; // the id of the step that is on the page
let openGesture = null;
let isMoving = false;

/** `restore(step)` must load the step's baseline, and then call `arrive`. */
export function startHistory(restore) {
  byId("undo").onclick = undo;
  byId("redo").onclick = redo;
  addEventListener("focusout", () => (openGesture = null));
  addEventListener("pointerdown", () => (openGesture = null));
  addEventListener("keydown", (event) => {
    const isOwn = event.target.matches("dialog *, [type=text], [type=search], [type=number]");
    if (isOwn || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    (event.shiftKey ? redo : undo)();
  });
  addEventListener("popstate", () => {
    isMoving = false;
    withdrawUndo();
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    restore(currentStep());
  });
  // Following a link within the page would add an entry that is no step.
  for (const link of document.querySelectorAll("a[href^='#']")) {
    link.onclick = (event) => {
      event.preventDefault();
      byId(link.hash.slice(1)).focus();
    };
  }
}

/** Changes the work in a new step. The edits of one `gesture`, such as a slider's drag, share a step. */
export function edit(changes, gesture = null) {
  update(changes);
  if (workText() === read(`step ${shownStep}`)) return;
  withdrawUndo();
  if (!gesture || gesture !== openGesture) {
    const depth = history.state.depth + 1;
    shownStep = newId();
    history.pushState({ id: shownStep, depth }, "", address());
    write("deepest", depth);
  }
  openGesture = gesture;
  keep();
}

/** Changes the work within the present step, for what is not worth an Undo. */
export function amend(changes) {
  update(changes);
  keep();
}

/** Shows a step that the browser has moved to, unless it has moved on again. */
export function arrive(step, changes) {
  if (history.state?.id !== step.id) return;
  shownStep = step.id;
  openGesture = null;
  amend(changes);
}

/** The step that the browser is at. Its `work` is null if there is only the address to go by. */
export function currentStep() {
  if (!history.state) {
    // Entering the same address again is meant as a reload.
    const work = read("address") === location.search ? read(`step ${read("shown")}`) : null;
    history.replaceState({ id: newId(), depth: 0 }, "");
    write(`step ${history.state.id}`, work);
    write("deepest", 0);
  }
  const { id, depth } = history.state;
  write("deepest", Math.max(depth, read("deepest")));
  const work = JSON.parse(read(`step ${id}`));
  return { id, work: work && { ...BLANK_WORK, ...work } };
}

/** The `run` or `scenario` that the address names, and its view. */
export function readAddress() {
  const query = new URLSearchParams(location.search);
  const given = VIEW_KEYS.filter((key) => query.has(key));
  const view = Object.fromEntries(given.map((key) => [key, LIST_KEYS.includes(key) ? query.getAll(key) : query.get(key)]));
  return { run: query.get("run"), scenario: query.get("scenario"), view };
}

export const undo = () => move(canUndo(), -1);
const redo = () => move(canRedo(), 1);

// Browsers drop their oldest entries, which only `navigation` can tell.
const canUndo = () => history.state?.depth > 0 && window.navigation?.canGoBack !== false;
const canRedo = () => history.state?.depth < read("deepest") && window.navigation?.canGoForward !== false;

/** One move at a time, so that a double click cannot leave the explorer. */
function move(isPossible, steps) {
  if (!isPossible || isMoving) return;
  isMoving = true;
  history.go(steps);
}

function keep() {
  write(`step ${shownStep}`, workText());
  if (history.state.id !== shownStep) return;
  if (location.search !== address()) history.replaceState(history.state, "", address());
  write("shown", shownStep);
  write("address", location.search);
  byId("undo").ariaDisabled = String(!canUndo());
  byId("redo").ariaDisabled = String(!canRedo());
}

const workText = () => JSON.stringify(Object.fromEntries(Object.keys(BLANK_WORK).map((key) => [key, state[key]])));

function address() {
  const saved = state.saved?.base === state.base.mark && inCatalogue(state.saved);
  const query = new URLSearchParams(saved ? { scenario: saved.run } : { run: state.base.run });
  const usual = { ...BLANK_WORK, unit: state.baseline.unit };
  for (const key of VIEW_KEYS) {
    for (const value of [state[key]].flat()) if (value && value !== usual[key]) query.append(key, value);
  }
  return `?${query}`;
}

function newId() {
  const id = Number(read("last")) + 1;
  write("last", id);
  write(`step ${id - KEPT_STEPS}`, null);
  return id;
}

function read(key) {
  try {
    return memory.get(key) ?? sessionStorage.getItem(key);
  } catch {
    return null;
  }
}

/** If the browser's storage is forbidden or full, the steps last until the page is reloaded. */
function write(key, value) {
  memory.delete(key);
  try {
    if (value === null) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, value);
  } catch {
    memory.set(key, value);
    onbeforeunload = (event) => event.preventDefault();
  }
}
