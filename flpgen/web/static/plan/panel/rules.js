// The rules of the selected box: its shape, its place in the building, and how it stands to others.

/** @import {Box, Instance, Rect} from "../../shell/types.js" */
/** @import {Parts} from "../editing.js" */
import { h } from "../../shell/dom.js";
import { length, some } from "../../shell/format.js";
import { iconButton } from "../../shell/icons.js";
import { announce, plan } from "../../shell/work.js";
import { commit, useTool } from "../commands.js";
import { remembered } from "../drawing/shapes.js";
import { listOf, partsOf, placeNames, ruleOf, withBox, withInstance, withoutBoxInRule } from "../editing.js";
import { state } from "../state.js";
import { checkField, choiceField, numberField } from "./fields.js";

const WALLS = ["any", "left", "right", "bottom", "top", "left bottom", "left top", "right bottom", "right top"];
const KINDS = { near: "Near", adjacent: "Adjacent to", apart: "Apart from" };

/** @type {{kind: Parts["kind"], other: string, length?: number}} The rule that is being put together. */
const fresh = { kind: "near", other: "" };

/** @param {Box} box @param {number} index */
export function boxRules(box, index) {
  const { instance } = plan();
  const change = (/** @type {Partial<Box>} */ changes) => commit(withBox(plan(), index, changes));
  const wall = listOf(box.wall).join(" ");
  const walls = [...new Set(["", ...WALLS, wall])].map((value) => [value, value.replaceAll(" ", " and ") || "none"]);
  const usualFrontage = (box.x === undefined && instance.frontage) || "none";
  return [
    h("h3", {}, "Rules"),
    h(
      "div",
      { class: "columns" },
      choiceField("Wall", wall, walls, (value) => change({ wall: value ? value.split(" ") : undefined })),
      numberField("Frontage", box.frontage, (frontage) => change({ frontage }), {
        min: 0,
        placeholder: `${usualFrontage}`,
        title: "The length for which it must lie on an aisle; 0 asks for none",
      }),
    ),
    shape(instance, box, change),
    !!instance.floor.pillars?.length &&
      checkField("Pillars may stand in it", box.spans_pillars ?? (!!box.area || box.x !== undefined), (spans_pillars) =>
        change({ spans_pillars }),
      ),
    zone(box.zone, (rect) => change({ zone: rect })),
    h("ul", { class: "rules" }, listed(instance, box.name)),
    adding(instance, box.name),
  ];
}

/** @param {Instance} instance @param {Box} box @param {(changes: Partial<Box>) => void} change */
function shape(instance, box, change) {
  if (!box.area) return checkField("May turn", !!box.rotate, (rotate) => change({ rotate: rotate || undefined }));
  const usual = (box.max_aspect === undefined && !box.min_side && instance.max_aspect) || "none";
  const aspect = box.max_aspect === "none" ? undefined : box.max_aspect;
  return h(
    "div",
    { class: "columns" },
    numberField("Max. aspect", aspect, (max_aspect) => change({ max_aspect }), { min: 1, placeholder: `${usual}` }),
    numberField("Min. side", box.min_side, (side) => change({ min_side: side || undefined }), {
      min: 0,
      placeholder: "none",
    }),
  );
}

/** @param {Rect | undefined} rect @param {(rect: Rect | undefined) => void} change */
function zone(rect, change) {
  const field = (/** @type {string} */ label, /** @type {keyof Rect} */ key) =>
    rect &&
    numberField(label, rect[key], (value) => change({ ...rect, [key]: value }), { "aria-label": `Zone ${key}` });
  return h(
    "div",
    { class: "stack" },
    h(
      "div",
      { class: "row spread" },
      h("span", {}, rect ? "Within its zone" : "No zone"),
      h("button", { "aria-pressed": `${state.tool === "zone"}`, onclick: () => useTool("zone") }, "Draw zone"),
      rect && iconButton("close", "Remove zone", { onclick: () => change(undefined) }),
    ),
    rect &&
      h(
        "div",
        { class: "columns" },
        field("X", "x"),
        field("Y", "y"),
        field("Width", "width"),
        field("Height", "height"),
      ),
  );
}

/** The rules that name the box, each from its side. @param {Instance} instance @param {string} name */
function listed({ rules = [], unit }, name) {
  return rules.flatMap((rule, index) => {
    const { kind, boxes, others, length: value } = partsOf(rule);
    if (!boxes.includes(name) && !others?.includes(name)) return [];
    const partners = boxes.includes(name) ? others : boxes;
    const measure =
      value === undefined ? "" : `, ${{ near: "within", adjacent: "for", apart: "by" }[kind]} ${length(value, unit)}`;
    const onclick = () => commit(withoutBoxInRule(plan(), index, name));
    const words = `${KINDS[kind]} ${partners ? some(partners) : "all other boxes"}${measure}`;
    return h("li", { class: "row spread" }, h("span", {}, words), iconButton("close", "Remove rule", { onclick }));
  });
}

const partnerField = remembered(
  /** @param {Instance} instance @param {string} name @param {string} value @param {boolean} allowsAll */
  (instance, name, value, allowsAll) => {
    const choices = partnersOf(instance, name).map((other) => [other, other]);
    return choiceField("Which", value, [["", allowsAll ? "all other boxes" : "choose…"], ...choices], (other) =>
      choose({ other }),
    );
  },
);

/** @param {Instance} instance @param {string} name */
function partnersOf(instance, name) {
  const names = [...instance.boxes, ...(instance.terminals ?? [])].map((end) => end.name);
  return [...new Set([...names, ...placeNames(instance)])].filter((other) => other !== name);
}

/** @param {Partial<typeof fresh>} changes */
function choose(changes) {
  Object.assign(fresh, changes);
  announce();
}

/** @param {Instance} instance @param {string} name */
function adding(instance, name) {
  const { kind } = fresh;
  const other = partnersOf(instance, name).includes(fresh.other) ? fresh.other : "";
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    const value = fresh.length ?? (fresh.kind === "near" ? 0 : undefined);
    const rule = ruleOf({ kind: fresh.kind, boxes: [name], others: other ? [other] : null, length: value });
    commit(withInstance(plan(), { rules: [...(plan().instance.rules ?? []), ...rule] }));
    choose({ other: "", length: undefined });
  };
  const placeholder = { near: "0", adjacent: "default", apart: undefined }[kind];
  return h(
    "form",
    { class: "adding", onsubmit },
    choiceField("New rule", kind, Object.entries(KINDS), (value) =>
      choose({ kind: /** @type {Parts["kind"]} */ (value) }),
    ),
    partnerField(instance, name, other, kind === "apart"),
    numberField(
      { near: "Within", adjacent: "Contact", apart: "At least" }[kind],
      fresh.length,
      (value) => choose({ length: value }),
      { min: 0, placeholder },
    ),
    h("button", { disabled: !other && kind !== "apart" }, "Add rule"),
  );
}
