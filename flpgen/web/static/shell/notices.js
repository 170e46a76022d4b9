// Messages that float over the view until they are dismissed or no longer hold.

import { messageOf } from "./api.js";
import { h, render } from "./dom.js";
import { sentence } from "./format.js";
import { iconButton } from "./icons.js";

/**
 * @typedef {object} Notice
 * @property {"error" | "info"} [kind]
 * @property {string} [key] A notice replaces the one with the same key.
 * @property {{label: string, run: () => unknown}} [action]
 * @property {() => void} [dismissed]
 * @property {boolean} [isBrief] It goes by itself.
 */

const BRIEF_MS = 4000;

/** @type {Map<string, Notice & {text: string}>} */
const notices = new Map();

/** @param {string} text @param {Notice} [notice] */
export function notify(text, notice = {}) {
  const [key, entry] = [notice.key ?? text, { ...notice, text }];
  notices.set(key, entry);
  if (notice.isBrief) setTimeout(() => notices.get(key) === entry && withdraw(key), BRIEF_MS);
  draw();
}

/** @param {string} key */
export function withdraw(key) {
  if (notices.delete(key)) draw();
}

/** Run something that may fail, and show why if it does. @param {() => unknown} task */
export async function attempt(task) {
  withdraw("attempt");
  try {
    await task();
  } catch (error) {
    notify(messageOf(error), { kind: "error", key: "attempt" });
  }
}

function draw() {
  const shown = [...notices].map(([key, { text, kind = "info", action, dismissed }]) => {
    const close = (/** @type {(() => unknown) | undefined} */ then) => () => {
      withdraw(key);
      then?.();
    };
    return h(
      "div",
      { key, class: `notice ${kind}`, role: kind === "error" ? "alert" : "status" },
      h("p", {}, sentence(text)),
      action && h("button", { onclick: close(action.run) }, action.label),
      iconButton("close", "Dismiss", { onclick: close(dismissed) }),
    );
  });
  render(/** @type {HTMLElement} */ (document.getElementById("notices")), shown);
}
