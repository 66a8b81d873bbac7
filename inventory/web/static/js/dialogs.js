// What the dialogs share: opening, closing, and a list of things to choose from.

import { button, element } from "./dom.js";
import { setErrorIn } from "./messages.js";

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
