// Typed values, and tables of numbers into which a spreadsheet's rows can be pasted.

import { ask } from "./api.js";
import { change } from "./changes.js";
import { button, html, say } from "./dom.js";
import { keyOf, spelt, startsWith } from "./paths.js";
import { findings } from "./state.js";

/** More rows than this are edited in the text. */
const MOST_ROWS = 300;

/** @type {(path: Path, attributes: import("./dom.js").Attributes, editFor: (text: string) => Edit) => HTMLInputElement} */
export function typedInput(path, attributes, editFor) {
  const isWrong = findings().some((each) => each.level === "error" && startsWith(each.path, path));
  const input = html("input", { "data-key": keyOf(path), "aria-invalid": isWrong, ...attributes });
  input.addEventListener("input", () => {
    input.dataset.typing = "yes";
    change({ run: keyOf(path), edits: [editFor(input.value)] });
  });
  return input;
}

/**
 * Others refer to a name, so it changes once it is whole: on leaving, on Enter, or before a shortcut acts.
 * @type {(attributes: import("./dom.js").Attributes, editFor: (text: string) => Edit) => HTMLInputElement}
 */
export function nameInput(attributes, editFor) {
  const input = html("input", attributes);
  const commit = () => {
    if (!input.isConnected || !input.dataset.typing) return;
    delete input.dataset.typing;
    if (input.value !== input.defaultValue) change({ edits: [editFor(input.value)] });
  };
  input.addEventListener("input", () => Object.assign(input.dataset, { typing: "yes" }));
  for (const name of ["blur", "shortcut"]) input.addEventListener(name, commit);
  input.addEventListener("keydown", (event) => event.key === "Enter" && commit());
  return input;
}

/** @type {(rows: Value[][], path: Path, headings: string[]) => HTMLElement} */
export function rowsField(rows, path, headings) {
  /** @type {(row: Value[], index: number) => HTMLElement} */
  const line = (row, index) => {
    const name = `${spelt(path)}, row ${index + 1}`;
    const cells = row.map((cell, column) => {
      const own = [...path, index, column];
      const attributes = {
        value: String(cell),
        "aria-label": `${name}, ${headings[column] ?? `column ${column + 1}`}`,
      };
      return typedInput(own, attributes, (value) => ({ action: "type", path: own, value }));
    });
    /** @type {(sign: string, what: string, edit: Edit) => HTMLElement} */
    const small = (sign, what, edit) =>
      button(
        { class: "small", "aria-label": `${what} ${name}`, "data-key": `${what} ${name}` },
        () => change({ edits: [edit] }),
        sign,
      );
    const insert = small("+", "Insert after", {
      action: "insert",
      path: [...path, index + 1],
      value: halfway(row, rows[index + 1]),
    });
    return html(
      "div",
      { class: "row" },
      ...cells,
      insert,
      small("−", "Remove", { action: "remove", path: [...path, index] }),
    );
  };
  const paste = html("input", { placeholder: "Paste rows here", "aria-label": `Paste the rows of ${spelt(path)}` });
  const isListed = rows.length > 0 && rows.length <= MOST_ROWS;
  const box = html(
    "div",
    { class: "rows", "data-key": `rows ${keyOf(path)}` },
    ...(isListed ? rows.map(line) : [`${rows.length} rows `, paste]),
  );
  /** @type {(text: string, row?: number) => unknown} One row takes the place of that on which it is pasted. */
  const replace = (text, row = -1) =>
    ask("rows", { text }).then((value) => {
      const isOne = value.length === 1 && row >= 0;
      return change({
        edits: [{ action: "set", path: isOne ? [...path, row] : path, value: isOne ? value[0] : value }],
      });
    }, say);
  paste.addEventListener("change", () => replace(paste.value));
  box.addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text").trim() ?? "";
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    if (event.target instanceof HTMLElement) delete event.target.dataset.typing;
    const pastedOn = event.target instanceof Node ? event.target : null;
    replace(
      text,
      [...box.querySelectorAll(".row")].findIndex((each) => each.contains(pastedOn)),
    );
  });
  return box;
}

/** @type {(row: Value[], next?: Value[]) => Value[]} */
const halfway = (row, next = row) =>
  row.map((cell, column) =>
    typeof cell === "number" ? Number(((cell + Number(next[column])) / 2).toFixed(9)) || 0 : cell,
  );
