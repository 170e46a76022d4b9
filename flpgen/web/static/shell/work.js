// The open plant: its one copy in this tab, the steps of undo, and who is told of a change.

/** @import {Plan, Work} from "./types.js" */

const MOST_STEPS = 200;

/** @type {Work | null} */
let current = null;
/** @type {{back: Plan[], forward: Plan[]}} */
let steps = { back: [], forward: [] };
/** @type {Set<() => void>} */
const listeners = new Set();

export const isOpen = () => current !== null;

export function work() {
  if (!current) throw new Error("No plant is open.");
  return current;
}

export function plan() {
  if (!current?.plan) throw new Error("No plant has been read.");
  return current.plan;
}

/** The address of the open work on the server, or of one of its routes. @param {string} [route] */
export const pathOf = (route = "") => `/api/works/${work().id}${route}`;

/** Have the listener called after each change, of the work or of what is shown of it. @param {() => void} listener */
export function watch(listener) {
  listeners.add(listener);
}

export function announce() {
  for (const listener of listeners) listener();
}

/** Take a work as the server has it, with nothing to undo. @param {Work} given */
export function adopt(given) {
  current = given;
  steps = { back: [], forward: [] };
  announce();
}

/** @param {Partial<Work>} changes */
export function update(changes) {
  current = { ...work(), ...changes };
  announce();
}

/**
 * Change the plan, as one step of undo.
 * @param {Partial<Plan>} changes
 * @param {boolean} [joinsLastStep] For a key that is held down.
 */
export function edit(changes, joinsLastStep = false) {
  const edited = { ...plan(), ...changes };
  if (JSON.stringify(edited) === JSON.stringify(plan())) return;
  steps = { back: joinsLastStep ? steps.back : [...steps.back.slice(1 - MOST_STEPS), plan()], forward: [] };
  update({ plan: edited });
}

export const canUndo = () => steps.back.length > 0;
export const canRedo = () => steps.forward.length > 0;
export const undo = () => step(steps.back, steps.forward);
export const redo = () => step(steps.forward, steps.back);

/** @param {Plan[]} from @param {Plan[]} to */
function step(from, to) {
  const next = from.pop();
  if (!next) return;
  to.push(plan());
  update({ plan: next });
}
