// Which view is open. The address keeps it, and the plant, so that a reload comes back to both.

import { announce, isOpen, work } from "./work.js";

/** @typedef {"start" | "sheets" | "plan" | "options"} View */

/** @type {View | null} */
let wanted = null;

/** @returns {View[]} The views that the open plant has. */
export function viewsOfWork() {
  if (!isOpen()) return [];
  const { has_sheets, plan } = work();
  return /** @type {View[]} */ ([...(has_sheets || !plan ? ["sheets"] : []), ...(plan ? ["plan", "options"] : [])]);
}

/** @returns {View | null} Null until the page has loaded. */
export function currentView() {
  if (wanted === null || wanted === "start" || viewsOfWork().includes(wanted)) return wanted;
  return viewsOfWork().includes("plan") ? "plan" : (viewsOfWork()[0] ?? "start");
}

/** @param {View} view */
export function showView(view) {
  wanted = view;
  wanted = currentView();
  const address = new URL(location.href);
  address.hash = isOpen() ? `${work().id}/${wanted}` : "";
  history.replaceState(null, "", address);
  announce();
}

export function viewInAddress() {
  const [id, view] = location.hash.slice(1).split("/");
  return { id: /^[\w-]+$/.test(id) ? id : null, view: /** @type {View | undefined} */ (view) };
}
