// The layers of a drawing, from the floor up: that of the Plan view, and the small one of an option.

/** @import {Placed, Plan, Verdict} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { work } from "../../shell/work.js";
import { camera, extentOf, framing } from "../camera.js";
import { checking, travelling } from "../judging.js";
import { selection, shownPlan, state, unplacedCount } from "../state.js";
import { boxes, moves } from "./boxes.js";
import { ground, structure } from "./building.js";
import { flows, flowsOf, loads } from "./flows.js";
import { faults, guides, selectionMarks } from "./marks.js";

/** @param {Verdict | null} verdict */
const faulty = (verdict) => new Set(verdict?.violations.flatMap((violation) => violation.boxes));

export function scene() {
  const plan = shownPlan();
  const { scale, left, top } = camera;
  const { today, flows: all } = work();
  const selected = selection()?.box?.name;
  const verdict = checking.last;
  const moved = (state.showsMoves && today && verdict?.moved) || [];
  const looks = {
    moved: new Set(moved),
    partner: new Set(
      selected === undefined ? [] : flowsOf(all, selected).flatMap(([from, to]) => (from === selected ? to : from)),
    ),
    unreachable: new Set(travelling.current?.unreachable),
    faulty: faulty(checking.current),
  };
  const drawn = boxes(plan, looks, scale, true);
  const hasRoutes =
    state.flows === "routes" && plan.instance.floor.aisles?.length && !state.solve && !unplacedCount(plan);
  const routed = hasRoutes && verdict ? travelling.last : null;
  return h(
    "g",
    { transform: `translate(${left} ${top})` },
    ground(plan.instance.floor, scale, true),
    drawn.shapes,
    flows(plan, all, scale, {
      showsAll: state.flows !== "none" && !(routed && state.draft),
      routed,
      isStale: !!routed && !travelling.isCurrent,
      selected,
    }),
    moves(plan, today ?? [], moved, scale, selected),
    drawn.names,
    structure(plan.instance, scale, true),
    loads(plan, all, scale, selected),
    selectionMarks(scale),
    h(
      "g",
      { class: `overlay faults${checking.isCurrent ? "" : " stale"}`, "aria-hidden": "true" },
      verdict && faults(verdict.violations, scale, state.fault),
    ),
    guides(scale),
  );
}

/**
 * @param {Plan} plan
 * @param {Verdict | null} verdict
 * @param {Placed[] | null} reference What the verdict's moves are from.
 * @param {number} width
 */
export function thumbnail(plan, verdict, reference, width) {
  const [extent, margin] = [extentOf(plan.instance, []), 14];
  const height = Math.min(((width - 2 * margin) * extent.height) / extent.width + 2 * margin, 0.75 * width);
  const frame = { x: margin, y: margin, width: width - 2 * margin, height: height - 2 * margin };
  const { scale, left, top } = framing(extent, frame);
  const moved = verdict?.moved ?? [];
  const drawn = boxes(
    plan,
    { moved: new Set(moved), faulty: faulty(verdict), unreachable: new Set(verdict?.unreachable) },
    scale,
    false,
  );
  return h(
    "svg",
    { class: "drawing small", viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
    h(
      "g",
      { transform: `translate(${left} ${top})` },
      ground(plan.instance.floor, scale, false),
      drawn.shapes,
      flows(plan, work().flows, scale, { showsAll: true, routed: verdict?.routes.length ? verdict : null }),
      moves(plan, reference ?? [], moved, scale),
      drawn.names,
      structure(plan.instance, scale, false),
    ),
  );
}
