// Where an edge comes to rest: on a wall or a place, at the clearance from a box, in line with one, or on the grid.

/** @import {Plan, Point, Rect} from "../shell/types.js" */
/** @import {Guide, Item} from "./state.js" */
import { work } from "../shell/work.js";
import { camera, gridStep } from "./camera.js";
import { AXES, edges, tidy, wallsOf } from "./geometry.js";
import { rectsOf } from "./state.js";

/** In pixels: how near a line draws an edge to it, and how far to the side its owner may be. */
export const [PULL, REACH] = [7, 40];
/** An edge that is this share of a step from a line is on it already. */
const ON_LINE = 1e-3;

/**
 * What an item may snap to. It keeps `gap` from each, or lines up with it.
 * @typedef {{rect: Rect, gap: number}} Target
 * @param {Plan} plan
 * @param {Item | null} item
 * @returns {Target[]}
 */
export function targetsFor(plan, item) {
  const { floor, boxes, clearance = 0 } = plan.instance;
  const box = item?.kind === "boxes" ? boxes[item.index] : undefined;
  const others = (/** @type {Item["kind"]} */ kind, /** @type {Rect[]} */ rects = []) =>
    rects.filter((_, index) => kind !== item?.kind || index !== item.index);
  const fixed = [
    ...wallsOf(floor),
    ...others("aisles", floor.aisles),
    ...others("blocked", floor.blocked),
    ...(box?.area && box.spans_pillars !== false ? [] : (floor.pillars ?? [])),
    ...(box?.zone ? [box.zone] : []),
    ...(work().today ?? []).filter(({ name }) => name === box?.name),
  ];
  const gap = box ? clearance : 0;
  return [...fixed.map((rect) => ({ rect, gap: 0 })), ...others("boxes", rectsOf(plan)).map((rect) => ({ rect, gap }))];
}

/**
 * The lines that a rectangle's low edge and its high edge may snap to along an axis.
 * @param {Target[]} targets
 * @param {Rect} own
 * @param {number} axis
 */
function linesFor(targets, own, axis) {
  const [from, to] = edges(own, 1 - axis);
  const lines = /** @type {[number[], number[]]} */ ([[], []]);
  for (const { rect, gap } of targets) {
    const [start, end] = edges(rect, 1 - axis);
    if (Math.max(start - to, from - end) > gap + REACH / camera.scale) continue;
    const [low, high] = edges(rect, axis);
    lines[0].push(high + gap, low);
    lines[1].push(low - gap, high);
  }
  return lines;
}

/**
 * The shortest shift that puts one of these edges of the rectangle on a line, if one is near enough.
 * @param {Target[]} targets
 * @param {Rect} own
 * @param {number} axis
 * @param {number[]} sides 0 for the low edge, and 1 for the high one.
 */
export function pull(targets, own, axis, sides) {
  const lines = linesFor(targets, own, axis);
  const shifts = sides.flatMap((side) => lines[side].map((at) => ({ axis, at, shift: at - edges(own, axis)[side] })));
  const near = shifts.filter(({ shift }) => Math.abs(shift) * camera.scale <= PULL);
  return near.sort((a, b) => Math.abs(a.shift) - Math.abs(b.shift)).at(0);
}

/** @param {number} value */
export const onGrid = (value) => tidy(Math.round(value / gridStep()) * gridStep());

/** @template {Rect} R @param {Target[]} targets @param {R} own @returns {{rect: R, guides: Guide[]}} */
export function snapRect(targets, own) {
  const pulls = [0, 1].map((axis) => pull(targets, own, axis, [0, 1]));
  const [x, y] = AXES.map(([start], axis) => (pulls[axis] ? tidy(own[start] + pulls[axis].shift) : onGrid(own[start])));
  return { rect: { ...own, x, y }, guides: pulls.filter((one) => one !== undefined) };
}

/** @param {Target[]} targets @param {Point} point @returns {{point: Point, guides: Guide[]}} */
export function snapPoint(targets, [x, y]) {
  const { rect, guides } = snapRect(targets, { x, y, width: 0, height: 0 });
  return { point: [rect.x, rect.y], guides };
}

/**
 * A step by the keys, cut short where an edge meets a line, so that keys too can put a box flush.
 * @param {Target[]} targets
 * @param {Rect} own
 * @param {number} axis
 * @param {number} step Negative to the left or down.
 */
export function stepTowards(targets, own, axis, step) {
  const lines = linesFor(targets, own, axis);
  const shares = edges(own, axis).flatMap((edge, side) => lines[side].map((at) => (at - edge) / step));
  return step * Math.min(1, ...shares.filter((share) => share > ON_LINE));
}
