// The sheet's cells. Only those in sight are drawn, so a sheet of any length scrolls alike.

/** @import {Range} from "./types.js" */
/** @import {Shown} from "./tables.js" */
import { el } from "../shell/dom.js";
import { letters, numbers } from "./addresses.js";
import { bands } from "./bands.js";
import { arrivals, textAt } from "./cells.js";
import { BAND, GUTTER, Geometry, LETTERS, ROW, placed } from "./geometry.js";
import { reading, sheet, state } from "./state.js";
import { readsColumn, readsRow, shownTables } from "./tables.js";
import { plainly, tint } from "./words.js";

/** Rows beyond the window's edges, which scrolling brings in before the next frame. */
const SPARE_ROWS = 8;
const FIGURE = /^[-+]?[\d.,]+(e[-+]?\d+)?$/;
/** The room under the last row, in pixels, so that a notice need hide none. */
const FOOT = 120;

export class Grid {
  #letters = el("div", { class: "letters", "aria-hidden": "true" });
  #numbers = el("div", { class: "numbers", "aria-hidden": "true" });
  #cells = el("div", { class: "cells", role: "table", "aria-label": "Cells" });
  #frames = el("div");
  #marked = el("div", { class: "marked" });
  canvas = el("div", { class: "canvas" }, this.#letters, this.#numbers, this.#cells, this.#frames, this.#marked);
  element = el("div", { class: "grid", tabindex: 0, role: "region", "aria-label": "Sheet" }, this.canvas);
  geometry = new Geometry({ file: "", title: null, rows: 0, lengths: [] }, []);
  /** @type {Shown[]} */
  #tables = [];
  /** @type {{reading?: object, sheet?: string}} What the bands were made for. */
  #laidOut = {};
  /** @type {Map<number, HTMLElement>} The rows that are drawn, and in `#drawnFor` what they were drawn for. */
  #rows = new Map();
  #drawnFor = "";

  draw() {
    const shown = `${reading().source} ${state.sheet}`;
    if (this.#laidOut.reading !== reading() || this.#laidOut.sheet !== shown) this.#layOut();
    if (this.#laidOut.sheet !== shown) this.element.scrollTo(0, 0);
    this.#laidOut = { reading: reading(), sheet: shown };
    const { geometry, element } = this;
    const [first, last] = [0, element.clientHeight].map((y) => geometry.rowAt(element.scrollTop + y));
    const rows = numbers(Math.max(first - SPARE_ROWS, 1), last + SPARE_ROWS);
    const [left, right] = [0, element.clientWidth].map((x) => geometry.columnAt(element.scrollLeft + x));
    const columns = numbers(left, right + 1);
    this.#letters.replaceChildren(el("div", { class: "corner" }), ...columns.map((column) => this.#letter(column)));
    this.#numbers.replaceChildren(...rows.map((row) => this.#number(row)));
    this.#drawRows(rows, columns);
    this.#marked.hidden = !state.range;
    if (state.range) placed(this.#marked, geometry.box(state.range));
    for (const frame of this.#frames.children) {
      frame.classList.toggle("is-chosen", frame.getAttribute("data-table") === String(state.table));
    }
  }

  /** Scroll just so far that the range's first cell is in sight, and under no band. @param {Range} range */
  reveal({ top, left }) {
    this.draw();
    const { element } = this;
    const box = this.geometry.box({ top, left, bottom: top, right: left });
    const down = Math.max(element.scrollTop, box.top + 2 * ROW - element.clientHeight);
    const across = Math.max(element.scrollLeft, box.left + box.width - element.clientWidth);
    element.scrollTo(Math.min(across, box.left - GUTTER), Math.min(down, box.top - LETTERS - 2 * BAND));
  }

  /** Those that stay in sight are left alone. @param {number[]} rows @param {number[]} columns */
  #drawRows(rows, columns) {
    const drawnFor = `${columns[0]} ${columns.length} ${arrivals}`;
    for (const [row, element] of this.#rows) {
      if (drawnFor === this.#drawnFor && rows.includes(row)) continue;
      element.remove();
      this.#rows.delete(row);
    }
    this.#drawnFor = drawnFor;
    for (const row of rows.toReversed().filter((one) => !this.#rows.has(one))) {
      this.#rows.set(row, this.#cells.insertBefore(this.#row(row, columns), this.#rows.get(row + 1) ?? null));
    }
  }

  #layOut() {
    this.#drawnFor = "";
    this.#tables = shownTables();
    const geometry = (this.geometry = new Geometry(sheet(), this.#tables));
    const height = geometry.top(geometry.rows + 1) + FOOT;
    placed(this.canvas, { width: geometry.left(geometry.columns), height });
    placed(this.#numbers, { height: height - LETTERS });
    const menus = () => [...this.#frames.querySelectorAll("select")];
    const focused = menus().findIndex((menu) => menu === document.activeElement);
    this.#frames.replaceChildren(...bands(this.#tables, geometry));
    menus()[focused]?.focus({ preventScroll: true });
  }

  /** @param {number} column */
  #letter(column) {
    const isMarked = state.range && state.range.left <= column && column <= state.range.right;
    const { left, width } = this.geometry.box({ top: 1, bottom: 1, left: column, right: column });
    return placed(el("div", { class: isMarked && "is-marked" }, letters(column)), { left, width });
  }

  /** @param {number} row */
  #number(row) {
    const isMarked = state.range && state.range.top <= row && row <= state.range.bottom;
    const look = this.#faults(row).length ? "is-faulty" : isMarked && "is-marked";
    return placed(el("div", { class: look }, String(row)), { top: this.geometry.top(row) - LETTERS });
  }

  /** @param {number} row */
  #faults(row) {
    return reading().errors.filter(({ cell }) => cell?.sheet === state.sheet && cell.row === row);
  }

  /** @param {number} row @param {number[]} columns */
  #row(row, columns) {
    const { geometry } = this;
    const around = this.#tables.filter(({ top, bottom }) => top <= row && row <= bottom);
    const readers = around.filter((table) => readsRow(table, row));
    const faults = this.#faults(row);
    const isInSheet = (/** @type {number} */ column) => row <= sheet().rows && column < sheet().lengths.length;
    const texts = columns.map((column) => (isInSheet(column) ? textAt(row, column) : ""));
    const cells = columns.map((column, k) => {
      const reader = readers.find((table) => readsColumn(table, column));
      const owner = around.find((table) => readsColumn(table, column));
      const own = faults.filter(({ cell }) => cell?.column === column || (cell?.column === null && isInSheet(column)));
      const looks = [
        reader && `is-read ${tint(reader.kind)}`,
        !reader && owner && (row < owner.first ? "is-heading" : "is-skipped"),
        own.length && "is-faulty",
        FIGURE.test(texts[k]) && "is-figure",
        // As in a spreadsheet, a text runs on over empty cells.
        texts[k] && !owner && !texts.slice(k + 1).some(Boolean) && "runs-on",
      ];
      const title = own.map(({ cause }) => plainly(cause)).join("\n") || texts[k] || null;
      const about = {
        class: looks.filter(Boolean).join(" "),
        role: "cell",
        title,
        "aria-invalid": own.length > 0 && "true",
      };
      const cell = el("div", { ...about, "data-cell": `${letters(column)}${row}` }, texts[k]);
      return placed(cell, { left: geometry.left(column), width: geometry.left(column + 1) - geometry.left(column) });
    });
    return placed(el("div", { role: "row" }, ...cells), { top: geometry.top(row) });
  }
}
