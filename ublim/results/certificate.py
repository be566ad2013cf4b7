"""A result as JSON and arrays, from which all that it claims can be derived again without a solver or a mesher."""

import hashlib
import json
import os
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from shapely.errors import ShapelyError

from ublim.base import limits
from ublim.errors import InputError, MeshError, UblimError, VerificationError
from ublim.notices import of_solves
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem, Skin
from ublim.results.content import FUNCTION, LARGEST_BYTES, OVERALL, SavedFields, content_of, problem_of, unpack_fields
from ublim.results.earlier_formats import corrections, in_format, upgraded, with_warning_of_format_1, without_bounds
from ublim.results.replay import derive, still_proves
from ublim.results.result import FORMAT, Result, saying
from ublim.results.seepage import check_flow, restore_flow
from ublim.results.stored_sections import first_difference, sections_of
from ublim.results.surface_failure import SurfaceFailure
from ublim.section.format_1 import was_misread
from ublim.section.scenarios import Scenarios, read_scenarios

SUMMARY = "result.json"
FIELDS = re.compile(r"fields-[0-9a-f]{12}\.npz")
_DAMAGE = (LookupError, TypeError, ValueError, AttributeError, OSError, EOFError, zipfile.BadZipFile, ShapelyError)


def as_json(result: Result, fields: tuple[str, bytes], files: list[str]) -> tuple[str, str]:
    """The text of `result.json`, and its checksum."""
    content = in_format(content_of(result, [fields[0], *files]), result.format)
    checksum = digest(content, fields[1])
    text = json.dumps(content | {"sha256": checksum}, indent=1)
    # A row of numbers on one line.
    return re.sub(r"\[\n[-+\d.eE,\s]+\]", lambda row: re.sub(r"\s+", "", row[0]).replace(",", ", "), text), checksum


def digest(content: dict[str, Any], fields: bytes) -> str:
    """It shows any change by accident. Against one by design there is the recomputation."""
    text = json.dumps({key: value for key, value in content.items() if key != "sha256"}, sort_keys=True)
    return hashlib.sha256(text.encode() + fields).hexdigest()


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a saved result, and derive it again from its sections and fields. Its warnings and notes are as recorded.

    Raises `InputError` if the folder holds no result, and `VerificationError` if that does not prove what it says.
    If its problem is read otherwise today, so that the bounds need not hold for that, it opens with a warning.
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
        content = upgraded(content)
        problem, (stated, of_overall) = problem_of(content), unpack_fields(packed, content)
        result = _opened(content, problem, stated, content["format"])
        if (overall := content[OVERALL]) is None:
            if content.get("surface_failure") is not None:
                raise VerificationError("It names a failure at the surface, but has no overall answer.")
            return result
        skinned = problem.model_copy(update={"skin": Skin(**overall["skin"])})
        failure = SurfaceFailure.from_json(content["surface_failure"])
        whole = replace(_opened(overall, skinned, of_overall, FORMAT), is_overall=True)
        return replace(result, overall=whole, surface_failure=failure)
    except MeshError as error:
        raise VerificationError(str(error)) from None
    except InputError as error:
        if FUNCTION in str(error):
            reason = "Its problem holds a Python function, which cannot be saved. Give it as a grid."
            raise VerificationError(reason) from None
        raise VerificationError(f"Its problem is not sound: {error}") from None
    except _DAMAGE as error:
        raise VerificationError(f"It is damaged or incomplete ({type(error).__name__}: {error}).") from None


def _opened(content: dict[str, Any], problem: Problem, saved: SavedFields, number: int) -> Result:
    """One result of a file in the format of this `number`."""
    restore_flow(problem, saved.seepage)
    if number == FORMAT:
        stored = sections_of(saved.sections)
        if stored.format_1:
            raise VerificationError("Its sections claim the allowance of format 1.")
        return _beside_todays_reading(derive(content, problem, stored, saved.proofs), stored, content, saved)
    try:
        check_flow(problem)
        result = replace(
            derive(content, problem, read_scenarios(problem, number == 1, True), saved.proofs), format=number
        )
    except (VerificationError, MeshError, InputError):
        if number > 1 or not was_misread(problem):
            raise
        return without_bounds(content, problem, saved.proofs)
    result = with_warning_of_format_1(result) if number == 1 else result
    found = [of_solves.reading_differs(*each) for each in corrections(problem, result.verdict)][:1]
    # A correction may change nothing that these fields rest on.
    is_sound = found and still_proves(result, content, read_scenarios(problem, number == 1), saved.proofs)
    return _with_findings(result, [] if is_sound else found)


def _beside_todays_reading(result: Result, stored: Scenarios, content: dict[str, Any], saved: SavedFields) -> Result:
    """With a notice if this version reads its problem as another section than the stored one."""
    part: str | None = "all"
    try:
        check_flow(result.problem)
        today = read_scenarios(result.problem)
        if (part := first_difference(stored, today)) is not None:
            derive(
                {key: each for key, each in content.items() if key != "water_checks"},
                result.problem,
                today,
                saved.proofs,
            )
        found = [] if part is None else [of_solves.reading_differs_harmlessly(part)]
    except (UblimError, *_DAMAGE) as error:
        found = [of_solves.reading_differs(part or "all", str(error))]
    return _with_findings(result, found)


def _with_findings(result: Result, found: list[Notice]) -> Result:
    # Saved again, it has the finding of that day among its recorded notices.
    words = {each.text for each in found}
    codes = (of_solves.reading_differs.__name__, of_solves.reading_differs_harmlessly.__name__)
    return replace(
        result,
        **saying([*found, *(each for each in result.notices if each.code not in codes and each.text not in words)]),
    )
