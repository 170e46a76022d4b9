// The boxes, their names, and where those that moved came from.

/** @import {Placed, Plan, Rect} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { length, size } from "../../shell/format.js";
import { isInSight } from "../camera.js";
import { centre, contains } from "../geometry.js";
import { rectsOf } from "../state.js";
import { fitsWhole, lettering } from "./lettering.js";
import { frame, pixel, remembered } from "./shapes.js";

/** With more moves than this, their arrows would hide the plan. Only the selected box then has one. */
const MOST_ARROWS = 6;
/** A box must be so many pixels wide and high to show its pin. */
const PIN_PIXELS = 22;

/** @typedef {Partial<Record<"moved" | "faulty" | "unreachable" | "partner", Set<string>>>} Looks Names by class. */

/**
 * The part of a box for its name: that beside a pillar which stands near its middle.
 * @param {Rect} rect
 * @param {Rect[]} pillars
 */
function clearOf(rect, pillars = []) {
  const { x, y, width, height } = rect;
  const middle = { x: x + width / 8, y: y + height / 4, width: 0.75 * width, height: height / 2 };
  const pillar = pillars.find((one) => contains(middle, centre(one)));
  if (!pillar) return rect;
  const [below, above] = [pillar.y - y, y + height - pillar.y - pillar.height];
  return below > above ? { ...rect, height: below } : { ...rect, y: y + height - above, height: above };
}

const oneBox = remembered(
  /**
   * @param {Placed} rect
   * @param {number} index
   * @param {string} look
   * @param {number} scale
   * @param {string | undefined} unit
   * @param {boolean} isEditable
   */
  (rect, index, look, scale, unit, isEditable) => {
    const { name } = rect;
    const at = frame(rect, scale);
    const isPinned = look.includes("pinned");
    const about = `${name}: ${size(rect, unit)} at ${length(rect.x)}, ${length(rect.y)}${isPinned ? ", pinned" : ""}`;
    const control = { role: "button", tabindex: 0, "aria-label": name, "data-kind": "boxes", "data-index": index };
    const pin = { transform: `translate(${at.x + at.width - 9} ${at.y + 5})`, d: "M-2 0h4v3l2 3h-8l2-3zM0 6v4" };
    return {
      shape: h("rect", { ...at, class: look, ...(isEditable && control) }, h("title", {}, about)),
      pin: isPinned && Math.min(at.width, at.height) >= PIN_PIXELS && h("path", pin),
    };
  },
);

const nameOf = remembered(
  /**
   * @param {Placed} rect
   * @param {string} look
   * @param {number} scale
   * @param {Rect[] | undefined} pillars
   * @param {string | undefined} detail
   */
  (rect, look, scale, pillars, detail) => {
    const clear = frame(clearOf(rect, pillars), scale);
    return lettering(rect.name, fitsWhole(rect.name, clear) ? clear : frame(rect, scale), detail, look);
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
  const { floor, unit } = plan.instance;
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
    // Lettering takes most of the time, so a box that is out of sight has none.
    const isSeen = !isEditable || isInSight(rect);
    const name = isSeen && nameOf(rect, look, scale, floor.pillars, isEditable ? size(rect, unit) : undefined);
    return { name, ...oneBox(rect, index, look, scale, unit, isEditable) };
  });
  const all = (/** @type {"shape" | "name" | "pin"} */ part) => drawn.map((one) => one[part]);
  const lettered = [h("g", { class: "names" }, all("name")), h("g", { class: "pins" }, all("pin").filter(Boolean))];
  return {
    shapes: h("g", { class: "boxes" }, all("shape")),
    names: h("g", { class: "overlay", "aria-hidden": "true" }, lettered),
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
    // It ends a little inside the box, short of the name.
    const [across, up] = [Math.abs(toX - x), Math.abs(toY - y)];
    const shareInside = (scale / 2) * Math.min(now.width / across, now.height / up);
    const reach = Math.hypot(across, up) * (1 - 0.7 * shareInside);
    const transform = `translate(${x} ${y}) rotate(${(Math.atan2(toY - y, toX - x) * 180) / Math.PI})`;
    // It bends, so that two boxes that swap places have an arrow each.
    const d = `M0 0Q${reach / 2} ${-reach / 6} ${reach} 0m-6 -6l6 6l-8.5 1`;
    return [h("rect", frame(old, scale)), reach > 12 && h("path", { transform, d })];
  });
  return h("g", { class: "overlay moves", "aria-hidden": "true" }, marks);
}
