// The text of the problem file, with the lines marked that are wrong or chosen; and the list of what was found.

import { typeText } from "./changes.js";
import { afterClick, button, byId, html, refill } from "./dom.js";
import { startsWith } from "./paths.js";
import { entryOf } from "./schema.js";
import { choose, findings, isStale, on, state } from "./state.js";

const text = /** @type {HTMLTextAreaElement} */ (byId("text"));
/** In pixels, as in the style sheet. */
const [LINE, PADDING] = [17, 8];
/** Typing is undone back to the last pause of so many milliseconds. */
const PAUSE = 800;
const typing = { last: 0, bursts: 0 };

/** @param {Path} path */
const lineOf = (path) =>
  state.lines.filter(([key]) => startsWith(path, key)).sort(([a], [b]) => b.length - a.length)[0]?.[1];

function mark() {
  const marked = [
    { level: "chosen", path: state.chosen },
    ...findings()
      .filter((each) => each.level !== "note")
      .reverse(),
  ];
  const bars = marked.map(({ level, path }) => {
    const [bar, line] = [html("div", { class: level }), lineOf(path)];
    bar.style.top = `${PADDING + ((line ?? 0) - 1) * LINE - text.scrollTop}px`;
    return line !== undefined && (level !== "chosen" || path.length > 0) && bar;
  });
  refill(byId("marks"), bars);
}

/** @param {Path} path */
function reveal(path) {
  const top = ((lineOf(path) ?? 1) - 1) * LINE;
  if (top < text.scrollTop || top > text.scrollTop + text.clientHeight - 4 * LINE) text.scrollTop = top - 3 * LINE;
}

function list() {
  /** @type {(finding: Finding, index: number) => HTMLElement} */
  const item = ({ level, text: words, path }, index) => {
    const show = () => {
      choose(entryOf(path));
      reveal(path);
    };
    const named = html("strong", {}, `${level[0]?.toUpperCase()}${level.slice(1)}: `);
    return html("li", { class: level }, button({ "data-key": index }, show, named, words));
  };
  const items = findings().map(item);
  const explained = (isStale() ? [] : (state.outcome?.lines ?? [])).map((line) => html("li", {}, line));
  const doubts = findings().filter((each) => each.level !== "note").length;
  refill(byId("findings"), [...items.slice(0, doubts), ...explained, ...items.slice(doubts)]);
}

text.addEventListener("input", (event) => {
  if (event.timeStamp - typing.last > PAUSE) typing.bursts++;
  typing.last = event.timeStamp;
  typeText(text.value, `typing ${typing.bursts}`);
});
text.addEventListener("scroll", mark);
byId("wider").addEventListener("click", () => {
  byId("wider").ariaPressed = String(byId("wider").ariaPressed !== "true");
});
on(["text"], () => {
  if (text.value === state.written.text) return;
  const { scrollTop, selectionStart } = text;
  text.value = state.written.text;
  Object.assign(text, { selectionStart, selectionEnd: selectionStart, scrollTop });
});
on(["chosen"], () => document.activeElement === text || reveal(state.chosen));
on(["checked", "chosen", "outcome"], mark);
on(["checked", "outcome"], afterClick(list));
