// Starting from nothing, a standard problem, a file or an import; and saving.

import { ask } from "./api.js";
import { begin, change, settled } from "./changes.js";
import { button, byId, html, inputById, refill, say } from "./dom.js";
import { hasUnfinished, startSketch, UNFINISHED } from "./sketch.js";
import { on, state } from "./state.js";

const dialog = /** @type {HTMLDialogElement} */ (byId("start"));
const name = inputById("name");

/** @typedef {{ kind?: string, file?: string, model?: number }} Choice */

/** @type {(choice: Choice, title: string, words?: string) => HTMLElement} */
const card = (choice, title, words) => button({}, () => open(choice), title, words && html("small", {}, words));

/** @type {(heading: string, cards: HTMLElement[]) => HTMLElement[]} */
const deck = (heading, cards) =>
  cards.length ? [html("h2", {}, heading), html("div", { class: "cards" }, ...cards)] : [];

/** @param {HTMLElement[]} children */
function offer(children) {
  refill(dialog, [
    ...children,
    html("p", { class: "error", role: "alert" }),
    state.written.name && button({}, () => dialog.close(), "Cancel"),
  ]);
  if (!dialog.open) dialog.showModal();
  dialog.querySelector("button")?.focus();
}

/** @param {Start} start */
export async function offerStart({ kinds, folder }) {
  /** @type {{ files: string[] }} */
  const { files } = await ask("files");
  const standard = Object.entries(kinds).map(([kind, words]) => card({ kind }, kind, words.replaceAll("`", "")));
  const present = files.map((file) => card({ file }, file));
  offer([
    ...deck("Start from", [card({}, "nothing", "Draw the section yourself."), ...standard]),
    ...deck(`Open or import from ${folder}`, present),
  ]);
}

/** @param {Choice} choice */
async function open(choice) {
  await settled();
  if (state.isSolving) await ask("stop");
  if (
    state.unsaved &&
    choice.model === undefined &&
    !confirm(`${state.written.name} has edits that are not saved. Leave them?`)
  )
    return;
  try {
    /** @type {{ document?: Written, models?: string[] }} */
    const { document: written, models = [] } = await ask("open", choice);
    if (!written)
      return offer(
        deck(
          `Models in ${choice.file}`,
          models.map((each, index) => card({ ...choice, model: index + 1 }, each)),
        ),
      );
    dialog.close();
    startSketch(null);
    await begin(written);
  } catch (error) {
    dialog.querySelector(".error")?.replaceChildren(error instanceof Error ? error.message : "");
  }
}

export async function save() {
  if (hasUnfinished()) return say(UNFINISHED);
  await settled();
  if (name.value && !/\.toml$/i.test(name.value)) name.value += ".toml";
  // Under another name it is a new file, which must replace none.
  const version = name.value === state.written.name ? state.written.version : null;
  try {
    /** @type {Written} */
    const saved = await ask("save", { name: name.value, text: state.written.text, version });
    Object.assign(state.written, { name: saved.name, version: saved.version });
    await change({});
  } catch (error) {
    say(error);
    name.focus();
  }
}

dialog.addEventListener("cancel", () => state.written.name || open({}));
byId("save").addEventListener("click", save);
name.addEventListener("keydown", (event) => event.key === "Enter" && save());
on(["opened"], () => {
  name.value = state.written.name;
});
on(["checked"], () => {
  const isSaved = !state.unsaved && state.written.version !== null;
  byId("saved").textContent = isSaved ? "Saved" : "Not saved";
  document.title = `${isSaved ? "" : "• "}${state.written.name} – ublim`;
});
