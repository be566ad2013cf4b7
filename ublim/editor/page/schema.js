// Reading the JSON Schema of problem files, from which the forms and the drawing's handles come.

import { isTable } from "./paths.js";

/** @type {Schema} */ let root = {};

/** @param {Schema} schema */
export function useSchema(schema) {
  root = { ...schema, anyOf: undefined };
}

export const problemSchema = () => root;

/** @type {(schema: Schema) => Schema[]} The forms that a value may take. */
export function alternatives(schema) {
  const named = schema.$ref && root.$defs?.[schema.$ref.split("/").at(-1) ?? ""];
  if (named) return alternatives(named);
  return schema.anyOf ? schema.anyOf.flatMap(alternatives) : schema.type === "null" ? [] : [schema];
}

/** @type {(schema: Schema, value: Value | undefined) => Schema | undefined} That of a list or a table. */
export function formOf(schema, value) {
  const type = Array.isArray(value) ? "array" : isTable(value) ? "object" : null;
  const forms = alternatives(schema).filter((each) => each.type === type);
  // A pair of numbers and a list of points are both lists.
  const isNested = Array.isArray(value) && Array.isArray(value[0]);
  return (isNested && forms.find((each) => each["x-drawn"] && !each.prefixItems)) || forms[0];
}

/** @type {(form: Schema, key: string | number) => Schema} */
export function schemaOf(form, key) {
  const others = typeof form.additionalProperties === "object" ? form.additionalProperties : {};
  if (typeof key === "number") return form.prefixItems?.[key] ?? form.items ?? {};
  return form.properties && Object.hasOwn(form.properties, key) ? (form.properties[key] ?? {}) : others;
}

/**
 * Whether a key of the problem holds many entries, each with a form of its own.
 * @param {string} key
 */
export function holdsEntries(key) {
  const form = alternatives(schemaOf(root, key))[0] ?? {};
  return !form.properties && alternatives(schemaOf(form, form.items ? 0 : ""))[0]?.type === "object";
}

/** @type {(path: Path) => Path} The entry whose form has that value. Single values share one. */
export function entryOf(path) {
  const key = String(path[0]);
  if (holdsEntries(key)) return path.slice(0, 2);
  return alternatives(schemaOf(root, key)).some((each) => each.type === "object") ? [key] : [];
}

/** @type {(value: unknown) => value is Point} */
const isPoint = (value) =>
  Array.isArray(value) && value.length === 2 && value.every((each) => typeof each === "number");

/** @type {(value: Value, schema?: Schema, path?: Path) => Shape[]} A level has only its height here. */
export function shapesIn(value, schema = root, path = []) {
  if (typeof value === "number") {
    const isLevel = alternatives(schema).some((each) => each["x-drawn"] === "line");
    return isLevel ? [{ path, kind: "level", points: [[0, value]] }] : [];
  }
  const form = formOf(schema, value);
  if (!form || typeof value !== "object") return [];
  const kind = form["x-drawn"];
  if (kind) {
    const points = kind === "point" ? [value] : value;
    return Array.isArray(points) && points.length && points.every(isPoint) ? [{ path, kind, points }] : [];
  }
  const entries = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
  return entries.flatMap(([key, each]) => shapesIn(each, schemaOf(form, key), [...path, key]));
}
