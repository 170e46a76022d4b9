// Labelled fields for the side panel.

/** @import {Attributes} from "../../shell/dom.js" */
import { h } from "../../shell/dom.js";
import { rounded } from "../../shell/format.js";
import { announce } from "../../shell/work.js";

/**
 * A figure that takes effect when it is entered, and may be left empty only if it has a placeholder.
 * @param {string} label
 * @param {number | undefined} value
 * @param {(value: number | undefined) => void} change
 * @param {Attributes} [attributes]
 */
export function numberField(label, value, change, attributes = {}) {
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    if (target.reportValidity()) change(target.value === "" ? undefined : target.valueAsNumber);
  };
  const shown = value === undefined ? "" : `${rounded(value, 6)}`;
  const required = !attributes.placeholder;
  const input = h("input", {
    type: "number",
    step: "any",
    required,
    value: shown,
    onchange,
    onblur: announce,
    ...attributes,
  });
  return h("label", { class: "field" }, h("span", {}, label), input);
}

/**
 * @param {string} label
 * @param {string} value
 * @param {string[][]} choices Each a value and its words.
 * @param {(value: string) => void} change
 */
export function choiceField(label, value, choices, change) {
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) => change(target.value);
  const options = choices.map(([choice, words]) => h("option", { value: choice }, words));
  return h(
    "label",
    { class: "field" },
    h("span", {}, label),
    h("select", { value, onchange, "aria-label": label }, options),
  );
}

/** @param {string} label @param {boolean} checked @param {(checked: boolean) => void} change */
export function checkField(label, checked, change) {
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => change(target.checked);
  return h("label", { class: "row" }, h("input", { type: "checkbox", checked, onchange }), label);
}

/**
 * Text that selects something. It is a link, so that the only button with a box's name is the box.
 * @param {string} text
 * @param {() => void} run
 */
export function link(text, run) {
  const onclick = (/** @type {Event} */ event) => {
    event.preventDefault();
    run();
  };
  return h("a", { href: "#", onclick }, text);
}
