// What the server says of a work's spreadsheets. Rows count from 1, as in a spreadsheet, and columns from 0.

/**
 * @typedef {{file: string, title: string | null, rows: number, lengths: number[]}} Sheet
 * @typedef {{top: number, bottom: number, left: number, right: number}} Range Its ends belong to it.
 * @typedef {Record<string, any>} Entry A table as the mapping's JSON has it.
 * @typedef {{version: number, tables: Entry[]}} Mapping
 * @typedef {{sheet: number, row: number, column: number | null}} Cell With no column, it is the whole row.
 * @typedef {{message: string, cause: string, cell: Cell | null}} Fault
 */

/**
 * One of the mapping's tables, where reading finds it.
 * @typedef {object} Table
 * @property {number | null} sheet
 * @property {string} kind
 * @property {number} first
 * @property {number | null} last Null if it runs to the end.
 * @property {number} bottom Its last row that has cells.
 * @property {number[]} skip
 * @property {number | null} heading_row
 * @property {[number, string][]} keys By column.
 * @property {number[]} filled The columns that have text in its rows.
 */

/**
 * @typedef {object} Reading
 * @property {string} id Its work's.
 * @property {number} rev
 * @property {string} source
 * @property {string[]} files
 * @property {Sheet[]} sheets
 * @property {Mapping} mapping
 * @property {boolean} is_guess
 * @property {Table[]} tables In the mapping's order.
 * @property {Fault[]} errors
 * @property {string[]} notes
 * @property {string[]} doubts What the guess refused, before the user's mapping took its place.
 * @property {Record<string, any>} choices The options of `convert`, such as the floor.
 * @property {Record<string, string[]>} kinds Each with its keys.
 * @property {string[]} repeated The keys that several columns may have.
 */

export {};
