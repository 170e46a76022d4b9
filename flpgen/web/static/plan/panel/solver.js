// The solver's controls, and what it is doing or has found.

/** @import {Solve} from "../../shell/types.js" */
import { keep } from "../../options/keeping.js";
import { h } from "../../shell/dom.js";
import { counted, sentence } from "../../shell/format.js";
import { announce, plan, work } from "../../shell/work.js";
import { checking } from "../judging.js";
import { showsResult, standingSolve, startSolve, stopSolve } from "../solving.js";
import { shownPlan, state, unplacedCount } from "../state.js";
import { numberField } from "./fields.js";

/** @type {{seconds: number, moves?: number}} */
const settings = { seconds: 30 };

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

/** @param {Partial<typeof settings>} changes */
function choose(changes) {
  Object.assign(settings, changes);
  announce();
}

export function solver() {
  const { solve } = state;
  const reason = obstacle();
  const isWhole = !unplacedCount(plan());
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    startSolve(settings.seconds, isWhole ? (settings.moves ?? null) : null);
  };
  const limit = { min: 0.1, disabled: !!solve };
  const moves = {
    min: 0,
    step: 1,
    placeholder: "any",
    disabled: !!solve || !isWhole,
    title: "How many boxes may leave their places on the screen",
  };
  return h(
    "form",
    { class: "solver", onsubmit },
    h(
      "div",
      { class: "columns" },
      numberField("Time limit (s)", solve?.limit || settings.seconds, (seconds) => choose({ seconds }), limit),
      numberField(
        "Moves",
        solve?.id ? (solve.moves ?? undefined) : settings.moves,
        (count) => choose({ moves: count }),
        moves,
      ),
    ),
    h(
      "div",
      { class: "columns" },
      h("button", { class: "primary", disabled: !!solve }, "Solve"),
      h("button", { type: "button", disabled: !solve || solve.phase === "stopping", onclick: stopSolve }, "Stop"),
      h(
        "button",
        {
          type: "button",
          disabled: !!solve || !isWhole,
          onclick: () => keep(plan()),
          title: "Keep this plan among the options",
        },
        "Keep",
      ),
    ),
    solve && h("progress", solve.phase === "solving" ? { key: "timed", max: solve.limit, value: solve.seconds } : {}),
    h("p", { class: "muted", role: "status" }, solve ? activity(solve) : result()),
    reason && h("p", { class: "obstacle", role: "alert" }, reason),
  );
}

/** @param {Solve} solve */
function activity({ phase, layout }) {
  if (phase === "compiling") return "Compiling the solver: once only, for about a minute, and outside the limit.";
  if (phase === "solving") return layout ? "Improving the layout…" : "Looking for a first layout…";
  return phase === "starting" ? "Starting…" : "Finishing…";
}

function result() {
  const solve = standingSolve();
  return solve?.layout && showsResult() ? [outcome(solve), ...solve.notes.map(sentence)].join(" ") : "";
}

/** Why the plan has no cost or can have no layout, if that is so. */
export function obstacle() {
  if (state.solve) return null;
  const solve = standingSolve();
  const isOfThisInstance = checking.answered?.plan.instance === shownPlan().instance;
  if (isOfThisInstance && checking.error) return sentence(checking.error);
  if (solve && !solve.layout) return outcome(solve);
  if (isOfThisInstance && checking.last?.reason) return `${OUTCOMES.infeasible}. ${sentence(checking.last.reason)}`;
  return work().errors.length ? `This is the last plant that could be read. ${sentence(work().errors[0])}` : null;
}

/** A solve's status and reason in words. @param {Solve} solve */
function outcome({ status, moves, reason }) {
  const narrowed = moves === null ? "" : ` within ${counted(moves, "move")}`;
  return `${OUTCOMES[status ?? "unknown"]}${narrowed}.${reason ? ` ${sentence(reason)}` : ""}`;
}
