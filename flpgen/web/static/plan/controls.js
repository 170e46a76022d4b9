// What floats over the drawing: the tools, the zoom, the scale, and the key to the colours.

import { h } from "../shell/dom.js";
import { counted, length } from "../shell/format.js";
import { icon, iconButton } from "../shell/icons.js";
import { canRedo, canUndo, work } from "../shell/work.js";
import { camera, zoom } from "./camera.js";
import { fitAll, stepBack, stepForward, useTool } from "./commands.js";
import { roundStep } from "./geometry.js";
import { checking, travelling } from "./judging.js";
import { ZOOM_STEP } from "./keys.js";
import { checkField } from "./panel/fields.js";
import { obstacle } from "./panel/reasons.js";
import { isPinned, selection, set, shownPlan, state, unplacedCount } from "./state.js";

/** The least length of the scale bar, in pixels. */
const SCALE_PIXELS = 50;

export function controls() {
  return [
    h("div", { class: "along-top" }, tools(), layers()),
    banner(),
    h("div", { class: "along-bottom" }, scaleBar(), h("p", { class: "hint" }, hint() || legend()), zooming()),
  ];
}

function tools() {
  /**
   * @param {typeof state.tool} tool
   * @param {import("../shell/icons.js").Icon} name
   * @param {string} label
   * @param {string} title
   */
  const button = (tool, name, label, title) =>
    h(
      "button",
      {
        class: "quiet",
        title,
        "aria-pressed": `${state.tool === tool}`,
        disabled: !!state.solve,
        onclick: () => useTool(tool),
      },
      icon(name),
      label,
    );
  return h(
    "div",
    { class: "tools" },
    button("select", "select", "Select", "Select and move (V)"),
    button("aisles", "aisle", "Aisle", "Draw an aisle (A)"),
    button("blocked", "blocked", "Blocked", "Draw a place that no box may enter (B)"),
    h("hr"),
    iconButton("undo", "Undo", { title: "Undo (Ctrl+Z)", disabled: !canUndo() || !!state.solve, onclick: stepBack }),
    iconButton("redo", "Redo", { title: "Redo (Ctrl+Y)", disabled: !canRedo() || !!state.solve, onclick: stepForward }),
  );
}

function layers() {
  const hasAisles = !!shownPlan().instance.floor.aisles?.length;
  const choices = [
    ...(hasAisles ? [["routes", "Flows along aisles"]] : []),
    ["straight", "Flows as lines"],
    ["none", "No flows"],
  ];
  const onchange = (/** @type {{target: {value: typeof state.flows}}} */ { target }) => set({ flows: target.value });
  const value = state.flows === "routes" && !hasAisles ? "straight" : state.flows;
  return h(
    "div",
    { class: "tools" },
    h(
      "select",
      { "aria-label": "Flows", value, onchange },
      choices.map(([choice, words]) => h("option", { value: choice }, words)),
    ),
    work().today && checkField("What moved", state.showsMoves, (showsMoves) => set({ showsMoves })),
  );
}

function zooming() {
  return h(
    "div",
    { class: "tools" },
    iconButton("minus", "Zoom out", { onclick: () => zoom(1 / ZOOM_STEP) }),
    iconButton("plus", "Zoom in", { onclick: () => zoom(ZOOM_STEP) }),
    iconButton("fit", "Fit", { title: "Fit the plan to the window (F)", onclick: fitAll }),
  );
}

function scaleBar() {
  const step = roundStep(SCALE_PIXELS / camera.scale);
  const width = step * camera.scale;
  const bar = h("svg", { width: width + 2, height: 8, "aria-hidden": "true" }, h("path", { d: `M1 0v6h${width}v-6` }));
  return h("div", { class: "row scale" }, bar, length(step, shownPlan().instance.unit));
}

function banner() {
  const unplaced = unplacedCount(shownPlan());
  if (!unplaced || state.solve || obstacle()) return null;
  const waiting = counted(unplaced, "box waits", "boxes wait");
  return h("p", { class: "banner" }, `No layout yet: ${waiting} beside the floor. Press Solve, or drag them in.`);
}

const LOADS = "orange figures are its flows";

function hint() {
  const { box, item } = selection() ?? {};
  if (state.tool !== "select") {
    const what = { aisles: "an aisle", blocked: "a blocked place", zone: "the zone" }[state.tool];
    return `Drag to draw ${what}, or press Enter. Esc cancels.`;
  }
  if (!item || state.solve) return "";
  if (state.draft) return "Hold Alt to drag without snapping. Esc cancels.";
  if (!box) return "Drag it or its corners. Arrow keys move it, and Delete removes it.";
  if (isPinned(shownPlan(), box)) return `Pinned: the solver leaves it here · P releases it · ${LOADS}`;
  return `Drag or arrow keys move · ${box.area ? "corners or Alt+arrows resize · " : ""}R turns · P pins · ${LOADS}`;
}

function legend() {
  const plan = shownPlan();
  const { boxes } = plan.instance;
  const entries = /** @type {const} */ ([
    ["machine", "Fixed size", boxes.some((box) => !box.area && !isPinned(plan, box))],
    ["pinned", "Pinned", boxes.some((box) => isPinned(plan, box))],
    ["moved", "Moved", state.showsMoves && work().today && checking.last?.moved?.length],
    ["old", "Today's place", state.showsMoves && work().today && checking.last?.moved?.length],
    ["unreachable", "On no aisle", travelling.current?.unreachable.length],
    ["aisle", "Aisle", plan.instance.floor.aisles?.length],
    ["flow", "Flow, by load", state.flows !== "none" && !unplacedCount(plan)],
    [
      "flow cut-off",
      "Flow with no way",
      state.flows === "routes" && travelling.current?.travel === null && !unplacedCount(plan),
    ],
  ]);
  return entries.filter((entry) => entry[2]).map(([look, words]) => h("span", { class: `key ${look}` }, words));
}
