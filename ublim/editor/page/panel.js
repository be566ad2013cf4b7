// The list of the problem's entries, and the form of the one that is chosen.

import { afterClick, button, byId, html, refill } from "./dom.js";
import { edit, folded, remarks, tableFields, wordsOf } from "./fields.js";
import { isSame, isTable, keyOf, valueAt } from "./paths.js";
import { nameInput } from "./rows.js";
import { alternatives, entryOf, formOf, holdsEntries, problemSchema, schemaOf } from "./schema.js";
import { choose, findings, on, state } from "./state.js";

const allKeys = () => [...new Set([...Object.keys(problemSchema().properties ?? {}), ...Object.keys(state.data)])];

/** @returns {Path[]} */
function entries() {
  const tables = Object.entries(state.data).flatMap(([key, value]) => {
    if (!holdsEntries(key)) return entryOf([key]).length ? [[key]] : [];
    return (Array.isArray(value) ? [...value.keys()] : isTable(value) ? Object.keys(value) : []).map((own) => [
      key,
      own,
    ]);
  });
  return [[], ...tables];
}

/** @param {Path} entry */
function titleOf(entry) {
  const [table = "problem", own] = entry;
  const name =
    typeof own === "number"
      ? (valueAt(state.data, [...entry, "name"]) ?? valueAt(state.data, [...entry, "material"]) ?? wordsOf(own))
      : own;
  return [
    html("span", { class: name === undefined ? "" : "quiet" }, wordsOf(table)),
    html("span", { class: "name" }, String(name ?? "")),
  ];
}

/** @param {Path} entry */
function listed(entry) {
  const level = findings().find(
    (each) => each.level !== "note" && each.path.length && isSame(entryOf(each.path), entry),
  )?.level;
  const colour = entry[0] === "materials" && state.scene?.soils.find((soil) => soil.name === entry[1])?.colour;
  const swatch = colour && html("span", { class: "swatch" });
  if (swatch) swatch.style.background = colour;
  const mark = level && html("strong", { class: `apart ${level}` }, level);
  return button(
    { "aria-current": isSame(entry, state.chosen), "data-key": keyOf(entry) },
    () => choose(entry),
    ...titleOf(entry),
    swatch,
    mark,
  );
}

/** @param {string} key */
async function add(key) {
  const present = state.data[key];
  const isList = alternatives(schemaOf(problemSchema(), key))[0]?.type === "array";
  let number = isTable(present) ? Object.keys(present).length + 1 : 1;
  while (valueAt(present, [`new_${number}`])) number++;
  const entry = !holdsEntries(key)
    ? [key]
    : [key, isList ? (Array.isArray(present) ? present.length : 0) : `new_${number}`];
  await edit(isList ? "insert" : "set", entry, {});
  choose(entry);
}

function outline() {
  const absent = allKeys().filter(
    (key) => holdsEntries(key) || (entryOf([key]).length && !Object.hasOwn(state.data, key)),
  );
  const options = absent.map((key) => html("option", { value: key }, wordsOf(key)));
  const select = html("select", { "aria-label": "Table to add", "data-key": "add" }, ...options);
  select.value = byId("outline").querySelector("select")?.value || (absent[0] ?? "");
  select.selectedIndex = Math.max(select.selectedIndex, 0);
  const adding = html(
    "div",
    { class: "adding" },
    select,
    button({ "data-key": "adding" }, () => add(select.value), "Add"),
  );
  refill(byId("outline"), [...entries().map(listed), adding]);
}

/** @param {Path} entry */
function nameField(entry) {
  const attributes = { id: "own-name", value: String(entry[1]), "data-key": "own name" };
  const input = nameInput(attributes, (text) => ({ action: "rename", path: entry, value: text || entry[1] }));
  return html("div", { class: "field" }, html("label", { for: "own-name" }, "name"), input);
}

function form() {
  const entry = valueAt(state.data, state.chosen) === undefined ? [] : state.chosen;
  const value = valueAt(state.data, entry);
  const own = entry.reduce(
    (found, key, depth) => formOf(schemaOf(found, key), valueAt(state.data, entry.slice(0, depth + 1))) ?? {},
    problemSchema(),
  );
  const singles = entry.length ? undefined : allKeys().filter((key) => !entryOf([key]).length);
  const remove = entry.length > 0 && button({ class: "apart" }, () => edit("remove", entry), "Remove");
  refill(byId("form"), [
    html("h2", {}, ...titleOf(entry), remove),
    ...(entry.length ? remarks(entry, false) : []),
    typeof entry[1] === "string" && nameField(entry),
    ...(isTable(value) ? tableFields(own, value, entry, singles) : []),
    entry.length ? folded("What these mean", "about", [aside(own.description ?? "")]) : aside(INTRODUCTION),
    state.scene && aside(`Units: ${Object.values(state.scene.units).join(", ")} and degrees.`),
  ]);
}

/** @param {string} words */
const aside = (words) => html("p", { class: "quiet" }, words.replaceAll("`", ""));

const INTRODUCTION =
  "Choose an entry above, or click it in the drawing. Drag a point to move it; double-click a line to add one.";

/** To be offered in fields of text. */
function names() {
  const all = entries().map((entry) =>
    typeof entry[1] === "string" ? entry[1] : valueAt(state.data, [...entry, "name"]),
  );
  return [...new Set(all)].map((value) => typeof value === "string" && html("option", { value }));
}

byId("form").addEventListener("submit", (event) => event.preventDefault());
on(
  ["checked", "chosen", "outcome"],
  afterClick(() => {
    refill(byId("names"), names());
    outline();
    form();
  }),
);
