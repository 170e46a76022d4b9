// The mouse, a pen or a finger on the drawing: selecting, dragging, resizing, drawing, panning and zooming.

/** @import {Box, Plan, Point} from "../shell/types.js" */
/** @import {Guide, Item} from "./state.js" */
/** @import {Target} from "./snapping.js" */
import { plan } from "../shell/work.js";
import { camera, pan, pointAt, zoom } from "./camera.js";
import { commit, drawn, mayMove, select } from "./commands.js";
import { anchored, shapeOf, withRect } from "./editing.js";
import { around, centre, contains, corners, tidy } from "./geometry.js";
import { onGrid, pull, snapPoint, snapRect, targetsFor } from "./snapping.js";
import { rectsOf, selection, set, shownPlan, state } from "./state.js";

/** A press that travels fewer pixels than this is a click. */
const DRAG_PIXELS = 4;
/** The zoom doubles for so many pixels of the wheel. */
const WHEEL_PIXELS = 400;

/**
 * What a drag makes of the plan, for the pointer at a point. Nothing snaps if it is free.
 * @typedef {(point: Point, isFree: boolean) => {draft: Plan | null, guides: Guide[], selected?: Item | null}} Drag
 */

/**
 * @typedef {object} Press
 * @property {Point} pixel
 * @property {Plan} base
 * @property {() => Drag | "pan" | null} begin Called once the pointer has travelled. Null refuses the drag.
 * @property {Drag | "pan" | null} [drag] What `begin` gave.
 * @property {() => void} [click] Called if it never does.
 */

/** @type {Press | null} */
let press = null;

export const isPressed = () => press !== null;

export function cancelDrag() {
  const wasDrafting = typeof press?.drag === "function";
  press = null;
  if (wasDrafting) set({ draft: null, guides: [] });
}

/** @param {SVGSVGElement} canvas */
export function listenToPointer(canvas) {
  /** @param {MouseEvent} event @returns {Point} */
  const pixelOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  canvas.onpointerdown = (event) => {
    if (event.button > 1 || !event.isPrimary) return;
    // A field that is being typed in takes effect first, on the item that it belongs to.
    canvas.focus({ preventScroll: true });
    canvas.setPointerCapture(event.pointerId);
    press = { pixel: pixelOf(event), base: plan(), ...meaning(event, pointAt(pixelOf(event))) };
  };
  canvas.onmousedown = (event) => event.preventDefault();
  canvas.onpointermove = (event) => event.isPrimary && move(pixelOf(event), event.altKey);
  canvas.onpointerup = () => {
    release();
    focusSelection(canvas);
  };
  canvas.onpointercancel = cancelDrag;
  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    zoom(2 ** (-event.deltaY / WHEEL_PIXELS), pixelOf(event));
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}

/** @param {SVGSVGElement} canvas */
export function focusSelection(canvas) {
  const element = canvas.querySelector(`[data-kind="${state.selected?.kind}"][data-index="${state.selected?.index}"]`);
  (element instanceof SVGElement ? element : canvas).focus({ preventScroll: true });
}

/**
 * What a press begins if it becomes a drag, and what it does if it does not.
 * @param {PointerEvent} event
 * @param {Point} from
 */
function meaning(event, from) {
  const panning = () => /** @type {const} */ ("pan");
  if (event.button === 1) return { begin: panning };
  if (state.tool !== "select") return { begin: () => drawing(from, event.altKey) };
  const { corner, kind, index } = /** @type {SVGElement} */ (event.target).dataset;
  if (corner) return { begin: () => (mayMove() ? resizing(Number(corner)) : null) };
  const box = boxAt(from);
  const place = kind === "aisles" || kind === "blocked" ? /** @type {Item} */ ({ kind, index: Number(index) }) : null;
  const dragging = () => (mayMove() ? moving(from) : null);
  // The building is not dragged by mistake: a place moves only once it is selected, and then also from under a box.
  const chosen = selection();
  if (chosen && !chosen.box && contains(chosen.rect, from))
    return { begin: dragging, click: () => select(box ?? chosen.item) };
  if (!box) return { begin: panning, click: () => select(place) };
  select(box);
  return { begin: dragging };
}

/** The smallest box there, so that none is lost under another. @param {Point} point @returns {Item | undefined} */
function boxAt(point) {
  const found = rectsOf(shownPlan()).flatMap((rect, index) =>
    contains(rect, point) ? { index, area: rect.width * rect.height } : [],
  );
  const [smallest] = found.sort((a, b) => a.area - b.area);
  return smallest && { kind: "boxes", index: smallest.index };
}

