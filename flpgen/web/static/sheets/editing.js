// The changes that can be made to the mapping.

/** @import {Entry, Range} from "./types.js" */
import { request } from "../shell/api.js";
import { attempt } from "../shell/notices.js";
import { pathOf } from "../shell/work.js";
import { columnsOf, letters, numbers, runs, span } from "./addresses.js";
import { folded } from "./cells.js";
import { change, reading, set, sheet, state } from "./state.js";
import { meet, shownTables } from "./tables.js";
import { IGNORE } from "./words.js";

const NO_CHART = { half: undefined, starts_at: undefined };

/** @param {Entry[]} tables */
const send = (tables) => change({ mapping: { ...reading().mapping, tables } });

/** @param {number} position @param {Entry} keys One that is undefined is removed. */
export function setKeys(position, keys) {
  const { tables } = reading().mapping;
  return send(tables.with(position, { ...tables[position], ...keys }));
}

/** @param {[number, string][]} keys */
const spelt = (keys) => Object.fromEntries(runs(keys).map(({ left, right, key }) => [span(left, right), key]));

/** The table's rows as they are shown. Its headings are dropped, and the server takes today's. @param {number} position */
function asShown(position) {
  const { first, last, skip, heading_row } = reading().tables[position];
  const rows = `${first}:${last ?? ""}`;
  return { rows, skip: skip.length ? skip : undefined, heading_row: heading_row ?? undefined, headings: undefined };
}

/** @param {number} position @param {Entry} keys */
export const setRows = (position, keys) => setKeys(position, { ...asShown(position), ...keys });

/** Read every table where it is shown, whatever the guess doubted or the saved headings say. */
export function acceptAll() {
  const { tables } = reading().mapping;
  if (reading().is_guess) return send(tables);
  return send(tables.map((entry, k) => (entry.kind === "legend" ? entry : { ...entry, ...asShown(k) })));
}

/** A key that only one column may have leaves the one that had it.
 * @param {number} position @param {number[]} columns @param {string} key */
export function setKey(position, columns, key) {
  const { kind, keys } = reading().tables[position];
  const mayRepeat = reading().repeated.includes(key) || (kind === "chart" && key !== "from");
  const keyOf = new Map(keys.map(([column, own]) => [column, own === key && !mayRepeat ? IGNORE : own]));
  for (const [k, column] of columns.entries()) keyOf.set(column, mayRepeat || k === 0 ? key : IGNORE);
  return setKeys(position, { columns: spelt([...keyOf]) });
}

/**
 * Keys for a table of this kind: those that the columns have, where they fit it, or else by their headings.
 * @param {string} kind @param {number[]} columns @param {number | null} row @param {[number, string][]} had
 */
async function keysFor(kind, columns, row, had) {
  if (kind === IGNORE) return spelt(columns.map((column) => [column, new Map(had).get(column) ?? IGNORE]));
  if (kind === "chart") return spelt(columns.map((column, k) => [column, k === 0 && row ? "from" : "flow"]));
  /** @type {string[]} */
  const likely = row ? await request("POST", pathOf("/keys"), { sheet: state.sheet, row, kind }) : [];
  const keyOf = new Map(columns.map((column) => [column, IGNORE]));
  const taken = new Set();
  for (const [column, key] of [...had, ...likely.entries()]) {
    if (keyOf.get(column) !== IGNORE || !reading().kinds[kind].includes(key) || taken.has(key)) continue;
    keyOf.set(column, key);
    if (!reading().repeated.includes(key)) taken.add(key);
  }
  return spelt([...keyOf]);
}

/** @param {number} position @param {string} kind */
export function setKind(position, kind) {
  const { keys, filled, heading_row } = reading().tables[position];
  const columns = keys.length ? numbers(keys[0][0], keys[keys.length - 1][0]) : filled;
  return attempt(async () => {
    await setKeys(position, { kind, ...NO_CHART, columns: await keysFor(kind, columns, heading_row, keys) });
  });
}

/** A range that reaches the last row goes on to the end, so next month's longer list is read too.
 * @param {Range} range @param {boolean} hasHeadings */
function rowsOf({ top, bottom }, hasHeadings) {
  const first = hasHeadings ? top + 1 : top;
  const last = bottom >= sheet().rows ? "" : Math.max(bottom, first);
  return { rows: `${first}:${last}`, heading_row: hasHeadings ? top : undefined };
}

/** It takes the place of the tables there that are left out or of its kind.
 * @param {Range} range @param {string} kind @param {boolean} hasHeadings */
export function addTable(range, kind, hasHeadings) {
  const replaced = shownTables().filter(
    (table) => meet(table, range) && [IGNORE, kind].includes(table.kind) && table.kind !== "building",
  );
  const kept = reading().mapping.tables.filter((_, k) => !replaced.some(({ position }) => position === k));
  const place = { file: reading().files.length > 1 ? sheet().file : undefined, sheet: sheet().title ?? undefined };
  return attempt(async () => {
    const had = replaced.flatMap(({ keys }) => keys);
    const columns = await keysFor(kind, numbers(range.left, range.right), hasHeadings ? range.top : null, had);
    // What the texts of a table mean still holds when its range is marked anew.
    const { values, where } = reading().mapping.tables[replaced.find((one) => one.kind === kind)?.position ?? -1] ?? {};
    await send([...kept, { ...place, kind, ...rowsOf(range, hasHeadings), columns, values, where }]);
    set({ range: null, table: reading().tables[kept.length] ? kept.length : null });
  });
}

/** @param {number} position */
export function removeTable(position) {
  set({ table: null });
  return send(reading().mapping.tables.toSpliced(position, 1));
}

/** @param {number} position @param {number[]} rows @param {boolean} isSkipped */
export function skipRows(position, rows, isSkipped) {
  const skip = new Set(reading().tables[position].skip);
  for (const row of rows) skip[isSkipped ? "add" : "delete"](row);
  return setRows(position, { skip: skip.size ? [...skip].sort((a, b) => a - b) : undefined });
}

/** A table's `values` or `where`, with an entry for each single column. @param {number} position @param {string} key */
export function byColumn(position, key) {
  const entries = Object.entries(reading().mapping.tables[position][key] ?? {});
  return new Map(entries.flatMap(([text, entry]) => columnsOf(text).map((column) => [column, entry])));
}

/** @param {number} position @param {string} key @param {number} column @param {unknown} entry Null removes it. */
function setForColumn(position, key, column, entry) {
  const kept = [...byColumn(position, key).set(column, entry)].filter(([, own]) => own !== null);
  const object = Object.fromEntries(kept.map(([own, value]) => [letters(own), value]));
  return setKeys(position, { [key]: kept.length ? object : undefined });
}

/** @param {number} position @param {number} column @param {string} text @param {string | null} meaning */
export function setMeaning(position, column, text, meaning) {
  const others = Object.entries(byColumn(position, "values").get(column) ?? {});
  const kept = others.filter(([own]) => folded(own) !== folded(text));
  const all = meaning === null ? kept : [...kept, [text, meaning]];
  return setForColumn(position, "values", column, all.length ? Object.fromEntries(all) : null);
}

/** @param {number} position @param {number} column @param {string | null} text */
export const keepOnly = (position, column, text) => setForColumn(position, "where", column, text);
