// Errors, confirmations, dialogs, and the signs that the page is waiting.

import { button, byId, element, fill } from "./dom.js";

const TOAST_MILLISECONDS = 10_000;
// A quick answer should not flicker.
const PATIENCE_MILLISECONDS = 400;
const awaited = new Set();
let shownError;
let toastTimer;
let waitingTimer = null;

export function showError(error, retry) {
  shownError = error;
  byId("error-text").textContent = error.message;
  byId("error-close").onclick = () => clearError();
  byId("error-retry").hidden = !retry;
  byId("error-retry").onclick = () => {
    clearError();
    retry();
  };
  byId("error").hidden = false;
}

/** Given an error, it leaves any other on show. */
export function clearError(error = shownError) {
  if (error === shownError) byId("error").hidden = true;
}

/** Fills the error line inside a dialog or form, or hides it if there is no message. */
export function setErrorIn(container, message) {
  const line = container.querySelector(".error");
  line.textContent = message ?? "";
  line.hidden = !message;
}

/** An offer to undo holds only until the next change, when it is withdrawn. */
export function confirmDone(text, undo) {
  const toast = byId("toast");
  const undoAndClose = () => {
    fill(toast);
    undo();
  };
  fill(toast, text, undo && button({ class: "link", onclick: undoAndClose }, "Undo this"));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(toast), TOAST_MILLISECONDS);
}

export function withdrawUndo() {
  byId("toast").querySelector("button")?.remove();
}

export function openDialog(dialog) {
  setErrorIn(dialog, null);
  dialog.querySelector("[data-close]").onclick = () => dialog.close();
  dialog.showModal();
}

/** A large button that shows `busy` while `act` runs, and ignores presses until it ends. */
export function choice({ title, hint, verb, busy, disabled = false, act }) {
  const status = element("span", { class: "verb", "aria-live": "polite" }, verb);
  const description = element("span", {}, title, element("span", { class: "hint" }, hint));
  const control = button({ disabled, onclick: press }, description, !disabled && status);

  async function press() {
    if (control.ariaDisabled) return;
    control.ariaDisabled = "true";
    status.textContent = busy;
    try {
      await act();
    } finally {
      control.ariaDisabled = null;
      status.textContent = verb;
    }
  }
  return element("li", {}, control);
}

/** Runs `act` on a dialog's form, once at a time. The dialog closes if it works, and shows the error if not. */
export function onSubmit(dialog, act) {
  const form = dialog.querySelector("form");
  const submit = form.querySelector("[type=submit]");
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (submit.ariaDisabled) return;
    submit.ariaDisabled = "true";
    try {
      await act(event.submitter);
      dialog.close();
    } catch (error) {
      setErrorIn(dialog, error.message);
    } finally {
      submit.ariaDisabled = null;
    }
  };
}

/** Fades the results while they lag behind the controls, until all that they wait for has come. */
export function startWaiting(what) {
  awaited.add(what);
  byId("results").ariaBusy = "true";
  waitingTimer ??= setTimeout(() => byId("results").classList.add("waiting"), PATIENCE_MILLISECONDS);
}

export function stopWaiting(what) {
  awaited.delete(what);
  if (awaited.size) return;
  clearTimeout(waitingTimer);
  waitingTimer = null;
  byId("results").ariaBusy = "false";
  byId("results").classList.remove("waiting");
}