/** @param {Point} pixel @param {boolean} isFree */
function move(pixel, isFree) {
  if (!press) return;
  // Another tab or the solver has changed the plan under the pointer.
  if (press.base !== plan() && press.drag !== "pan") return cancelDrag();
  const [right, down] = [pixel[0] - press.pixel[0], pixel[1] - press.pixel[1]];
  if (press.drag === undefined && Math.hypot(right, down) >= DRAG_PIXELS) press.drag = press.begin();
  if (press.drag === "pan") {
    press.pixel = pixel;
    pan(right, down);
  } else if (press.drag) {
    set(press.drag(pointAt(pixel), isFree));
  }
}

function release() {
  if (press?.drag === undefined) press?.click?.();
  if (typeof press?.drag === "function" && press.base === plan() && state.draft) {
    commit(state.draft);
    set({ tool: "select" });
  }
  cancelDrag();
}

/** @param {Point} from @returns {Drag | null} */
function moving(from) {
  const chosen = selection();
  if (!chosen) return null;
  const targets = targetsFor(plan(), chosen.item);
  return ([x, y], isFree) => {
    const held = { ...chosen.rect, x: chosen.rect.x + x - from[0], y: chosen.rect.y + y - from[1] };
    const { rect, guides } = isFree ? { rect: held, guides: [] } : snapRect(targets, held);
    const now = selection()?.rect;
    const isStill = now?.x === rect.x && now.y === rect.y;
    return { draft: isStill ? state.draft : withRect(plan(), chosen.item, rect), guides };
  };
}

/** @param {number} corner @returns {Drag | null} */
function resizing(corner) {
  const chosen = selection();
  if (!chosen) return null;
  const { item, rect, box } = chosen;
  const anchor = corners(rect)[(corner + 2) % 4];
  const targets = targetsFor(plan(), item);
  return (point, isFree) => {
    const made = box
      ? keepingArea(box, anchor, centre(rect), point, isFree ? null : targets)
      : spanning(anchor, point, isFree ? null : targets);
    return { draft: made.rect ? withRect(plan(), item, { ...rect, ...made.rect }) : state.draft, guides: made.guides };
  };
}

/** @param {Point} from @param {boolean} startsFree @returns {Drag} */
function drawing(from, startsFree) {
  const targets = targetsFor(plan(), null);
  const anchor = startsFree ? from : snapPoint(targets, from).point;
  return (point, isFree) => {
    const { rect, guides } = spanning(anchor, point, isFree ? null : targets);
    if (!rect) return { draft: null, guides };
    const { item, edited } = drawn(rect);
    return { draft: edited, selected: item, guides };
  };
}

/**
 * The rectangle from the anchor to the pointer, unless it is flat.
 * @param {Point} anchor
 * @param {Point} to
 * @param {Target[] | null} targets
 */
function spanning(anchor, to, targets) {
  const { point, guides } = targets ? snapPoint(targets, to) : { point: to, guides: [] };
  const { x, y, width, height } = around([anchor, point]);
  const isFlat = Math.min(width, height) * camera.scale < 1;
  return { rect: isFlat ? null : { x, y, width: tidy(width), height: tidy(height) }, guides };
}

/**
 * The box with the proportions of the rectangle from the anchor to the pointer. Only one of its moving edges can snap.
 * @param {Box} box
 * @param {Point} anchor
 * @param {Point} inside A point of the box, which stays on that side of the anchor.
 * @param {Point} to
 * @param {Target[] | null} targets
 */
function keepingArea(box, anchor, inside, to, targets) {
  const area = box.area ?? 0;
  const signs = [0, 1].map((axis) => Math.sign(inside[axis] - anchor[axis]));
  const [across, up] = signs.map((sign, axis) =>
    Math.max(sign * (to[axis] - anchor[axis]), DRAG_PIXELS / camera.scale),
  );
  const ofWidth = (/** @type {number} */ width) => anchored(anchor, inside, shapeOf(plan().instance, box, width));
  const held = ofWidth(Math.sqrt((area * across) / up));
  if (!targets) return { rect: held, guides: [] };
  const [alongX, alongY] = signs.map((sign, axis) => pull(targets, held, axis, [sign > 0 ? 1 : 0]));
  let width = onGrid(held.width);
  if (alongX) width = held.width + signs[0] * alongX.shift;
  else if (alongY) width = area / (held.height + signs[1] * alongY.shift);
  const guide = alongX ?? alongY;
  return { rect: width > 0 && width < Infinity ? ofWidth(width) : held, guides: guide ? [guide] : [] };
}
