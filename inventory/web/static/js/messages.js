// Errors and confirmations, in words.

import { button, byId, fill } from "./dom.js";

const TOAST_MILLISECONDS = 10_000;
let toastTimer;

export function showError(error, retry) {
  byId("error-text").textContent = error.message;
  byId("error-close").onclick = clearError;
  byId("error-retry").hidden = !retry;
  byId("error-retry").onclick = () => {
    clearError();
    retry();
  };
  byId("error").hidden = false;
}

export function clearError() {
  byId("error").hidden = true;
}

/** Fills the error line inside a dialog or form, or hides it if there is no message. */
export function setErrorIn(container, message) {
  const line = container.querySelector(".error");
  line.textContent = message ?? "";
  line.hidden = !message;
}

export function confirmDone(text, undo) {
  const toast = byId("toast");
  const undoAndClose = () => {
    fill(toast);
    undo();
  };
  fill(toast, text, undo && button({ class: "link", onclick: undoAndClose }, "Undo"));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(toast), TOAST_MILLISECONDS);
}
