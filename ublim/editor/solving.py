"""A solve as the events that the page shows: each round, its mechanism, the answer, and then the pictures."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ublim.editor.checking import finding_of, finding_of_error
from ublim.editor.scene import motion_of
from ublim.editor.workspace import Workspace
from ublim.errors import UblimError
from ublim.problem.file import parse
from ublim.report.html import data_address, report_page
from ublim.report.pictures import pictures
from ublim.report.text import plain
from ublim.report.words import bounds, design_verdict, findings, headline
from ublim.results.certificate import as_json
from ublim.results.content import pack_fields
from ublim.section.build import build_section
from ublim.solving.solve import solve
from ublim.studies.journal import fingerprint
from ublim.verify.record import Step, gap_percent


def solve_and_tell(request: dict[str, Any], stop: threading.Event, tell: Callable[[dict[str, Any]], None]) -> None:
    def progress(step: Step) -> None:
        gap = gap_percent(step.lower, step.upper)
        words = bounds(step.lower, step.upper).capitalize() + ("" if gap is None else f", {gap:.2g}% apart")
        tell({"kind": "round", "lower": step.lower, "upper": step.upper, "words": words})

    try:
        problem = Workspace(Path(request["folder"])).problem(request["name"], data := parse(request["text"]))
        section = build_section(problem)
        tell({"kind": "started", "model": fingerprint(problem)})
        result = solve(
            problem,
            request["method"],
            gap=request["gap"],
            time_limit=request["time_limit"],
            progress=progress,
            stop=stop,
            watch=lambda mechanism: tell({"kind": "motion", "motion": motion_of(problem, section, mechanism)}),
        )
    except UblimError as error:
        tell({"kind": "failed", "finding": finding_of_error(error)})
        return
    tell({"kind": "motion", "motion": result.mechanism and motion_of(problem, section, result.mechanism)})
    # A factor above 1 must not be read as a pass.
    verdict = [design_verdict(result)] * bool(result.checks)
    lines = [plain(each) for each in findings(result) if each not in verdict]
    answer = {"headline": plain(" ".join([*verdict, headline(result)])), "lines": lines}
    said = [finding_of(each, data) for each in result.notices]
    tell({"kind": "answer", "lower": result.lower, "upper": result.upper, "findings": said} | answer)
    images = pictures(result)
    report = report_page(result, images, as_json(result, pack_fields(result), [])[1])
    tell(
        {"kind": "pictures", "pictures": {name: data_address(each) for name, each in images.items()}, "report": report}
    )
