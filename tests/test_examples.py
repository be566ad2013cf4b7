"""Every example and snippet runs."""

import json
import re
import runpy
from pathlib import Path

import pytest
from problems import PRANDTL

import ublim

ROOT = Path(__file__).parent.parent


def snippets(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.stem)
def test_an_example_gives_a_bracket_without_warnings(command, path):
    answer = json.loads(command("solve", path, "--gap", "8", "--json").stdout)
    assert (answer["status"], answer["warnings"]) == ("converged", [])


def test_the_footing_in_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = runpy.run_path(str(ROOT / "examples/strip_footing.py"))["result"]
    assert result.lower <= 100 * PRANDTL <= result.upper


def test_the_readmes_snippet(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(snippets("README.md", "python")[0], names)
    assert names["result"].status == "converged"


def test_the_manuals_problem_file_and_the_benchmarks_load(tmp_path):
    (tmp_path / "manual.toml").write_text(snippets("docs/problem-file.md", "toml")[0], encoding="utf-8")
    for path in [tmp_path / "manual.toml", *ROOT.glob("benchmarks/problems/*.toml")]:
        assert ublim.load(path).title
