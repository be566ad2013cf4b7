// Every change of the text goes through here, in turn, and can be undone.

import { ask, keep } from "./api.js";
import { say } from "./dom.js";
import { keyOf, startsWith } from "./paths.js";
import { choose, state, tell } from "./state.js";

/**
 * Changes in a row with the same `run` are one: only the last is sent, and all are undone together.
 * @typedef {{ run?: string, edits?: Edit[], drawn?: { tool: string, points: Point[] } }} Change
 */

/** @type {Change[]} */ const waiting = [];
/** @type {{ done: string[], undone: string[], run?: string }} */ const history = { done: [], undone: [] };
/** @type {Promise<void> | null} */ let working = null;
let checkedText = "";

/** @param {Change} next */
export function change(next) {
  if (next.run !== undefined && waiting.at(-1)?.run === next.run) waiting.pop();
  waiting.push(next);
  working ??= work();
  return working;
}

export const settled = () => working ?? Promise.resolve();

async function work() {
  document.body.ariaBusy = "true";
  for (let next = waiting.shift(); next; next = waiting.shift()) await send(next).catch(refused);
  working = null;
  document.body.ariaBusy = "false";
}

/**
 * A field must not go on showing what the text does not have, nor a result pass for that of unchecked text.
 * @param {unknown} error
 */
function refused(error) {
  say(error);
  if (state.written.text !== checkedText) state.model = null;
  if (document.activeElement instanceof HTMLElement) delete document.activeElement.dataset.typing;
  tell("checked");
}

/** @param {Change} next */
async function send(next) {
  const sent = { ...state.written };
  /** @type {Checked} */
  const checked = await ask("check", { document: sent, edits: next.edits ?? [], drawn: next.drawn });
  if (state.written.text !== sent.text) {
    // It was typed in meanwhile, and that check is waiting already.
    if (next.edits || next.drawn) waiting.unshift(next);
    return;
  }
  if (checked.text !== sent.text) remember(checked.text, next.run);
  for (const each of next.edits ?? []) if (each.action === "rename") follow(each.path, String(each.value));
  checkedText = checked.text;
  const { findings, lines, model, unsaved } = checked;
  Object.assign(state, {
    findings,
    lines,
    model,
    unsaved,
    data: checked.data ?? state.data,
    scene: checked.scene ?? state.scene,
  });
  tell("checked");
  if (checked.chosen.length) choose(checked.chosen);
}

/** @type {(old: Path, name: string) => void} The choice, the focus and what has been typed since go with an entry's new name. */
function follow(old, name) {
  const renamed = [...old.slice(0, -1), name];
  /** @param {Path} path */
  const moved = (path) => (startsWith(path, old) ? [...renamed, ...path.slice(old.length)] : path);
  state.chosen = moved(state.chosen);
  for (const each of waiting.flatMap((own) => own.edits ?? [])) each.path = moved(each.path);
  const focused = document.activeElement;
  if (focused instanceof HTMLElement && focused.dataset.key) {
    focused.dataset.key = focused.dataset.key.replace(keyOf(old).slice(0, -1), () => keyOf(renamed).slice(0, -1));
  }
}

/** @type {(text: string, run?: string) => void} */
function remember(text, run) {
  if (run === undefined || run !== history.run) history.done.push(state.written.text);
  Object.assign(history, { undone: [], run });
  state.written.text = text;
  tell("text");
}

/** @type {(text: string, run: string) => void} */
export function typeText(text, run) {
  remember(text, run);
  change({ run: "text" });
}

/** @type {(from: string[], to: string[]) => Promise<void>} */
async function step(from, to) {
  await settled();
  const text = from.pop();
  if (text === undefined) return;
  to.push(state.written.text);
  history.run = undefined;
  state.written.text = text;
  tell("text");
  await change({ run: "text" });
}

export const undo = () => step(history.done, history.undone);
export const redo = () => step(history.undone, history.done);
export const canUndo = () => history.done.length > 0;
export const canRedo = () => history.undone.length > 0;

/** @param {Written} written */
export async function begin(written) {
  await settled();
  Object.assign(history, { done: [], undone: [], run: undefined });
  Object.assign(state, { written, data: {}, scene: null, outcome: null, chosen: [] });
  tell("text");
  await change({});
  tell("opened");
  tell("outcome");
}

// A file that the problem names may have been changed in another window.
addEventListener("focus", () => state.written.name && change({}));
// The library keeps all that it has checked, so only what is on its way could be lost.
addEventListener("beforeunload", (event) => working && event.preventDefault());
addEventListener("pagehide", () => working && keep(state.written));
