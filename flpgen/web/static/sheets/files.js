// Adding files to the open plant, and the side panel's list of them.

import { el, h } from "../shell/dom.js";
import { some } from "../shell/format.js";
import { iconButton } from "../shell/icons.js";
import { encodeFiles, openFiles } from "../shell/start.js";
import { section } from "./fields.js";
import { change, reading, state } from "./state.js";

const chooser = el("input", { type: "file", multiple: true, hidden: true });

/** @param {File[]} files */
const add = (files) => files.length && change(async () => ({ files: await encodeFiles(files) }));

/** A newer copy of one of the plant's files replaces it. Of any other file, the user is asked. @param {HTMLElement} root */
export function acceptFiles(root) {
  root.append(chooser);
  chooser.onchange = () => {
    add([...(chooser.files ?? [])]);
    chooser.value = "";
  };
  root.ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.every(({ name }) => state.reading?.files.includes(name))) add(files);
    else ask(root, files);
  };
}

/** @param {HTMLElement} root @param {File[]} files */
function ask(root, files) {
  const dialog = el("dialog", { "aria-label": "Dropped files", onclose: () => dialog.remove() });
  /** @param {string} label @param {(files: File[]) => unknown} [run] */
  const answer = (label, run) => {
    const onclick = () => {
      dialog.close();
      run?.(files);
    };
    return el("button", { onclick }, label);
  };
  const answers = [answer("Add to this plant", add), answer("Open as another plant", openFiles), answer("Cancel")];
  answers[0].className = "primary";
  dialog.append(
    el("h2", {}, some(files.map(({ name }) => name))),
    el(
      "p",
      { class: "muted" },
      "More tables, a mapping or a layout of today can be added. Either way, this plant is kept.",
    ),
    el("div", { class: "row" }, ...answers),
  );
  root.append(dialog);
  dialog.showModal();
}

export function files() {
  const { files: names, is_guess } = reading();
  const remove = (/** @type {string} */ name) =>
    names.length > 1 && iconButton("close", `Remove ${name}`, { onclick: () => change(() => ({ remove: name })) });
  const list = names.map((name) => h("li", {}, h("span", {}, name), remove(name)));
  return section(
    "Files",
    h("ul", { class: "meanings" }, list),
    h("button", { onclick: () => chooser.click() }, "Add or replace files…"),
    !is_guess && h("button", { onclick: () => change(() => ({ mapping: null })) }, "Go back to flpgen's guess"),
  );
}
