// Line icons on a grid of 20 by 20.

import { h } from "./dom.js";

const PATHS = {
  select: "M5 3v13l3.5-3.2 2.2 4.7 2-1-2.2-4.5H15z",
  aisle: "M2 6h16M2 14h16M3 10h3M8.5 10h3M14 10h3",
  blocked: "M4 4h12v12H4zM4 10l6-6M4 16L16 4M10 16l6-6",
  undo: "M7 4L3 8l4 4M3 8h9a4 4 0 0 1 0 8H9",
  redo: "M13 4l4 4-4 4M17 8H8a4 4 0 0 0 0 8h3",
  plus: "M4 10h12M10 4v12",
  minus: "M4 10h12",
  fit: "M3 7V3h4M13 3h4v4M17 13v4h-4M7 17H3v-4",
  close: "M5 5l10 10M15 5L5 15",
  pin: "M7 3h6M8 3v5l-3 4h10l-3-4V3M10 12v6",
  turn: "M16 3v4h-4M16 7a6.5 6.5 0 1 0 .5 4",
  bin: "M4 6h12M8 6V3h4v3M6 6v11h8V6",
  upload: "M10 13V3M6 7l4-4 4 4M3 13v4h14v-4",
};

/** @typedef {keyof typeof PATHS} Icon */

/** @param {Icon} name */
export function icon(name) {
  return h("svg", { class: "icon", viewBox: "0 0 20 20", "aria-hidden": "true" }, h("path", { d: PATHS[name] }));
}

/**
 * A button that shows only its icon.
 * @param {Icon} name
 * @param {string} label
 * @param {import("./dom.js").Attributes} attributes
 */
export function iconButton(name, label, attributes) {
  return h("button", { class: "quiet square", "aria-label": label, title: label, ...attributes }, icon(name));
}
