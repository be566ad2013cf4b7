"""The editor as a user has it: the command, and Chromium."""

import json
import re
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

from ublim.files.starter import starter_file

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="no Chromium on the PATH")
HOSTILE = "<img src=x onerror='document.body.id=1'>"
# In seconds. Nothing should take as long, even on a busy machine.
PATIENCE = 90
expect.set_options(timeout=1000 * PATIENCE)


class User:
    def __init__(self, browser, folder):
        self.browser, self.folder, self.faults = browser, folder, []

    def start(self, *arguments):
        command = [sys.executable, "-m", "ublim", "edit", "--no-browser", *arguments]
        self.server = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, text=True)
        self.address = re.search(r"http\S+", self.server.stdout.readline())[0]
        return self.open_tab()

    def open_tab(self):
        self.page = self.browser.new_page(viewport={"width": 1366, "height": 680})
        self.page.set_default_timeout(1000 * PATIENCE)
        self.page.on("pageerror", lambda error: self.faults.append(error))
        self.page.on("request", lambda each: each.url.startswith(self.address) or self.faults.append(each.url))
        self.page.goto(self.address)
        return self.page

    def settled(self):
        """The data of the text, once every change has been checked."""
        self.page.wait_for_selector("body[aria-busy=false]")
        return tomllib.loads(self.page.input_value("#text"))

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def type_lines(self, *lines):
        for line in lines:
            self.page.keyboard.type(line + "\n")

    def drawn(self):
        expect(self.page.locator("#sketching")).to_be_hidden()
        return self.settled()

    def fill(self, **values):
        for key, value in values.items():
            self.page.get_by_label(key.replace("_", " "), exact=True).fill(str(value))
        return self.settled()

    def pixel(self, x, y):
        """From two corners of the surface, as a user would judge it."""
        corners = self.settled()["ground"]["surface"]
        boxes = [self.handle(index).bounding_box() for index in (0, len(corners) - 1)]
        (left, top), (right, _) = ((each["x"] + each["width"] / 2, each["y"] + each["height"] / 2) for each in boxes)
        scale = (right - left) / (corners[-1][0] - corners[0][0])
        return left + scale * (x - corners[0][0]), top - scale * (y - corners[0][1])

    def handle(self, index):
        return self.page.get_by_role("button", name=f"ground.surface, point {index + 1}:")

    def tab_to(self, target):
        for _ in range(80):
            if target.evaluate("each => each === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab does not reach {target}")

    def bracket(self):
        expect(self.page.locator("#answer")).to_have_text(re.compile(r"The .* is between"))
        return self.page.inner_text("#answer")

    def solvers(self):
        return psutil.Process(self.server.pid).children(recursive=True)


