// Starts the page, and gives it the keys that work everywhere.

import * as api from "./api.js";
import "./canvas.js";
import { begin, canRedo, canUndo, redo, undo } from "./changes.js";
import { byId, html, say, unsay } from "./dom.js";
import { offerStart, save } from "./files.js";
import "./handling.js";
import "./panel.js";
import { useSchema } from "./schema.js";
import { isSketching, offerTools, takeBackPoint } from "./sketch.js";
import { solveOrStop } from "./solving.js";
import "./source.js";
import { on } from "./state.js";

const takeBack = () => (isSketching() ? takeBackPoint() : undo());
/** @type {Record<string, () => unknown>} With Ctrl, or with Command on a Mac. */
const SHORTCUTS = { s: save, z: takeBack, Z: redo, y: redo, Enter: solveOrStop };

addEventListener("keydown", (event) => {
  const action =
    (event.ctrlKey || event.metaKey) &&
    !event.altKey &&
    SHORTCUTS[event.shiftKey ? event.key.toUpperCase() : event.key];
  if (!action || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  event.target?.dispatchEvent(new Event("shortcut"));
  // The field is then filled from the text again.
  if (event.target instanceof HTMLElement) delete event.target.dataset.typing;
  action();
});
byId("undo").addEventListener("click", takeBack);
byId("redo").addEventListener("click", redo);
on(["text"], () => {
  unsay();
  byId("undo").toggleAttribute("disabled", !canUndo());
  byId("redo").toggleAttribute("disabled", !canRedo());
});

try {
  const start = await api.start();
  useSchema(start.schema);
  offerTools(start.tools);
  byId("method").append(...start.methods.map((each) => html("option", {}, each)));
  byId("open").addEventListener("click", () => offerStart(start).catch(say));
  await (start.document.name ? begin(start.document) : offerStart(start));
} catch (error) {
  say(error);
}
