// Putting the drawing together, whenever anything in it changes.

import { byId, html, refill, svg } from "./dom.js";
import { shownMotion } from "./mechanism.js";
import { isSame, keyOf, spelt, startsWith } from "./paths.js";
import { areas, grid, symbols } from "./scene.js";
import { entryOf } from "./schema.js";
import { extent, lineOf, shapes } from "./shapes.js";
import { sketchShown } from "./sketch.js";
import { findings, on, state } from "./state.js";
import { fit, pathOf, size, toScreen } from "./view.js";

// A surveyed line has its handles only while it is chosen.
const FEW_POINTS = 40;

function draw() {
  const { scene } = state;
  const { lines, numbers } = grid();
  const age = { class: state.model ? "" : "old" };
  const doubts = findings().filter((each) => each.level !== "note");
  const all = shapes();
  const placed = doubts.flatMap((finding) => {
    const point = placeOf(finding, all);
    return point ? [{ finding, at: toScreen(point) }] : [];
  });
  refill(byId("below"), [lines, scene && svg("g", age, ...areas(scene, !shownMotion()))]);
  refill(byId("drawing"), [
    scene && svg("g", age, ...symbols(scene)),
    ...all.map((shape) => svg("path", { class: `shape ${shape.kind} ${shape.path[0]}`, d: pathOf([lineOf(shape)]) })),
    ...all.map((shape) => grip(shape, doubts)),
    ...[false, true].flatMap((last) => all.filter((shape) => isChosen(shape) === last).flatMap(handles)),
    ...sketchShown(),
    ...placed.map(({ finding, at }, index) =>
      badge(finding, at, placed.slice(0, index).filter((each) => `${each.at}` === `${at}`).length),
    ),
    numbers,
  ]);
  refill(byId("callouts"), placed.filter(({ finding }) => finding.level === "error").map(callout));
}

/** @param {Shape} shape */
const isChosen = (shape) => isSame(entryOf(shape.path), state.chosen);

/** @type {(finding: Finding, shape: Shape) => boolean} */
const concerns = ({ path }, shape) => path.length > 0 && (startsWith(shape.path, path) || startsWith(path, shape.path));

/** @type {(finding: Finding, all: Shape[]) => Point | undefined} */
function placeOf(finding, all) {
  const [table, name] = finding.path;
  const soil = table === "materials" ? state.scene?.soils.find((each) => each.name === name) : undefined;
  const shape =
    all.find((each) => concerns(finding, each)) ??
    all.find((each) => concerns({ ...finding, path: entryOf(finding.path) }, each));
  if (finding.point || soil || !shape) return finding.point ?? soil?.inside;
  const index = finding.path[shape.path.length];
  const half = (shape.points.length - 1) / 2;
  const [first, last] = (typeof index === "number" ? [index, index] : [Math.floor(half), Math.ceil(half)]).map(
    (each) => shape.points[each],
  );
  return first && last && [(first[0] + last[0]) / 2, (first[1] + last[1]) / 2];
}

/** @type {(shape: Shape, doubts: Finding[]) => SVGElement} */
function grip(shape, doubts) {
  const level = doubts.find((each) => concerns(each, shape))?.level ?? "";
  const attributes = { class: `grip ${level} ${isChosen(shape) ? "chosen" : ""}`, "data-shape": keyOf(shape.path) };
  return svg("path", { ...attributes, d: pathOf([lineOf(shape)]) }, svg("title", {}, spelt(shape.path)));
}

/** @param {Shape} shape */
function handles(shape) {
  const chosen = isChosen(shape);
  return (chosen || shape.points.length <= FEW_POINTS ? shape.points : []).map((point, index) => {
    const [cx, cy] = toScreen(point);
    return svg("circle", {
      class: chosen ? "handle chosen" : "handle",
      cx,
      cy,
      r: chosen ? 5 : 3.5,
      tabindex: chosen ? 0 : -1,
      role: "button",
      "aria-label": `${spelt(shape.path)}, point ${index + 1}: ${point.join(", ")}`,
      "data-shape": keyOf(shape.path),
      "data-point": index,
      "data-key": keyOf([...shape.path, index]),
    });
  });
}

/** @type {(finding: Finding, at: Point, others: number) => SVGElement} Beside the point, whose handle it must not hide. */
function badge(finding, [x, y], others) {
  const place = `translate(${x + 15 + 18 * others} ${y - 15})`;
  return svg(
    "g",
    { class: finding.level, transform: place, "data-entry": keyOf(entryOf(finding.path)) },
    svg("title", {}, finding.text),
    svg("circle", { class: "badge", r: 8 }),
    svg("text", { class: "mark", y: 4 }, "!"),
  );
}

/** @param {{ finding: Finding, at: Point }} placed */
function callout({ finding, at: [x, y] }) {
  const key = finding.path.findLast((part) => typeof part === "string");
  const box = html("div", { class: "callout error" }, key ? `${key}: ` : "", finding.reason);
  const [width, height] = size();
  box.style.left = `${Math.max(Math.min(x + 4, width - 276), 4)}px`;
  box.style[y < 110 ? "top" : "bottom"] = `${Math.max(Math.min(y < 110 ? y + 12 : height - y + 28, height - 60), 4)}px`;
  return box;
}

on(["checked", "chosen", "view", "outcome"], draw);
on(["opened"], () => fit(extent()));
let hadScene = false;
on(["checked"], () => {
  if (state.scene && !hadScene) fit(extent());
  hadScene = state.scene !== null;
});
