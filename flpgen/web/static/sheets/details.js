// The side panel's part on the chosen table: its rows, and what its texts mean.

import { h } from "../shell/dom.js";
import { iconButton } from "../shell/icons.js";
import { letters } from "./addresses.js";
import { folded, textAt } from "./cells.js";
import { byColumn, editTable, keepOnly, removeTable, setMeaning, setRows } from "./editing.js";
import { field, input, menu, section } from "./fields.js";
import { reading, state } from "./state.js";
import { IGNORE, kindName } from "./words.js";

const HALVES = { "": "Both halves", upper: "Upper half", lower: "Lower half" };
const STARTS = {
  "": "The first department",
  second: "The second",
  diagonal: "The diagonal",
  after_diagonal: "After the diagonal",
};
/** The words that flpgen understands under some keys, to be offered. @type {Record<string, string[]>} */
const WORDS = {
  type: ["department", "gate", "obstacle", "aisle", "pillar"],
  wall: ["any", "left", "right", "bottom", "top", "no"],
  rule: ["apart", "next to", "near"],
  closeness: ["A", "E", "I", "O", "U", "X"],
  ...Object.fromEntries(["rotate", "fixed", "movable", "spans_pillars"].map((key) => [key, ["yes", "no"]])),
};

export function details() {
  const position = state.table;
  if (position === null) return null;
  const { kind, first, last, heading_row } = reading().tables[position];
  const { half, starts_at } = reading().mapping.tables[position];
  const row = { type: "number", min: 1 };
  const setFirst = (/** @type {string} */ text) => setRows(position, { first: Number(text) });
  const setLast = (/** @type {string} */ text) => setRows(position, { last: text ? Number(text) : null });
  const setHeadings = (/** @type {string} */ text) => setRows(position, { heading_row: Number(text) || null });
  /** @param {string} key */
  const setter = (key) => (/** @type {string} */ to) => editTable(position, () => ({ [key]: to || undefined }));
  return section(
    `Table: ${kindName(kind)}`,
    field(
      "Rows",
      input(first, setFirst, { ...row, "aria-label": "First row" }),
      "to",
      input(last, setLast, { ...row, "aria-label": "Last row", placeholder: "end" }),
    ),
    field("Headings in row", input(heading_row, setHeadings, { ...row, placeholder: "none" })),
    kind === "chart" && field("Read", menu(half, HALVES, setter("half"))),
    kind === "chart" && !heading_row && field("Starts at", menu(starts_at, STARTS, setter("starts_at"))),
    kind !== IGNORE && cell(position),
    h("ul", { class: "meanings" }, meanings(position)),
    h("button", { onclick: () => removeTable(position) }, "Unmark this table"),
  );
}

/** What can be said of the one cell that is marked. @param {number} position */
function cell(position) {
  const { range } = state;
  const table = reading().tables[position];
  if (!range || range.top !== range.bottom || range.left !== range.right || range.top < table.first) return null;
  const [column, text] = [range.left, textAt(range.top, range.left)];
  const key = new Map(table.keys).get(column) ?? IGNORE;
  const known = Object.entries(byColumn(position, "values").get(column) ?? {});
  const meaning = known.find(([own]) => folded(own) === folded(text))?.[1];
  const take = (/** @type {string} */ to) => setMeaning(position, column, text, to === "(blank)" ? "" : to || null);
  const words = [...(WORDS[key] ?? []), "(blank)"].map((value) => h("option", { value }));
  return h(
    "div",
    { class: "cell", key: `${column} ${text}` },
    h("p", {}, `In column ${letters(column)}, `, h("strong", {}, text || "a blank")),
    key !== IGNORE &&
      field(
        "Read it as",
        input(meaning === "" ? "(blank)" : meaning, take, { list: "sheet-words", placeholder: "as it is" }),
        h("datalist", { id: "sheet-words" }, words),
      ),
    h("button", { onclick: () => keepOnly(position, column, text) }, "Read only the rows that have it"),
  );
}

/** @param {number} position */
function meanings(position) {
  const quoted = (/** @type {unknown} */ text) => (text === "" ? "a blank" : `“${text}”`);
  /** @param {string} text @param {() => unknown} onclick */
  const line = (text, onclick) => h("li", {}, h("span", {}, text), iconButton("close", `Remove: ${text}`, { onclick }));
  const filters = [...byColumn(position, "where")].map(([column, wanted]) => {
    const text = `Only rows with ${[wanted].flat().map(quoted).join(" or ")} in ${letters(column)}`;
    return line(text, () => keepOnly(position, column, null));
  });
  const values = [...byColumn(position, "values")].flatMap(([column, known]) =>
    Object.entries(known).map(([text, meaning]) =>
      line(`${letters(column)}: ${quoted(text)} is ${quoted(meaning)}`, () => setMeaning(position, column, text, null)),
    ),
  );
  return [...filters, ...values];
}
