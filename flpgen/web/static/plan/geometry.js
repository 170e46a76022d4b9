// Rectangles, and the floor's shape.

/** @import {Floor, Point, Rect} from "../shell/types.js" */

/** The keys of a rectangle's start and extent along each axis. */
export const AXES = /** @type {const} */ ([
  ["x", "width"],
  ["y", "height"],
]);

/** A rectangle's two edges along an axis. @param {Rect} rect @param {number} axis @returns {[number, number]} */
export function edges(rect, axis) {
  const [start, extent] = AXES[axis];
  return [rect[start], rect[start] + rect[extent]];
}

/** @param {Rect} rect @returns {Point} */
export const centre = (rect) => [rect.x + rect.width / 2, rect.y + rect.height / 2];

/** Anticlockwise from the lower left, so that opposite corners are two apart. @param {Rect} rect @returns {Point[]} */
export function corners({ x, y, width, height }) {
  return [
    [x, y],
    [x + width, y],
    [x + width, y + height],
    [x, y + height],
  ];
}

/** The least rectangle that holds the points. @param {Point[]} points @returns {Rect} */
export function around(points) {
  const xs = points.map(([x]) => x);
  const ys = points.map(([, y]) => y);
  const x = Math.min(...xs);
  const y = Math.min(...ys);
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

/** @param {Rect} rect @param {Point} point */
export function contains(rect, [x, y]) {
  return rect.x <= x && x <= rect.x + rect.width && rect.y <= y && y <= rect.y + rect.height;
}

/** @param {Floor} floor @returns {Point[]} */
export function outlineOf({ outline, width = 0, height = 0 }) {
  return outline ?? corners({ x: 0, y: 0, width, height });
}

/** Each side of the outline, as a rectangle with no thickness. @param {Floor} floor */
export function wallsOf(floor) {
  return outlineOf(floor).map((corner, k, all) => around([corner, all[(k + 1) % all.length]]));
}

/** The least of 1, 2 or 5 times a power of ten that is no less than the value. @param {number} least */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return tidy(power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10));
}

/** Without the noise that sums leave, as in 0.30000000000000004. @param {number} value */
export const tidy = (value) => Number(value.toPrecision(14));