def wait_until_ended(processes):
    def runs(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + PATIENCE
    while any(map(runs, processes)):
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture
def user(tmp_path):
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        found = User(playwright.chromium.launch(executable_path=BROWSER, args=quiet), tmp_path)
        yield found
        found.server.kill()
        found.server.communicate()
    assert not found.faults


def test_a_slope_is_drawn_solved_dragged_and_saved(user, command, small_pictures):
    page = user.start()
    page.get_by_role("button", name="nothing").click()
    user.settled()
    user.press("Surface")
    user.type_lines("0 10", "20 10", "35 2", "50 2", "")
    user.drawn()
    user.fill(unit_weight=19, cohesion=8, friction_angle=28)
    user.press("Layer")
    # Off by a little, which snapping mends.
    for place in ((0.1, 4.1), (49.9, 0.1)):
        page.mouse.click(*user.pixel(*place))
    user.press("Finish")
    assert user.drawn()["ground"]["layers"][1]["top"] == [[0, 4], [50, 0]]
    user.fill(unit_weight=20, cohesion=15, friction_angle=25)
    user.press("Water")
    page.locator("#typed").evaluate(
        """(field, text) => { const clipboardData = new DataTransfer(); clipboardData.setData("text", text);
        field.dispatchEvent(new ClipboardEvent("paste", { clipboardData })); }""",
        "x\ty\r\n0\t6,5\r\n35\t2\r\n50\t2\r\n",
    )
    user.press("Finish")
    assert user.drawn()["water"]["table"] == [[0, 6.5], [35, 2], [50, 2]]
    expect(page.locator("#drawing")).to_contain_text("Pore pressure, up to")

    page.fill("#gap", "5")
    user.press("Solve")
    first = user.bracket()
    expect(page.locator("#stale")).to_be_hidden()
    page.mouse.move(*user.pixel(20, 10))
    page.mouse.down()
    page.mouse.move(*user.pixel(25, 10), steps=5)
    page.mouse.up()
    assert user.settled()["ground"]["surface"][1] == [25, 10]
    expect(page.locator("#stale")).to_be_visible()
    user.press("Undo")
    expect(page.locator("#stale")).to_be_hidden()
    user.press("Redo")
    expect(page.locator("#stale")).to_be_visible()
    user.press("Solve")
    expect(page.locator("#stale")).to_be_hidden()
    second = user.bracket()
    user.press("Save")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert second in command("solve", "section.toml", "--gap", "5").stdout
    # The steeper slope is the less safe.
    assert float(re.findall(r"\d\.\d+", second)[1]) < float(re.findall(r"\d\.\d+", first)[0])

    pictures = []
    for share in ("0", "100"):
        page.fill("#travel", share)
        pictures.append(page.locator("#mechanism").evaluate("each => each.toDataURL()"))
    assert pictures[0] != pictures[1]
    user.press("Stress")
    page.wait_for_selector("#picture img")
    with page.expect_download() as download:
        user.press("Download report")
    assert second in Path(download.value.path()).read_text(encoding="utf-8")


def test_by_keyboard_a_mistake_is_shown_in_place_and_text_stays_text(user, tmp_path):
    file = tmp_path / "slope.toml"
    file.write_text(
        f"title = {json.dumps(HOSTILE)}\n[materials.{json.dumps(HOSTILE)}]\ncohesion = 30 # vane\n[ground]\nbase = -5\n"
        f"surface = [[0, 10], [15, 10], [30, 2], [45, 2]]\nlayers = [{{ material = {json.dumps(HOSTILE)} }}]\n"
    )
    page, keys = user.start("slope.toml"), user.page.keyboard
    user.settled()
    for place in ("#outline", "#drawing", "#findings"):
        expect(page.locator(place)).to_contain_text(HOSTILE)
    user.tab_to(page.get_by_role("button", name="Load", exact=True))
    user.type_lines("", "2 10", "8 12", "")
    user.drawn()
    expect(page.get_by_label("pressure", exact=True)).to_be_focused()
    keys.type("10")
    assert user.settled()["loads"][0]["pressure"] == 10

    # The load ends in the air.
    expect(page.locator("#drawing .grip.error")).to_have_attribute("data-shape", '["loads",0,"line"]')
    for place in (".callout", "#form .error", "#findings .error"):
        expect(page.locator(place)).to_contain_text("outline")
    expect(page.locator("#marks .error")).to_have_count(1)
    keys.press("Control+Enter")
    expect(page.locator("#message")).to_contain_text("Mend this first")
    user.tab_to(page.get_by_role("button", name="loads[0].line, point 2:"))
    for _ in range(4):
        keys.press("ArrowDown")
    assert user.settled()["loads"][0]["line"] == [[2, 10], [8, 10]]
    expect(page.locator(".error")).to_have_count(0)

    user.tab_to(page.locator("#text"))
    keys.press("Control+End")
    keys.insert_text("[water]\ntable = [[0, 1], [45, 1]]\n")
    expect(page.locator("#drawing .shape.water")).to_have_count(1)
    keys.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert "cohesion = 30 # vane" in file.read_text() == page.input_value("#text")
    keys.press("Control+z")
    expect(page.locator("#drawing .shape.water")).to_have_count(0)
    file.write_text("# theirs")
    keys.press("Control+s")
    expect(page.locator("#message")).to_contain_text("changed on disk")
    assert (file.read_text(), page.locator("img").count(), page.get_attribute("body", "id")) == ("# theirs", 0, None)


def test_a_solve_is_stopped_and_neither_a_crash_nor_a_closed_tab_loses_an_edit(user, tmp_path):
    (tmp_path / "cut.toml").write_text(starter_file("cut"))
    page = user.start("cut.toml")
    user.settled()
    user.fill(title="Edited")

    def solve_without_end():
        page.fill("#gap", "0.001")
        page.fill("#limit", "1000")
        user.press("Solve")
        expect(page.locator("#answer")).to_have_text(re.compile("Between .* apart…"))
        return user.solvers()

    solve_without_end()
    user.press("Stop")
    lower, upper = map(float, re.findall(r"\d\.\d+", user.bracket()))
    data = user.settled()
    soil, height = data["materials"]["soil"], max(y for _, y in data["regions"][0]["polygon"])
    # γH/c is 3.77649 for a vertical cut (Martin, 2011).
    assert lower < 3.77649 * soil["cohesion"] / (soil["unit_weight"] * height) < upper
    expect(page.locator("#findings")).to_contain_text("ended before it had finished")
    expect(page.locator("#report")).to_be_visible()

    running = solve_without_end()
    psutil.Process(user.server.pid).children()[0].kill()
    expect(page.locator("#answer")).to_have_text("The solve ended without an answer.")
    wait_until_ended(running)

    running = solve_without_end()
    page.close()
    wait_until_ended(running)
    user.open_tab()
    assert user.settled()["title"] == "Edited"

    running = user.solvers()
    user.server.terminate()
    assert "cut-unsaved.toml" in user.server.stdout.read()
    wait_until_ended(running)
    assert tomllib.loads((tmp_path / "cut-unsaved.toml").read_text())["title"] == "Edited"
    assert (tmp_path / "cut.toml").read_text() == starter_file("cut")


def test_nothing_that_is_typed_or_changed_is_passed_over(user, tmp_path):
    (tmp_path / "clay.csv").write_text("depth,su\n0,30\n20,30\n")
    (tmp_path / "cut.toml").write_text(
        '[materials.soil]\nunit_weight = 18\ncohesion = { profile = "clay.csv", datum = 10 }\n'
        '[design]\napproach = "DA3"\n'
        '[ground]\nbase = -5\nsurface = [[0, 10], [15, 10], [30, 2], [45, 2]]\nlayers = [{ material = "soil" }]\n'
    )
    page, keys = user.start("cut.toml"), user.page.keyboard
    user.settled()
    page.locator("#outline button", has_text="materials").click()
    for name, weight, pause in (("clay", 19, 0), ("stiff clay", 20, 300)):
        page.fill("#own-name", name)
        keys.press("Tab")
        page.wait_for_timeout(pause)
        keys.type(str(weight), delay=30)
        assert {key: each["unit_weight"] for key, each in user.settled()["materials"].items()} == {name: weight}
    page.fill("#own-name", "till")
    keys.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert "[materials.till]" in (tmp_path / "cut.toml").read_text()

    page.mouse.dblclick(*user.pixel(7, 10))
    expect(user.handle(4)).to_be_visible()
    user.press("Water")
    user.type_lines("0 1", "9 9")
    expect(page.locator("#drawing .snapped")).to_have_count(2)
    keys.press("Control+z")
    keys.type("45 0")
    user.press("Solve")
    expect(page.locator("#message")).to_contain_text("Finish or cancel")
    user.press("Finish")
    data = user.drawn()
    assert (data["water"]["table"], data["ground"]["surface"][1]) == ([[0, 1], [45, 0]], [7, 10])

    page.fill("#gap", "20")
    user.press("Solve")
    expect(page.locator("#answer")).to_have_text(re.compile("^The design check fails. The safety factor is"))
    (tmp_path / "clay.csv").write_text("depth,su\n0,10\n20,10\n")
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#stale")).to_be_visible()


def test_the_overall_answer_leads_and_a_scope_is_typed_or_drawn(user, tmp_path, small_pictures):
    manual = (Path(__file__).parents[2] / "docs/overall.md").read_text(encoding="utf-8")
    (tmp_path / "road.toml").write_text(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1], encoding="utf-8")
    page = user.start("road.toml")
    user.settled()
    user.press("Add")
    page.get_by_label("within", exact=True).press_sequentially("-9, 13")
    assert user.settled()["analysis"]["within"] == [-9, 13]
    expect(page.locator("path.outside")).to_have_attribute("d", re.compile("M"))

    page.fill("#gap", "20")
    user.press("Solve")
    assert user.bracket().startswith("The overall safety factor")
    expect(page.locator("#findings")).to_contain_text("In the model as stated, the surface fails first")
    page.get_by_label("Overall", exact=True).uncheck()
    user.press("Solve")
    expect(page.locator("#answer")).to_have_text(re.compile("The safety factor is at most"))

    user.press("Draw analysis.within")
    user.type_lines("-9 5", "-9 -2", "13 -2", "13 5", "")
    assert user.drawn()["analysis"]["within"] == [[-9, 5], [-9, -2], [13, -2], [13, 5]]
    expect(page.get_by_role("button", name="analysis.within, point 4:")).to_be_visible()
