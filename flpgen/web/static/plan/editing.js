// Edits as functions from one plan to the next. None changes its argument.

/** @import {Box, Instance, Names, Place, Plan, Point, Rect, Rule} from "../shell/types.js" */
/** @import {Item} from "./state.js" */
import { centre, tidy } from "./geometry.js";
import { isPinned, rectsOf, sideLimits } from "./state.js";

export const RULE_KINDS = /** @type {const} */ (["apart", "adjacent", "near"]);

/** @param {Names | undefined} names */
export const listOf = (names) => [names ?? []].flat();

/** @param {Plan} plan @param {Partial<Instance>} changes @returns {Plan} */
export const withInstance = (plan, changes) => ({ ...plan, instance: { ...plan.instance, ...changes } });

/** @param {Plan} plan @param {number} index @param {Partial<Box>} changes */
export function withBox(plan, index, changes) {
  return withInstance(plan, { boxes: plan.instance.boxes.with(index, { ...plan.instance.boxes[index], ...changes }) });
}

/** @param {Plan} plan @param {"aisles" | "blocked"} kind @param {Place[]} places */
function withPlaces(plan, kind, places) {
  return withInstance(plan, { floor: { ...plan.instance.floor, [kind]: places.length ? places : undefined } });
}

/**
 * Put an item somewhere. A place at the end of its list is new, and a box that was parked is now placed.
 * @param {Plan} plan
 * @param {Item} item
 * @param {Place} rect
 * @returns {Plan}
 */
export function withRect(plan, { kind, index }, rect) {
  if (kind !== "boxes") return withPlaces(plan, kind, (plan.instance.floor[kind] ?? []).toSpliced(index, 1, rect));
  const { name } = plan.instance.boxes[index];
  const at = plan.layout.findIndex((placed) => placed.name === name);
  return { ...plan, layout: plan.layout.toSpliced(at < 0 ? plan.layout.length : at, 1, { ...rect, name }) };
}

/** @param {Plan} plan @param {number} index @returns {Plan} */
export function withPinToggled(plan, index) {
  const box = plan.instance.boxes[index];
  if (!isPinned(plan, box)) return { ...plan, pins: [...plan.pins, box.name] };
  const freed = { ...plan, pins: plan.pins.filter((name) => name !== box.name) };
  const placed = withRect(freed, { kind: "boxes", index }, rectsOf(plan)[index]);
  return box.x === undefined ? freed : withBox(placed, index, { x: undefined, y: undefined });
}

/** A quarter turn about the centre. @template {Rect} R @param {R} rect @returns {R} */
export function turned(rect) {
  const [x, y] = centre(rect);
  return { ...rect, x: tidy(x - rect.height / 2), y: tidy(y - rect.width / 2), width: rect.height, height: rect.width };
}

/**
 * The shape of a box of given area whose width is as near to this as its shape rule allows.
 * @param {Instance} instance
 * @param {Box} box
 * @param {number} wanted
 */
export function shapeOf(instance, box, wanted) {
  const [least, greatest] = sideLimits(instance, box);
  const width = Math.min(Math.max(tidy(wanted), least), greatest);
  return { width, height: (box.area ?? 0) / width };
}

/**
 * A rectangle of this shape, with a corner at the anchor and lying on the side of it where `towards` is.
 * @param {Point} anchor
 * @param {Point} towards
 * @param {{width: number, height: number}} shape
 */
export function anchored([x, y], towards, { width, height }) {
  return { x: towards[0] < x ? tidy(x - width) : x, y: towards[1] < y ? tidy(y - height) : y, width, height };
}

/** @param {Instance} instance */
export function placeNames({ floor }) {
  return [...(floor.aisles ?? []), ...(floor.blocked ?? [])].flatMap(({ name }) => name || []);
}

/**
 * A name that nothing in the instance has, so that rules can name the new place.
 * @param {Instance} instance
 * @param {string} stem
 */
export function freeName(instance, stem) {
  const taken = new Set([
    ...placeNames(instance),
    ...[...instance.boxes, ...(instance.terminals ?? [])].map(({ name }) => name),
  ]);
  let number = 1;
  while (taken.has(`${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

/**
 * Rename a place, or with null delete it. If it was the last of its name, the rules that name it follow.
 * @param {Plan} plan
 * @param {"aisles" | "blocked"} kind
 * @param {number} index
 * @param {string | null} name
 */
export function withPlaceNamed(plan, kind, index, name) {
  const places = plan.instance.floor[kind] ?? [];
  const old = places[index].name;
  const replacement = name === null ? [] : [{ ...places[index], name: name || undefined }];
  const edited = withPlaces(plan, kind, places.toSpliced(index, 1, ...replacement));
  const ends = [...plan.instance.boxes, ...(plan.instance.terminals ?? [])].map((end) => end.name);
  if (!old || [...ends, ...placeNames(edited.instance)].includes(old)) return edited;
  const rules = (plan.instance.rules ?? []).flatMap((rule) => {
    const parts = partsOf(rule);
    if (!parts.others?.includes(old)) return rule;
    return ruleOf({
      ...parts,
      others: [...new Set(parts.others.flatMap((other) => (other === old ? name || [] : other)))],
    });
  });
  return withInstance(edited, { rules });
}

/**
 * A rule of any kind in one form. `others` is null for a box that is apart from all.
 * @typedef {{kind: typeof RULE_KINDS[number], boxes: string[], others: string[] | null, length?: number}} Parts
 * @param {Rule} rule
 * @returns {Parts}
 */
export function partsOf(rule) {
  const kind = RULE_KINDS.find((key) => key in rule) ?? "apart";
  const others = rule.from ?? rule.to;
  return { kind, boxes: listOf(rule[kind]), others: others ? listOf(others) : null, length: rule.gap ?? rule.contact };
}

/** No rule is left if a side is empty. @param {Parts} parts @returns {Rule[]} */
export function ruleOf({ kind, boxes, others, length }) {
  if (!boxes.length || others?.length === 0) return [];
  const [othersKey, lengthKey] = { apart: ["from", "gap"], adjacent: ["to", "contact"], near: ["to", "gap"] }[kind];
  return [{ [kind]: boxes, [othersKey]: others ?? undefined, [lengthKey]: length }];
}

/**
 * Take one box out of a rule, which goes on holding for its other boxes.
 * @param {Plan} plan
 * @param {number} index
 * @param {string} name
 */
export function withoutBoxInRule(plan, index, name) {
  const rules = plan.instance.rules ?? [];
  const { boxes, others, ...rest } = partsOf(rules[index]);
  const isOther = (/** @type {string} */ one) => one !== name;
  const left = ruleOf({ ...rest, boxes: boxes.filter(isOther), others: others?.filter(isOther) ?? null });
  return withInstance(plan, { rules: rules.toSpliced(index, 1, ...left) });
}
