// What the view shows and what is marked in it, and sending its changes to the server.

/** @import {Range, Reading} from "./types.js" */
import { request, statusOf } from "../shell/api.js";
import { attempt } from "../shell/notices.js";
import { replaceWork } from "../shell/saving.js";
import { pathOf, work } from "../shell/work.js";

export const state = {
  /** @type {Reading | null} */
  reading: null,
  /** The position of the sheet that is shown. */
  sheet: 0,
  /** @type {Range | null} */
  range: null,
  /** @type {number | null} The position of the table that the panel is about. */
  table: null,
  /** @type {object[]} The changes that undo those so far. */
  back: [],
  /** How many changes the server has yet to answer. */
  waiting: 0,
};
/** @type {Set<() => void>} */
const listeners = new Set();
let queue = Promise.resolve();

export const reading = () => /** @type {Reading} */ (state.reading);
export const sheet = () => reading().sheets[state.sheet];

/** @param {() => void} listener */
export function watch(listener) {
  listeners.add(listener);
}

/** @param {Partial<typeof state>} changes */
export function set(changes) {
  Object.assign(state, changes);
  for (const listener of listeners) listener();
}

/** Fetch the reading anew. Other files open at their first error, or else at their departments. */
export async function load() {
  const path = pathOf("/sheets");
  if (state.reading?.id !== work().id) set({ reading: null });
  /** @type {Reading} */
  const found = await request("GET", path);
  if (path !== pathOf("/sheets")) return;
  if (found.source === state.reading?.source) {
    if (found.rev < state.reading.rev) return;
    const table = state.table !== null && found.tables[state.table]?.sheet === state.sheet ? state.table : null;
    return set({ reading: found, table });
  }
  const first = found.errors.find(({ cell }) => cell)?.cell?.sheet ?? found.tables[0]?.sheet;
  const shown = first ?? found.sheets.findIndex(({ rows }) => rows);
  set({ reading: found, sheet: Math.max(shown, 0), range: null, table: null, back: [] });
}

/**
 * Have the files read again, with another mapping, other choices or other files. Changes go one at a time, and each
 * is made only in its turn, so that it builds on those before.
 * @param {() => object | Promise<object>} make
 */
export function change(make) {
  return inTurn(async () => {
    const { is_guess, mapping, choices } = reading();
    const changes = await make();
    await send(changes);
    const areSameFiles = !("files" in changes || "remove" in changes);
    set({ back: areSameFiles ? [...state.back, { mapping: is_guess ? null : mapping, choices }] : [] });
  });
}

export function undo() {
  return inTurn(async () => {
    if (!state.back.length) return;
    await send(state.back[state.back.length - 1]);
    set({ back: state.back.slice(0, -1) });
  });
}

/** @param {() => Promise<void>} task */
function inTurn(task) {
  set({ waiting: state.waiting + 1 });
  queue = queue.then(() => attempt(task)).then(() => set({ waiting: state.waiting - 1 }));
  return queue;
}

/** @param {object} changes */
async function send(changes) {
  try {
    await replaceWork((rev) => request("POST", pathOf("/sheets"), { rev, ...changes }));
  } catch (error) {
    if (statusOf(error) === 409) await replaceWork(() => request("GET", pathOf()));
    throw error;
  } finally {
    await load();
  }
}
