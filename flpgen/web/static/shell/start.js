// The start screen, and the opening of a plant.

/** @import {View} from "./views.js" */
import { request } from "./api.js";
import { el, h, render } from "./dom.js";
import { icon } from "./icons.js";
import { attempt, notify, withdraw } from "./notices.js";
import { replaceWork } from "./saving.js";
import { showView } from "./views.js";
import { work } from "./work.js";

/**
 * @typedef {object} Start
 * @property {string | null} work
 * @property {{name: string, about: string}[]} bundled
 * @property {{id: string, title: string, saved: number}[]} recent
 * @property {string[]} notices
 */

/** @returns {Promise<Start>} */
export const fetchStart = () => request("GET", "/api/start");

/** @param {string} id @param {View} [view] */
export async function openWork(id, view) {
  await replaceWork(() => request("GET", `/api/works/${id}`));
  showView(view ?? (work().errors.length ? "sheets" : "plan"));
}

/** Let files be dropped anywhere on the page. */
export function acceptDrops() {
  const light = (/** @type {boolean} */ isOn) => document.body.classList.toggle("dropping", isOn);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    light(true);
  });
  addEventListener("dragleave", () => light(false));
  addEventListener("drop", () => light(false), { capture: true });
  addEventListener("drop", (event) => {
    event.preventDefault();
    openFiles([...(event.dataTransfer?.files ?? [])]);
  });
}

/** @param {HTMLElement} root */
export function mountStart(root) {
  const chooser = el("input", { type: "file", multiple: true, hidden: true });
  chooser.onchange = () => {
    openFiles([...(chooser.files ?? [])]);
    chooser.value = "";
  };
  const page = el("div", { class: "start" });
  root.append(page, chooser);
  const show = async () =>
    render(
      page,
      screen(await fetchStart(), () => chooser.click()),
    );
  return { show: () => attempt(show) };
}

/** @param {Start} start @param {() => void} choose */
function screen({ bundled, recent }, choose) {
  const date = (/** @type {number} */ seconds) =>
    new Date(1000 * seconds).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  return [
    h(
      "div",
      { class: "drop" },
      icon("upload"),
      h("h2", {}, "Drop a plant here"),
      h("p", { class: "muted" }, "A workbook or CSV files with departments and flows, or instance JSON."),
      h("button", { class: "primary", onclick: choose }, "Choose files…"),
      h("p", { class: "muted" }, "Your files stay on this computer, and are never changed."),
    ),
    cards(
      "Go on with",
      recent.map(({ id, title, saved }) => card(title, date(saved), () => openWork(id))),
    ),
    cards(
      "Or try a bundled plant",
      bundled.map(({ name, about }) => card(name, about, () => create({ bundled: name }, "plan"))),
    ),
  ];
}

/** @param {string} heading @param {import("./dom.js").Child[]} list */
function cards(heading, list) {
  return list.length > 0 && h("section", {}, h("h3", {}, heading), h("div", { class: "plants" }, list));
}

/** @param {string} title @param {string} about @param {() => unknown} open */
function card(title, about, open) {
  return h("button", { onclick: () => attempt(open) }, h("strong", {}, title), h("span", { class: "muted" }, about));
}

/** @param {File[]} files */
export async function openFiles(files) {
  if (!files.length) return;
  await attempt(async () => create({ files: await encodeFiles(files) }, "sheets"));
}

/** Files as the server takes them. @param {File[]} files */
export function encodeFiles(files) {
  return Promise.all(files.map(async (file) => ({ name: file.name, data: await base64(file) })));
}

/** @param {object} source @param {View} view */
async function create(source, view) {
  notify("Reading…", { key: "reading" });
  await replaceWork(() => request("POST", "/api/works", source)).finally(() => withdraw("reading"));
  showView(view);
  if (!work().notices.length) return;
  const action = { label: "Start afresh", run: () => attempt(() => create({ ...source, fresh: true }, view)) };
  if (!("fresh" in source)) notify(work().notices.join("\n"), { key: "work", action });
}

/** @param {File} file @returns {Promise<string>} */
function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^data:(.*,)?/s, ""));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Give files, and no folder.`));
    reader.readAsDataURL(file);
  });
}
