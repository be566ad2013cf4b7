// The fields of a form, made from the schema alone.

import { change } from "./changes.js";
import { button, html } from "./dom.js";
import { isSame, isTable, keyOf, spelt, startsWith } from "./paths.js";
import { nameInput, rowsField, typedInput } from "./rows.js";
import { alternatives, formOf, schemaOf } from "./schema.js";
import { startSketch } from "./sketch.js";
import { findings } from "./state.js";

/** So many of a table's first keys are always shown, and so are all that are set or needed. */
const ALWAYS = 4;
/** @type {Set<string>} What has been unfolded stays so when the form is made again. */
const unfolded = new Set();

/** @type {(action: Edit["action"], path: Path, value?: unknown) => Promise<void>} */
export const edit = (action, path, value) => change({ edits: [{ action, path, value }] });

/** @param {string | number} key */
export const wordsOf = (key) => (typeof key === "number" ? `no. ${key + 1}` : key.replaceAll("_", " "));

/** @type {(path: Path, within: boolean) => HTMLElement[]} What is said of a value; or of any `within` it too. */
export const remarks = (path, within) =>
  findings()
    .filter((each) => each.level !== "note" && (within ? startsWith : isSame)(each.path, path))
    .map((each) => html("p", { class: each.level }, each.reason));

/** @type {(title: string, key: string, children: HTMLElement[]) => HTMLElement} */
export function folded(title, key, children) {
  const box = html("details", { open: unfolded.has(key) }, html("summary", { "data-key": key }, title), ...children);
  box.addEventListener("toggle", () => (box.open ? unfolded.add(key) : unfolded.delete(key)));
  return box;
}

/** @type {(form: Schema, table: Record<string, Value>, path: Path, keys?: string[]) => HTMLElement[]} */
export function tableFields(
  form,
  table,
  path,
  keys = [...new Set([...Object.keys(form.properties ?? {}), ...Object.keys(table)])],
) {
  /** @type {(key: string, index: number) => boolean} */
  const isShown = (key, index) =>
    index < ALWAYS ||
    Object.hasOwn(table, key) ||
    !!form.required?.includes(key) ||
    remarks([...path, key], true).length > 0;
  /** @param {string} key */
  const own = (key) =>
    field(
      schemaOf(form, key),
      Object.hasOwn(table, key) ? table[key] : undefined,
      [...path, key],
      !!form.required?.includes(key),
    );
  const others = keys.filter((key, index) => !isShown(key, index));
  return [
    ...keys.filter(isShown).flatMap(own),
    ...(others.length ? [folded("More", `more ${keyOf(path)}`, others.flatMap(own))] : []),
    ...(form.properties ? [] : [newKey(form, path)]),
  ];
}

/** @type {(form: Schema, path: Path) => HTMLElement} For a table whose keys are the user's own names. */
function newKey(form, path) {
  const input = html("input", { placeholder: "Add a name", "aria-label": `Add a name to ${spelt(path)}` });
  const start = alternatives(schemaOf(form, ""))[0]?.type === "object" ? {} : "";
  input.addEventListener("change", () => input.value && edit("set", [...path, input.value], start));
  return input;
}

/** @type {(schema: Schema, value: Value | undefined, path: Path, isNeeded: boolean) => HTMLElement[]} */
function field(schema, value, path, isNeeded) {
  const [forms, form, name] = [alternatives(schema), formOf(schema, value), wordsOf(path.at(-1) ?? "")];
  const items = alternatives(form?.items ?? forms[0]?.items ?? {});
  /** @type {(what: string, action: () => unknown) => HTMLElement} */
  const small = (what, action) =>
    button(
      { class: "small", "aria-label": `${what} ${spelt(path)}`, "data-key": `${what} ${keyOf(path)}` },
      action,
      what,
    );
  const drawn = forms.find((each) => each["x-drawn"])?.["x-drawn"];
  const draw = drawn && small("Draw", () => redraw(drawn, path));
  /** @type {(...children: HTMLElement[]) => HTMLElement[]} */
  const group = (...children) => {
    const legend = html(
      "legend",
      {},
      html("span", { class: "name" }, name),
      html("span", { class: "apart" }),
      draw,
      !isNeeded && small("Remove", () => edit("remove", path)),
    );
    return [html("fieldset", {}, legend, ...children)];
  };
  if (form && isTable(value)) return group(...remarks(path, false), ...tableFields(form, value, path));
  if (form && Array.isArray(value) && items[0]?.prefixItems && value.every(Array.isArray)) {
    return group(...remarks(path, true), rowsField(value, path, drawn ? ["x", "y"] : []));
  }
  if (Array.isArray(value) && (items[0]?.type === "object" || items[0]?.items)) {
    const entries = value.flatMap((each, index) => field(form?.items ?? {}, each, [...path, index], false));
    return group(
      ...remarks(path, false),
      ...entries,
      small("Add", () => edit("insert", [...path, value.length], items[0]?.items ? [] : {})),
    );
  }
  const takesTable = forms.some((each) => each.type === "object");
  const takesRows = !drawn && forms[0]?.items && (items[0]?.type === "object" || items[0]?.type === "array");
  const start = takesTable ? tableWith(value, forms) : items[0]?.type === "object" ? [{}] : [];
  const isPlain =
    forms.some((each) => !["object", "array"].includes(each.type ?? "") || each.prefixItems) ||
    !(takesTable || takesRows || drawn);
  const control = isPlain ? plainControl(schema, value, path, schema["x-ordered"] ? undefined : items[0]?.enum) : null;
  const expand = (takesTable || takesRows) && small(isPlain ? "…" : "Add", () => edit("set", path, start));
  const label = html("label", { for: keyOf(path) }, name);
  return [html("div", { class: "field" }, label, control, expand, draw), ...remarks(path, true)];
}

