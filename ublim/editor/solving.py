"""A solve as the events that the page shows: each round, its mechanism, the answer, and then the pictures."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ublim.editor.checking import finding_of, finding_of_error
from ublim.editor.scene import motion_of
from ublim.editor.workspace import Workspace
from ublim.errors import UblimError
from ublim.notices.notice import Notice
from ublim.problem.file import parse
from ublim.report.html import data_address, report_page
from ublim.report.pictures import pictures
from ublim.report.text import plain
from ublim.report.words import bounds, design_verdict, findings, headline, shown_notices, surface_finding
from ublim.results.certificate import as_json
from ublim.results.content import pack_fields
from ublim.results.mechanism import Mechanism
from ublim.section.build import build_section
from ublim.solving.solve import solve
from ublim.studies.journal import fingerprint
from ublim.verify.record import Step, gap_percent


def solve_and_tell(request: dict[str, Any], stop: threading.Event, tell: Callable[[dict[str, Any]], None]) -> None:
    latest: list[Step] = []

    def leads() -> bool:
        """Once the overall model has begun, a round of the model as stated is not shown."""
        return latest[-1].overall or not any(each.overall for each in latest)

    def progress(step: Step) -> None:
        latest.append(step)
        if leads():
            gap = gap_percent(step.lower, step.upper)
            words = f"{'overall, ' if step.overall else ''}{bounds(step.lower, step.upper)}".capitalize()
            words += "" if gap is None else f", {gap:.2g}% apart"
            tell({"kind": "round", "lower": step.lower, "upper": step.upper, "overall": step.overall, "words": words})

    def watch(mechanism: Mechanism) -> None:
        if leads():
            tell({"kind": "motion", "motion": motion_of(problem, section, mechanism)})

    try:
        problem = Workspace(Path(request["folder"])).problem(request["name"], data := parse(request["text"]))
        section = build_section(problem)
        tell({"kind": "started", "model": fingerprint(problem)})
        options = {key: request[key] for key in ("method", "gap", "time_limit", "overall")}
        result = solve(problem, progress=progress, stop=stop, watch=watch, **options)
    except UblimError as error:
        tell({"kind": "failed", "finding": finding_of_error(error)})
        return
    answer = result.answer
    tell({"kind": "motion", "motion": answer.mechanism and motion_of(problem, section, answer.mechanism)})
    # A factor above 1 must not be read as a pass.
    verdict = [design_verdict(answer)] * bool(answer.checks)
    lines = [plain(each) for each in findings(answer) if each not in verdict]
    said = [finding_of(each, data) for each in shown_notices(result)]
    if (failure := result.surface_failure) is not None:
        said.insert(0, finding_of(Notice("warning", "", surface_finding(result), {"place": list(failure.start)}), data))
    tell(
        {"kind": "answer", "lower": answer.lower, "upper": answer.upper, "overall": answer.is_overall}
        | {"headline": plain(" ".join([*verdict, headline(answer)])), "lines": lines, "findings": said}
    )
    images = pictures(result)
    report = report_page(result, images, as_json(result, pack_fields(result), [])[1])
    tell(
        {"kind": "pictures", "pictures": {name: data_address(each) for name, each in images.items()}, "report": report}
    )
