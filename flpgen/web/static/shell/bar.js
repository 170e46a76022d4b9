// The bar along the top: the plant's name, its views, and whether it is saved.

import { h } from "./dom.js";
import { saveState } from "./saving.js";
import { currentView, showView, viewsOfWork } from "./views.js";
import { isOpen, work } from "./work.js";

const TITLES = { start: "", sheets: "Sheets", plan: "Plan", options: "Options" };

export function bar() {
  const tabs = viewsOfWork().map((view) =>
    h(
      "button",
      { role: "tab", "aria-selected": `${view === currentView()}`, onclick: () => showView(view) },
      TITLES[view],
    ),
  );
  const state = isOpen() ? saveState() : "";
  return [
    h(
      "div",
      { class: "row" },
      h("img", { src: "/static/icon.svg", alt: "" }),
      h("h1", {}, isOpen() ? work().title : "flpgen"),
    ),
    h("div", { role: isOpen() && "tablist" }, tabs),
    h(
      "div",
      { class: "row" },
      h("span", { id: "saved", class: state === "Not saved" ? "bad" : "muted" }, state),
      isOpen() && h("button", { class: "quiet", onclick: () => showView("start") }, "Open…"),
    ),
  ];
}
