// Drawing something new, point by point: by clicks, by typing, or by pasting.

import { ask } from "./api.js";
import { change } from "./changes.js";
import { button, byId, inputById, say, svg, unsay } from "./dom.js";
import { lineOf, shapes, snapped } from "./shapes.js";
import { state, tell } from "./state.js";
import { fit, pathOf, size, toScreen } from "./view.js";

/** @typedef {{ tool: Tool, points: Point[], next?: Point, end: (points: Point[]) => unknown }} Sketch */
/** @type {Sketch | null} */ let sketch = null;
const typed = inputById("typed");
/** Typed points are read by the library, and must stay in their order. */
let reading = Promise.resolve();

export const isSketching = () => sketch !== null;

/** It is on the screen, but not in the text. */
export const hasUnfinished = () => sketch !== null && (sketch.points.length > 0 || typed.value !== "");
export const UNFINISHED = "Finish or cancel what you are drawing first.";

/** @type {(tool: Tool | null, end?: (points: Point[]) => unknown) => void} */
export function startSketch(tool, end = () => {}) {
  sketch = tool && { tool, points: [], end };
  byId("sketching").hidden = !tool;
  byId("hint").textContent = tool && `${tool.hint} Click, type or paste the points.`;
  byId("drawing").classList.toggle("sketching", tool !== null);
  for (const each of byId("tools").children) each.ariaPressed = String(each.textContent === tool?.label);
  typed.value = "";
  unsay();
  if (tool) typed.focus();
  tell("view");
}

/** @type {(pixel: Point, isFree: boolean) => Point} */
export function aim(pixel, isFree) {
  const lines = [...shapes().map(lineOf), ...(state.scene?.soils.flatMap((soil) => soil.rings) ?? [])];
  const point = snapped(pixel, lines, isFree);
  if (sketch) {
    sketch.next = point;
    tell("view");
  }
  return point;
}

/** @param {Point} point */
export function addPoint(point) {
  if (!sketch || `${sketch.points.at(-1)}` === `${point}`) return;
  sketch.points.push(point);
  tell("view");
  if (sketch.tool.straight && sketch.points.length === sketch.tool.least) finish();
  else typed.focus();
}

export function takeBackPoint() {
  sketch?.points.pop();
  tell("view");
}

export async function finish() {
  if (!sketch) return;
  const { tool, points, end } = sketch;
  if (points.length < tool.least) return say(`That takes at least ${tool.least} point(s).`);
  startSketch(null);
  await end(points);
  const [empty] = ["[aria-invalid]", ""].flatMap((each) => byId("form").querySelector(`input[value='']${each}`) ?? []);
  (empty instanceof HTMLElement ? empty : byId("drawing")).focus();
}

/** @param {string} text */
async function addTyped(text) {
  /** @type {number[][]} */
  const rows = await ask("rows", { text });
  if (rows[0]?.length !== 2) throw new Error("A point is two numbers: x, a space, and y.");
  for (const [x = 0, y = 0] of rows) addPoint([x, y]);
  const [width, height] = size();
  const points = sketch?.points ?? [];
  if (points.map(toScreen).some(([x, y]) => x < 0 || y < 0 || x > width || y > height)) {
    fit([...points, ...shapes().flatMap((shape) => shape.points)]);
  }
}

export function sketchShown() {
  if (!sketch) return [];
  const points = [...sketch.points, ...(sketch.next ? [sketch.next] : [])];
  const marks = points.map(toScreen).map(([cx, cy]) => svg("circle", { class: "snapped", cx, cy, r: 4 }));
  return [svg("path", { class: "shape sketch", d: points.length ? pathOf([points]) : "" }), ...marks];
}

/** @param {Tool[]} tools */
export function offerTools(tools) {
  for (const tool of tools) {
    /** @param {Point[]} points */
    const end = (points) => change({ drawn: { tool: tool.label, points } });
    const toggle = () => startSketch(sketch?.tool === tool ? null : tool, end);
    byId("tools").append(button({ title: tool.hint, "aria-pressed": "false" }, toggle, tool.label));
  }
}

/** @param {boolean} isLast A point that stands in the box is taken first. */
function enter(isLast) {
  const text = typed.value.trim();
  typed.value = "";
  const read = async () => {
    if (text) await addTyped(text);
    if (isLast || !text) await finish();
  };
  reading = reading.then(read).catch(say);
}

byId("sketching").addEventListener("submit", (event) => {
  event.preventDefault();
  enter(false);
});
typed.addEventListener("paste", (event) => {
  const text = event.clipboardData?.getData("text") ?? "";
  event.preventDefault();
  reading = reading.then(() => addTyped(text)).catch(say);
});
typed.addEventListener("keydown", (event) => {
  if (event.key === "Backspace" && !typed.value) takeBackPoint();
});
byId("finish").addEventListener("click", () => enter(true));
byId("cancel").addEventListener("click", () => startSketch(null));
addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !sketch) return;
  startSketch(null);
  byId("drawing").focus();
});
