// The side panel's labelled fields.

/** @import {Attributes, Child} from "../shell/dom.js" */
import { h } from "../shell/dom.js";

/** @param {string} heading @param {...(Child | Child[])} children */
export const section = (heading, ...children) => h("section", { key: heading }, h("h3", {}, heading), ...children);

/** @param {string} label @param {...Child} controls */
export function field(label, ...controls) {
  return h("label", { class: "entry" }, h("span", {}, label), h("span", { class: "row" }, controls));
}

/** `take` gets the text once it is entered.
 * @param {unknown} value @param {(text: string) => unknown} take @param {Attributes} [attributes] */
export function input(value, take, attributes = {}) {
  const onchange = (/** @type {{target: HTMLInputElement}} */ { target }) => take(target.value.trim());
  return h("input", { value: String(value ?? ""), onchange, ...attributes });
}

/** @param {string | undefined} value @param {Record<string, string>} names @param {(value: string) => unknown} take */
export function menu(value, names, take) {
  const onchange = (/** @type {{target: HTMLSelectElement}} */ { target }) => take(target.value);
  const options = Object.entries(names).map(([own, name]) => h("option", { value: own }, name));
  return h("select", { value: value ?? "", onchange }, options);
}
