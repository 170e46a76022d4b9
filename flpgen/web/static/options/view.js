// The Options view: today's layout, the plan and the kept options side by side, and the downloads of the chosen one.

/** @import {Option, Placed, Plan, Verdict} from "../shell/types.js" */
import { commit } from "../plan/commands.js";
import { thumbnail } from "../plan/drawing/scene.js";
import { remembered } from "../plan/drawing/shapes.js";
import { state, unplacedCount } from "../plan/state.js";
import { el, h, render } from "../shell/dom.js";
import { comparison, counted, figure, sentence, some, travelOf } from "../shell/format.js";
import { iconButton } from "../shell/icons.js";
import { showView } from "../shell/views.js";
import { announce, plan, work } from "../shell/work.js";
import { downloads } from "./downloads.js";
import { drop, keep, rename, useAsToday } from "./keeping.js";
import { forgetVerdicts, verdictOn } from "./verdicts.js";

/** In pixels: a card's least width, and the gap between cards. */
const [LEAST_WIDTH, GAP] = [290, 16];
/** A card's plan is drawn so many pixels wider and then shrunk, so that more names fit. */
const DRAWN_WIDER = 130;

/** @typedef {{key: string, name: string, plan: Plan, option?: Option}} Card */
/** @typedef {{name: string, layout: Placed[]} | null} Reference */

const todaysPlan = remembered((/** @type {Placed[]} */ layout, /** @type {Plan["instance"]} */ instance) => ({
  instance,
  layout,
  pins: [],
}));
const drawing = remembered(thumbnail);
const textOf = remembered((/** @type {Plan} */ { instance, layout, pins }) => JSON.stringify([instance, layout, pins]));
let chosen = "plan";

/** @param {HTMLElement} root */
export function mountOptions(root) {
  const grid = el("div", { class: "cards" });
  const panel = el("aside", { class: "panel downloads" });
  root.append(grid, panel);
  new ResizeObserver(announce).observe(grid);

  function draw() {
    const { today, options } = work();
    /** @type {Card[]} */
    const cards = [
      ...(today ? [{ key: "today", name: "Today", plan: todaysPlan(today, plan().instance) }] : []),
      ...options.map((option, k) => ({ key: `${k}`, name: option.name, plan: option.plan, option })),
    ];
    // The plan has a card of its own only while it is none of those.
    const current = cards.findLast((one) => textOf(one.plan) === textOf(plan())) ?? {
      key: "plan",
      name: "The plan",
      plan: plan(),
    };
    if (current.key === "plan") cards.push(current);
    const first = options.length ? { name: options[0].name, layout: options[0].plan.layout } : null;
    const reference = today ? { name: "today", layout: today } : first;
    const room = grid.clientWidth - GAP;
    const columns = Math.max(1, Math.min(Math.floor(room / (LEAST_WIDTH + GAP)), Math.max(cards.length, 2)));
    const picked = cards.find(({ key }) => key === chosen) ?? current;
    grid.style.setProperty("--columns", `${columns}`);
    render(grid, [
      ...cards.map((one) => card(one, reference, one === current, one === picked, Math.round(room / columns - GAP))),
      !options.length &&
        h(
          "p",
          { class: "muted advice" },
          "Keep the plan as an option, change it or solve again, and compare the two here.",
        ),
    ]);
    render(panel, downloads(picked.name, picked.plan, today));
  }

  function show() {
    chosen = "plan";
    forgetVerdicts();
  }
  return { show, draw };
}

/**
 * @param {Card} one
 * @param {Reference} reference
 * @param {boolean} isCurrent
 * @param {boolean} isPicked
 * @param {number} width
 */
function card(one, reference, isCurrent, isPicked, width) {
  const { key, name, option } = one;
  const from = reference?.layout ?? null;
  const { verdict, error } = verdictOn(one.plan, from);
  const pick = () => {
    chosen = key;
    announce();
  };
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => rename(Number(key), target.value);
  return h(
    "article",
    { key, class: isPicked ? "card picked" : "card", "aria-label": name, onclick: pick },
    h(
      "header",
      { class: "row" },
      h("input", { type: "radio", name: "download", checked: isPicked, "aria-label": "Choose for download" }),
      option
        ? h("input", { class: "name", value: name, "aria-label": "Name", maxlength: 80, onchange })
        : h("h2", {}, name),
      option && iconButton("bin", "Delete", { onclick: () => drop(option) }),
    ),
    drawing(one.plan, verdict ?? null, from, Math.round(width + DRAWN_WIDER)),
    error
      ? h("p", { class: "facts bad" }, sentence(error))
      : facts(verdict, one.plan, one.plan.layout === from ? null : reference),
    h("footer", { class: "row" }, actions(one, isCurrent)),
  );
}

/** @param {Verdict | undefined} verdict @param {Plan} judged @param {Reference} reference */
function facts(verdict, judged, reference) {
  /** @param {string} name @param {string} value @param {string} [tone] */
  const line = (name, value, tone) => h("div", {}, h("dt", {}, name), h("dd", { class: tone }, value));
  /** @param {number | null} now @param {number | null} before */
  const against = (now, before) =>
    reference && now !== null && before !== null ? comparison(now, before, reference.name) : null;
  if (!verdict) return h("p", { class: "facts muted" }, "Checking…");
  if (verdict.cost === null)
    return h("p", { class: "facts muted" }, `${counted(verdict.unplaced.length, "box is", "boxes are")} not placed.`);
  const change = against(verdict.cost, verdict.today_cost);
  const count = verdict.violation_count;
  const moved = reference && verdict.moved;
  return h(
    "div",
    { class: "facts" },
    h(
      "div",
      { class: "headline" },
      h("span", { class: "muted" }, "Cost ", h("strong", { class: "cost" }, figure(verdict.cost))),
      change && h("span", { class: verdict.valid ? change.tone : "muted" }, change.text),
    ),
    h(
      "dl",
      {},
      !!judged.instance.floor.aisles?.length &&
        line("Travel", travelOf(verdict), against(verdict.travel, verdict.today_travel)?.tone),
      line("Rules", count ? `${figure(count)} broken` : "All kept", count ? "bad" : undefined),
      verdict.unreachable.length > 0 && line("On no aisle", counted(verdict.unreachable.length, "box", "boxes"), "bad"),
      moved && line("Moved", counted(moved.length, "box", "boxes")),
    ),
    moved && h("p", { class: "muted" }, some(moved)),
  );
}

/** @param {Card} one @param {boolean} isCurrent */
function actions({ key, plan: own }, isCurrent) {
  const restore = () => {
    commit(own);
    showView("plan");
  };
  const disabled = unplacedCount(own) > 0;
  const restoring = { disabled: !!state.solve, title: "Put it on the plan with its rules and pins", onclick: restore };
  const asToday = { disabled, title: "Count changes and moves from this layout", onclick: () => useAsToday(own) };
  return [
    key === "plan" && h("button", { class: "primary", disabled, onclick: () => keep(own) }, "Keep"),
    key !== "plan" && (isCurrent ? h("span", { class: "current" }, "On the plan") : h("button", restoring, "Restore")),
    key !== "today" && h("button", { class: "quiet", ...asToday }, "Use as today"),
  ];
}
