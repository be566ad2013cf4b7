// What the page knows. The text is the one source of truth; the rest is what the library last made of it.

export const state = {
  /** @type {Written} */ written: { name: "", text: "", version: null },
  /** @type {Record<string, Value>} */ data: {},
  /** @type {Scene | null} The last that was sound. */ scene: null,
  /** @type {string | null} Null while there is an error. */ model: null,
  /** @type {Finding[]} */ findings: [],
  /** @type {[Path, number][]} */ lines: [],
  unsaved: false,
  /** @type {Path} The entry whose form is shown. */ chosen: [],
  /** @type {Outcome | null} */ outcome: null,
  isSolving: false,
};

/** @typedef {"text" | "checked" | "opened" | "chosen" | "view" | "outcome"} Topic */
const topics = new EventTarget();

/** @type {(names: Topic[], listener: () => void) => void} */
export function on(names, listener) {
  for (const name of names) topics.addEventListener(name, listener);
}

/** @param {Topic} name */
export const tell = (name) => topics.dispatchEvent(new Event(name));

/** @param {Path} entry */
export function choose(entry) {
  state.chosen = entry;
  tell("chosen");
}

export const isStale = () => state.outcome !== null && state.outcome.model !== state.model;

/** Those of the result, which has the model's own too, for as long as it holds. */
export function findings() {
  const all = (!isStale() && state.outcome?.findings) || state.findings;
  return ["error", "warning", "note"].flatMap((level) => all.filter((each) => each.level === level));
}
