// The figures at the top of the panel. One that is not yet about the plan on the screen is dimmed, and marked as busy.

import { h } from "../../shell/dom.js";
import { comparison, figure, percent, travelOf } from "../../shell/format.js";
import { work } from "../../shell/work.js";
import { checking, travelling } from "../judging.js";
import { standingSolve } from "../solving.js";
import { shownPlan, state } from "../state.js";

/** A cost may lie this share under the bound by rounding. Further under, the layout is none that the bound is about. */
const ROUNDING = 1e-5;

/** @param {string} name @param {string} value @param {boolean} [isCurrent] @param {string} [title] */
function line(name, value, isCurrent = true, title = undefined) {
  const busy = !isCurrent && value !== figure(null) && "true";
  return h("div", { title }, h("dt", {}, name), h("dd", { "aria-label": name, "aria-busy": busy }, value));
}

/** All are always there, so that the buttons below them stay in place. */
export function figures() {
  const verdict = checking.last;
  const live = state.draft ? state.solve?.cost : null;
  const cost = live ?? verdict?.cost ?? null;
  const isCurrent = typeof live === "number" || checking.isCurrent;
  const busy = !isCurrent && "true";
  const today = work().today ? (verdict?.today_cost ?? null) : null;
  const change = cost !== null && today !== null && comparison(cost, today);
  const output = { "aria-label": "Cost", "aria-busy": busy, "aria-live": state.draft ? "off" : "polite" };
  const tone = change && (verdict?.valid ? change.tone : "muted");
  return h(
    "section",
    { class: "figures" },
    h(
      "div",
      { class: "row spread" },
      h("h3", { title: "Flow times distance, from centre to centre" }, "Cost"),
      change && h("span", { class: tone, "aria-busy": busy, title: `Today: ${figure(today)}` }, change.text),
    ),
    h("output", output, figure(cost)),
    h("dl", {}, travel(), moved(), bound(cost, isCurrent)),
  );
}

function travel() {
  const isAsked = !state.solve && checking.last && shownPlan().instance.floor.aisles?.length;
  const verdict = isAsked ? travelling.last : null;
  const today = typeof verdict?.today_travel === "number" ? `. Today: ${figure(verdict.today_travel)}` : "";
  return line("Travel", travelOf(verdict), travelling.isCurrent, `Flow times distance along the aisles${today}`);
}

function moved() {
  const count = work().today ? checking.last?.moved?.length : undefined;
  return line("Moved", figure(count), checking.isCurrent, "Boxes that are not where they are today");
}

/** @param {number | null} cost @param {boolean} isCurrent */
function bound(cost, isCurrent) {
  let least = standingSolve()?.bound ?? null;
  let gap = null;
  if (least !== null && cost !== null && (state.solve ? state.draft : checking.last?.valid)) {
    if (cost < least * (1 - ROUNDING)) least = null;
    else gap = cost && Math.max(0, 1 - least / cost);
  }
  return [
    line("Bound", figure(least), true, "No layout that the solver may choose is cheaper than this"),
    line("Gap", gap === null ? figure(null) : percent(gap), isCurrent, "The most that could still be saved"),
  ];
}
