"""The saved runs of a study: a line of JSON for the study, then one for each run, forced to disk as it ends."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ublim.errors import InputError
from ublim.problem.problem import Problem
from ublim.results.earlier_formats import corrections
from ublim.results.result import FORMAT as RESULT_FORMAT
from ublim.section.format_1 import has_load_choices, was_misread
from ublim.section.variations import values_at
from ublim.studies.run import Job, Run

FORMAT = 1
NAME = "runs.jsonl"
_REMEDY = "Choose another folder, or restart the study, which sets its runs aside."


class Journal:
    """Without a `folder` nothing is saved. `identity` is all that the runs of one study must have in common."""

    def __init__(self, folder: Path | None, identity: Mapping[str, Any]) -> None:
        self._path = folder and folder / NAME
        self._entries: dict[str, dict[str, Any]] = {}
        head = {"format": FORMAT} | json.loads(json.dumps(identity))
        if self._path is None:
            return
        content = self._path.read_bytes() if self._path.exists() else b""
        # A kill in mid-write leaves a last line without its end.
        whole = content[: content.rfind(b"\n") + 1]
        if whole:
            self._read(whole, head)
        if whole != content:
            os.truncate(self._path, len(whole))
        if not whole:
            self._append(head)

    def saved(self, job: Job) -> Run | None:
        """The run of this job, unless it failed, lacked time, was misread, or lacks an overall run."""
        entry = self._entries.get(as_key(dict(job.values)))
        if entry is None:
            return None
        if entry["result_format"] == 1 and (was_misread(job.problem) or has_load_choices(job.problem)):
            return None
        if entry["fingerprint"] != job.fingerprint:
            raise self._error(f"holds runs of a problem that has since changed. {_REMEDY}")
        run: Run = entry["run"]
        if entry["result_format"] < 3 and run.status != "failed" and any(corrections(job.problem, run.answer.verdict)):
            return None
        again = run.status == "failed" or (run.answer.status == "time_limit" and entry["time_limit"] < _time_limit(job))
        # Results before format 3 had no overall answer, and only advised a skin.
        advised = entry["result_format"] < 3 and any("If only deep failure matters" in each for each in run.warnings)
        return None if again or (advised and job.options.get("overall")) else run

    def add(self, job: Job, run: Run) -> None:
        head = {"fingerprint": job.fingerprint, "time_limit": _time_limit(job), "result_format": RESULT_FORMAT}
        self._append(head | {"run": asdict(run)})

    def _read(self, content: bytes, head: dict[str, Any]) -> None:
        for number, line in enumerate(content.splitlines(), 1):
            try:
                entry = json.loads(line)
                if number == 1:
                    changed = [name for name in head if entry.get(name) != head[name]]
                    continue
                kept = {"fingerprint": entry["fingerprint"], "time_limit": float(entry["time_limit"])}
                kept["result_format"] = entry.get("result_format", 1)
                self._entries[as_key(dict(entry["run"]["values"]))] = kept | {"run": _run_of(entry["run"])}
            except (ValueError, KeyError, TypeError, AttributeError):
                raise self._error(f"has a damaged {NAME}, at line {number}. {_REMEDY}") from None
        if changed:
            raise self._error(f"holds a study whose {changed[0].replace('_', ' ')} has since changed. {_REMEDY}")

    def _append(self, entry: dict[str, Any]) -> None:
        if self._path is not None:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(entry) + "\n")
                file.flush()
                os.fsync(file.fileno())

    def _error(self, reason: str) -> InputError:
        return InputError(reason, ("out",), str(self._path and self._path.parent))


def _run_of(saved: dict[str, Any]) -> Run:
    tuples = {"warnings": tuple(saved["warnings"]), "body_velocities": tuple(map(tuple, saved["body_velocities"]))}
    given: dict[str, Any] = saved | tuples | {"overall": _run_of(saved["overall"]) if saved.get("overall") else None}
    return Run(**given)


def fingerprint(problem: Problem) -> str:
    """A digest of all that can change an answer. A function counts by its values across the soil that it is for."""
    data = problem.model_dump(exclude_defaults=True, exclude={"title"})
    for load in data.get("loads", ()) if problem.design is None else ():
        # It does nothing without a design check, and the studies of format 1 left it out.
        if load.get("favourable") is False:
            del load["favourable"]
    # Where its numbers came from changes no answer.
    for table in (*data["materials"].values(), data.get("water", {})):
        for each in table.values():
            if isinstance(each, dict):
                each.pop("sources", None)
    for key in data.get("imported", {}).keys() & {"notes", "warnings"}:
        # By their words, as the studies of format 1 had them.
        data["imported"][key] = [each.text for each in getattr(problem.imported, key)]
    functions: list[tuple[Any, set[str]]] = [(each.cohesion, {name}) for name, each in problem.materials.items()]
    functions += [(problem.water.pore_pressure, set(problem.materials))] if problem.water else []
    samples = []
    for function, names in functions:
        for region in problem.regions if callable(function) else ():
            if region.material in names:
                outline = shapely.Polygon(region.polygon, region.holes)
                along = np.linspace(outline.bounds[:2], outline.bounds[2:], 64).T
                points = np.stack(np.meshgrid(*along), axis=-1).reshape(-1, 2)
                points = np.vstack([points[shapely.contains_xy(outline, *points.T)], region.polygon])
                samples.append(values_at(function, points, least=-np.inf).astype(np.float32).tolist())
    return digest([data, samples])


def overall_identity(overall: bool) -> dict[str, bool | None]:
    """A study that was saved without this key has the usual choice."""
    return {"choice_of_overall_answers": None if overall else False}


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, default=lambda each: type(each).__name__).encode()).hexdigest()[:16]


def as_key(value: object) -> str:
    """What tells it from other values: 10 and 10.0 are the same."""
    return json.dumps(json.loads(json.dumps(value), parse_int=float), sort_keys=True)


def _time_limit(job: Job) -> float:
    return min(float(job.options["time_limit"]), 1e30)
