// The pointer and the keys on the drawing: choosing, dragging, panning and zooming.

import { change } from "./changes.js";
import { byId } from "./dom.js";
import { isSame, keyOf } from "./paths.js";
import { entryOf } from "./schema.js";
import { apart, editsFor, extent, gridStep, lineOf, moving, nearestOn, onGrid, shapes, snapped } from "./shapes.js";
import { addPoint, aim, finish, isSketching } from "./sketch.js";
import { choose, state, tell } from "./state.js";
import { fit, onStage, pan, tidy, toSection, zoom } from "./view.js";

const drawing = byId("drawing");
/** In pixels: a pointer that goes no further has clicked. */
const CLICK = 4;
/** In milliseconds. */
const DOUBLE = 500;
/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {{ start: Point, last: Point, hasMoved: boolean, drag?: (pixel: Point, isFree: boolean) => void } | null} */
let press = null;
/** @type {{ pixel: Point, time: number } | null} */ let lastClick = null;
let moves = 0;

/** @param {EventTarget | null} target */
function held(target) {
  const marks = target instanceof SVGElement ? target.dataset : {};
  const shape = shapes().find((each) => keyOf(each.path) === marks.shape);
  return shape && { shape, index: marks.point === undefined ? undefined : Number(marks.point) };
}

/** @type {(moved: [Shape, Point[]][], run: string) => Promise<void>} Shown at once, and sent when the library is free. */
async function move(moved, run) {
  const own = ++moves;
  for (const [shape, points] of moved) moving.set(keyOf(shape.path), points);
  tell("view");
  await change({ run, edits: moved.flatMap(([shape, points]) => editsFor(shape, points)) });
  if (own !== moves) return;
  moving.clear();
  tell("view");
}

/**
 * Other shapes that have the same point go with it, unless it is moved `alone`.
 * @type {(shape: Shape, from: Point, alone: boolean) => { to: (point: Point) => [Shape, Point[]][], others: Point[][] }}
 */
function corner(shape, from, alone) {
  const all = shapes();
  const joined = (alone || shape.kind === "level" ? [] : all).filter(
    (each) =>
      each.kind !== "level" && !isSame(each.path, shape.path) && each.points.some((point) => apart(point, from) === 0),
  );
  const own = [shape, ...joined];
  /** @type {(point: Point, to: Point) => Point} */
  const placed = (point, to) => (shape.kind === "level" ? [point[0], to[1]] : apart(point, from) === 0 ? to : point);
  return {
    to: (to) => own.map((each) => [each, each.points.map((point) => placed(point, to))]),
    others: all.filter((each) => !own.some((mine) => isSame(mine.path, each.path))).map(lineOf),
  };
}

/** @type {(shape: Shape, index: number | undefined, start: Point, alone: boolean) => (pixel: Point, isFree: boolean) => void} */
function dragOf(shape, index, start, alone) {
  const [run, from] = [`drag ${moves}`, shape.points[index ?? -1]];
  if (from) {
    const { to, others } = corner(shape, from, alone);
    return (pixel, isFree) => {
      const point = snapped(pixel, others, isFree);
      showCursor(point);
      move(to(point), run);
    };
  }
  return (pixel) => {
    const [[x, y], [firstX, firstY]] = [toSection(pixel), toSection(start)];
    const [across, up] = onGrid([shape.kind === "level" ? 0 : x - firstX, y - firstY]);
    move([[shape, shape.points.map((point) => [tidy(point[0] + across), tidy(point[1] + up)])]], run);
  };
}

/** @param {Point} point */
function showCursor(point) {
  byId("cursor").textContent =
    `${point.map((each) => Number(each.toFixed(4))).join(", ")} ${state.scene?.units.length ?? ""}`;
}

