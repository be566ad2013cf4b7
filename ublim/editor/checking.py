"""The text as the page needs it: its data, what is wrong with it and where, and what was derived from it."""

import json
import re
from typing import Any

from ublim.editor.places import concern_of, lines_of_keys, point_of
from ublim.editor.scene import scene_of
from ublim.editor.workspace import Workspace
from ublim.errors import InputError, Key, UblimError
from ublim.notices.notice import Notice
from ublim.problem.file import parse
from ublim.report.text import plain
from ublim.section.advice import foreseen
from ublim.section.build import build_section
from ublim.section.scenarios import as_designed
from ublim.studies.journal import fingerprint

_BEGIN = "Nothing is drawn yet. Begin with Surface or Region, above the drawing."
_POINT = re.compile(r"\[(-?[\d.]+(?:e[+-]?\d+)?), (-?[\d.]+(?:e[+-]?\d+)?)\]")


def checked(workspace: Workspace, name: str, text: str) -> dict[str, Any]:
    """`model` changes with all that can change an answer. What could not be found is `None`."""
    found: dict[str, Any] = {"data": None, "scene": None, "model": None}
    try:
        data = parse(text)
        # JSON has neither dates nor infinity.
        found["data"] = json.loads(json.dumps(data, default=str), parse_constant=str)
        problem = workspace.problem(name, data)
        section = build_section(problem)
        as_designed(problem, section)  # which may refuse it
        findings = [finding_of(each, data) for each in (*section.notices, *foreseen(problem, section))]
        found |= {"scene": scene_of(problem, section), "model": fingerprint(problem)}
    except UblimError as error:
        is_blank = found["data"] is not None and found["data"].keys() <= {"format", "title", "units"}
        findings = [_finding("note", _BEGIN, _BEGIN, (), None) if is_blank else finding_of_error(error)]
    lines = lines_of_keys(text)
    if found["data"] is None and (number := re.search(r"at line (\d+)", findings[0]["text"])):
        lines[()] = int(number[1])
    return found | {"findings": findings, "lines": list(lines.items())}


def finding_of(notice: Notice, data: dict[str, Any]) -> dict[str, Any]:
    return _finding(notice.level, notice.text, notice.text, concern_of(notice, data), point_of(notice))


def finding_of_error(error: UblimError) -> dict[str, Any]:
    if not isinstance(error, InputError):
        return _finding("error", str(error), str(error), (), None)
    named = _POINT.search(error.reason) if error.key else None
    return _finding(
        "error", str(error), error.reason, error.key, [float(each) for each in named.groups()] if named else None
    )


def _finding(level: str, text: str, reason: str, path: Key, point: list[float] | None) -> dict[str, Any]:
    """The `reason` is what to say beside the thing itself."""
    return {"level": level, "text": plain(text), "reason": plain(reason), "path": path, "point": point}
