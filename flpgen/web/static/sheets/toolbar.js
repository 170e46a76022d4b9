// The sheets' tabs, and what can be done with the marked range.

/** @import {Range} from "./types.js" */
import { download } from "../shell/api.js";
import { h } from "../shell/dom.js";
import { iconButton } from "../shell/icons.js";
import { attempt } from "../shell/notices.js";
import { pathOf } from "../shell/work.js";
import { address, numbers, rangeOf } from "./addresses.js";
import { kindsOfTable } from "./bands.js";
import { addTable, skipRows } from "./editing.js";
import { mark } from "./marking.js";
import { reading, set, sheet, state, undo } from "./state.js";
import { shownTables } from "./tables.js";
import { IGNORE, kindName, sheetName, tint } from "./words.js";

const MOST_SKIPPED = 1000;
let hasHeadings = true;

/** Each has a dot in the colour of each kind of table on it, or the number of its errors. */
export function tabs() {
  const { sheets, tables, errors, files } = reading();
  return sheets.map((one, k) => {
    const faults = errors.filter(({ cell }) => cell?.sheet === k).length;
    const read = tables.filter((table) => table.sheet === k && table.kind !== IGNORE);
    const dots = [...new Set(read.map(({ kind }) => tint(kind)))].map((look) => h("span", { class: `dot ${look}` }));
    const onclick = () => set({ sheet: k, range: null, table: null });
    const about = { "aria-pressed": String(k === state.sheet), title: !read.length && "Nothing is read here", onclick };
    const signs = faults ? h("span", { class: "count", title: "Errors" }, String(faults)) : dots;
    const look = read.length ? "quiet" : "quiet muted";
    return one.rows > 0 && h("button", { class: look, ...about }, sheetName(one, files.length > 1), signs);
  });
}

/** @param {(range: Range) => void} reveal */
export function toolbar(reveal) {
  const { range } = state;
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    const typed = rangeOf(target.value, sheet().rows);
    if (!typed || typed.top < 1 || typed.top > sheet().rows || typed.left >= sheet().lengths.length) return;
    mark({ ...typed, right: Math.min(typed.right, sheet().lengths.length - 1) });
    reveal(typed);
  };
  const hint = "Correct a table or a column in the menu above it. Drag over cells to mark a new table.";
  const save = () => attempt(() => download(pathOf("/download"), { format: "mapping" }));
  const forReuse = "To read next month's sheets in the same way, drop it with them, or give it as --mapping";
  return [
    h("input", { "aria-label": "Range", placeholder: "A1:D20", value: range ? address(range) : "", onchange }),
    h("div", { class: "row" }, range ? actions(range) : h("span", { class: "muted advice" }, hint)),
    iconButton("undo", "Undo the last change to the reading", { disabled: !state.back.length, onclick: undo }),
    h("button", { onclick: save, title: forReuse }, "Save mapping"),
  ];
}

/** @param {Range} range */
function actions(range) {
  const isTall = range.bottom > range.top;
  const table = shownTables().find(({ position, kind }) => position === state.table && kind !== IGNORE);
  const [top, bottom] = table ? [Math.max(range.top, table.first), Math.min(range.bottom, table.bottom)] : [1, 0];
  const rows = bottom - top < MOST_SKIPPED ? numbers(top, bottom) : [];
  const areSkipped = rows.every((row) => table?.skipped.has(row));
  const which = rows.length > 1 ? "these rows" : "this row";
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) =>
    target.value && addTable(range, target.value, isTall && hasHeadings);
  const kinds = kindsOfTable().filter((kind) => kind !== IGNORE);
  const tick = (/** @type {{target: HTMLInputElement}} */ { target }) => (hasHeadings = target.checked);
  return [
    h(
      "select",
      { "aria-label": "Read the range as", value: "", onchange },
      h("option", { value: "" }, "Read the range as…"),
      kinds.map((kind) => h("option", { value: kind }, kindName(kind))),
    ),
    isTall &&
      h(
        "label",
        { class: "row" },
        h("input", { type: "checkbox", checked: hasHeadings, onchange: tick }),
        "Its first row has the headings",
      ),
    table &&
      rows.length > 0 &&
      h(
        "button",
        { onclick: () => skipRows(table.position, rows, !areSkipped) },
        areSkipped ? `Read ${which}` : `Leave out ${which}`,
      ),
  ];
}
