// The outline and figures of the region under the pointer.

import { byId, element, fill } from "./dom.js";
import { amount } from "./format.js";
import { regionAt } from "./map-canvas.js";
import { state, watch } from "./state.js";

const GAP = 14;
let hovered = null;

export function startTooltip() {
  byId("map").addEventListener("pointermove", (event) => {
    hover(event.buttons ? null : regionAt(event));
    if (hovered) place(event);
  });
  byId("map").addEventListener("pointerleave", () => hover(null));
  watch(["outlines"], () => hover(null));
  watch(["preview"], describe);
}

function hover(code) {
  if (code === hovered) return;
  hovered = code;
  byId("map").classList.toggle("over-region", Boolean(code));
  byId("map-hover").setAttribute("d", code ? state.outlines.shapes[code] : "");
  describe();
}

function describe() {
  byId("tooltip").hidden = !hovered || !state.preview;
  if (byId("tooltip").hidden) return;
  const { regions, hasMeasures } = state.preview;
  const index = regions.region.indexOf(hovered);
  const row = (label, column) => element("div", { class: "row" }, label, element("span", {}, amount(regions[column][index] ?? null)));
  fill(
    byId("tooltip"),
    element("b", {}, state.regions.label(hovered)),
    row("Baseline", "baseline"),
    hasMeasures && [row("With measures", "scenario"), row("Avoided", "avoided")],
  );
}

function place({ clientX, clientY }) {
  const tooltip = byId("tooltip");
  const frame = byId("map-frame").getBoundingClientRect();
  const beside = (point, size, room) => Math.max(0, point + GAP + size > room ? point - GAP - size : point + GAP);
  const x = beside(clientX - frame.left, tooltip.offsetWidth, frame.width);
  const y = beside(clientY - frame.top, tooltip.offsetHeight, frame.height);
  tooltip.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px)`;
}
