// Flows as straight lines or as routes along the aisles, each as wide as its load.

/** @import {Flow, Plan, Point, Verdict} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { rounded } from "../../shell/format.js";
import { centre } from "../geometry.js";
import { rectsOf } from "../state.js";
import { frame, remembered, through } from "./shapes.js";

/** Lighter flows than the heaviest so many are drawn only for the selected box. */
const MOST_LINES = 200;
/** So many of the selected box's flows have their load in figures. */
const MOST_LOADS = 20;
/** The widths of the heaviest line and of the lightest, in pixels. With many boxes the heaviest is thinner. */
const [WIDEST, THINNEST] = [11, 0.75];
const OWN_SHARE = 0.6;

const heaviestFirst = remembered((/** @type {Flow[]} */ flows) => flows.toSorted((a, b) => b[2] - a[2]));

/** The flows of one box, the heaviest first. */
export const flowsOf = remembered((/** @type {Flow[]} */ flows, /** @type {string} */ name) =>
  heaviestFirst(flows).filter(([from, to]) => from === name || to === name),
);

/** @param {Point[]} points @param {number} width @param {number} scale @param {string} [look] */
function line(points, width, scale, look) {
  return h("path", { d: through(points, scale), "stroke-width": Math.max(width, THINNEST).toFixed(2), class: look });
}

/** Thousands of segments make a few paths, one for each width to half a pixel. */
const loaded = remembered(
  /** @param {Verdict["segments"]} segments @param {number} perLoad @param {number} scale */
  (segments, perLoad, scale) => {
    /** @type {Map<number, string>} */
    const paths = new Map();
    for (const { start, end, load } of segments) {
      const width = Math.max(Math.round(2 * load * perLoad) / 2, THINNEST);
      paths.set(width, (paths.get(width) ?? "") + through([start, end], scale));
    }
    return [...paths].map(([width, d]) => h("path", { d, "stroke-width": width }));
  },
);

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

  /** @param {Flow} flow @param {number} width */
  const straight = ([from, to], width) => {
    const [one, other] = [ends.get(from), ends.get(to)];
    return one && other && line([one, other], width, scale, routed && !isStale ? "no-way" : undefined);
  };
  // The selected box's flows are scaled to the heaviest of their own, or they could not be told apart.
  const own = (selected === undefined ? [] : flowsOf(all, selected).slice(0, MOST_LINES)).map((flow, _, [first]) => {
    const points = !isStale && routes.get(`${flow[0]}\n${flow[1]}`);
    const width = Math.max((OWN_SHARE * widest * flow[2]) / first[2], 2 * THINNEST);
    return points ? line(points, width, scale) : straight(flow, width);
  });
  const unrouted = heaviest.filter(([from, to]) => !routes.has(`${from}\n${to}`));
  const rest = [...loaded(segments, perLoad, scale), ...unrouted.map((flow) => straight(flow, flow[2] * perLoad))];
  const look = `${routed ? "routes" : "lines"}${isStale || selected !== undefined ? " faint" : ""}`;
  const layers = [h("g", { class: look }, showsAll ? rest : []), h("g", { class: "own" }, own)];
  return h("g", { class: "overlay flows", "aria-hidden": "true" }, layers);
}

/**
 * The load of each flow of the selected box, in the corner of the box at its other end.
 * @param {Plan} plan
 * @param {Flow[]} all
 * @param {number} scale
 * @param {string} [selected]
 */
export function loads(plan, all, scale, selected) {
  const labels = (selected === undefined ? [] : flowsOf(all, selected).slice(0, MOST_LOADS)).map(
    ([from, to, weight]) => {
      const rect = rectsOf(plan).find(({ name }) => name === (from === selected ? to : from));
      if (!rect) return null;
      const text = `${rounded(weight, 4)}`;
      const [{ x, y }, width] = [frame(rect, scale), 6 * text.length + 7];
      const parts = [h("rect", { width, height: 13, rx: 3 }), h("text", { x: width / 2, y: 7 }, text)];
      return h("g", { transform: `translate(${x + 2} ${y + 2})` }, parts);
    },
  );
  return h("g", { class: "overlay loads", "aria-hidden": "true" }, labels);
}