/** @type {(value: Value | undefined, forms: Schema[]) => Value} It stays, under the first key that takes its like. */
function tableWith(value, forms) {
  const keys = Object.entries(forms.find((each) => each.type === "object")?.properties ?? {});
  const [key] = keys.find(([, each]) => alternatives(each).some((own) => own.type === typeof value)) ?? [];
  return key === undefined || value === undefined ? {} : { [key]: value };
}

/** @type {(kind: string, path: Path) => void} */
function redraw(kind, path) {
  const least = { point: 1, line: 2, polygon: 3 }[kind] ?? 2;
  const tool = { label: "", hint: `Draw ${spelt(path)}.`, least, straight: kind === "point" };
  startSketch(tool, (points) => edit("set", path, kind === "point" ? points[0] : points));
}

/** @type {(value: unknown) => string} */
const shown = (value) =>
  Array.isArray(value) ? value.map(shown).join(", ") : isTable(value) ? "" : String(value ?? "");

/** @type {(schema: Schema, value: Value | undefined, path: Path, several?: string[]) => HTMLElement} */
function plainControl(schema, value, path, several) {
  const forms = alternatives(schema);
  const attributes = { id: keyOf(path), "data-key": keyOf(path) };
  if (several) return checkboxes(several, value ?? schema.default, path);
  const choices = forms[0]?.enum ?? (forms[0]?.type === "boolean" ? [true, false] : null);
  if (choices) {
    const usual = html("option", { value: "" }, schema.default == null ? "" : `(${schema.default})`);
    const options = choices.map((each) => html("option", { selected: each === value }, String(each)));
    const select = html("select", attributes, usual, ...options);
    select.addEventListener("change", () =>
      select.value ? edit("set", path, choices[select.selectedIndex - 1]) : edit("remove", path),
    );
    return select;
  }
  const isNames = forms.length === 1 && forms[0]?.items?.type === "string";
  const isText =
    forms.some((each) => each.type === "string") &&
    forms.every((each) => ["string", "object"].includes(each.type ?? ""));
  /** @type {(text: string) => Edit} */
  const editFor = (text) => {
    if (!text.trim()) return { action: "remove", path };
    if (isNames) return { action: "set", path, value: text.split(/,\s+/) };
    return { action: isText ? "set" : "type", path, value: text };
  };
  const filled = { ...attributes, value: shown(value), placeholder: shown(schema.default) };
  if (path.at(-1) === "name") return nameInput(filled, editFor);
  return typedInput(path, { ...filled, list: (isText || isNames) && path.at(-1) !== "title" && "names" }, editFor);
}

/** @type {(choices: string[], value: unknown, path: Path) => HTMLElement} */
function checkboxes(choices, value, path) {
  const isSet = Array.isArray(value);
  const boxes = choices.map((each) =>
    html("input", { type: "checkbox", checked: isSet && value.includes(each), "data-key": keyOf([...path, each]) }),
  );
  const group = html(
    "span",
    { class: "choices" },
    ...boxes.map((box, index) => html("label", {}, box, choices[index])),
  );
  group.addEventListener("change", () =>
    edit(
      "set",
      path,
      choices.filter((_, index) => boxes[index]?.checked),
    ),
  );
  return group;
}
