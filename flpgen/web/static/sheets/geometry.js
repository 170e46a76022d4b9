// Where the rows and columns are, in pixels. Above each table is a band, for its kind and its keys.

/** @import {Range} from "./types.js" */
/** @import {Shown} from "./tables.js" */

/** sheets.css has the same four. */
export const [ROW, BAND, LETTERS, GUTTER] = [24, 40, 24, 184];
const [CHARACTER, PADDING, WIDEST] = [7.5, 20, 260];
/** A column has room for its key, unless there are so many that it is likely a chart's. */
const [USUAL, NARROW, MANY] = [104, 64, 16];

export class Geometry {
  /** @param {import("./types.js").Sheet} sheet @param {Shown[]} tables */
  constructor(sheet, tables) {
    this.rows = Math.max(sheet.rows, ...tables.map(({ bottom }) => bottom));
    this.columns = Math.max(sheet.lengths.length, ...tables.map(({ right }) => right + 1));
    this.bands = tables.map(({ top }) => top).sort((a, b) => a - b);
    this.lefts = [GUTTER];
    for (let column = 0; column < this.columns; column++) {
      const least = this.columns > MANY && column > 0 ? NARROW : USUAL;
      const wanted = CHARACTER * (sheet.lengths[column] ?? 0) + PADDING;
      this.lefts.push(this.lefts[column] + Math.min(Math.max(wanted, least), WIDEST));
    }
  }

  /** Empty columns go on beyond the last. @param {number} column */
  left(column) {
    return this.lefts[Math.min(column, this.columns)] + USUAL * Math.max(column - this.columns, 0);
  }

  /** @param {number} row */
  top(row) {
    return LETTERS + ROW * (row - 1) + BAND * count(this.bands.length, (k) => this.bands[k] <= row);
  }

  /** @param {number} x */
  columnAt(x) {
    return count(this.columns + Math.ceil(x / USUAL), (column) => this.left(column + 1) <= x);
  }

  /** @param {number} y */
  rowAt(y) {
    return 1 + count(Math.ceil(y / ROW), (k) => this.top(k + 1) + ROW <= y);
  }

  /** @param {Range} range */
  box({ top, bottom, left, right }) {
    const [x, y] = [this.left(left), this.top(top)];
    return { left: x, top: y, width: this.left(right + 1) - x, height: this.top(bottom) + ROW - y };
  }
}

/** How many of 0 to `length` - 1 pass a test that the first ones pass.
 * @param {number} length @param {(k: number) => boolean} passes */
function count(length, passes) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @template {HTMLElement} T @param {T} element @param {Record<string, number>} pixels */
export function placed(element, pixels) {
  for (const [key, value] of Object.entries(pixels)) element.style.setProperty(key, `${value}px`);
  return element;
}
