// In words: how a solve ended, and what stands in the way of a layout.

/** @import {Solve} from "../../shell/types.js" */
/** @import {Item} from "../state.js" */
import { counted, sentence } from "../../shell/format.js";
import { work } from "../../shell/work.js";
import { reveal } from "../camera.js";
import { select } from "../commands.js";
import { PLACE_WORDS } from "../drawing/building.js";
import { centre } from "../geometry.js";
import { checking } from "../judging.js";
import { standingSolve } from "../solving.js";
import { rectOf, shownPlan, state } from "../state.js";
import { link } from "./fields.js";

/** @type {Record<string, string>} */
const OUTCOMES = {
  optimal: "This layout is proved optimal",
  feasible: "This is the best layout that was found",
  approximate: "Some boxes lack a little of their area",
  infeasible: "No layout is possible",
  unknown: "No layout was found",
  interrupted: "The solve was cut off",
  failed: "The solver failed",
};

/** A solve's status and reason in words. @param {Solve} solve */
export function outcome({ status, moves, reason }) {
  const narrowed = moves === null ? "" : ` within ${counted(moves, "move")}`;
  return `${OUTCOMES[status ?? "unknown"]}${narrowed}.${reason ? ` ${sentence(reason)}` : ""}`;
}

/** Why the plan has no cost or can have no layout, if that is so. */
export function obstacle() {
  if (state.solve) return null;
  const solve = standingSolve();
  const isOfThisInstance = checking.answered?.plan.instance === shownPlan().instance;
  if (isOfThisInstance && checking.error) return refusal(checking.error);
  if (solve && !solve.layout) return outcome(solve);
  if (isOfThisInstance && checking.last?.reason) return `${OUTCOMES.infeasible}. ${sentence(checking.last.reason)}`;
  return work().errors.length ? `This is the last plant that could be read. ${sentence(work().errors[0])}` : null;
}

/** An error that begins with the key of a box or a place gets a link to it instead. @param {string} message */
function refusal(message) {
  const [, kind, index, cause] = message.match(/^(?:floor\.)?(boxes|aisles|blocked)\[(\d+)\]\S*: (.*)/s) ?? [];
  const item = /** @type {Item} */ ({ kind, index: Number(index) });
  const rect = cause && rectOf(shownPlan(), item);
  if (!rect) return sentence(message);
  const show = () => {
    select(item);
    reveal(centre(rect));
  };
  return [link(rect.name ?? PLACE_WORDS[item.kind === "aisles" ? "aisles" : "blocked"], show), `: ${cause}.`];
}
