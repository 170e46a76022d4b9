// The figures at the top of the panel. One that is not yet about the plan on the screen is dimmed, and marked as busy.

import { h } from "../../shell/dom.js";
import { comparison, counted, figure, percent } from "../../shell/format.js";
import { work } from "../../shell/work.js";
import { checking, travelling } from "../judging.js";
import { standingSolve } from "../solving.js";
import { shownPlan, state } from "../state.js";

/** A cost may lie this share under the bound by rounding. Further under, the layout is none that the bound is about. */
const ROUNDING = 1e-5;

/** @param {string} name @param {string} value @param {boolean} [isCurrent] */
function line(name, value, isCurrent = true) {
  return h("div", {}, h("dt", {}, name), h("dd", { "aria-label": name, "aria-busy": !isCurrent && "true" }, value));
}

export function figures() {
  const verdict = checking.last;
  const live = state.draft ? state.solve?.cost : null;
  const cost = live ?? verdict?.cost ?? null;
  const isCurrent = typeof live === "number" || checking.isCurrent;
  const busy = !isCurrent && "true";
  const today = work().today ? (verdict?.today_cost ?? null) : null;
  const change = cost !== null && today !== null && comparison(cost, today);
  return h(
    "section",
    { class: "figures" },
    h("h3", {}, "Cost"),
    h(
      "div",
      { class: "headline" },
      h(
        "output",
        { "aria-label": "Cost", "aria-busy": busy, "aria-live": state.draft ? "off" : "polite" },
        figure(cost),
      ),
      change && h("span", { class: change.tone, "aria-busy": busy, title: `Today: ${figure(today)}` }, change.text),
    ),
    h("dl", {}, travel(), moved(), bound(cost, isCurrent)),
  );
}

function travel() {
  if (!shownPlan().instance.floor.aisles?.length) return null;
  const verdict = state.solve ? null : travelling.last;
  const hasNoWay = verdict?.travel === null && verdict.cost !== null;
  return line("Travel", hasNoWay ? "No way for some flows" : figure(verdict?.travel), travelling.isCurrent);
}

function moved() {
  const names = work().today && checking.last?.moved;
  return names && line("Moved", counted(names.length, "box", "boxes"), checking.isCurrent);
}

/** @param {number | null} cost @param {boolean} isCurrent */
function bound(cost, isCurrent) {
  const least = standingSolve()?.bound ?? null;
  let gap = state.solve?.gap ?? null;
  if (!state.solve && least !== null && cost !== null && checking.last?.valid) {
    if (cost < least * (1 - ROUNDING)) return [];
    gap = cost && Math.max(0, 1 - least / cost);
  }
  if (least === null && !state.solve) return [];
  return [line("Bound", figure(least)), line("Gap", gap === null || least === null ? "–" : percent(gap), isCurrent)];
}