drawing.addEventListener("pointerdown", (event) => {
  const start = onStage(event);
  const found = isSketching() || event.button ? undefined : held(event.target);
  const entry =
    event.target instanceof Element ? event.target.closest("[data-entry]")?.getAttribute("data-entry") : null;
  press = { start, last: start, hasMoved: false };
  event.preventDefault();
  drawing.setPointerCapture(event.pointerId);
  if (isSketching()) return;
  drawing.focus();
  if (entry) choose(JSON.parse(entry));
  if (!found) return;
  const { shape, index } = found;
  // A line is moved whole only once it has been chosen, so that it is not moved by mistake.
  if (index !== undefined || isSame(entryOf(shape.path), state.chosen))
    press.drag = dragOf(shape, index, start, event.altKey);
  choose(entryOf(shape.path));
  for (const each of drawing.querySelectorAll("circle")) {
    if (each.dataset.key === keyOf([...shape.path, index ?? -1])) each.focus({ preventScroll: true });
  }
});

drawing.addEventListener("pointermove", (event) => {
  const pixel = onStage(event);
  if (!press) return showCursor(aim(pixel, event.altKey));
  press.hasMoved ||= apart(pixel, press.start) > CLICK;
  if (!press.hasMoved) return;
  if (press.drag) press.drag(pixel, event.altKey);
  else pan([pixel[0] - press.last[0], pixel[1] - press.last[1]]);
  press.last = pixel;
});

drawing.addEventListener("pointerup", (event) => {
  const clicked = press && !press.hasMoved && !event.button;
  press = null;
  if (!clicked) return;
  const [pixel, last] = [onStage(event), lastClick];
  lastClick = { pixel, time: event.timeStamp };
  // The browser tells of no double click, as the first click has replaced what was under it.
  if (last && event.timeStamp - last.time < DOUBLE && apart(pixel, last.pixel) <= CLICK) doubleClick(event);
  else if (isSketching()) {
    addPoint(aim(pixel, event.altKey));
    if (!isSketching()) lastClick = null;
  } else if (!heldAt(event)) chooseSoilAt(event);
});
drawing.addEventListener("pointercancel", () => {
  press = null;
});

/** @param {MouseEvent} event */
const heldAt = (event) => held(document.elementFromPoint(event.clientX, event.clientY));

/** @param {MouseEvent} event */
function chooseSoilAt(event) {
  const soil = [...byId("below").querySelectorAll("path")].find(
    (each) => each.dataset.soil && each.isPointInFill(new DOMPoint(...onStage(event))),
  );
  const onBadge = document.elementFromPoint(event.clientX, event.clientY)?.closest("[data-entry]");
  if (soil?.dataset.soil && !onBadge) choose(["materials", soil.dataset.soil]);
}

/** @param {MouseEvent} event */
function doubleClick(event) {
  lastClick = null;
  if (isSketching()) return finish();
  const found = heldAt(event);
  if (!found || found.index !== undefined || !["line", "polygon"].includes(found.shape.kind)) return;
  const [piece] = nearestOn(lineOf(found.shape), onStage(event)).sort((a, b) => a.distance - b.distance);
  if (piece)
    change({ edits: [{ action: "insert", path: [...found.shape.path, piece.index + 1], value: piece.point }] });
}

drawing.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    zoom(
      Math.exp((-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) * (event.deltaMode ? 30 : 1), 120)) / 600),
      onStage(event),
    );
  },
  { passive: false },
);

drawing.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey) return;
  const [found, way] = [held(event.target), ARROWS[event.key]];
  const from = found?.shape.points[found.index ?? -1];
  const step = gridStep() * (event.shiftKey ? 10 : 1);
  if (way && found && from) {
    const to = corner(found.shape, from, event.altKey).to([
      tidy(from[0] + way[0] * step),
      tidy(from[1] + way[1] * step),
    ]);
    move(to, `keys ${keyOf(found.shape.path)} ${found.index}`);
  } else if (way) pan([-40 * way[0], 40 * way[1]]);
  else if (
    ["Delete", "Backspace"].includes(event.key) &&
    found?.index !== undefined &&
    ["line", "polygon"].includes(found.shape.kind)
  ) {
    change({ edits: [{ action: "remove", path: [...found.shape.path, found.index] }] });
  } else if (["+", "=", "-"].includes(event.key)) zoom(event.key === "-" ? 0.8 : 1.25);
  else if (event.key === "0") fit(extent());
  else return;
  event.preventDefault();
});

byId("zoom-in").addEventListener("click", () => zoom(1.25));
byId("zoom-out").addEventListener("click", () => zoom(0.8));
byId("fit").addEventListener("click", () => fit(extent()));
