// What the pointer does on the map: zooming and panning, which keys and buttons do too, and the tooltip.

import { byId, element, fill } from "../core/dom.js";
import { amount } from "../core/format.js";
import { state, watch } from "../core/state.js";
import { regionAt, repaint } from "./canvas.js";

const MOST_ZOOM = 32;
const MARGIN = 1.03;
const DRAG_PIXELS = 4;
const TOOLTIP_GAP = 14;
const LABEL_ROOM = 1.04; // for the names under the insets
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

let hovered = null;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export function startZoom() {
  const map = byId("map");
  let whole = { width: 1, height: 1 };
  let view = { x: 0, y: 0, zoom: 1 }; // x and y are the centre
  let drag = null;

  const unitsPerPixel = () => 1 / byId("map-lines").getScreenCTM().a;

  function moveTo(changes) {
    const { x, y, zoom: wanted } = { ...view, ...changes };
    const zoom = clamp(wanted, 1, MOST_ZOOM);
    const within = (centre, size) => clamp(centre, size / zoom / 2, size - size / zoom / 2);
    view = { x: within(x, whole.width), y: within(y, whole.height), zoom };
    const [width, height] = [(whole.width * MARGIN) / zoom, (whole.height * MARGIN) / zoom];
    for (const layer of document.querySelectorAll("#map-frame > svg")) {
      layer.setAttribute("viewBox", [view.x - width / 2, view.y - height / 2, width, height].join(" "));
    }
    byId("map-frame").classList.toggle("zoomed", zoom > 1);
    repaint();
  }

  new ResizeObserver(repaint).observe(map);
  matchMedia("(prefers-color-scheme: dark)").onchange = repaint;
  byId("zoom-in").onclick = () => moveTo({ zoom: view.zoom * 2 });
  byId("zoom-out").onclick = () => moveTo({ zoom: view.zoom / 2 });
  byId("zoom-reset").onclick = () => moveTo({ zoom: 1 });

  byId("map-frame").onkeydown = (event) => {
    if (!ARROWS[event.key] || view.zoom === 1) return;
    event.preventDefault();
    const [across, down] = ARROWS[event.key];
    const step = 80 * unitsPerPixel();
    moveTo({ x: view.x + across * step, y: view.y + down * step });
  };

  // Only with Ctrl, which a pinch also sends: the plain wheel goes on scrolling the page.
  map.addEventListener("wheel", zoomAtPointer, { passive: false });
  function zoomAtPointer(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(byId("map-lines").getScreenCTM().inverse());
    const zoom = clamp(view.zoom * 2 ** clamp(-event.deltaY / 60, -0.5, 0.5), 1, MOST_ZOOM);
    const kept = view.zoom / zoom;
    moveTo({ x: point.x + (view.x - point.x) * kept, y: point.y + (view.y - point.y) * kept, zoom });
  }

  map.onpointerdown = ({ clientX, clientY }) => (drag = { clientX, clientY, from: view, moved: false });
  map.onpointermove = (event) => {
    if (!event.buttons || !drag || view.zoom === 1) return;
    const [across, down] = [event.clientX - drag.clientX, event.clientY - drag.clientY];
    drag.moved ||= Math.hypot(across, down) > DRAG_PIXELS;
    if (drag.moved) moveTo({ x: drag.from.x - across * unitsPerPixel(), y: drag.from.y - down * unitsPerPixel() });
  };

  return {
    wasDragged: () => Boolean(drag?.moved),
    /** Another level of the same run and area keeps the view. */
    fit({ run, area, width, height, insets }) {
      const zoom = run === whole.run && area === whole.area ? view.zoom : 1;
      whole = { run, area, width, height: height * (insets.length ? LABEL_ROOM : 1) };
      moveTo({ zoom });
    },
  };
}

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
  const row = (label, column) => element("div", { class: "row" }, label, element("span", {}, amount(regions[column][index])));
  fill(
    byId("tooltip"),
    element("b", {}, state.regions.label(hovered)),
    index < 0 ? element("div", {}, "Not estimated") : row("Baseline", "baseline"),
    index >= 0 && hasMeasures && [row("With measures", "scenario"), row("Avoided", "avoided")],
  );
}

function place({ clientX, clientY }) {
  const tooltip = byId("tooltip");
  const frame = byId("map-frame").getBoundingClientRect();
  const beside = (point, size, room) => Math.max(0, point + TOOLTIP_GAP + size > room ? point - TOOLTIP_GAP - size : point + TOOLTIP_GAP);
  const x = beside(clientX - frame.left, tooltip.offsetWidth, frame.width);
  const y = beside(clientY - frame.top, tooltip.offsetHeight, frame.height);
  tooltip.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px)`;
}
