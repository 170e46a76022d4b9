// The changes that can be made to the mapping.

/** @import {Entry, Range, Table} from "./types.js" */
import { request } from "../shell/api.js";
import { pathOf } from "../shell/work.js";
import { columnsOf, letters, numbers, runs, span } from "./addresses.js";
import { folded } from "./cells.js";
import { change, reading, set, sheet, state } from "./state.js";
import { meet, shownTables } from "./tables.js";
import { IGNORE } from "./words.js";

/** @param {(entries: Entry[]) => Entry[] | Promise<Entry[]>} edit */
function editTables(edit) {
  return change(async () => ({ mapping: { ...reading().mapping, tables: await edit(reading().mapping.tables) } }));
}

/** @param {number} position @param {(table: Table) => Entry | Promise<Entry>} keys One that is undefined is removed. */
export function editTable(position, keys) {
  return editTables(async (entries) =>
    entries.with(position, { ...entries[position], ...(await keys(reading().tables[position])) }),
  );
}

/** @param {Iterable<[number, string]>} keys */
const spelt = (keys) => Object.fromEntries(runs([...keys]).map(({ left, right, key }) => [span(left, right), key]));

/** As a mapping has them. The headings are dropped, and the server takes those of today's cells.
 * @param {Pick<Table, "first" | "last" | "skip" | "heading_row">} table */
function rowsOf({ first, last, skip, heading_row }) {
  const rows = `${first}:${last ?? ""}`;
  return { rows, skip: skip.length ? skip : undefined, heading_row: heading_row ?? undefined, headings: undefined };
}

/** @param {number} position @param {Partial<Table>} rows */
export const setRows = (position, rows) => editTable(position, (table) => rowsOf({ ...table, ...rows }));

/** @param {number} position @param {number[]} rows @param {boolean} isSkipped */
export function skipRows(position, rows, isSkipped) {
  return editTable(position, (table) => {
    const others = table.skip.filter((row) => !rows.includes(row));
    return rowsOf({ ...table, skip: isSkipped ? [...others, ...rows].sort((a, b) => a - b) : others });
  });
}

/** Read every table where it is shown, whatever the guess doubted or the saved headings say. */
export function acceptAll() {
  const { is_guess, tables } = reading();
  return editTables((entries) =>
    entries.map((entry, k) => (is_guess || entry.kind === "legend" ? entry : { ...entry, ...rowsOf(tables[k]) })),
  );
}

/** A key that only one column may have leaves the one that had it.
 * @param {number} position @param {number[]} columns @param {string} key */
export function setKey(position, columns, key) {
  return editTable(position, ({ kind, keys }) => {
    const mayRepeat = reading().repeated.includes(key) || (kind === "chart" && key !== "from");
    const keyOf = new Map(keys.map(([column, own]) => [column, own === key && !mayRepeat ? IGNORE : own]));
    for (const [k, column] of columns.entries()) keyOf.set(column, mayRepeat || k === 0 ? key : IGNORE);
    return { columns: spelt(keyOf) };
  });
}

/** Keys for a table of its kind: those that the columns have, where they fit it, or else by their headings.
 * @param {Pick<Table, "sheet" | "kind" | "heading_row" | "keys">} table @param {number[]} columns */
async function likelyKeys({ sheet, kind, heading_row: row, keys }, columns) {
  if (kind === "chart") {
    const cells = keys.some(([, key]) => key === "closeness") ? "closeness" : "flow";
    return spelt(columns.map((column, k) => [column, k === 0 && row ? "from" : cells]));
  }
  const keyOf = new Map(columns.map((column) => [column, IGNORE]));
  /** @type {string[]} */
  const likely = row ? await request("POST", pathOf("/keys"), { sheet, row, kind }) : [];
  const taken = new Set();
  for (const [column, key] of [...keys, ...likely.entries()]) {
    if (keyOf.get(column) !== IGNORE || !reading().kinds[kind].includes(key) || taken.has(key)) continue;
    keyOf.set(column, key);
    if (!reading().repeated.includes(key)) taken.add(key);
  }
  return spelt(keyOf);
}

/** A table that is left out keeps its keys, for when it is taken in again. @param {number} position @param {string} kind */
export function setKind(position, kind) {
  return editTable(position, async (table) => {
    if (kind === IGNORE) return { kind };
    const columns = table.keys.length ? numbers(table.keys[0][0], table.keys[table.keys.length - 1][0]) : table.filled;
    return { kind, half: undefined, starts_at: undefined, columns: await likelyKeys({ ...table, kind }, columns) };
  });
}

/** It takes the place of the tables there that are left out or of its kind.
 * @param {Range} range @param {string} kind @param {boolean} hasHeadings */
export async function addTable(range, kind, hasHeadings) {
  const replaced = shownTables().filter(
    (table) => meet(table, range) && [IGNORE, kind].includes(table.kind) && table.kind !== "building",
  );
  const first = hasHeadings ? range.top + 1 : range.top;
  // A range that reaches the last row goes on to the end, so next month's longer list is read too.
  const last = range.bottom >= sheet().rows ? null : range.bottom;
  const table = { sheet: state.sheet, kind, first, last, skip: [], heading_row: hasHeadings ? range.top : null };
  const place = { file: reading().files.length > 1 ? sheet().file : undefined, sheet: sheet().title ?? undefined };
  await editTables(async (entries) => {
    const keys = replaced.flatMap((one) => one.keys);
    const columns = await likelyKeys({ ...table, keys }, numbers(range.left, range.right));
    // What the texts of a table mean still holds when its range is marked anew.
    const { values, where } = entries[replaced.find((one) => one.kind === kind)?.position ?? -1] ?? {};
    const kept = entries.filter((_, k) => !replaced.some(({ position }) => position === k));
    return [...kept, { ...place, kind, ...rowsOf(table), columns, values, where }];
  });
  set({ range: null, table: shownTables().findLast((one) => meet(one, range))?.position ?? null });
}

/** @param {number} position */
export function removeTable(position) {
  set({ table: null });
  return editTables((entries) => entries.toSpliced(position, 1));
}

/** A table's `values` or `where`, with an entry for each single column. @param {number} position @param {string} key */
export function byColumn(position, key) {
  const entries = Object.entries(reading().mapping.tables[position][key] ?? {});
  return new Map(entries.flatMap(([text, entry]) => columnsOf(text).map((column) => [column, entry])));
}

/** @param {number} position @param {string} key @param {number} column @param {(entry: any) => unknown} edit Null removes it. */
function editColumn(position, key, column, edit) {
  return editTable(position, () => {
    const entries = byColumn(position, key);
    const kept = [...entries.set(column, edit(entries.get(column)))].filter(([, entry]) => entry !== null);
    return { [key]: kept.length ? Object.fromEntries(kept.map(([own, entry]) => [letters(own), entry])) : undefined };
  });
}

/** @param {number} position @param {number} column @param {string} text @param {string | null} meaning */
export function setMeaning(position, column, text, meaning) {
  return editColumn(position, "values", column, (known = {}) => {
    const others = Object.entries(known).filter(([own]) => folded(own) !== folded(text));
    const all = meaning === null ? others : [...others, [text, meaning]];
    return all.length ? Object.fromEntries(all) : null;
  });
}

/** @param {number} position @param {number} column @param {string | null} text */
export const keepOnly = (position, column, text) => editColumn(position, "where", column, () => text);
