// What the user can do to the selection, whether by a key, a button or a field. A command that cannot be done says why.

/** @import {Plan, Rect} from "../shell/types.js" */
/** @import {Item} from "./state.js" */
import { notify, withdraw } from "../shell/notices.js";
import { announce, edit, plan, redo, undo } from "../shell/work.js";
import { camera, extentOf, fit, gridStep, pointAt, reveal } from "./camera.js";
import { freeName, shapeOf, turned, withBox, withPinToggled, withPlaceNamed, withRect } from "./editing.js";
import { AXES, centre, tidy } from "./geometry.js";
import { onGrid, stepTowards, targetsFor } from "./snapping.js";
import { isPinned, rectsOf, selection, set, shownPlan, state } from "./state.js";

const HINT = "hint";
/** The size of a place that is made by the keys, in steps of the grid. */
const NEW_PLACE = { width: 20, height: 5 };

/** @param {string} text @param {{label: string, run: () => unknown}} [action] @returns {false} */
function refuse(text, action) {
  notify(text, { key: HINT, action });
  return false;
}

export const dropHint = () => withdraw(HINT);

export function mayEdit() {
  dropHint();
  return !state.solve || refuse("The solver is at work. Stop it to make changes.");
}

export function mayMove() {
  const { box } = selection() ?? {};
  if (!mayEdit()) return false;
  return !box || !isPinned(plan(), box) || refuse(`${box.name} is pinned.`, { label: "Release", run: togglePin });
}

/** @param {Plan} edited @param {boolean} [joinsLastStep] */
export function commit(edited, joinsLastStep = false) {
  if (mayEdit()) edit(edited, joinsLastStep);
}

export const stepBack = () => mayEdit() && undo();
export const stepForward = () => mayEdit() && redo();

/** @param {Item | null} item */
export function select(item) {
  if (item?.kind !== state.selected?.kind || item?.index !== state.selected?.index) dropHint();
  set({ selected: item });
}

/** @param {typeof state.tool} tool */
export function useTool(tool) {
  if (tool === "select" || mayEdit()) set({ tool });
}

export function fitAll() {
  fit(extentOf(shownPlan().instance, rectsOf(shownPlan())));
  announce();
}

/**
 * Move or resize the selection. A box of given area keeps it.
 * @param {Partial<Rect>} changes
 * @param {boolean} [joinsLastStep]
 */
export function reshape(changes, joinsLastStep = false) {
  const chosen = selection();
  if (!chosen || !mayMove()) return;
  const { item, rect, box } = chosen;
  let edited = { ...rect, ...changes };
  if (!(edited.width > 0 && edited.height > 0)) return;
  if (box && (changes.width || changes.height)) {
    if (!box.area) return void refuse(`${box.name} has a fixed size.`);
    edited = { ...edited, ...shapeOf(plan().instance, box, changes.width ?? box.area / edited.height) };
  }
  commit(withRect(plan(), item, edited), joinsLastStep);
  reveal(centre(edited));
}

/** @param {number} axis @param {number} steps Of the grid. @param {boolean} joinsLastStep */
export function nudge(axis, steps, joinsLastStep) {
  const chosen = selection();
  if (!chosen) return;
  const [start] = AXES[axis];
  const step = steps * gridStep();
  const shift = Math.abs(steps) > 1 ? step : stepTowards(targetsFor(plan(), chosen.item), chosen.rect, axis, step);
  reshape({ [start]: tidy(chosen.rect[start] + shift) }, joinsLastStep);
}

/** @param {number} axis @param {number} steps Of the grid. @param {boolean} joinsLastStep */
export function stretch(axis, steps, joinsLastStep) {
  const [, extent] = AXES[axis];
  const { rect } = selection() ?? {};
  if (rect) reshape({ [extent]: onGrid(rect[extent] + steps * gridStep()) }, joinsLastStep);
}

export function turn() {
  const chosen = selection();
  if (!chosen || !mayMove()) return;
  const { item, rect, box } = chosen;
  const edited = withRect(plan(), item, turned(rect));
  // A machine that stands the wrong way round may always be put right.
  if (!box || box.area || box.rotate || rect.height === box.width) return commit(edited);
  const run = () => commit(withBox(withRect(plan(), item, turned(rect)), item.index, { rotate: true }));
  refuse(`${box.name} may not turn.`, { label: "Allow it", run });
}

export function togglePin() {
  const { item, box } = selection() ?? {};
  if (!item || !box) return;
  if (isPinned(plan(), box) || plan().layout.some(({ name }) => name === box.name))
    commit(withPinToggled(plan(), item.index));
  else refuse(`Move ${box.name} onto the floor first.`);
}

/**
 * Places of one kind may share a name. Under any other that is taken, the place's rules would pass to its bearer.
 * @param {"aisles" | "blocked"} kind
 * @param {number} index
 * @param {string} name
 */
export function renamePlace(kind, index, name) {
  const { boxes, terminals = [], floor } = plan().instance;
  const others = [...boxes, ...terminals, ...(floor[kind === "aisles" ? "blocked" : "aisles"] ?? [])];
  if (others.some((other) => other.name === name)) refuse(`${name} is the name of something else. Choose another.`);
  else commit(withPlaceNamed(plan(), kind, index, name));
}

export function remove() {
  const { item } = selection() ?? {};
  if (!item || item.kind === "boxes" || !mayEdit()) return;
  commit(withPlaceNamed(plan(), item.kind, item.index, null));
  select(null);
}

/** The plan with what the tool draws, and the item that this concerns. @param {Rect} rect */
export function drawn(rect) {
  const { tool, selected } = state;
  if (tool === "zone" || tool === "select") {
    return {
      item: selected,
      edited: selected?.kind === "boxes" ? withBox(plan(), selected.index, { zone: rect }) : plan(),
    };
  }
  const item = { kind: tool, index: plan().instance.floor[tool]?.length ?? 0 };
  const name = freeName(plan().instance, tool === "aisles" ? "Aisle" : "Blocked");
  return { item, edited: withRect(plan(), item, { name, ...rect }) };
}

/** Draw without a pointer: a place in the middle of the window, or a zone around its box. */
export function drawInMiddle() {
  const [x, y] = pointAt([camera.width / 2, camera.height / 2]).map(onGrid);
  const place = { x, y, width: NEW_PLACE.width * gridStep(), height: NEW_PLACE.height * gridStep() };
  const rect = (state.tool === "zone" && selection()?.rect) || place;
  const { item, edited } = drawn({ x: rect.x, y: rect.y, width: rect.width, height: rect.height });
  commit(edited);
  set({ selected: item, tool: "select" });
}
