// The building: its floor and places, which lie under the boxes, and its walls, pillars and terminals, which lie over them.

/** @import {Floor, Instance, Place, Point} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { size } from "../../shell/format.js";
import { around, outlineOf, roundStep, wallsOf } from "../geometry.js";
import { lettering } from "./lettering.js";
import { frame, pixel, remembered, through } from "./shapes.js";

export const PLACE_WORDS = { aisles: "Aisle", blocked: "Blocked place" };
/** The least distance between the floor's faint lines, and the least size of a pillar, in pixels. */
const [LINE_PIXELS, PILLAR_PIXELS] = [40, 4];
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
    const names = (/** @type {Place[]} */ list = []) =>
      list.map((place) => place.name && lettering(place.name, nameFrame(place, scale)));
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
      h("g", { class: "names of-aisles", "aria-hidden": "true" }, isEditable ? names(floor.aisles) : []),
      h("g", { class: "names of-blocked", "aria-hidden": "true" }, names(floor.blocked)),
    );
  },
);

/** A long place has its name towards one end, where fewer routes and crossings cover it. @param {Place} place @param {number} scale */
function nameFrame(place, scale) {
  const { x, y, width, height } = frame(place, scale);
  if (width > 8 * height) return { x: x + 0.7 * width, y, width: 0.3 * width, height };
  return { x, y, width, height: height > 8 * width ? 0.3 * height : height };
}

export const structure = remembered(
  /** @param {Instance} instance @param {number} scale @param {boolean} namesTerminals */
  ({ floor, terminals = [] }, scale, namesTerminals) => {
    const pillars = (floor.pillars ?? []).map((pillar) => {
      const { x, y, width, height } = frame(pillar, scale);
      const [wider, taller] = [width, height].map((side) => Math.max(PILLAR_PIXELS - side, 0));
      return h("rect", { x: x - wider / 2, y: y - taller / 2, width: width + wider, height: height + taller });
    });
    const isFew = terminals.length <= MOST_NAMED_TERMINALS;
    const marks = terminals.map(({ name, x, y }) =>
      h(
        "g",
        { transform: `translate(${pixel([x, y], scale)})` },
        h("path", { d: isFew && namesTerminals ? "M-7 0L0-7L7 0L0 7Z" : "M-4 0L0-4L4 0L0 4Z" }),
        isFew && namesTerminals && h("text", { transform: outwards(floor, [x, y]) }, name),
      ),
    );
    return h(
      "g",
      { class: "overlay", "aria-hidden": "true" },
      h("path", { class: "walls", d: `${through(outlineOf(floor), scale)}Z` }),
      h("g", { class: "pillars" }, pillars),
      h("g", { class: "terminals" }, marks),
    );
  },
);

/** Where a terminal's name goes: along the nearest wall, on its outer side. @param {Floor} floor @param {Point} point */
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
