// Solving: the bracket round by round, the answer, its pictures and its report.

import { ask, solveEvents } from "./api.js";
import { settled } from "./changes.js";
import { afterClick, button, byId, html, inputById, refill, say, svg } from "./dom.js";
import { shownMotion } from "./mechanism.js";
import { hasUnfinished, UNFINISHED } from "./sketch.js";
import { isStale, on, state, tell } from "./state.js";
import { screenPath } from "./view.js";

/** The picture that is shown in place of the drawing. */
let picture = "";
let solves = 0;

export async function solveOrStop() {
  if (state.isSolving) return ask("stop").catch(say);
  if (hasUnfinished()) return say(UNFINISHED);
  await settled();
  const error = state.findings.find((each) => each.level === "error");
  if (error) return say(`Mend this first: ${error.text}`);
  if (state.isSolving || !inputById("gap").reportValidity() || !inputById("limit").reportValidity()) return;
  /** @type {Outcome} */
  const outcome = {
    model: state.model,
    headline: "Solving…",
    rounds: [],
    motion: null,
    lines: [],
    findings: null,
    pictures: {},
    report: null,
    isDrawing: false,
  };
  const [gap, limit] = ["gap", "limit"].map((id) => (inputById(id).value ? Number(inputById(id).value) : undefined));
  const request = {
    ...state.written,
    method: inputById("method").value,
    gap,
    time_limit: limit,
    overall: inputById("overall").checked,
  };
  const own = ++solves;
  Object.assign(state, { outcome, isSolving: true });
  picture = "";
  tell("outcome");
  try {
    for await (const event of solveEvents(request)) {
      take(outcome, event);
      if (own === solves) state.isSolving = outcome.findings === null;
      tell("outcome");
    }
  } catch (problem) {
    say(problem);
  }
  if (outcome.findings === null) outcome.headline = "The solve ended without an answer.";
  outcome.isDrawing = false;
  if (own === solves) state.isSolving = false;
  tell("outcome");
}

/** @type {(outcome: Outcome, event: SolveEvent) => void} */
function take(outcome, event) {
  if (event.kind === "started") {
    // A file that the problem names may have changed since it was checked.
    if (state.model === outcome.model) state.model = event.model;
    outcome.model = event.model;
  } else if (event.kind === "round")
    Object.assign(outcome, { headline: `${event.words}…`, rounds: [...outcome.rounds, event] });
  else if (event.kind === "motion") outcome.motion = event.motion;
  else if (event.kind === "failed")
    Object.assign(outcome, { headline: "It could not be solved.", findings: [event.finding] });
  else if (event.kind === "crashed") outcome.lines.push(`ublim itself failed, with ${event.cause}`);
  else if (event.kind === "pictures") Object.assign(outcome, { pictures: event.pictures, report: event.report });
  else
    Object.assign(outcome, {
      headline: event.headline,
      lines: event.lines,
      isDrawing: true,
      findings: event.findings,
      rounds: [...outcome.rounds, event],
    });
}

/** @param {Bounds[]} rounds */
function bracket(rounds) {
  const both = rounds
    .filter((each) => each.overall === rounds.at(-1)?.overall)
    .flatMap(({ lower, upper }) => (lower === null || upper === null ? [] : [{ lower, upper }]));
  if (both.length < 2) return [];
  const least = Math.min(...both.map((each) => each.lower));
  const most = Math.max(...both.map((each) => each.upper));
  /** @type {(value: number, index: number) => Point} */
  const placed = (value, index) => [
    2 + (146 * index) / (both.length - 1),
    32 - (30 * (value - least)) / (most - least || 1),
  ];
  const band = [
    ...both.map((each, index) => placed(each.upper, index)),
    ...both.map((each, index) => placed(each.lower, index)).reverse(),
  ];
  return [svg("path", { d: screenPath([band], true) })];
}

/** @param {string} name */
function view(name) {
  const words = name ? name.replace(/\.png$/, "") : "drawing";
  const pick = () => {
    picture = name;
    show();
  };
  return button(
    { "aria-pressed": String(picture === name), "data-key": words },
    pick,
    `${words[0]?.toUpperCase()}${words.slice(1)}`,
  );
}

function show() {
  const { outcome } = state;
  byId("solve").textContent = state.isSolving ? "Stop" : "Solve";
  byId("result").hidden = !outcome;
  byId("result").classList.toggle("stale", isStale());
  byId("stale").hidden = !isStale();
  if (byId("answer").textContent !== outcome?.headline) byId("answer").textContent = outcome?.headline ?? "";
  byId("moving").style.visibility = shownMotion() && !picture ? "visible" : "hidden";
  byId("coming").hidden = !outcome?.isDrawing || !!outcome.report;
  byId("report").hidden = !outcome?.report;
  byId("report").textContent = isStale() ? "Download the stale report" : "Download report";
  refill(byId("bracket"), bracket(outcome?.rounds ?? []));
  refill(byId("views"), ["", ...Object.keys(outcome?.pictures ?? {})].map(view));
  const src = outcome?.pictures[picture];
  byId("picture").hidden = !src;
  refill(byId("picture"), [src && html("img", { src, alt: `The result's ${picture}` })]);
}

byId("solve").addEventListener("click", solveOrStop);
byId("report").addEventListener("click", () => {
  const href = URL.createObjectURL(new Blob([state.outcome?.report ?? ""], { type: "text/html" }));
  html("a", { href, download: `${state.written.name.replace(/^.*\/|\.toml$/g, "")}-report.html` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});
on(["checked"], () => {
  picture = isStale() ? "" : picture;
});
on(["checked", "outcome"], afterClick(show));
