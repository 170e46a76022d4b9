// Making elements. A string always becomes a text node or an attribute's value, so users' text is never markup.

/**
 * An attribute that is false, null or undefined is left out. `onclick` and the like are listeners.
 * @typedef {Record<string, any>} Attributes
 * @typedef {{tag: string, attributes: Attributes, children: Child[]}} Description
 * @typedef {Description | string | false | null | undefined} Child
 */

const SVG = "http://www.w3.org/2000/svg";
/** @type {WeakMap<Node, Child>} What each node was last made to look like. */
const rendered = new WeakMap();

/**
 * Describe an element, for `render`.
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {...(Child | Child[])} children
 * @returns {Description}
 */
export function h(tag, attributes = {}, ...children) {
  return { tag, attributes, children: children.flat() };
}

/**
 * Make an element's children as described. Those in the same position are reused, so they keep the focus, and only
 * what differs is touched. A description that is the same object as last time is skipped.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function render(parent, children) {
  let node = parent.firstChild;
  for (const child of children) {
    if (!node || !fits(rendered.get(node), child)) {
      const made = make(parent, child);
      if (node) node.replaceWith(made);
      else parent.append(made);
      node = made;
    }
    update(node, child);
    node = node.nextSibling;
  }
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/**
 * Make an element at once.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...(Node | string)} children
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  for (const [key, value] of Object.entries(attributes)) set(element, key, value);
  return element;
}

/** @param {Child} before @param {Child} now */
function fits(before, now) {
  if (before && typeof before === "object" && now && typeof now === "object") {
    return before.tag === now.tag && before.attributes.key === now.attributes.key;
  }
  return (!before || typeof before === "string") && (!now || typeof now === "string");
}

/** @param {Element} parent @param {Child} child */
function make(parent, child) {
  if (!child || typeof child === "string") return document.createTextNode("");
  const isSvg = child.tag === "svg" || parent.namespaceURI === SVG;
  return isSvg ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

/** @param {Node} node @param {Child} child */
function update(node, child) {
  const before = rendered.get(node);
  if (before === child) return;
  rendered.set(node, child);
  if (!child || typeof child === "string") {
    node.nodeValue = child || "";
    return;
  }
  const element = /** @type {Element} */ (node);
  const old = before && typeof before === "object" ? before.attributes : {};
  render(element, child.children);
  for (const key in old) if (!(key in child.attributes)) set(element, key, undefined);
  for (const [key, value] of Object.entries(child.attributes)) {
    // A field goes back to its described value, unless the user is typing in it.
    const isReset = key === "checked" || (key === "value" && !element.matches("input:focus"));
    if (value !== old[key] || isReset) set(element, key, value);
  }
}

/** @param {Element} element @param {string} key @param {any} value */
function set(element, key, value) {
  if (key === "key") return;
  if (key.startsWith("on") || key === "checked") Reflect.set(element, key, value ?? null);
  else if (key === "value") Reflect.set(element, key, value ?? "");
  else if (value === false || value === null || value === undefined) element.removeAttribute(key);
  else element.setAttribute(key, value === true ? "" : value);
}

/**
 * A function that has `draw` called once before the next frame, however often it is itself called.
 * @param {() => void} draw
 */
export function oncePerFrame(draw) {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      draw();
    });
  };
}
