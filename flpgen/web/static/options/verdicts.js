// The server's verdict on each option, asked for one at a time and remembered while it holds.

/** @import {Placed, Plan, Verdict} from "../shell/types.js" */
import { messageOf, request } from "../shell/api.js";
import { announce, pathOf, work } from "../shell/work.js";

/** @type {WeakMap<Plan, {reference: Placed[] | null, flows: unknown, verdict?: Verdict, error?: string}>} */
let known = new WeakMap();
let isAsking = false;

export function forgetVerdicts() {
  known = new WeakMap();
}

/**
 * Neither a verdict nor an error until the answer has come, which is announced.
 * @param {Plan} plan
 * @param {Placed[] | null} reference
 * @returns {{verdict?: Verdict, error?: string}}
 */
export function verdictOn(plan, reference) {
  const { flows } = work();
  const entry = known.get(plan);
  if (entry?.reference === reference && entry.flows === flows) return entry;
  if (!isAsking) {
    isAsking = true;
    request("POST", pathOf("/judge"), { plan, today: reference, travel: true })
      .then((verdict) => known.set(plan, { reference, flows, verdict }))
      .catch((error) => known.set(plan, { reference, flows, error: messageOf(error) }))
      .finally(() => {
        isAsking = false;
        announce();
      });
  }
  return {};
}
