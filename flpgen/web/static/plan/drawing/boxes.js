// The boxes, their names, and where those that moved came from.

/** @import {Box, Placed, Plan} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { length, size } from "../../shell/format.js";
import { centre } from "../geometry.js";
import { rectsOf } from "../state.js";
import { lettering } from "./lettering.js";
import { frame, pixel, remembered } from "./shapes.js";

/** With more moves than this, their arrows would hide the plan. Only the selected box then has one. */
const MOST_ARROWS = 6;
/** A box must be so many pixels wide and high to show its pin. */
const PIN_PIXELS = 22;

/** @typedef {Partial<Record<"moved" | "faulty" | "unreachable" | "partner", Set<string>>>} Looks Names by class. */

const oneBox = remembered(
  /** @param {Placed} rect @param {Box} box @param {number} index @param {string} look @param {number} scale @param {string | undefined} unit @param {boolean} isEditable */
  (rect, box, index, look, scale, unit, isEditable) => {
    const at = frame(rect, scale);
    const about = `${size(rect, unit)} at ${length(rect.x)}, ${length(rect.y)}${look.includes("pinned") ? ", pinned" : ""}`;
    const control = { role: "button", tabindex: 0, "aria-label": box.name, "data-kind": "boxes", "data-index": index };
    const hasPin = look.includes("pinned") && Math.min(at.width, at.height) >= PIN_PIXELS;
    return {
      shape: h("rect", { ...at, class: look, ...(isEditable && control) }, h("title", {}, `${box.name}: ${about}`)),
      name: lettering(box.name, at, isEditable ? size(rect, unit) : undefined),
      pin:
        hasPin &&
        h("path", { transform: `translate(${at.x + at.width - 7} ${at.y + 3})`, d: "M-2 0h4v3l2 3h-8l2-3zM0 6v4" }),
    };
  },
);

/**
 * The shapes, and apart from them the names, which go over the flows.
 * @param {Plan} plan
 * @param {Looks} looks
 * @param {number} scale
 * @param {boolean} isEditable
 */
export function boxes(plan, looks, scale, isEditable) {
  const placed = new Set(plan.layout.map(({ name }) => name));
  const pins = new Set(plan.pins);
  const sets = Object.entries(looks);
  const drawn = rectsOf(plan).map((rect, index) => {
    const box = plan.instance.boxes[index];
    const own = [
      !box.area && "machine",
      (box.x !== undefined || pins.has(box.name)) && "pinned",
      !placed.has(box.name) && "parked",
    ];
    const look = [...own, ...sets.map(([key, names]) => names?.has(box.name) && key)].filter(Boolean).join(" ");
    return oneBox(rect, box, index, look, scale, plan.instance.unit, isEditable);
  });
  return {
    shapes: h(
      "g",
      { class: "boxes" },
      drawn.map(({ shape }) => shape),
    ),
    names: h(
      "g",
      { class: "overlay", "aria-hidden": "true" },
      h(
        "g",
        { class: "names" },
        drawn.map(({ name }) => name),
      ),
      h("g", { class: "pins" }, drawn.map(({ pin }) => pin).filter(Boolean)),
    ),
  };
}

/**
 * The old outline of each box that moved, and an arrow from there.
 * @param {Plan} plan
 * @param {Placed[]} today
 * @param {string[]} moved
 * @param {number} scale
 * @param {string} [selected]
 */
export function moves(plan, today, moved, scale, selected) {
  const names = moved.length > MOST_ARROWS ? moved.filter((name) => name === selected) : moved;
  const marks = names.flatMap((name) => {
    const [old, now] = [today, plan.layout].map((layout) => layout.find((rect) => rect.name === name));
    if (!old || !now) return [];
    const [[x, y], [toX, toY]] = [old, now].map((rect) => pixel(centre(rect), scale));
    const reach = Math.hypot(toX - x, toY - y) - Math.min(20, (Math.min(now.width, now.height) * scale) / 3);
    const transform = `translate(${x} ${y}) rotate(${(Math.atan2(toY - y, toX - x) * 180) / Math.PI})`;
    // It bends, so that two boxes that swap places have an arrow each.
    const d = `M0 0Q${reach / 2} ${-reach / 6} ${reach} 0m-6 -6l6 6l-8.5 1`;
    return [h("rect", frame(old, scale)), reach > 12 && h("path", { transform, d })];
  });
  return h("g", { class: "overlay moves", "aria-hidden": "true" }, marks);
}
