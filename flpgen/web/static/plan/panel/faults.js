// The list of broken rules, in the words of `check`, and of boxes that no aisle reaches.

/** @import {Violation} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { counted, figure, some } from "../../shell/format.js";
import { reveal } from "../camera.js";
import { select } from "../commands.js";
import { MOST_NUMBERED } from "../drawing/marks.js";
import { checking, travelling } from "../judging.js";
import { boxItem, set, shownPlan, state } from "../state.js";
import { link } from "./fields.js";

export function faults() {
  const verdict = checking.last;
  if (!verdict || (verdict.unplaced.length && !verdict.violation_count)) return null;
  const count = verdict.violation_count;
  // Travel is not measured during a solve, so the last list would be of another layout.
  const hasTravel = !state.solve && shownPlan().instance.floor.aisles?.length;
  const unreachable = (hasTravel && travelling.last?.unreachable) || [];
  const cure = shownPlan().instance.frontage ? "" : ". Give the plant a frontage, and the solver puts boxes on aisles.";
  return h(
    "section",
    { class: "broken", "aria-label": "Broken rules", "aria-busy": !checking.isCurrent && "true" },
    h(
      "p",
      { class: `verdict ${count ? "bad" : "good"}` },
      count ? counted(count, "broken rule") : "All rules are kept",
    ),
    count > 0 &&
      h(
        "ol",
        {},
        verdict.violations.slice(0, MOST_NUMBERED).map(entry),
        count > MOST_NUMBERED && h("li", { class: "muted" }, `and ${figure(count - MOST_NUMBERED)} more`),
      ),
    unreachable.length > 0 &&
      h(
        "p",
        { class: "no-aisle", "aria-busy": !travelling.isCurrent && "true" },
        `On no aisle: ${some(unreachable)}${cure}`,
      ),
  );
}

/** @param {Violation} violation @param {number} k */
function entry({ message, boxes, at }, k) {
  const show = () => {
    select(boxItem(boxes[0]));
    if (at) reveal(at);
  };
  const pointing = { onpointerenter: () => set({ fault: k }), onpointerleave: () => set({ fault: null }) };
  return h("li", pointing, h("span", { class: "badge" }, `${k + 1}`), link(message, show));
}
