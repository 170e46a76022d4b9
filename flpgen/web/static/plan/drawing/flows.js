// Flows as straight lines or as routes along the aisles, each as wide as its load.

/** @import {Flow, Plan, Point, Verdict} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { centre } from "../geometry.js";
import { rectsOf } from "../state.js";
import { remembered, through } from "./shapes.js";

/** Lighter flows than the heaviest so many are drawn only for the selected box. */
const MOST_LINES = 200;
/** The widths of the heaviest line and of the lightest, in pixels. With many boxes the heaviest is thinner. */
const [WIDEST, THINNEST] = [11, 0.75];

const heaviestFirst = remembered((/** @type {Flow[]} */ flows) => flows.toSorted((a, b) => b[2] - a[2]));

/** The flows of one box, the heaviest first. */
export const flowsOf = remembered((/** @type {Flow[]} */ flows, /** @type {string} */ name) =>
  heaviestFirst(flows).filter(([from, to]) => from === name || to === name),
);

/** @param {Point[]} points @param {number} width @param {number} scale @param {string} [look] */
function line(points, width, scale, look) {
  return h("path", { d: through(points, scale), "stroke-width": Math.max(width, THINNEST).toFixed(2), class: look });
}

/**
 * @param {Plan} plan
 * @param {Flow[]} all
 * @param {number} scale
 * @param {object} how
 * @param {boolean} how.showsAll If not, only the selected box's are drawn.
 * @param {Verdict | null} how.routed The verdict whose routes are drawn; null for straight lines.
 * @param {boolean} [how.isStale] The routes are of an earlier layout, so they fade and the selected flows run straight.
 * @param {string} [how.selected]
 */
export function flows(plan, all, scale, { showsAll, routed, isStale, selected }) {
  /** @type {Map<string, Point>} */
  const ends = new Map(plan.layout.map((rect) => [rect.name, centre(rect)]));
  for (const { name, x, y } of plan.instance.terminals ?? []) ends.set(name, [x, y]);
  const heaviest = heaviestFirst(all).slice(0, MOST_LINES);
  const segments = routed?.segments ?? [];
  const sides = rectsOf(plan).map(({ width, height }) => Math.sqrt(width * height));
  const widest = Math.min(WIDEST, (scale * sides.reduce((sum, side) => sum + side)) / sides.length / 6);
  const perLoad = widest / segments.reduce((most, { load }) => Math.max(most, load), heaviest[0]?.[2] ?? 1);
  const routes = new Map(routed?.routes.map(({ from, to, points }) => [`${from}\n${to}`, points]));

  const straight = (/** @type {Flow} */ [from, to, weight]) => {
    const [one, other] = [ends.get(from), ends.get(to)];
    return one && other && line([one, other], weight * perLoad, scale, routed && !isStale ? "no-way" : undefined);
  };
  const own = (selected === undefined ? [] : flowsOf(all, selected).slice(0, MOST_LINES)).map((flow) => {
    const points = !isStale && routes.get(`${flow[0]}\n${flow[1]}`);
    return points ? line(points, Math.max(flow[2] * perLoad, 2 * THINNEST), scale) : straight(flow);
  });
  const rest = !showsAll
    ? []
    : [
        ...segments.map(({ start, end, load }) => line([start, end], load * perLoad, scale)),
        ...heaviest.filter(([from, to]) => !routes.has(`${from}\n${to}`)).map(straight),
      ];
  return h(
    "g",
    { class: "overlay flows", "aria-hidden": "true" },
    h(
      "g",
      { class: [routed && "routes", (isStale || selected !== undefined) && "faint"].filter(Boolean).join(" ") },
      rest,
    ),
    h("g", { class: "own" }, own),
  );
}
