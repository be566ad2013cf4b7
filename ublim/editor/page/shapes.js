// The lines and points of the problem, as they are now or as they are being dragged; and snapping to them.

import { keyOf } from "./paths.js";
import { shapesIn } from "./schema.js";
import { on, state } from "./state.js";
import { boxOf, roundLength, tidy, toScreen, toSection } from "./view.js";

/** In pixels. */
const REACH = 9;
/** @type {Shape[]} */ let stated = [];
/** @type {Map<string, Point[]>} Where the shapes are that have been moved, until the library has that too. */
export const moving = new Map();

on(["checked"], () => {
  const found = shapesIn(state.data);
  const surface = found.find((each) => each.path[0] === "ground" && each.kind === "line");
  const [[left], [right]] = boxOf(
    surface?.points ?? [
      [0, 0],
      [1, 0],
    ],
  );
  stated = found.map((each) => {
    const level = each.points[0]?.[1] ?? 0;
    return each.kind === "level"
      ? {
          ...each,
          points: [
            [left, level],
            [right, level],
          ],
        }
      : each;
  });
});

export const shapes = () => stated.map((each) => ({ ...each, points: moving.get(keyOf(each.path)) ?? each.points }));

/** The soil; or while there is none, all that is drawn. */
export const extent = () => [
  ...(state.scene?.soils.flatMap((soil) => soil.rings.flat()) ?? []),
  ...stated.filter((each) => !state.scene || each.path[0] !== "water").flatMap((each) => each.points),
];

/** @param {Shape} shape */
export const lineOf = (shape) =>
  shape.kind === "polygon" ? [...shape.points, ...shape.points.slice(0, 1)] : shape.points;

/** @type {(shape: Shape, points: Point[]) => Edit[]} Only the points that differ, so that the rest stay as typed. */
export function editsFor({ path, kind, points: before }, points) {
  if (kind === "level" || kind === "point")
    return [{ action: "set", path, value: kind === "level" ? points[0]?.[1] : points[0] }];
  return points.flatMap((value, index) =>
    value === before[index] ? [] : [{ action: "set", path: [...path, index], value }],
  );
}

export const gridStep = () => roundLength(6);

/** @type {(first: Point, second: Point) => number} */
export const apart = (first, second) => Math.hypot(first[0] - second[0], first[1] - second[1]);

/** @type {(point: Point, step?: number) => Point} */
export const onGrid = ([x, y], step = gridStep()) => [
  tidy(Math.round(x / step) * step),
  tidy(Math.round(y / step) * step),
];

/** @type {(line: Point[], pixel: Point) => { index: number, point: Point, distance: number }[]} Each piece, at a round x or y. */
export function nearestOn(line, pixel) {
  const [x, y] = toSection(pixel);
  const [roundX, roundY] = onGrid([x, y]);
  return line.slice(1).map((end, index) => {
    const [left, low] = line[index] ?? end;
    const [across, up] = [end[0] - left, end[1] - low];
    /** @type {(share: number) => Point} */
    const at = (share) => {
      const within = Math.min(Math.max(share || 0, 0), 1);
      return [Number((left + within * across).toFixed(7)), Number((low + within * up).toFixed(7))];
    };
    const distance = apart(toScreen(at(((x - left) * across + (y - low) * up) / (across ** 2 + up ** 2))), pixel);
    return {
      index,
      distance,
      point: at(Math.abs(across) >= Math.abs(up) ? (roundX - left) / across : (roundY - low) / up),
    };
  });
}

/**
 * To a corner of these lines, or else to one of the lines, or else to the grid. With Alt it is free.
 * @type {(pixel: Point, lines: Point[][], isFree: boolean) => Point}
 */
export function snapped(pixel, lines, isFree) {
  if (isFree) return onGrid(toSection(pixel), roundLength(0.5));
  const corners = lines.flat().map((point) => ({ point, distance: apart(toScreen(point), pixel) }));
  for (const candidates of [corners, lines.flatMap((line) => nearestOn(line, pixel))]) {
    const [best] = candidates.filter((each) => each.distance < REACH).sort((a, b) => a.distance - b.distance);
    if (best) return [tidy(best.point[0]), tidy(best.point[1])];
  }
  return onGrid(toSection(pixel));
}
