// Columns, cells and ranges as a spreadsheet writes them.

/** @import {Range} from "./types.js" */

/** @param {number} column @returns {string} */
export function letters(column) {
  return (column >= 26 ? letters(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}

/** @param {string} name */
export const columnOf = (name) => [...name.toUpperCase()].reduce((sum, c) => 26 * sum + c.charCodeAt(0) - 64, 0) - 1;

/** @param {number} first @param {number} last */
export const numbers = (first, last) => Array.from({ length: Math.max(last - first + 1, 0) }, (_, k) => first + k);

/** @param {number} left @param {number} right */
export const span = (left, right) => (left === right ? letters(left) : `${letters(left)}:${letters(right)}`);

/** The columns of `C` or `B:W`. @param {string} text */
export function columnsOf(text) {
  const [first, last = first] = text.split(":").map(columnOf);
  return numbers(first, last);
}

/** @param {Range} range */
export function address({ top, bottom, left, right }) {
  return `${letters(left)}${top}${top === bottom && left === right ? "" : `:${letters(right)}${bottom}`}`;
}

/** From `B2` or `B2:E23`. `B2:E` runs to this last row. @param {string} text @param {number} lastRow */
export function rangeOf(text, lastRow) {
  const found = /^([a-z]{1,3})(\d+)(?::([a-z]{1,3})(\d*))?$/i.exec(text.replaceAll(" ", ""));
  if (!found) return null;
  const [, column, row, endColumn = column, endRow = row] = found;
  return between([Number(row), columnOf(column)], [Number(endRow || lastRow), columnOf(endColumn)]);
}

/** The range with these corners, each a row and a column. @param {number[]} a @param {number[]} b @returns {Range} */
export function between(a, b) {
  const [top, bottom] = [Math.min(a[0], b[0]), Math.max(a[0], b[0])];
  return { top, bottom, left: Math.min(a[1], b[1]), right: Math.max(a[1], b[1]) };
}

/** Neighbouring columns that have the same key, each run as one. @param {[number, string][]} keys */
export function runs(keys) {
  /** @type {{left: number, right: number, key: string}[]} */
  const found = [];
  for (const [column, key] of keys.toSorted((a, b) => a[0] - b[0])) {
    const run = found.at(-1);
    if (run?.key === key && run.right === column - 1) run.right = column;
    else found.push({ left: column, right: column, key });
  }
  return found;
}
