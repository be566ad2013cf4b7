// The mechanism, which has too many triangles for SVG.

import { byId, inputById } from "./dom.js";
import { isStale, on, state } from "./state.js";
import { size, toScreen } from "./view.js";

const canvas = /** @type {HTMLCanvasElement} */ (byId("mechanism"));
const travel = inputById("travel");
/** From a little flow to the most. The soil shows through the first few. */
const SHADES = [
  "#fee9a0",
  "#fedf88",
  "#fecb68",
  "#feb24c",
  "#fd9841",
  "#fc7435",
  "#f94828",
  "#e3211d",
  "#c30923",
  "#960026",
];
const SECONDS_OF_PLAY = 2.4;

export const shownMotion = () => (isStale() ? null : (state.outcome?.motion ?? null));

function draw() {
  const [width, height] = size();
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const [motion, pen] = [shownMotion(), canvas.getContext("2d")];
  if (!motion || !pen) return;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineJoin = "round";
  const share = travel.valueAsNumber / 100;
  /** @param {Travelling} point */
  const placed = ([x, y, across, up]) => toScreen([x + share * across, y + share * up]);
  const points = motion.points.map(placed);
  /** @type {(line: Point[], colour: string, thickness: number) => void} */
  const trace = (line, colour, thickness) => {
    pen.beginPath();
    for (const point of line) pen.lineTo(...point);
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: thickness }).stroke();
  };
  for (const [index, corners] of motion.triangles.entries()) {
    const shade = SHADES[Math.ceil(((motion.flow[index] ?? 0) * 1.15 - 0.15) * SHADES.length) - 1];
    const line = [...corners, corners[0] ?? 0].map((corner) => points[corner] ?? /** @type {Point} */ ([0, 0]));
    trace(line, shade ?? motion.colours[motion.zones[index] ?? 0] ?? "", 0.7);
    pen.fill();
  }
  for (const [index, line] of motion.slips.entries()) {
    pen.globalAlpha = Math.min((motion.speeds[index] ?? 0) / 0.3, 1);
    trace(line.map(toScreen), "#960026", 1.6);
  }
  pen.globalAlpha = 1;
  for (const line of motion.members) trace(line.map(placed), "#5d7fb8", 3);
  for (const [x, y] of motion.yields.map(toScreen))
    trace(
      [
        [x - 7, y],
        [x, y - 7],
        [x + 7, y],
        [x, y + 7],
        [x - 7, y],
      ],
      "#b3261e",
      2,
    );
}

const play = byId("play");
/** @param {number} time */
function advance(time) {
  if (play.ariaPressed !== "true") return;
  travel.valueAsNumber = 50 - 50 * Math.cos((time / 1000 / SECONDS_OF_PLAY) * 2 * Math.PI);
  draw();
  requestAnimationFrame(advance);
}

play.addEventListener("click", () => {
  play.ariaPressed = String(play.ariaPressed !== "true");
  requestAnimationFrame(advance);
});
travel.addEventListener("input", draw);
on(["checked", "view", "outcome"], () => {
  if (!shownMotion()) play.ariaPressed = "false";
  draw();
});
