"""Warnings and notes by their codes."""

import json
import re
from importlib import import_module
from pathlib import Path

import pytest
from problems import changed, squeezed_block

import ublim
from ublim.notices.notice import CATALOGUE

ROOT = Path(__file__).parents[2]


def test_the_manual_lists_every_code_at_its_level():
    levels = {}
    for path in ROOT.glob("ublim/notices/of_*.py"):
        import_module(f"ublim.notices.{path.stem}")
        found = re.findall(r"@(warning|note)\ndef (\w+)", path.read_text(encoding="utf-8"))
        assert not levels.keys() & {code for _, code in found}
        levels |= {code: level for level, code in found}
    cells = re.findall(r"^\| ([^|]*) \|.*\|.*\|$", (ROOT / "docs/notices.md").read_text(encoding="utf-8"), re.MULTILINE)
    listed = {code: "warning" if bold else "note" for bold, code in re.findall(r"(\*\*)?`(\w+)`", " ".join(cells))}
    assert listed == levels
    assert levels.keys() == CATALOGUE.keys()


def test_a_result_has_codes_and_data_beside_its_words(tmp_path):
    result = ublim.solve(changed(squeezed_block(), materials={"clay": {"cohesion": 10}}))
    assert (type(result.warnings[0]), result.warnings[0]) == (str, result.notices[0].text)
    result.save(tmp_path)
    saved = json.loads((tmp_path / "result.json").read_text())["notices"]
    assert saved[0] == {"level": "warning", "code": "weightless_material", "data": {"material": "clay"}}
    assert ublim.load_result(tmp_path).notices == result.notices


def test_a_kept_notice_that_is_not_known_is_refused():
    with pytest.raises(ublim.InputError, match="no notice that this version knows"):
        changed(squeezed_block(), imported={"name": "a.dxf", "notes": [{"code": "later", "data": {}}]})
