// A path leads to a value of the problem: ["loads", 0, "pressure"].

/** @param {Path} path */
export const keyOf = (path) => JSON.stringify(path);

/** @type {(path: Path, start: Path) => boolean} */
export const startsWith = (path, start) => start.every((part, index) => part === path[index]);

/** @type {(first: Path, second: Path) => boolean} */
export const isSame = (first, second) => first.length === second.length && startsWith(first, second);

/** @param {Path} path */
export const spelt = (path) =>
  path
    .map((part) => (typeof part === "number" ? `[${part}]` : `.${part}`))
    .join("")
    .slice(1);

/** @type {(value: unknown) => value is Record<string, Value>} */
export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @type {(value: Value | undefined, path: Path) => Value | undefined} */
export function valueAt(value, path) {
  let found = value;
  for (const part of path) {
    if (Array.isArray(found) && typeof part === "number") found = found[part];
    else found = isTable(found) && Object.hasOwn(found, part) ? found[part] : undefined;
  }
  return found;
}
