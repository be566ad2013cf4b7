"""The report, in a browser."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest
from problems import changed

import ublim

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
HOSTILE = '</title><script>document.body.id="hacked"</script><img src=x> & {{ 7*7 }}'
PROBE = """<script>
const at = value => { slider.value = value; slider.dispatchEvent(new Event("input"));
  return document.querySelector(".soil").getAttribute("d"); };
const broken = () => [...document.images].filter(image => !image.naturalWidth).length;
onload = () => document.body.innerHTML = "<pre>" + JSON.stringify({
  moves: at(0) !== at(100), pictures: document.images.length, broken: broken(), body: document.body.id,
  title: document.querySelector("h1").textContent, answer: answer.textContent,
  overflow: document.documentElement.scrollWidth > innerWidth,
}).replaceAll("<", "&lt;").replace(" & ", " &amp; ") + "</pre>";
</script>"""


@pytest.fixture(scope="module")
def result():
    saved = ublim.load_result(Path(__file__).parents[1] / "saved/format_1_bracket")
    return replace(saved, problem=changed(saved.problem, title=HOSTILE), warnings=(HOSTILE,))


def browse(tmp_path, *options):
    quiet = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [BROWSER, *quiet, *as_root, f"--user-data-dir={tmp_path / 'profile'}", *options]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout


@pytest.mark.skipif(BROWSER is None, reason="no Chromium on the PATH")
def test_the_page_stands_alone_moves_and_prints(result, tmp_path):
    result.save(tmp_path / "out")
    page, alone = (tmp_path / "out/report.html").read_text(encoding="utf-8"), tmp_path / "alone.html"
    assert not re.search(r"""(src|href)="(?!data:)|https?://""", page)
    alone.write_text(page.replace("</body>", PROBE + "</body>"), encoding="utf-8")
    seen = json.loads(unescape(re.search("<pre>(.*)</pre>", browse(tmp_path, "--dump-dom", alone.as_uri()))[1]))
    assert seen.pop("answer") in result.summary()
    # Its reinforcement has a picture and a page of its own.
    assert seen == {"moves": True, "pictures": 4, "broken": 0, "body": "", "title": HOSTILE, "overflow": False}
    browse(tmp_path, f"--print-to-pdf={tmp_path / 'report.pdf'}", (tmp_path / "out/report.html").as_uri())
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "report.pdf").read_bytes())) <= 5


def test_a_notebook_shows_the_answer_and_the_mechanism_and_text_stays_text(result):
    view = result._repr_html_()
    assert "&lt;script&gt;" in view
    assert re.findall(r"<(\w+)", view.replace("<br>", "")) == ["p", "img"]


@pytest.mark.parametrize("view", ["plot", "plot_stress"])
def test_the_pictures_of_a_seabed_show_the_ground_and_not_the_sea(view):
    ax = getattr(ublim.load_result(Path(__file__).parents[1] / "saved/format_2_mudmat"), view)()
    assert ax.get_ylim()[1] < 10
    assert "water table, out of view at y = 2000 m" in [each.get_text() for each in ax.get_legend().get_texts()]
