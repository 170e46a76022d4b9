// What is drawn over the plan: broken rules where they are, the selection with its handles, and the snapping guides.

/** @import {Violation} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { corners } from "../geometry.js";
import { REACH } from "../snapping.js";
import { isPinned, selection, shownPlan, state } from "../state.js";
import { frame, pixel, remembered, through } from "./shapes.js";

/** So many violations have a number, on the plan and in the list. */
export const MOST_NUMBERED = 30;
/** In pixels: a handle's side, and the least side of a rectangle that has room for handles. */
const [HANDLE, LEAST_SIDE] = [9, 16];

export const faults = remembered(
  /** @param {Violation[]} violations @param {number} scale @param {number | null} pointed */
  (violations, scale, pointed) => {
    /** @param {number[][]} lines @param {string} look */
    const drawn = (lines, look) =>
      lines.map(([x, y, toX, toY]) =>
        h("path", {
          class: look,
          d: through(
            [
              [x, y],
              [toX, toY],
            ],
            scale,
          ),
        }),
      );
    const marks = violations.flatMap(({ ground, sides, gaps }) => [
      ...ground.map((rect) => h("rect", frame(rect, scale))),
      ...drawn(sides, "side"),
      ...drawn(gaps, "gap"),
    ]);
    /** @type {number[][]} */
    const taken = [];
    const numbers = violations.slice(0, MOST_NUMBERED).map(({ at }, k) => {
      if (!at) return null;
      let [x, y] = pixel(at, scale);
      while (taken.some(([otherX, otherY]) => Math.hypot(otherX - x, otherY - y) < 16)) x += 6;
      taken.push([x, y]);
      const circle = h("circle", { r: k === pointed ? 14 : 8.5 });
      return h("g", { class: "number", transform: `translate(${x} ${y})` }, circle, h("text", {}, `${k + 1}`));
    });
    return h("g", {}, h("g", { class: "marks" }, marks), h("g", {}, numbers));
  },
);

/** @param {number} scale */
export function selectionMarks(scale) {
  const chosen = selection();
  if (!chosen) return null;
  const { rect, box } = chosen;
  const at = frame(rect, scale);
  const canResize = !box || (box.area && !isPinned(shownPlan(), box) && Math.min(at.width, at.height) >= LEAST_SIDE);
  const handles = corners(rect).map((corner, k) => {
    const [x, y] = pixel(corner, scale);
    return h("rect", {
      class: "handle",
      "data-corner": k,
      x: x - HANDLE / 2,
      y: y - HANDLE / 2,
      width: HANDLE,
      height: HANDLE,
    });
  });
  return h(
    "g",
    { "aria-hidden": "true" },
    box?.zone && h("rect", { class: "overlay zone", ...frame(box.zone, scale) }),
    h("rect", { class: "overlay selection", ...at }),
    canResize && !state.solve && state.tool === "select" ? handles : [],
  );
}

/** Each reaches a little beyond what has snapped to it. @param {number} scale */
export function guides(scale) {
  const { rect } = selection() ?? {};
  const { x, y, width, height } = frame(rect ?? { x: 0, y: 0, width: 0, height: 0 }, scale);
  const d = state.guides.map(({ axis, at }) =>
    axis ? `M${x - REACH} ${-at * scale}h${width + 2 * REACH}` : `M${at * scale} ${y - REACH}v${height + 2 * REACH}`,
  );
  return h("path", { class: "overlay guides", d: state.tool === "zone" ? "" : d.join("") });
}
