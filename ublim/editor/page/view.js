// The window onto the section, at true scale.

import { byId } from "./dom.js";
import { tell } from "./state.js";

const stage = byId("stage");
/** The point in the middle, and the pixels to a unit of length. */
const view = { x: 20, y: 8, scale: 14 };
const MARGIN = 46;

/** @returns {Point} */
export const size = () => [stage.clientWidth, stage.clientHeight];
let [width, height] = size();

/** @type {(point: Point) => Point} */
export const toScreen = ([x, y]) => [width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale];

/** @type {(point: Point) => Point} */
export const toSection = ([x, y]) => [view.x + (x - width / 2) / view.scale, view.y - (y - height / 2) / view.scale];

/** @type {(event: MouseEvent) => Point} */
export function onStage(event) {
  const box = stage.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

/**
 * The least round length that covers so many pixels.
 * @param {number} pixels
 */
export function roundLength(pixels) {
  const least = pixels / view.scale;
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((each) => each * power >= least) ?? 10);
}

/**
 * Without what arithmetic in binary has added.
 * @param {number} value
 */
export const tidy = (value) => Number(value.toFixed(9));

/** @type {(lines: Point[][], close?: boolean) => string} */
export const pathOf = (lines, close = false) =>
  screenPath(
    lines.map((line) => line.map(toScreen)),
    close,
  );

/** @type {(lines: Point[][], close?: boolean) => string} */
export const screenPath = (lines, close = false) =>
  lines
    .map((line) => `M${line.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join(" ")}${close ? "Z" : ""}`)
    .join("");

/** @type {(by: Point) => void} In pixels. */
export function pan([across, down]) {
  view.x -= across / view.scale;
  view.y += down / view.scale;
  tell("view");
}

/** @type {(factor: number, about?: Point) => void} */
export function zoom(factor, about = toScreen([view.x, view.y])) {
  const held = toSection(about);
  view.scale = Math.min(Math.max(view.scale * factor, 1e-4), 1e6);
  const [x, y] = toScreen(held);
  pan([about[0] - x, about[1] - y]);
}

/** @type {(points: Point[]) => [Point, Point]} */
export function boxOf(points) {
  /** @type {(pick: (a: number, b: number) => number, start: number) => Point} */
  const corner = (pick, start) => [
    points.reduce((found, [x]) => pick(found, x), start),
    points.reduce((found, [, y]) => pick(found, y), start),
  ];
  return [corner(Math.min, Infinity), corner(Math.max, -Infinity)];
}

/** @param {Point[]} points */
export function fit(points) {
  const [[left, bottom], [right, top]] = boxOf(
    points.length > 1
      ? points
      : [
          [-2, -6],
          [42, 18],
        ],
  );
  const scale = Math.min((width - 2 * MARGIN) / (right - left), (height - 2 * MARGIN) / (top - bottom));
  Object.assign(view, { x: (left + right) / 2, y: (bottom + top) / 2, scale: scale > 0 && scale < 1e6 ? scale : 14 });
  tell("view");
}

new ResizeObserver(() => {
  const narrowed = size()[0] / width;
  [width, height] = size();
  zoom(narrowed || 1);
}).observe(stage);
