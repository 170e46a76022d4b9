// The Plan view: the drawing, the controls over it, and the panel at its side.

import { el, render } from "../shell/dom.js";
import { currentView } from "../shell/views.js";
import { announce, isOpen, watch, work } from "../shell/work.js";
import { camera, extentOf, fit } from "./camera.js";
import { controls } from "./controls.js";
import { scene } from "./drawing/scene.js";
import { judge } from "./judging.js";
import { listenToKeys } from "./keys.js";
import { faults } from "./panel/faults.js";
import { figures } from "./panel/figures.js";
import { inspector } from "./panel/inspector.js";
import { solver } from "./panel/solver.js";
import { listenToPointer } from "./pointer.js";
import { resumeSolve } from "./solving.js";
import { rectsOf, shownPlan, state, unplacedCount } from "./state.js";

/** @param {HTMLElement} root */
export function mountPlan(root) {
  const canvas = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  for (const [key, value] of Object.entries({
    class: "drawing",
    role: "application",
    "aria-label": "Floor plan",
    tabindex: "-1",
  })) {
    canvas.setAttribute(key, value);
  }
  const floating = el("div", { class: "floating" });
  const stage = el("div", { class: "stage" }, floating, canvas);
  const panel = el("aside", { class: "panel" });
  // The panel comes first, so that Tab reaches Solve before a thousand boxes.
  root.append(panel, stage);
  listenToPointer(canvas);
  listenToKeys(canvas, panel);
  new ResizeObserver(announce).observe(stage);

  /** @type {{flows?: unknown, id?: string, frame?: string}} */
  const seen = {};
  watch(() => {
    if (!isOpen() || !work().plan) return;
    // The server sent the work anew: what was selected or half done belongs to the old one.
    if (seen.flows !== work().flows) Object.assign(state, { selected: null, draft: null, guides: [], tool: "select" });
    if (seen.id !== work().id) camera.isMoved = false;
    Object.assign(seen, { flows: work().flows, id: work().id });
    resumeSolve();
    if (currentView() === "plan") judge();
  });

  function draw() {
    const plan = shownPlan();
    const { clientWidth: width, clientHeight: height } = stage;
    const { outline, width: floorWidth, height: floorHeight } = plan.instance.floor;
    const frame = JSON.stringify([work().id, width, height, outline, floorWidth, floorHeight, unplacedCount(plan) > 0]);
    Object.assign(camera, { width, height });
    if (frame !== seen.frame && !camera.isMoved && (state.solve || !state.draft)) {
      fit(extentOf(plan.instance, rectsOf(plan)));
      seen.frame = frame;
    }
    canvas.dataset.tool = state.tool;
    render(canvas, [scene()]);
    render(floating, controls());
    render(panel, [figures(), solver(), inspector(), faults()]);
  }
  return { draw };
}
