// Asking the server for its verdict on the plan that is shown, and knowing whether an answer is still about that plan.

/** @import {Placed, Plan, Verdict} from "../shell/types.js" */
import { messageOf, pause, request, statusOf } from "../shell/api.js";
import { announce, pathOf, work } from "../shell/work.js";
import { shownPlan, state } from "./state.js";

/** How long to wait before asking again a server that gave no answer. */
const RETRY_MS = 2000;

/** @typedef {{plan: Plan, today: Placed[] | null, flows: unknown}} Question */

/** One request at a time. A question that comes up meanwhile waits, and only the last such is asked. */
class Judge {
  /** @type {Question | null} */
  answered = null;
  /** @type {Verdict | null} */
  verdict = null;
  /** @type {string | null} Why there is no verdict. */
  error = null;
  isAsking = false;

  /** @param {boolean} travel */
  constructor(travel) {
    this.travel = travel;
  }

  get isCurrent() {
    const { answered } = this;
    return answered?.plan === shownPlan() && answered.today === work().today && answered.flows === work().flows;
  }

  /** The last verdict on this plant, current or not. */
  get last() {
    return this.answered?.flows === work().flows ? this.verdict : null;
  }

  get current() {
    return this.isCurrent ? this.verdict : null;
  }

  async ask() {
    if (this.isAsking || this.isCurrent) return;
    const question = { plan: shownPlan(), today: work().today, flows: work().flows };
    this.isAsking = true;
    try {
      this.verdict = await request("POST", pathOf("/judge"), {
        plan: question.plan,
        today: question.today,
        travel: this.travel,
      });
      this.error = null;
      this.answered = question;
    } catch (error) {
      this.verdict = null;
      this.error = messageOf(error);
      this.answered = statusOf(error) ? question : null;
    }
    if (!this.answered) {
      announce();
      await pause(RETRY_MS);
    }
    this.isAsking = false;
    announce();
  }
}

/** The cost and the faults follow a drag. Travel takes longer, and is asked for once the plan is at rest. */
export const checking = new Judge(false);
export const travelling = new Judge(true);

export function judge() {
  checking.ask();
  if (!state.draft && !state.solve && checking.current && shownPlan().instance.floor.aisles?.length) travelling.ask();
}
