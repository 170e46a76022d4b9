// Marking a range of cells, with the mouse or the arrow keys.

/** @import {Grid} from "./grid.js" */
import { between } from "./addresses.js";
import { GUTTER, LETTERS } from "./geometry.js";
import { set, state } from "./state.js";
import { tableAt } from "./tables.js";

/** @type {Record<string, number[]>} */
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
/** The share of the pointer's distance beyond the edge by which each frame scrolls. */
const PULL = 0.3;

/** @param {import("./types.js").Range} range */
export const mark = (range) => set({ range, table: tableAt(range) });

/** @param {Grid} grid */
export function allowMarking(grid) {
  const { element, canvas } = grid;
  /** The corner that stays and the one that moves, each a row and a column. */
  let [anchor, end] = [
    [1, 0],
    [1, 0],
  ];
  /** @type {PointerEvent | null} */
  let pointer = null;

  /** @param {number[]} cell */
  const within = ([row, column]) => [
    Math.max(Math.min(row, grid.geometry.rows), 1),
    Math.max(Math.min(column, grid.geometry.columns - 1), 0),
  ];

  /** @param {PointerEvent} event */
  function cellAt({ clientX, clientY }) {
    const { left, top } = canvas.getBoundingClientRect();
    return within([grid.geometry.rowAt(clientY - top), grid.geometry.columnAt(clientX - left)]);
  }

  /** The range may have been set elsewhere, as by a click on an error. */
  function resume() {
    const { range } = state;
    if (range && JSON.stringify(range) !== JSON.stringify(between(anchor, end))) {
      [anchor, end] = [
        [range.top, range.left],
        [range.bottom, range.right],
      ];
    }
  }

  /** A press on the letters marks whole columns, and one on the numbers whole rows. @param {PointerEvent} event */
  function press(event) {
    if (event.button || !(event.target instanceof Element) || event.target.closest(".band")) return;
    const { left, top } = element.getBoundingClientRect();
    const [isColumns, isRows] = [event.clientY - top < LETTERS, event.clientX - left < GUTTER];
    resume();
    if (!event.shiftKey || !state.range) anchor = cellAt(event);
    anchor = [isColumns ? 1 : anchor[0], isRows ? 0 : anchor[1]];
    const follow = () => {
      if (!pointer) return;
      const [row, column] = cellAt(pointer);
      end = within([isColumns ? Infinity : row, isRows ? Infinity : column]);
      if (JSON.stringify(between(anchor, end)) !== JSON.stringify(state.range)) mark(between(anchor, end));
    };
    const scroll = () => {
      if (!pointer) return;
      const beyond = (/** @type {number} */ at, /** @type {number} */ size) => Math.min(at, 0) + Math.max(at - size, 0);
      const across = beyond(pointer.clientX - left, element.clientWidth);
      element.scrollBy(PULL * across, PULL * beyond(pointer.clientY - top, element.clientHeight));
      follow();
      requestAnimationFrame(scroll);
    };
    pointer = event;
    canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (moved) => {
      pointer &&= moved;
      follow();
    };
    scroll();
  }

  canvas.onpointerdown = press;
  canvas.onlostpointercapture = () => (pointer = null);
  element.onkeydown = (event) => {
    if (event.target !== element) return;
    if (event.key === "Escape") set({ range: null, table: null });
    const step = STEPS[event.key];
    if (!step) return;
    event.preventDefault();
    resume();
    const stride = event.ctrlKey || event.metaKey ? Number.MAX_SAFE_INTEGER : 1;
    end = state.range ? within([end[0] + stride * step[0], end[1] + stride * step[1]]) : [1, 0];
    if (!event.shiftKey || !state.range) anchor = end;
    mark(between(anchor, end));
    grid.reveal(between(end, end));
  };
}
