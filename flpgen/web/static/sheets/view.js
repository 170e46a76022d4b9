// The Sheets view: what flpgen takes each cell to mean, and the means to correct it.

import { el, oncePerFrame, render } from "../shell/dom.js";
import { attempt } from "../shell/notices.js";
import { choices } from "./choices.js";
import { details } from "./details.js";
import { acceptFiles, files } from "./files.js";
import { Grid } from "./grid.js";
import { allowMarking } from "./marking.js";
import { notes, outcome } from "./outcome.js";
import { load, state, undo, watch } from "./state.js";
import { tabs, toolbar } from "./toolbar.js";

/** @param {HTMLElement} root */
export function mountSheets(root) {
  const grid = new Grid();
  const reveal = grid.reveal.bind(grid);
  const sheets = el("nav", { class: "tabs", "aria-label": "Sheets of the files" });
  const tools = el("div", { class: "range-tools row" });
  const panel = el("aside", { class: "panel" });
  const view = el("div", { class: "sheets", hidden: true }, sheets, tools, grid.element, panel);
  root.append(view);

  const isReady = () => !root.hidden && Boolean(state.reading?.sheets.length);
  const drawGrid = oncePerFrame(() => isReady() && grid.draw());
  const draw = () => {
    view.hidden = !state.reading;
    if (!isReady()) return;
    root.setAttribute("aria-busy", String(state.waiting > 0));
    render(sheets, tabs());
    render(tools, toolbar(reveal));
    render(panel, [outcome(reveal), details(), choices(), notes(), files()]);
    drawGrid();
  };
  watch(draw);
  grid.element.onscroll = drawGrid;
  new ResizeObserver(drawGrid).observe(grid.element);
  allowMarking(grid);
  acceptFiles(root);
  root.onkeydown = (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z";
    if (isUndo && !(event.target instanceof HTMLInputElement)) undo();
  };
  // A change loads the reading itself.
  return { show: () => state.waiting || attempt(load) };
}
