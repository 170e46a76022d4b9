// Starting, following and stopping a solve, and taking its result as one step of undo.

/** @import {Placed, Plan, Solve} from "../shell/types.js" */
import { messageOf, pause, request, statusOf } from "../shell/api.js";
import { attempt, notify, withdraw } from "../shell/notices.js";
import { revision, saved } from "../shell/saving.js";
import { edit, pathOf, plan, update, work } from "../shell/work.js";
import { set, shownPlan, state } from "./state.js";

const [POLL_MS, SECOND_TRY_MS] = [250, 2000];
/** Two edges that are this share of the box's size apart are the same. */
const SAME = 1e-6;

/** @type {Solve} What is shown until the server has answered. */
const STARTING = {
  id: "",
  rev: -1,
  running: true,
  phase: "starting",
  seconds: 0,
  limit: 0,
  moves: null,
  layout: null,
  cost: null,
  bound: null,
  gap: null,
  step: -1,
  status: null,
  reason: null,
  notes: [],
};

/** @type {{solve: Solve, plan: Plan, flows: unknown} | null} The last solve, and the plan that it holds for. */
let ended = null;
/** @type {{plan: Plan, flows: unknown} | null} What the solve under way began with, if that is known. */
let begun = null;
/** @type {Set<string>} The solves that this tab has followed. */
const followed = new Set();
let wantsStop = false;

/**
 * The solve whose status and bound hold for the plan that is shown. Moving a box leaves them true, unless they are
 * about a number of moves. Any change of the rules, the pins or the flows ends them.
 */
export function standingSolve() {
  if (state.solve) return begun?.plan === plan() ? state.solve : null;
  const { instance, pins, layout } = shownPlan();
  if (ended?.flows !== work().flows || ended.plan.instance !== instance || ended.plan.pins !== pins) return null;
  const { moves, status, layout: found } = ended.solve;
  const isGeneral = moves === null && (found || status === "infeasible");
  return isGeneral || ended.plan.layout === layout ? ended.solve : null;
}

/** Whether the plan that is shown is the last solve's own result. */
export const showsResult = () => !state.solve && ended?.plan.layout === shownPlan().layout;

/** @param {number} seconds @param {number | null} moves */
export async function startSolve(seconds, moves) {
  if (state.solve) return;
  const path = pathOf();
  wantsStop = false;
  withdraw("solved");
  set({ solve: STARTING, tool: "select" });
  await attempt(async () => {
    try {
      await saved();
      begun = { plan: plan(), flows: work().flows };
      await follow(path, await request("POST", `${path}/solve`, { plan: begun.plan, seconds, moves }));
    } finally {
      set({ solve: null, draft: null });
    }
  });
}

export function stopSolve() {
  wantsStop = true;
  if (state.solve) set({ solve: { ...state.solve, phase: "stopping" } });
}

/** Follow a solve that began before a reload, or in another tab. */
export async function resumeSolve() {
  const { solve } = work();
  if (!solve || !work().plan || state.solve || followed.has(solve.id)) return;
  begun = solve.rev === revision() ? { plan: plan(), flows: work().flows } : null;
  wantsStop = false;
  if (!solve.running && solve.layout)
    notify("The last solve ended while the page was closed. Undo takes its result back.", { key: "solved" });
  update({ solve: null });
  await follow(pathOf(), solve).finally(() => set({ solve: null, draft: null }));
}

/** @param {string} path Of the work, which is left to solve by itself if another is opened. @param {Solve} first */
async function follow(path, first) {
  const { id } = first;
  followed.add(id);
  /** @type {Solve | null} */
  let solve = first;
  while (solve?.running && solve.id === id && path === pathOf() && work().plan) {
    const isNew = solve.step !== state.solve?.step;
    const draft = isNew && solve.layout && fits(solve.layout) ? { ...plan(), layout: solve.layout } : state.draft;
    set({ solve: wantsStop ? { ...solve, phase: "stopping" } : solve, draft });
    solve = await poll(path, solve);
  }
  if (path !== pathOf() || !work().plan || solve?.id !== id) followed.delete(id);
  else await take(path, solve);
}

/**
 * @param {string} path
 * @param {Solve} last
 * @param {boolean} [isSecondTry]
 * @returns {Promise<Solve | null>}
 */
async function poll(path, last, isSecondTry = false) {
  await pause(isSecondTry ? SECOND_TRY_MS : POLL_MS);
  const isToStop = wantsStop && last.phase !== "stopping";
  try {
    return await (isToStop ? request("POST", `${path}/stop`, {}) : request("GET", `${path}/solve`));
  } catch (error) {
    // A reload cuts a request off too, and must not end the solve. That page never gets to a second try.
    if (!statusOf(error) && !isSecondTry) return poll(path, last, true);
    // The saving of edits reports a server that is gone. The best layout so far is not given up with it.
    if (statusOf(error)) notify(messageOf(error), { kind: "error", key: "solved" });
    wantsStop = false;
    return statusOf(error) === 409 ? last : { ...last, running: false, status: "interrupted" };
  }
}

/** Whether a layout has the plan's boxes, with the pinned ones in their places. @param {Placed[]} layout */
function fits(layout) {
  const found = new Map(layout.map((rect) => [rect.name, rect]));
  const pinned = plan().layout.filter(({ name }) => plan().pins.includes(name));
  const stays = (/** @type {Placed} */ rect) =>
    /** @type {const} */ (["x", "y", "width", "height"]).every(
      (key) => Math.abs(rect[key] - (found.get(rect.name)?.[key] ?? Infinity)) <= SAME * (rect.width + rect.height),
    );
  const { boxes } = plan().instance;
  return boxes.length === found.size && boxes.every(({ name }) => found.has(name)) && pinned.every(stays);
}

/** @param {string} path @param {Solve} solve */
async function take(path, solve) {
  const isAsBegun = begun?.plan === plan() && begun.flows === work().flows;
  const { layout } = solve;
  if (layout && fits(layout)) edit({ layout });
  else if (layout) notify("The boxes or pins changed during the solve, so its result was not used.", { key: "solved" });
  ended = isAsBegun ? { solve, plan: plan(), flows: work().flows } : null;
  set({ solve: null, draft: null });
  // A solve with no layout stays on the server, so that its reason outlasts a reload.
  if (layout && (await saved()) && !state.solve) await request("DELETE", `${path}/solve`).catch(() => {});
}
