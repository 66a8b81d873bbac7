// The notices of the baseline, and those that the scenario, its interval and its map add.

import { byId, element, fill } from "./dom.js";
import { counted, prose } from "./format.js";
import { state, watch } from "./state.js";

export function startNotices() {
  watch(["baseline", "preview", "intervalNotes", "outlines"], show);
}

function show() {
  const { baseline, preview, intervalNotes, outlines } = state;
  const ofBaseline = new Set([...baseline.notices, ...(outlines?.notices ?? [])]);
  const added = [...new Set([...(preview?.notices ?? []), ...intervalNotes])].filter((notice) => !ofBaseline.has(notice));
  const count = ofBaseline.size + added.length;
  fill(byId("notice-list"), group("About the baseline", [...ofBaseline]), group("About this scenario", added));
  byId("notice-link").textContent = counted(count, "notice");
  byId("notices").hidden = byId("notice-link").hidden = !count;
}

function group(title, notices) {
  const items = notices.map((notice) => element("li", {}, prose(notice)));
  return items.length ? [element("h4", {}, title), element("ul", {}, items)] : [];
}
