// Where the mapping's tables lie on the sheet that is shown.

/** @import {Range, Table} from "./types.js" */
import { columnsOf } from "./addresses.js";
import { folded, textAt } from "./cells.js";
import { reading, state } from "./state.js";
import { IGNORE } from "./words.js";

/** @typedef {Table & Range & {position: number, keyOf: Map<number, string>, skipped: Set<number>}} Shown */

/** A legend has weights, but no cells. @returns {Shown[]} */
export function shownTables() {
  return reading()
    .tables.map((table, position) => {
      const columns = table.keys.length ? table.keys.map(([column]) => column) : table.filled;
      const top = Math.min(table.heading_row ?? table.first, table.first);
      const bottom = Math.max(top, table.bottom);
      const range = { top, bottom, left: columns[0] ?? 0, right: columns.at(-1) ?? 0 };
      return { ...table, ...range, position, keyOf: new Map(table.keys), skipped: new Set(table.skip) };
    })
    .filter((table) => table.sheet === state.sheet && table.kind !== "legend");
}

/** @param {Range} a @param {Range} b */
export const meet = (a, b) => a.top <= b.bottom && b.top <= a.bottom && a.left <= b.right && b.left <= a.right;

/** Whether the table reads this row. @param {Shown} table @param {number} row */
export function readsRow(table, row) {
  if (table.kind === IGNORE || row < table.first || row > table.bottom || table.skipped.has(row)) return false;
  return Object.entries(reading().mapping.tables[table.position].where ?? {}).every(([span, wanted]) =>
    columnsOf(span).every((column) =>
      [wanted]
        .flat()
        .map(folded)
        .includes(folded(textAt(row, column))),
    ),
  );
}

/** @param {Shown} table @param {number} column */
export const readsColumn = (table, column) => table.kind !== IGNORE && (table.keyOf.get(column) ?? IGNORE) !== IGNORE;

/** The table that a range is in: one that reads its first row, before any other. @param {Range} range */
export function tableAt(range) {
  const met = shownTables().filter((table) => meet(table, range));
  const reads = met.filter((table) => readsRow(table, range.top));
  const likely = reads.length ? reads : met;
  return (likely.find(({ position }) => position === state.table) ?? likely[0])?.position ?? null;
}
