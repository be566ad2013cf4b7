"""Seconds from an edit in the editor until it has been checked and drawn. It needs Chromium on the PATH.

With --picture FILE it also solves the first section, and saves what the page then shows.
"""

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

EXAMPLES = Path(__file__).parents[1] / "examples"
SECTIONS = ("gravity_wall", "layered_slope", "anchored_sheet_pile", "nailed_wall", "earth_dam")
EDITS = 20
# From the key until the frame after the library's answer has been painted.
WATCH = """() => {
  addEventListener("keydown", (event) => { window.pressed = event.timeStamp; window.taken = null; }, true);
  new MutationObserver(() => document.body.ariaBusy === "false" && requestAnimationFrame(() => setTimeout(() => {
    window.taken = (performance.now() - window.pressed) / 1000;
  }))).observe(document.body, { attributeFilter: ["aria-busy"] });
}"""


def pressed(page, key):
    """The seconds that it took, or `None` if it left an error: such a model is checked too quickly."""
    page.keyboard.press(key)
    seconds = page.wait_for_function("() => window.taken").json_value()
    return None if page.locator("#findings .error").count() else seconds


def seconds_of(page, keys):
    found = [pressed(page, key) for key in keys * (EDITS // len(keys))]
    assert None not in found, "An edit left an error."
    return f"{statistics.median(found):.3f} ({max(found):.3f})"


def measure(page):
    page.evaluate(WATCH)
    page.locator("#outline button", has_text=re.compile("^(ground|regions)")).last.click()
    # Moving some points takes the ground from under a load.
    for handle in page.locator("#drawing .handle.chosen").all():
        handle.focus()
        if pressed(page, "ArrowDown"):
            break
        pressed(page, "Control+z")
    # Not to and fro, as the last few solutions of seepage are kept.
    moved = seconds_of(page, ["ArrowDown"] * 10 + ["ArrowUp"] * 10)
    page.locator("#outline button", has_text="materials").first.click()
    page.get_by_label("unit weight", exact=True).press("End")
    return moved, seconds_of(page, ["1", "Backspace"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path)
    picture = parser.parse_args().picture
    print("| Section | A point is moved | A value is typed |\n|---|---|---|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in SECTIONS:
            file = shutil.copy(EXAMPLES / f"{name}.toml", folder)
            command = [sys.executable, "-m", "ublim", "edit", file, "--no-browser"]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
                try:
                    page = browser.new_page(viewport={"width": 1366, "height": 720})
                    page.goto(re.search(r"http\S+", server.stdout.readline())[0])
                    page.wait_for_selector("body[aria-busy=false]")
                    if picture and name == SECTIONS[0]:
                        page.locator("#outline button", has_text="bodies").click()
                        page.click("#solve")
                        page.wait_for_selector("#report", timeout=120_000)
                        page.screenshot(path=picture)
                    print(f"| `{name}.toml` | {' | '.join(measure(page))} |", flush=True)
                finally:
                    server.terminate()


if __name__ == "__main__":
    main()
