// The building. Its floor and places lie under the boxes, and its walls, pillars and terminals over them.

/** @import {Floor, Instance, Place, Point} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { size } from "../../shell/format.js";
import { around, outlineOf, roundStep, wallsOf } from "../geometry.js";
import { lettering } from "./lettering.js";
import { frame, pixel, remembered, through } from "./shapes.js";

export const PLACE_WORDS = { aisles: "Aisle", blocked: "Blocked place" };
/** The least distance between the floor's faint lines, and the least size of a pillar, in pixels. */
const [LINE_PIXELS, PILLAR_PIXELS] = [40, 3];
/** A place is long if one side is so many times the other. */
const LONG = 8;
/** More terminals than this are a chip's pads, and go unnamed. */
const MOST_NAMED_TERMINALS = 40;

/** The floor with its aisles and blocked places. They take the focus only if it is editable. */
export const ground = remembered(
  /** @param {Floor} floor @param {number} scale @param {boolean} isEditable */
  (floor, scale, isEditable) => {
    const d = `${through(outlineOf(floor), scale)}Z`;
    const step = roundStep(LINE_PIXELS / scale) * scale;
    const places = (/** @type {"aisles" | "blocked"} */ kind) =>
      (floor[kind] ?? []).map((place, index) => {
        const label = [PLACE_WORDS[kind], place.name].filter(Boolean).join(": ");
        const control = { role: "img", tabindex: 0, "aria-label": label, "data-kind": kind, "data-index": index };
        return h(
          "rect",
          { ...frame(place, scale), ...(isEditable && control) },
          h("title", {}, `${label}, ${size(place)}`),
        );
      });
    const lines = h(
      "pattern",
      { id: "lines", width: step, height: step, patternUnits: "userSpaceOnUse" },
      h("path", { d: `M${step} 0H0V${step}` }),
    );
    return h(
      "g",
      {},
      h("path", { class: "floor", d }),
      isEditable && h("g", {}, lines, h("path", { d, fill: "url(#lines)" })),
      h("g", { class: "aisles" }, places("aisles")),
      h("g", { class: "blocked" }, places("blocked")),
    );
  },
);

/** A long place has its name towards one end, where less traffic passes. @param {Place} place @param {number} scale */
function placeName(place, scale) {
  const at = frame(place, scale);
  if (at.width > LONG * at.height) Object.assign(at, { x: at.x + 0.7 * at.width, width: 0.3 * at.width });
  else if (at.height > LONG * at.width) at.height *= 0.3;
  return place.name && lettering(place.name, at);
}

export const structure = remembered(
  /** @param {Instance} instance @param {number} scale @param {boolean} hasNames */
  ({ floor, terminals = [] }, scale, hasNames) => {
    const pillars = (floor.pillars ?? []).map((pillar) => {
      const { x, y, width, height } = frame(pillar, scale);
      const [wider, taller] = [width, height].map((side) => Math.max(PILLAR_PIXELS - side, 0));
      return h("rect", { x: x - wider / 2, y: y - taller / 2, width: width + wider, height: height + taller });
    });
    const names = (/** @type {Place[]} */ places = []) => (hasNames ? places.map((one) => placeName(one, scale)) : []);
    const isFew = terminals.length <= MOST_NAMED_TERMINALS;
    const marks = terminals.map(({ name, x, y }) =>
      h(
        "g",
        { transform: `translate(${pixel([x, y], scale)})` },
        h("path", { d: isFew && hasNames ? "M-7 0L0-7L7 0L0 7Z" : "M-4 0L0-4L4 0L0 4Z" }),
        isFew && hasNames && h("text", { transform: outwards(floor, [x, y]) }, name),
      ),
    );
    return h(
      "g",
      { class: "overlay", "aria-hidden": "true" },
      h("path", { class: "walls", d: `${through(outlineOf(floor), scale)}Z` }),
      h("g", { class: "pillars" }, pillars),
      h("g", { class: "names of-aisles" }, names(floor.aisles)),
      h("g", { class: "names of-blocked" }, names(floor.blocked)),
      h("g", { class: "terminals" }, marks),
    );
  },
);

/**
 * Where a terminal's name goes: along the nearest wall, on its outer side.
 * @param {Floor} floor
 * @param {Point} point
 */
function outwards(floor, [x, y]) {
  const outline = outlineOf(floor);
  const distances = wallsOf(floor).map((wall) => {
    const reach = around([
      [x, y],
      [wall.x, wall.y],
      [wall.x + wall.width, wall.y + wall.height],
    ]);
    return reach.width - wall.width + reach.height - wall.height;
  });
  const k = distances.indexOf(Math.min(...distances));
  // The corners run anticlockwise, so the outside is on each wall's right.
  const [right, up] = [0, 1].map((axis) => Math.sign(outline[(k + 1) % outline.length][axis] - outline[k][axis]));
  return `translate(${17 * up} ${17 * right}) rotate(${90 * up})`;
}
