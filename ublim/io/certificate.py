"""A result as JSON and arrays, from which all that it claims can be derived again without a solver or a mesher."""

import hashlib
import html
import json
import os
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ublim import limits
from ublim.errors import InputError, MeshError, VerificationError
from ublim.io.content import FUNCTION, LARGEST_BYTES, NEWER_KEYS, content_of, problem_of, proof_of, unpack_fields
from ublim.io.replay import derive
from ublim.meshing.mesh import Mesh
from ublim.model.format_1 import has_load_choices, was_misread
from ublim.model.problem import Problem
from ublim.model.section import NONE
from ublim.report.words import bounds, headline
from ublim.result import FORMAT, Check, Result, Sums

SUMMARY, REPORT = "result.json", "report.html"
FIELDS = re.compile(r"fields-[0-9a-f]{12}\.npz")

OUTDATED = (
    "This result is of format 1, and its fields do not prove its bounds for the model as that is now read. "
    "It is opened without them: solve its problem again."
)
_ONE_FACTOR = (
    "This result is of format 1, whose design check tried each load at one factor only. "
    "Solve its problem again to try both."
)


def as_json(result: Result, fields: tuple[str, bytes], files: list[str]) -> tuple[str, str]:
    """The text of `result.json`, and its checksum."""
    content = content_of(result, [fields[0], *files])
    checksum = digest(content, fields[1])
    text = json.dumps(content | {"sha256": checksum}, indent=1)
    # A row of numbers on one line.
    return re.sub(r"\[\n[-+\d.eE,\s]+\]", lambda row: re.sub(r"\s+", "", row[0]).replace(",", ", "), text), checksum


def digest(content: dict[str, Any], fields: bytes) -> str:
    """It shows any change by accident. Against one by design there is the recomputation."""
    text = json.dumps({key: value for key, value in content.items() if key != "sha256"}, sort_keys=True)
    return hashlib.sha256(text.encode() + fields).hexdigest()


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a saved result, and derive it again from its problem and fields.

    Raises `InputError` if the folder holds no result, and `VerificationError` if that does not prove what it says.
    One of format 1 whose model was misread opens with its problem and fields, but no bounds.
    """
    return _open(*_read(Path(folder)))


def audit(folder: Path) -> tuple[Result, list[str]]:
    """The same for a result that must prove its bounds, with its own report; and what could not be checked."""
    content, packed = _read(folder)
    result = _open(content, packed)
    if OUTDATED in result.warnings:
        raise VerificationError(OUTDATED)
    unchecked = ["its warnings, notes and history, in format 1" if result.format == 1 else "its times and options"]
    if (folder / REPORT).is_file():
        page = limits.read_bytes(folder / REPORT, LARGEST_BYTES).decode(errors="replace")
        if not _is_report_of(page, result, content["sha256"]):
            raise VerificationError(f"Its {REPORT} belongs to another result, or has been changed. The rest is sound.")
        unchecked.append(f"{REPORT}, but for its answer")
    checked = {SUMMARY, REPORT, *filter(FIELDS.fullmatch, content["files"])}
    return result, unchecked + sorted(each.name for each in folder.iterdir() if each.name not in checked)


def _is_report_of(page: str, result: Result, checksum: str) -> bool:
    found = re.search(r'id="answer">(.*?)</p>', page)
    answer = html.unescape(found[1]) if found else ""
    if result.format > 1 or "ublim-result" in page:
        return f'<meta name="ublim-result" content="{checksum}">' in page and answer == headline(result)
    # That of format 1 has no checksum, and may have other words.
    unbounded = result.lower is None and result.upper is None
    return (
        not re.search(r"between|at most|at least", answer)
        if unbounded
        else bounds(result.lower, result.upper) in answer
    )


def _read(folder: Path) -> tuple[dict[str, Any], bytes]:
    try:
        text = limits.read_bytes(folder / SUMMARY)
    except InputError as error:
        error.file = str(folder / SUMMARY)
        raise
    try:
        content = json.loads(text)
        if content["format"] not in range(1, FORMAT + 1):
            reason = f"this version reads formats up to {FORMAT}. Upgrade ublim."
            raise InputError(reason, ("format",), content["format"], str(folder / SUMMARY))
        (name,) = filter(FIELDS.fullmatch, content["files"])
        return content, limits.read_bytes(folder / name, LARGEST_BYTES)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        if isinstance(error, InputError) and error.file:
            raise
        raise VerificationError(f"It is damaged or incomplete ({error}).") from None


def _open(content: dict[str, Any], packed: bytes) -> Result:
    try:
        if digest(content, packed) != content["sha256"]:
            raise VerificationError("Its fields, problem or numbers have been changed since it was saved.")
        problem, arrays = problem_of(content), unpack_fields(packed, len(content["proofs"]))
        if content["format"] == 1 and not content.keys() & set(NEWER_KEYS):
            return _of_format_1(content, problem, arrays)
        return derive(content, problem, arrays)
    except MeshError as error:
        raise VerificationError(str(error)) from None
    except InputError as error:
        if FUNCTION in str(error):
            reason = "Its problem holds a Python function, which cannot be saved. Give it as a grid."
            raise VerificationError(reason) from None
        raise VerificationError(f"Its problem is not sound: {error}") from None
    except (LookupError, TypeError, ValueError, AttributeError, OSError, EOFError, zipfile.BadZipFile) as error:
        raise VerificationError(f"It is damaged or incomplete ({type(error).__name__}: {error}).") from None


def _of_format_1(content: dict[str, Any], problem: Problem, arrays: list[dict[str, Any]]) -> Result:
    try:
        result = derive(content, problem, arrays)
    except (VerificationError, MeshError, InputError):
        if not was_misread(problem):
            raise
        return _outdated(content, problem, arrays)
    if result.verdict == "passes" and has_load_choices(problem) and _ONE_FACTOR not in result.warnings:
        return replace(result, warnings=(*result.warnings, _ONE_FACTOR))
    return result


def _outdated(content: dict[str, Any], problem: Problem, arrays: list[dict[str, Any]]) -> Result:
    """Its meshes need not fit the section any more, so they are given without their zones and segments."""
    proofs = []
    for entry, own in zip(content["proofs"], arrays, strict=True):
        nowhere = np.full(own["triangles"].shape, NONE)
        mesh = Mesh(own["points"], own["triangles"], nowhere[:, 0], nowhere.ravel(), nowhere[:0, 0])
        proofs.append(proof_of(entry, mesh, own))
    return Result(
        quantity=problem.analysis.find,
        method=content["method"],
        lower=None,
        upper=None,
        status="stalled",
        seconds=content["seconds"],
        warnings=(OUTDATED,),
        notes=(),
        problem=problem,
        mechanism=None,
        stress=None,
        joints=(),
        free_coordinates=Sums({}),
        checks=tuple(Check(each["name"], None, None, "undecided") for each in content["checks"]),
        proofs=tuple(proofs),
        history=(),
        verification=Sums({}),
        format=1,
    )
