// From the instance's lengths to SVG's pixels, in which y runs down.

/** @import {Point, Rect} from "../../shell/types.js" */

/** @param {number} pixels */
const fine = (pixels) => Math.round(100 * pixels) / 100;

/** @param {Point} point @param {number} scale @returns {Point} */
export const pixel = ([x, y], scale) => [fine(x * scale), fine(-y * scale)];

/** The attributes of a `rect`. @param {Rect} rect @param {number} scale @returns {Rect} */
export function frame({ x, y, width, height }, scale) {
  return {
    x: fine(x * scale),
    y: fine(-(y + height) * scale),
    width: fine(width * scale),
    height: fine(height * scale),
  };
}

/** A `path` through the points. @param {Point[]} points @param {number} scale */
export const through = (points, scale) => `M${points.map((point) => pixel(point, scale)).join("L")}`;

/**
 * A function that gives its last result again while its arguments are the same objects. `render` then skips that part.
 * @template {unknown[]} Arguments
 * @template Result
 * @param {(...given: Arguments) => Result} make
 */
export function remembered(make) {
  /** @type {WeakMap<object, {given: Arguments, result: Result}>} One for each first argument. */
  const known = new WeakMap();
  return (/** @type {Arguments} */ ...given) => {
    const key = /** @type {object} */ (given[0]);
    let entry = known.get(key);
    if (!entry?.given.every((value, k) => value === given[k])) {
      entry = { given, result: make(...given) };
      known.set(key, entry);
    }
    return entry.result;
  };
}
