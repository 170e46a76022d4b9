// The keyboard. The selection follows the focus, so Tab goes from box to box.

/** @import {Item} from "./state.js" */
import { currentView } from "../shell/views.js";
import { pan, reveal, zoom } from "./camera.js";
import * as commands from "./commands.js";
import { centre } from "./geometry.js";
import { cancelDrag, focusSelection, isPressed } from "./pointer.js";
import { selection, state } from "./state.js";

export const ZOOM_STEP = 1.4;
const [LONG_STEP, PAN_PIXELS] = [10, 60];
/** @type {Record<string, number[]>} The axis and the direction. */
const ARROWS = { arrowleft: [0, -1], arrowright: [0, 1], arrowdown: [1, -1], arrowup: [1, 1] };
/** @type {Record<string, () => unknown>} */
const KEYS = {
  r: commands.turn,
  p: commands.togglePin,
  delete: commands.remove,
  backspace: commands.remove,
  v: () => commands.useTool("select"),
  a: () => commands.useTool("aisles"),
  b: () => commands.useTool("blocked"),
  f: commands.fitAll,
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
};

/** @param {SVGSVGElement} canvas @param {HTMLElement} panel */
export function listenToKeys(canvas, panel) {
  canvas.addEventListener("focusin", (event) => {
    const { kind, index } = /** @type {SVGElement} */ (event.target).dataset;
    if (!kind || (kind === state.selected?.kind && Number(index) === state.selected.index)) return;
    commands.select(/** @type {Item} */ ({ kind, index: Number(index) }));
    const { rect } = selection() ?? {};
    if (rect) reveal(centre(rect));
  });
  addEventListener("keydown", (event) => {
    const action = currentView() === "plan" && actionFor(event, canvas, panel);
    if (!action) return;
    event.preventDefault();
    action();
  });
}

/** @param {KeyboardEvent} event @param {SVGSVGElement} canvas @param {HTMLElement} panel */
function actionFor(event, canvas, panel) {
  const key = event.key.toLowerCase();
  const target = /** @type {Element} */ (event.target);
  if (isPressed()) return key === "escape" && cancelDrag;
  if (key === "escape") {
    if (state.tool !== "select") return () => commands.useTool("select");
    if (panel.contains(target)) return () => focusSelection(canvas);
    return () => {
      commands.select(null);
      canvas.focus();
    };
  }
  if (target.matches("input:not([type=checkbox]), select")) return null;
  if (event.ctrlKey || event.metaKey) {
    if (key === "y" || (key === "z" && event.shiftKey)) return commands.stepForward;
    return key === "z" && commands.stepBack;
  }
  if (key === "enter" && state.tool !== "select") return commands.drawInMiddle;
  if ((key === "enter" || key === " ") && canvas.contains(target)) {
    return () =>
      /** @type {HTMLElement | null} */ (panel.querySelector(".inspector :is(button, input):enabled"))?.focus();
  }
  if (!(key in ARROWS)) return !event.altKey && KEYS[key];
  const [axis, sign] = ARROWS[key];
  if (!selection()) return () => pan(axis ? 0 : -sign * PAN_PIXELS, axis ? sign * PAN_PIXELS : 0);
  const command = event.altKey ? commands.stretch : commands.nudge;
  return () => command(axis, sign * (event.shiftKey ? LONG_STEP : 1), event.repeat);
}
