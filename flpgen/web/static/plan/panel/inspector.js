// The lower part of the panel: the selected box or place, or with no selection the rules of the whole plant.

/** @import {Box, Instance, Place, Rect} from "../../shell/types.js" */
/** @import {Item} from "../state.js" */
import { h } from "../../shell/dom.js";
import { counted, figure, size } from "../../shell/format.js";
import { icon } from "../../shell/icons.js";
import { announce, plan, work } from "../../shell/work.js";
import { commit, remove, renamePlace, reshape, select, togglePin, turn } from "../commands.js";
import { PLACE_WORDS } from "../drawing/building.js";
import { flowsOf } from "../drawing/flows.js";
import { withInstance } from "../editing.js";
import { around, outlineOf } from "../geometry.js";
import { boxItem, isPinned, selection, state } from "../state.js";
import { link, numberField } from "./fields.js";
import { boxRules } from "./rules.js";

const MOST_LISTED = 20;

export function inspector() {
  const { item, rect, box } = selection() ?? {};
  let parts = plant(plan().instance);
  if (item && rect) parts = box ? ofBox(box, item.index, rect) : ofPlace(item, rect);
  return h("fieldset", { class: "inspector", key: `${item?.kind} ${item?.index}`, disabled: !!state.solve }, parts);
}

/** @param {Rect} rect @param {boolean} canMove @param {boolean} canResize */
function position(rect, canMove, canResize) {
  const field = (/** @type {string} */ label, /** @type {keyof Rect} */ key, /** @type {boolean} */ isOn) =>
    numberField(label, rect[key], (value) => reshape({ [key]: value }), { disabled: !isOn });
  return h(
    "div",
    { class: "columns" },
    field("X", "x", canMove),
    field("Y", "y", canMove),
    field("Width", "width", canResize),
    field("Height", "height", canResize),
  );
}

/** @param {Box} box @param {number} index @param {Rect} rect @returns {import("../../shell/dom.js").Child[]} */
function ofBox(box, index, rect) {
  const { unit } = plan().instance;
  const pinned = isPinned(plan(), box);
  const flows = flowsOf(work().flows, box.name);
  const rows = flows.slice(0, MOST_LISTED).map(([from, to, weight]) => {
    const other = from === box.name ? to : from;
    const item = boxItem(other);
    return h("div", {}, h("dt", {}, item ? link(other, () => select(item)) : other), h("dd", {}, figure(weight)));
  });
  return [
    h(
      "div",
      {},
      h("h2", {}, box.name),
      h(
        "p",
        { class: "muted" },
        box.area ? `Area ${figure(box.area)}${unit ? ` ${unit}²` : ""}` : `Fixed size, ${size(rect, unit)}`,
      ),
    ),
    h(
      "div",
      { class: "columns" },
      h(
        "button",
        { "aria-pressed": `${pinned}`, onclick: togglePin, title: "A pinned box stays where it is (P)" },
        icon("pin"),
        pinned ? "Unpin" : "Pin",
      ),
      h("button", { onclick: turn, disabled: pinned, title: "A quarter turn (R)" }, icon("turn"), "Turn"),
    ),
    position(rect, !pinned, !pinned && !!box.area),
    ...boxRules(box, index),
    flows.length > 0 && h("h3", {}, "Flows"),
    h(
      "dl",
      {},
      rows,
      flows.length > rows.length && h("div", { class: "muted" }, `and ${flows.length - rows.length} lighter`),
    ),
  ];
}

/** @param {Item} item @param {Place} place */
function ofPlace({ kind, index }, place) {
  if (kind === "boxes") return [];
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) =>
    renamePlace(kind, index, target.value.trim());
  return [
    h("h2", {}, PLACE_WORDS[kind]),
    h("label", { class: "field" }, h("span", {}, "Name"), h("input", { value: place.name ?? "", onchange, onblur: announce })),
    position(place, true, true),
    h("button", { onclick: remove }, icon("bin"), "Delete"),
  ];
}

/** @param {Instance} instance @returns {import("../../shell/dom.js").Child[]} */
function plant(instance) {
  /**
   * @param {string} label
   * @param {"clearance" | "frontage" | "max_aspect"} key
   * @param {number} min
   * @param {string} title
   */
  const field = (label, key, min, title) =>
    numberField(label, instance[key], (value) => commit(withInstance(plan(), { [key]: value })), {
      min,
      title,
      placeholder: "none",
    });
  // A place that boxes cover cannot be clicked on the plan.
  const places = /** @type {const} */ (["aisles", "blocked"]).flatMap((kind) =>
    (instance.floor[kind] ?? []).slice(0, MOST_LISTED).map((place, index) => {
      const name = link(place.name ?? PLACE_WORDS[kind], () => select({ kind, index }));
      return h("div", {}, h("dt", {}, name), h("dd", {}, size(place, instance.unit)));
    }),
  );
  const facts = [
    size(around(outlineOf(instance.floor)), instance.unit),
    counted(instance.boxes.length, "box", "boxes"),
    counted(work().flows.length, "flow"),
  ];
  return [
    h("div", {}, h("h2", {}, "The plant"), h("p", { class: "muted" }, facts.join(" · "))),
    h(
      "div",
      { class: "columns" },
      field("Clearance", "clearance", 0, "The least gap between two boxes"),
      field("Frontage", "frontage", 0, "The length for which each box must lie on an aisle"),
      field("Max. aspect", "max_aspect", 1, "The greatest ratio of a box's long side to its short side"),
    ),
    h("p", { class: "muted" }, "Select a box to see its flows and to edit its rules."),
    places.length > 0 && h("h3", {}, "Aisles and blocked places"),
    h("dl", {}, places),
  ];
}
