// The solver's controls, and what it is doing or has found.

/** @import {Solve} from "../../shell/types.js" */
import { keep } from "../../options/keeping.js";
import { h } from "../../shell/dom.js";
import { sentence } from "../../shell/format.js";
import { announce, plan } from "../../shell/work.js";
import { showsResult, standingSolve, startSolve, stopSolve } from "../solving.js";
import { state, unplacedCount } from "../state.js";
import { numberField } from "./fields.js";
import { obstacle, outcome } from "./reasons.js";

/** @type {{seconds: number, moves?: number}} */
const settings = { seconds: 30 };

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
