// The texts of the cells, fetched in blocks as they come into sight.

import { request } from "../shell/api.js";
import { pathOf } from "../shell/work.js";
import { reading, set, state } from "./state.js";

const BLOCK_ROWS = 100;
const BLOCK_COLUMNS = 40;
const MOST_BLOCKS = 200;
const RETRY_MS = 2000;

/** @type {Map<string, Record<number, string[]>>} A block has no rows until it has come. */
const blocks = new Map();
let source = "";
/** How many blocks have come. What was drawn before the last may lack texts. */
export let arrivals = 0;

/** Of the sheet that is shown. If it is not here yet, it is empty, and the view is drawn again once it is.
 * @param {number} row @param {number} column */
export function textAt(row, column) {
  if (source !== reading().source || blocks.size > MOST_BLOCKS) blocks.clear();
  source = reading().source;
  const top = row - (row % BLOCK_ROWS);
  const left = column - (column % BLOCK_COLUMNS);
  const key = `${state.sheet} ${top} ${left}`;
  if (!blocks.has(key)) fetchBlock(key, top, left);
  return blocks.get(key)?.[row]?.[column - left] ?? "";
}

/** @param {string} key @param {number} top @param {number} left */
async function fetchBlock(key, top, left) {
  const block = {};
  blocks.set(key, block);
  const range = { top, bottom: top + BLOCK_ROWS - 1, left, right: left + BLOCK_COLUMNS - 1 };
  try {
    Object.assign(block, await request("POST", pathOf("/cells"), { sheet: state.sheet, ...range }));
    arrivals++;
    set({});
  } catch {
    // The shell says that the server is gone.
    setTimeout(() => blocks.delete(key) && arrivals++, RETRY_MS);
  }
}

/** As a mapping compares texts. @param {unknown} text */
export const folded = (text) => String(text).normalize("NFKC").toLowerCase().trim().replace(/\s+/g, " ");
