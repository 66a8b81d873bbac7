// What the pointer does on the map: zooming and panning, which keys and buttons do too, and the tooltip.

import { button, element, fill, svgElement } from "../core/dom.js";

const MOST_ZOOM = 32;
const MARGIN = 1.03;
const SHOWN_SHARE = 0.8; // of the frame, for a part that the map is zoomed to
const DRAG_PIXELS = 4;
const TOOLTIP_GAP = 14;
const LABEL_ROOM = 1.04; // for the names under the insets
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** `layers` are the SVGs above the canvas. */
export function createZoom(frame, canvas, layers) {
  const map = canvas.node;
  let whole = { width: 1, height: 1 };
  let view = { x: 0, y: 0, zoom: 1 }; // x and y are the centre
  let drag = null;

  const unitsPerPixel = () => 1 / layers[0].getScreenCTM().a;

  function moveTo(changes) {
    const { x, y, zoom: wanted } = { ...view, ...changes };
    const zoom = clamp(wanted, 1, MOST_ZOOM);
    const within = (centre, size) => clamp(centre, size / zoom / 2, size - size / zoom / 2);
    view = { x: within(x, whole.width), y: within(y, whole.height), zoom };
    const [width, height] = [(whole.width * MARGIN) / zoom, (whole.height * MARGIN) / zoom];
    for (const layer of layers) {
      layer.setAttribute("viewBox", [view.x - width / 2, view.y - height / 2, width, height].join(" "));
    }
    frame.classList.toggle("zoomed", zoom > 1);
    canvas.repaint();
  }

  const control = (label, zoom, face) => button({ "aria-label": label, title: label, onclick: () => moveTo({ zoom: zoom() }) }, face);
  const corners = svgElement("svg", { viewBox: "0 0 14 14", "aria-hidden": "true" }, svgElement("path", { d: "M1 5V1h4M9 1h4v4M13 9v4H9M5 13H1V9" }));
  const controls = [control("Zoom in", () => view.zoom * 2, "+"), control("Zoom out", () => view.zoom / 2, "−"), control("Show the whole map", () => 1, corners)];

  frame.onkeydown = (event) => {
    if (!ARROWS[event.key] || view.zoom === 1) return;
    event.preventDefault();
    const [across, down] = ARROWS[event.key];
    const step = 80 * unitsPerPixel();
    moveTo({ x: view.x + across * step, y: view.y + down * step });
  };

  // Only with Ctrl, which a pinch on a touchpad also sends: the plain wheel goes on scrolling the page.
  map.addEventListener("wheel", zoomAtPointer, { passive: false });
  function zoomAtPointer(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomAt(event.clientX, event.clientY, 2 ** clamp(-event.deltaY / 60, -0.5, 0.5));
  }

  function zoomAt(clientX, clientY, factor) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(layers[0].getScreenCTM().inverse());
    const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
    const kept = view.zoom / zoom;
    moveTo({ x: point.x + (view.x - point.x) * kept, y: point.y + (view.y - point.y) * kept, zoom });
  }

  let spread = 0; // between two fingers
  for (const type of ["touchstart", "touchmove"]) map.addEventListener(type, pinch, { passive: false });
  function pinch(event) {
    if (event.touches.length !== 2) return;
    event.preventDefault();
    const [one, other] = event.touches;
    const before = event.type === "touchmove" && spread;
    spread = Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    drag = null;
    if (before) zoomAt((one.clientX + other.clientX) / 2, (one.clientY + other.clientY) / 2, spread / before);
  }

  map.onpointerdown = ({ clientX, clientY }) => (drag = { clientX, clientY, from: view, moved: false });
  map.onpointermove = (event) => {
    if (!event.buttons || !drag || view.zoom === 1) return;
    const [across, down] = [event.clientX - drag.clientX, event.clientY - drag.clientY];
    drag.moved ||= Math.hypot(across, down) > DRAG_PIXELS;
    if (drag.moved) moveTo({ x: drag.from.x - across * unitsPerPixel(), y: drag.from.y - down * unitsPerPixel() });
  };

  return {
    buttons: element("div", { class: "zoom" }, controls),
    wasDragged: () => Boolean(drag?.moved),
    fit({ width, height, insets }, keepZoom) {
      whole = { width, height: height * (insets.length ? LABEL_ROOM : 1) };
      moveTo({ zoom: keepZoom ? view.zoom : 1 });
    },
    show({ x, y, width, height }) {
      const room = map.getBoundingClientRect();
      const fitting = (box) => Math.min(room.width / box.width, room.height / box.height);
      moveTo({ x: x + width / 2, y: y + height / 2, zoom: (SHOWN_SHARE * fitting({ width, height })) / fitting(whole) });
    },
  };
}

export function createTooltip(frame, canvas, describe, onHover) {
  const node = element("div", { id: "tooltip", class: "tooltip", hidden: true });
  let hovered = null;

  function hover(code) {
    if (code === hovered) return;
    hovered = code;
    canvas.node.classList.toggle("over-region", Boolean(code));
    onHover(code);
    refresh();
  }

  function refresh() {
    fill(node, hovered && describe(hovered));
    node.hidden = !node.firstChild;
  }

  function place({ clientX, clientY }) {
    const { left, top, width, height } = frame.getBoundingClientRect();
    const beside = (point, size, room) => Math.max(0, point + TOOLTIP_GAP + size > room ? point - TOOLTIP_GAP - size : point + TOOLTIP_GAP);
    const [x, y] = [beside(clientX - left, node.offsetWidth, width), beside(clientY - top, node.offsetHeight, height)];
    node.style.transform = `translate(${Math.round(x)}px, ${Math.round(y)}px)`;
  }

  function follow(event) {
    hover(event.buttons ? null : canvas.regionAt(event));
    if (hovered) place(event);
  }

  // A finger cannot hover, so what it taps stays described after it lifts.
  for (const type of ["pointermove", "click"]) canvas.node.addEventListener(type, follow);
  canvas.node.addEventListener("pointerleave", () => hover(null));
  frame.addEventListener("click", (event) => event.target === canvas.node || hover(null));
  return { node, refresh, hide: () => hover(null) };
}
