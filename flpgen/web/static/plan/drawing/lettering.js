// Fitting a name into a rectangle: as large as it can be, on several lines or on its side, and shortened at last.

/** @import {Rect} from "../../shell/types.js" */
import { h } from "../../shell/dom.js";
import { centre } from "../geometry.js";

/** Font sizes in pixels, and the height of a line as a multiple of its size. */
const [SIZES, LEADING] = [[14, 13, 12, 11, 10, 9], 1.15];
/** The size of the smaller line, as a share of the name's. */
const DETAIL = 0.8;
const [EASY_SIZE, PADDING] = [12, 3];
/** Lettering on its side is harder to read: it must be this many pixels larger to be chosen. */
const TURNING_PENALTY = 3;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
/** @type {Map<string, number>} Widths at a size of one pixel. */
const widths = new Map();

/** @param {string} text */
function widthOf(text) {
  if (!widths.size) ruler.font = `100px ${getComputedStyle(document.body).fontFamily}`;
  if (!widths.has(text)) widths.set(text, ruler.measureText(text).width / 100);
  return widths.get(text) ?? 0;
}

/** @param {string} name @param {number} room In multiples of the font's size. */
function wrapped(name, room) {
  /** @type {string[]} */
  const lines = [];
  for (const word of name.split(/\s+/)) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length && widthOf(joined) <= room) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines;
}

/** @param {string} name @param {number} width @param {number} height */
function largest(name, width, height) {
  for (const size of SIZES) {
    const lines = wrapped(name, width / size);
    if (lines.length * size * LEADING <= height && lines.every((line) => widthOf(line) * size <= width))
      return { size, lines };
  }
  return null;
}

/** Whether a name fits on the level, and in letters that are easy to read. @param {string} name @param {Rect} frame */
export function fitsWhole(name, { width, height }) {
  return (largest(name, width - 2 * PADDING, height - 2 * PADDING)?.size ?? 0) >= EASY_SIZE;
}

/** The first letters, if at least two fit. @param {string} name @param {number} width @param {number} height */
function shortened(name, width, height) {
  const size = Math.min(...SIZES);
  const letters = [...name];
  let count = Math.min(letters.length - 1, Math.ceil((2 * width) / size));
  while (count > 1 && widthOf(`${letters.slice(0, count).join("")}…`) * size > width) count--;
  return count >= 2 && height >= size ? { size, lines: [`${letters.slice(0, count).join("")}…`] } : null;
}

/**
 * @param {string} name
 * @param {Rect} frame In pixels.
 * @param {string} [detail] A smaller line below, if there is room to spare.
 * @param {string} [look] The classes of what it is written on, whose colour hides the lines behind it.
 */
export function lettering(name, frame, detail, look) {
  const [width, height] = [frame.width - 2 * PADDING, frame.height - 2 * PADDING];
  if (Math.min(width, height) < Math.min(...SIZES)) return null;
  const [level, onSide] = [largest(name, width, height), largest(name, height, width)];
  const isTurned = onSide ? !level || onSide.size >= level.size + TURNING_PENALTY : !level && height > width;
  const [along, across] = isTurned ? [height, width] : [width, height];
  const fitted = (isTurned ? onSide : level) ?? shortened(name, along, across);
  if (!fitted) return null;
  const { size, lines } = fitted;
  const hasDetail =
    detail &&
    size >= EASY_SIZE &&
    (lines.length + 2) * size * LEADING <= across &&
    widthOf(detail) * size * DETAIL <= along;
  const all = hasDetail ? [...lines, detail] : lines;
  const rows = all.map((line, k) =>
    h("tspan", { x: 0, y: (k - (all.length - 1) / 2) * size * LEADING, class: k === lines.length && "detail" }, line),
  );
  const transform = `translate(${centre(frame)})${isTurned ? " rotate(-90)" : ""}`;
  const wide = size * Math.max(...lines.map(widthOf), hasDetail ? DETAIL * widthOf(detail) : 0) + 2;
  const high = all.length * size * LEADING;
  const plate = h("rect", { x: -wide / 2, y: -high / 2, width: wide, height: high });
  return h("g", { transform, class: look }, plate, h("text", { "font-size": size }, rows));
}
