// Calls to the library. The page's own address holds the token.

const headers = new Headers({ "Content-Type": "application/json" });

/** The library tells this page from one that is opened later. */
export async function start() {
  /** @type {Start} */
  const found = await ask("start");
  headers.set("Ublim-Page", String(found.page));
  return found;
}

/** @type {(name: string, body: unknown, keepalive?: boolean) => Promise<Response>} */
async function post(name, body, keepalive = false) {
  const response = await fetch(`api/${name}`, { method: "POST", headers, body: JSON.stringify(body), keepalive }).catch(
    () => {
      throw new Error("ublim does not answer. If it has ended, copy the text on the right before you close this page.");
    },
  );
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/**
 * @template T
 * @param {string} name
 * @param {unknown} body
 * @returns {Promise<T>}
 */
export async function ask(name, body = {}) {
  return (await post(name, body)).json();
}

/**
 * It is sent even if the page is closing.
 * @param {Written} written
 */
export const keep = (written) => post("keep", written, true);

/**
 * @param {unknown} request
 * @returns {AsyncGenerator<SolveEvent>}
 */
export async function* solveEvents(request) {
  const reader = (await post("solve", request)).body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
    const lines = part.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    for (const line of lines.filter(Boolean)) yield JSON.parse(line);
  }
}
