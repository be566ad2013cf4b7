// Elements are made here alone, and all text goes in as text.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */
/** @typedef {Node | string | null | false | undefined} Child */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, String(value));
  }
  element.append(...children.flatMap((each) => each || []));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(attributes: Attributes, action: () => unknown, ...children: Child[]) => HTMLButtonElement} */
export function button(attributes, action, ...children) {
  const element = html("button", { type: "button", ...attributes }, ...children);
  element.addEventListener("click", action);
  return element;
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * Replace the children. The focus, with what is being typed, goes to the new one with the same `data-key`.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function refill(parent, children) {
  const old = parent.contains(document.activeElement) ? document.activeElement : null;
  const keyed = () => [...parent.querySelectorAll("[data-key]")];
  const scrolled = new Map(keyed().map((each) => [each.getAttribute("data-key"), each.scrollTop]));
  const wasTyping = old instanceof HTMLElement && old.dataset.typing;
  // It loses the focus, but has not been left.
  if (wasTyping) delete old.dataset.typing;
  parent.replaceChildren(...children.flatMap((each) => each || []));
  for (const each of keyed()) {
    const key = each.getAttribute("data-key");
    if (scrolled.get(key)) each.scrollTop = scrolled.get(key) ?? 0;
    if (key !== old?.getAttribute("data-key") || !(each instanceof HTMLElement || each instanceof SVGElement)) continue;
    each.focus({ preventScroll: true });
    if (old instanceof HTMLInputElement && each instanceof HTMLInputElement && old.type === "text") {
      if (wasTyping) Object.assign(each, { value: old.value }).dataset.typing = "yes";
      each.setSelectionRange(old.selectionStart, old.selectionEnd);
    }
  }
}

/** @type {Set<() => void>} */
const postponed = new Set();
let isPressed = false;
addEventListener("pointerdown", (event) => {
  isPressed = event.target instanceof Element && event.target.closest("button, summary, input") !== null;
});
for (const end of ["pointerup", "pointercancel"]) {
  addEventListener(end, () =>
    setTimeout(() => {
      isPressed = false;
      for (const action of postponed) action();
      postponed.clear();
    }),
  );
}

/**
 * A button that is replaced while it is pressed would never be clicked.
 * @param {() => void} action
 */
export const afterClick = (action) => () => (isPressed ? postponed.add(action) : action());

/** In milliseconds: a message stays at least as long as it takes to read, and at most so long. */
const [SHORTEST, LONGEST] = [4000, 10_000];
const said = { time: 0, hiding: 0 };

/** @param {number} after */
function hide(after) {
  clearTimeout(said.hiding);
  const left = said.time + after - performance.now();
  said.hiding = setTimeout(() => Object.assign(byId("message"), { hidden: true }), left);
}

export const unsay = () => hide(SHORTEST);

/** @param {unknown} error */
export function say(error) {
  const box = byId("message");
  box.textContent = error instanceof Error ? error.message : String(error);
  box.hidden = false;
  said.time = performance.now();
  hide(LONGEST);
}
