"""Every snippet of the manual runs, in the order of its page, and every link leads somewhere."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import ublim

pytestmark = pytest.mark.usefixtures("small_pictures")

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MESH_MATERIALS = tomllib.loads((ROOT / "examples/slope_from_mesh.toml").read_text(encoding="utf-8"))["materials"]
ROUGH_GAP = 25


def snippets(page):
    return re.findall(r"```(\w*)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def roughly(code):
    return re.sub(r"(--gap |gap=)([\d.]+)", lambda gap: f"{gap[1]}{max(float(gap[2]), ROUGH_GAP)}", code)


def completed(part):
    """A part of a problem file, in a problem that it fits."""
    if "geometry" in part:
        suffix = Path(part["geometry"]["file"]).suffix
        return {"materials": MESH_MATERIALS} | part | {"geometry": {"file": ROOT / f"meshes/layered_slope{suffix}"}}
    whole = tomllib.loads(snippets(ROOT / "docs/problem-file.md")[0][1]) | {"analysis": {}}
    return whole | ({"regions": []} if "ground" in part else {}) | part


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=lambda page: page.name)
def test_the_snippets_of_a_page_run(command, tmp_path, page, monkeypatch):
    # Only the words are compared, so a rough answer will do.
    monkeypatch.setattr("ublim.results.result.DEFAULT_GAP", ROUGH_GAP)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for language, text in snippets(page):
        if language == "python":
            names = {}
            exec(roughly(text), names)
            assert all(each.status == "converged" for each in names.values() if isinstance(each, ublim.Result))
        elif language == "toml" and (named := re.match(r"# (\S+\.toml)\n", text)):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        elif language == "toml":
            part = tomllib.loads(text)
            assert ublim.Problem(**part if "regions" in part else completed(part)).regions
        else:
            assert language == "console"
            for line, shown in re.findall(r"^\$ ublim (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
                done = command(*shlex.split(roughly(line)))
                assert done.exit_code == 0, done.stderr
                # Another machine may mesh otherwise, so the words are compared and not the figures.
                assert re.sub(r"[\d.]+", "", shown) in re.sub(r"[\d.]+", "", done.stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
