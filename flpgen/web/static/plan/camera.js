// Which part of the plan is in the window. A drawing is in pixels, with the origin at `left`, `top`.

/** @import {Instance, Point, Rect} from "../shell/types.js" */
import { announce } from "../shell/work.js";
import { around, contains, corners, outlineOf, roundStep } from "./geometry.js";

/** Pixels left free for the toolbar, the scale and the terminals' names. */
const MARGINS = { side: 44, top: 70, bottom: 56 };
/** The zoom's range, as multiples of the scale that fits. */
const [FURTHEST, NEAREST] = [0.2, 200];
/** The grid is the finest round one whose lines are this many pixels apart. */
const GRID_PIXELS = 5;

export const camera = { scale: 1, left: 0, top: 0, width: 0, height: 0, fitted: 1, isMoved: false };

/** The floor, the boxes, and the terminals that are not far off. @param {Instance} instance @param {Rect[]} rects */
export function extentOf(instance, rects) {
  const outline = outlineOf(instance.floor);
  const { x, y, width, height } = around(outline);
  const nearby = { x: x - width, y: y - height, width: 3 * width, height: 3 * height };
  const terminals = (instance.terminals ?? []).map((terminal) => /** @type {Point} */ ([terminal.x, terminal.y]));
  return around([...outline, ...rects.flatMap(corners), ...terminals.filter((point) => contains(nearby, point))]);
}

/** The scale and origin that centre an extent in a frame of pixels. @param {Rect} extent @param {Rect} frame */
export function framing(extent, frame) {
  const scale = Math.min(Math.max(frame.width, 1) / extent.width, Math.max(frame.height, 1) / extent.height);
  return {
    scale,
    left: frame.x + frame.width / 2 - scale * (extent.x + extent.width / 2),
    top: frame.y + frame.height / 2 + scale * (extent.y + extent.height / 2),
  };
}

/** @param {Rect} extent */
export function fit(extent) {
  const { side, top, bottom } = MARGINS;
  const view = framing(extent, {
    x: side,
    y: top,
    width: camera.width - 2 * side,
    height: camera.height - top - bottom,
  });
  Object.assign(camera, view, { fitted: view.scale, isMoved: false });
}

/** @param {number} right @param {number} down */
export function pan(right, down) {
  Object.assign(camera, { left: camera.left + right, top: camera.top + down, isMoved: true });
  announce();
}

/** @param {number} factor @param {Point} [pixel] What stays in place; by default the middle. */
export function zoom(factor, [x, y] = [camera.width / 2, camera.height / 2]) {
  const scale = Math.min(Math.max(camera.scale * factor, FURTHEST * camera.fitted), NEAREST * camera.fitted);
  const growth = scale / camera.scale - 1;
  camera.scale = scale;
  pan((camera.left - x) * growth, (camera.top - y) * growth);
}

/** Bring a point to the middle, if it is out of sight. @param {Point} point */
export function reveal([x, y]) {
  const right = camera.width / 2 - (camera.left + x * camera.scale);
  const down = camera.height / 2 - (camera.top - y * camera.scale);
  if (Math.abs(right) > camera.width / 2 || Math.abs(down) > camera.height / 2) pan(right, down);
}

/** @param {Point} pixel @returns {Point} */
export const pointAt = ([x, y]) => [(x - camera.left) / camera.scale, (camera.top - y) / camera.scale];

/** @param {Rect} rect */
export function isInSight({ x, y, width, height }) {
  const [[left, top], [right, bottom]] = [pointAt([0, 0]), pointAt([camera.width, camera.height])];
  return x < right && left < x + width && y < top && bottom < y + height;
}

export const gridStep = () => roundStep(GRID_PIXELS / camera.scale);
