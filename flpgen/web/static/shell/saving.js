// Keeping the server's copy of the work the same as this tab's, and saying so whenever it is not.

/** @import {Work} from "./types.js" */
import { messageOf, outlivesTab, request, statusOf } from "./api.js";
import { sentence } from "./format.js";
import { notify, withdraw } from "./notices.js";
import { adopt, announce, edit, isOpen, pathOf, update, watch, work } from "./work.js";

const SAVED_KEYS = /** @type {const} */ (["plan", "options", "today", "notices"]);
const READ_KEYS = /** @type {const} */ (["flows", "errors"]);
/** How often the server is asked whether it is there, and whether another tab has saved. */
const HEARTBEAT_MS = 2000;

/** By these the server tells this tab's saves from others', and puts them in order. */
const tab = crypto.randomUUID();
let seq = 0;
/** @type {Work | null} The work as the server last had it. */
let stored = null;
/** @type {Promise<unknown>} Exchanges that read or move the revision go one at a time. */
let queue = Promise.resolve();
/** @type {Work[]} What was sent since with no answer yet. The server may have any of these instead. */
let unanswered = [];
let hasFailed = false;

export const revision = () => stored?.rev;

export const saveState = () => (hasFailed ? "Not saved" : unsaved().length ? "Saving…" : "Saved");

/** Wait for all edits so far to be sent, and say whether they are stored. */
export async function saved() {
  await inTurn(save);
  return !unsaved().length;
}

/**
 * Replace the work by one that the server makes. Edits are saved first.
 * @param {(rev: number) => Promise<Work>} send
 */
export function replaceWork(send) {
  return inTurn(async () => {
    await save();
    if (unsaved().length) throw new Error("Nothing else can be read until your last changes are saved.");
    take(await send(stored?.rev ?? 0));
  });
}

export function startSaving() {
  watch(() => {
    if (!hasFailed && unsaved().length) inTurn(save);
  });
  const beat = () => inTurn(heartbeat);
  const beatOn = () => beat().finally(() => setTimeout(beatOn, HEARTBEAT_MS));
  beatOn();
  addEventListener("focus", beat);
  // An edit that waits its turn behind a save would be lost with the tab.
  addEventListener("pagehide", () => {
    if (unsaved().length) request("PUT", pathOf(), changes()).catch(() => {});
  });
  addEventListener("beforeunload", (event) => {
    if (unsaved().length && (hasFailed || !outlivesTab(changes()))) event.preventDefault();
  });
}

/** @template T @param {() => Promise<T>} exchange */
function inTurn(exchange) {
  const done = queue.then(exchange);
  queue = done.catch(() => {});
  return done;
}

function unsaved() {
  return SAVED_KEYS.filter((key) => [stored, ...unanswered].some((had) => had && had[key] !== work()[key]));
}

/** The body of a save. If boxes have only moved, it holds just those, and so is small enough to outlive the tab. */
function changes() {
  const now = work();
  const body = { rev: stored?.rev, tab, seq: ++seq, ...Object.fromEntries(unsaved().map((key) => [key, now[key]])) };
  const earlier = [stored, ...unanswered].map((had) => had?.plan);
  if (!now.plan || !("plan" in body)) return body;
  const { instance, pins, layout } = now.plan;
  const isAlike = earlier.every(
    (had) => had?.instance === instance && had.pins === pins && had.layout.length === layout.length,
  );
  if (!isAlike) return body;
  const moved = layout.filter((box, k) => earlier.some((had) => had?.layout[k] !== box));
  const hasSameNames = earlier.every((had) => had?.layout.every((box, k) => box.name === layout[k].name));
  return hasSameNames ? { ...body, plan: undefined, boxes: moved } : body;
}

/** @param {Work} given */
function take(given) {
  if (given.id !== stored?.id) withdraw("conflict");
  stored = given;
  unanswered = [];
  adopt(given);
  withdraw("other tab");
  withdraw("work");
  const dismissed = () => update({ notices: [] });
  if (given.notices.length) notify(given.notices.join("\n"), { key: "work", dismissed });
}

async function save() {
  if (!stored || !unsaved().length) return;
  const sent = work();
  const body = changes();
  if (!unanswered.includes(sent)) unanswered.push(sent);
  try {
    const { rev } = await request("PUT", pathOf(), body);
    settle(sent, rev);
  } catch (error) {
    if (statusOf(error) === 409) await yieldToOtherTab().catch(report);
    else report(error);
  }
}

/** The server has this work, under this revision. @param {Work} agreed @param {number} rev */
function settle(agreed, rev) {
  stored = { ...agreed, rev };
  unanswered = [];
  report(null);
}

async function heartbeat() {
  if (!isOpen()) return;
  if (unsaved().length) return save();
  try {
    const { rev, solving } = await request("GET", pathOf("/rev"));
    if (rev !== stored?.rev) await yieldToOtherTab();
    else if (solving) update({ solve: await request("GET", pathOf("/solve")) });
    if (hasFailed) report(null);
  } catch (error) {
    report(error);
  }
}

/** Show what the other tab saved. What this one had not saved is offered, as an edit on top. */
async function yieldToOtherTab() {
  /** @type {Work} */
  const theirs = await request("GET", pathOf());
  const mine = work();
  const differs = (/** @type {keyof Work} */ key) => JSON.stringify(mine[key]) !== JSON.stringify(theirs[key]);
  // Both tabs may have taken the result of one solve.
  if (![...SAVED_KEYS, ...READ_KEYS].some(differs)) return settle(mine, theirs.rev);
  const lost = unsaved().filter(differs);
  take(theirs);
  const useMine = () => {
    if (lost.includes("plan") && mine.plan) edit(mine.plan);
    if (lost.includes("today")) update({ today: mine.today });
    if (lost.includes("options")) {
      const known = new Set(work().options.map((option) => JSON.stringify(option)));
      update({ options: [...work().options, ...mine.options.filter((option) => !known.has(JSON.stringify(option)))] });
    }
  };
  const told = "This plant was changed in another tab, and is shown as it was saved there.";
  if (!lost.length) return notify(told, { key: "other tab" });
  const action = { label: "Use mine", run: useMine };
  notify(`${told} Your last change here was not saved.`, { kind: "error", key: "conflict", action });
}

/** @param {unknown} error Null if all is well again. */
function report(error) {
  hasFailed = error !== null;
  const consequence = unsaved().length ? "Your last changes are not saved. " : "";
  if (hasFailed) notify(consequence + sentence(messageOf(error)), { kind: "error", key: "saving" });
  else withdraw("saving");
  announce();
}
