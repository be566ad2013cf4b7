// The grid, and all that the library derived: soils, supports, water and loads.

import { svg } from "./dom.js";
import { pathOf, roundLength, screenPath, size, tidy, toScreen, toSection } from "./view.js";

// In pixels: the greatest pressure, the greatest load, and the spacing of marks along a line.
const PRESSURE = 34;
const LOAD = 30;
const SPACING = 13;

export function grid() {
  const [width, height] = size();
  const step = roundLength(56);
  const [[left, bottom], [right, top]] = [toSection([0, height]), toSection([width, 0])];
  /** @type {(from: number, to: number) => number[]} */
  const ticks = (from, to) =>
    Array.from({ length: Math.ceil((to - from) / step) }, (_, index) => tidy((Math.ceil(from / step) + index) * step));
  const [across, up] = [ticks(left, right), ticks(bottom, top)];
  /** @type {Point[][]} */
  const lines = [];
  for (const x of across)
    lines.push([
      [x, bottom],
      [x, top],
    ]);
  for (const y of up)
    lines.push([
      [left, y],
      [right, y],
    ]);
  const numbers = [
    ...across.map((x) => svg("text", { x: toScreen([x, 0])[0] + 3, y: height - 5 }, String(x))),
    ...up.map((y) => svg("text", { x: 4, y: toScreen([0, y])[1] - 3 }, String(y))),
  ];
  return { lines: svg("path", { class: "grid", d: pathOf(lines) }), numbers: svg("g", {}, ...numbers) };
}

/** @type {(scene: Scene, withSoil: boolean) => SVGElement[]} A mechanism brings its own soil. */
export const areas = (scene, withSoil) => [
  svg("path", { class: "pond", d: pathOf(scene.ponds) }),
  ...scene.soils.map(({ name, colour, rings }) =>
    svg("path", { class: "soil", fill: withSoil ? colour : "transparent", d: pathOf(rings), "data-soil": name }),
  ),
];

/** @param {Scene} scene */
export function symbols(scene) {
  const greatest = greatestOf([...scene.water, ...scene.pore]);
  const [axis] = toScreen([0, 0]);
  /** @type {(kind: string, d: string) => SVGElement} */
  const derived = (kind, d) => svg("path", { class: `derived ${kind}`, d });
  return [
    derived("outline", pathOf(scene.soils.flatMap((soil) => soil.rings))),
    svg("path", { class: "outside", d: pathOf(scene.outside), "pointer-events": "none" }),
    svg("path", { class: "skin", d: pathOf(scene.skin), "pointer-events": "none" }),
    derived("water", diagram(scene.water, greatest)),
    derived("pore", diagram(scene.pore, greatest)),
    derived("supports", scene.supports.map(support).join("")),
    derived("loads", loads(scene.loads)),
    derived(
      "force",
      scene.forces.map(({ at, force }) => arrow(toScreen(at), force, 46 / Math.hypot(...force))).join(""),
    ),
    derived("surface", pathOf(scene.free_surface)),
    derived("excavation", pathOf(scene.excavation)),
    derived("stored", pathOf(scene.stored)),
    derived("axis", scene.axis ? `M${axis} 0V${size()[1]}` : ""),
    ...scene.soils.map((soil) => label(toScreen(soil.inside), soil.name)),
    ...pressureKeys(scene),
  ];
}

/** @type {(at: Point, text: string) => SVGElement} */
const label = ([x, y], text) => svg("text", { class: "label", x, y: y + 4 }, text);

/** @param {Scene} scene */
function pressureKeys(scene) {
  const kinds = [
    { kind: "water", name: "Open water", greatest: greatestOf(scene.water) },
    { kind: "pore", name: "Pore pressure", greatest: greatestOf(scene.pore) },
  ];
  return kinds
    .filter((each) => each.greatest)
    .map(({ kind, name, greatest }, index) => {
      const text = `${name}, up to ${Number(greatest.toPrecision(3))} ${scene.units.stress}`;
      return svg("text", { class: `key ${kind}`, x: size()[0] - 8, y: 16 + 14 * index }, text);
    });
}

/** @param {Push[]} pushes */
const greatestOf = (pushes) =>
  pushes.flatMap((each) => each.tractions).reduce((most, each) => Math.max(most, Math.hypot(...each)), 0);

/** @type {(first: Point, second: Point, share: number) => Point} */
const between = (first, second, share) => [
  first[0] + share * (second[0] - first[0]),
  first[1] + share * (second[1] - first[1]),
];

/** @type {(point: Point, vector: Point, times: number) => Point} From pixels, by a vector whose y is up. */
const moved = ([x, y], [across, up], times) => [x + across * times, y - up * times];

/** @type {(ends: [Point, Point], spacing: number) => number[]} Shares of the way, evenly spaced across short pieces too. */
function spaced(ends, spacing) {
  const [start, end] = [toScreen(ends[0]), toScreen(ends[1])];
  const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
  const passed = (start[0] * (end[0] - start[0]) + start[1] * (end[1] - start[1])) / length;
  const first = Math.ceil(passed / spacing) * spacing - passed;
  const count = Math.min(Math.ceil((length - first) / spacing), 2000) || 0;
  return Array.from({ length: count }, (_, index) => (first + index * spacing) / length);
}

/** @type {(pushes: Push[], greatest: number) => string} On the side from which it presses. */
function diagram(pushes, greatest) {
  const outlines = pushes.map(({ ends, tractions }) => {
    const [start, end] = [toScreen(ends[0]), toScreen(ends[1])];
    return [
      start,
      end,
      moved(end, tractions[1], -PRESSURE / greatest),
      moved(start, tractions[0], -PRESSURE / greatest),
    ];
  });
  return greatest ? screenPath(outlines, true) : "";
}

/** @param {Scene["supports"][number]} each */
function support({ ends, outwards, rough }) {
  const marks = spaced(ends, rough ? 8 : SPACING).map((share) => toScreen(between(...ends, share)));
  /** @type {Point} */
  const slant = [outwards[0] + 0.7 * outwards[1], outwards[1] - 0.7 * outwards[0]];
  if (rough) return screenPath(marks.map((point) => [point, moved(point, slant, 7)]));
  return marks.map((point) => `M${moved(point, outwards, 4).join(" ")}m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0`).join("");
}

/** @param {Push[]} pushes */
function loads(pushes) {
  const scale = LOAD / greatestOf(pushes);
  const arrows = pushes.flatMap(({ ends, tractions }) => {
    const shares = spaced(ends, SPACING);
    return (shares.length ? shares : [0.5]).map((share) =>
      arrow(toScreen(between(...ends, share)), between(...tractions, share), scale),
    );
  });
  return arrows.join("");
}

/** @type {(tip: Point, vector: Point, scale: number) => string} */
function arrow(tip, [x, y], scale) {
  const length = Math.hypot(x, y);
  const barbs = [1, -1].map((side) => [tip, moved(tip, [x + 0.4 * side * y, y - 0.4 * side * x], -6 / length)]);
  return length ? screenPath([[tip, moved(tip, [x, y], -Math.max(scale, 9 / length))], ...barbs]) : "";
}
