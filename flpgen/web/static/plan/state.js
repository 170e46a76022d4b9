// What the Plan view shows beside the saved work: the selection, the tool, a drag under way, and a running solve.

/** @import {Box, Instance, Place, Placed, Plan, Solve} from "../shell/types.js" */
import { announce, plan, work } from "../shell/work.js";

/**
 * A box by its position in the instance, or an aisle or a blocked place by its position in the floor's list.
 * @typedef {{kind: "boxes" | "aisles" | "blocked", index: number}} Item
 * @typedef {{axis: number, at: number}} Guide
 */

export const state = {
  /** @type {Item | null} */
  selected: null,
  /** @type {"select" | "aisles" | "blocked" | "zone"} */
  tool: "select",
  /** @type {Plan | null} The plan as a drag or a solve has it so far. It is shown and judged, but not saved. */
  draft: null,
  /** @type {Guide[]} The lines that a drag has snapped to. */
  guides: [],
  /** @type {Solve | null} The solve under way. */
  solve: null,
  /** @type {"routes" | "straight" | "none"} */
  flows: "routes",
  showsMoves: true,
  /** @type {number | null} The position of the violation that is pointed at. */
  fault: null,
};

/** @param {Partial<typeof state>} changes */
export function set(changes) {
  Object.assign(state, changes);
  announce();
}

export const shownPlan = () => state.draft ?? plan();

/** @type {WeakMap<Placed[], Placed[]>} */
const completed = new WeakMap();

/** A rectangle for each box, in the instance's order. Boxes that are not placed are parked. @param {Plan} given */
export function rectsOf({ instance, layout }) {
  let rects = completed.get(layout);
  if (!rects) {
    const byName = new Map([...work().parked, ...layout].map((rect) => [rect.name, rect]));
    rects = instance.boxes.map(({ name }) => /** @type {Placed} */ (byName.get(name)));
    completed.set(layout, rects);
  }
  return rects;
}

/** @param {Plan} given @param {Item} item @returns {Place | undefined} */
export function rectOf(given, { kind, index }) {
  return kind === "boxes" ? rectsOf(given)[index] : given.instance.floor[kind]?.[index];
}

/** The selected item, unless undo has taken it away. */
export function selection() {
  const rect = state.selected && rectOf(shownPlan(), state.selected);
  if (!state.selected || !rect) return null;
  const box = state.selected.kind === "boxes" ? shownPlan().instance.boxes[state.selected.index] : undefined;
  return { item: state.selected, rect, box };
}

/** @param {string} name @returns {Item | null} */
export function boxItem(name) {
  const index = plan().instance.boxes.findIndex((box) => box.name === name);
  return index < 0 ? null : { kind: "boxes", index };
}

/** By the planner, or by the file. @param {Plan} given @param {Box} box */
export const isPinned = (given, box) => box.x !== undefined || given.pins.includes(box.name);

/** @param {Plan} given */
export const unplacedCount = (given) => given.instance.boxes.length - given.layout.length;

/** The least and the greatest side of a box of given area. @param {Instance} instance @param {Box} box */
export function sideLimits(instance, { area = 0, max_aspect, min_side }) {
  const aspect = max_aspect ?? (min_side ? "none" : (instance.max_aspect ?? "none"));
  const least = Math.max(aspect === "none" ? 0 : Math.sqrt(area / aspect), min_side ?? 0);
  return [least, area / least];
}
