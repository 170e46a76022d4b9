// Starts the page: mounts the views, opens the plant, and draws whichever view is open after each change.

/** @import {View} from "./shell/views.js" */
import { mountOptions } from "./options/view.js";
import { mountPlan } from "./plan/view.js";
import { mountSheets } from "./sheets/view.js";
import { bar } from "./shell/bar.js";
import { oncePerFrame, render } from "./shell/dom.js";
import { attempt, notify } from "./shell/notices.js";
import { startSaving } from "./shell/saving.js";
import { acceptDrops, fetchStart, mountStart, openWork } from "./shell/start.js";
import { currentView, showView, viewInAddress } from "./shell/views.js";
import { isOpen, watch, work } from "./shell/work.js";

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Record<View, {show?: () => unknown, draw?: () => void}>} `show` is for when a view opens. */
const views = {
  start: mountStart(part("start")),
  sheets: mountSheets(part("sheets")),
  plan: mountPlan(part("plan")),
  options: mountOptions(part("options")),
};
/** @type {{view?: View, flows?: unknown}} The flows are a new list whenever the server sends the work anew. */
let shown = {};

function draw() {
  const view = currentView();
  if (!view) return;
  document.title = isOpen() ? `${work().title} · flpgen` : "flpgen";
  render(part("bar"), bar());
  for (const name of Object.keys(views)) part(name).hidden = name !== view;
  const flows = isOpen() && work().flows;
  if (view !== shown.view || flows !== shown.flows) views[view].show?.();
  shown = { view, flows };
  views[view].draw?.();
}

watch(oncePerFrame(draw));
addEventListener("hashchange", () => location.reload());
startSaving();
acceptDrops();
await attempt(async () => {
  const start = await fetchStart();
  for (const text of start.notices) notify(text);
  const { id, view } = viewInAddress();
  const wanted = id ?? start.work;
  if (wanted) await openWork(wanted, view);
});
if (!isOpen()) showView("start");
