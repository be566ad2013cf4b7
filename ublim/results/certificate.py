"""A result as JSON and arrays, from which all that it claims can be derived again without a solver or a mesher."""

import hashlib
import json
import os
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ublim.base import limits
from ublim.base.arrays import NONE
from ublim.errors import InputError, MeshError, VerificationError
from ublim.meshing.mesh import Mesh
from ublim.notices import of_solves
from ublim.problem.problem import Problem
from ublim.results.content import FUNCTION, LARGEST_BYTES, NEWER_KEYS, content_of, problem_of, proof_of, unpack_fields
from ublim.results.replay import derive
from ublim.results.result import FORMAT, Check, Result, Sums, saying
from ublim.results.seepage import restore_flow
from ublim.section.format_1 import has_load_choices, was_misread

SUMMARY = "result.json"
FIELDS = re.compile(r"fields-[0-9a-f]{12}\.npz")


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
    return open_result(*read_folder(Path(folder)))


def read_folder(folder: Path) -> tuple[dict[str, Any], bytes]:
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


def open_result(content: dict[str, Any], packed: bytes) -> Result:
    try:
        if digest(content, packed) != content["sha256"]:
            raise VerificationError("Its fields, problem or numbers have been changed since it was saved.")
        problem, (*arrays, of_seepage) = problem_of(content), unpack_fields(packed, len(content["proofs"]))
        restore_flow(problem, of_seepage)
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
    if result.verdict == "passes" and has_load_choices(problem):
        # Saved again, it has this warning already, by its words.
        warning = of_solves.one_load_factor()
        return replace(result, **saying([*(each for each in result.notices if each.text != warning.text), warning]))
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
        **saying([of_solves.outdated()]),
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
