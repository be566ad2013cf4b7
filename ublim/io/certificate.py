"""A result as JSON and arrays, from which its bounds can be derived again without a solver or a mesher."""

import hashlib
import io
import json
import math
import os
import re
import zipfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

import ublim
from ublim import limits
from ublim.analysis.cases import Case, Worst
from ublim.analysis.record import Record, Step
from ublim.clock import Clock
from ublim.errors import InputError, MeshError, VerificationError
from ublim.fields import Proof, SlipLines, StressField, VelocityField
from ublim.meshing.mesh import Mesh
from ublim.model.build import build_sections
from ublim.model.format_1 import has_load_choices, was_misread
from ublim.model.problem import Problem
from ublim.model.section import NONE, Section
from ublim.outcome import UPPER_ONLY, Cases, make_result
from ublim.result import FORMAT, Check, Result, Sums
from ublim.verify.balance import upper_bound
from ublim.verify.mesh import mesh_on
from ublim.verify.slip_lines import verify_slip_lines
from ublim.verify.stress import verify_stress
from ublim.verify.velocity import verify_velocity

SUMMARY = "result.json"
FIELDS = re.compile(r"fields-[0-9a-f]{12}\.npz")

_KINDS: dict[str, Any] = {"stress": StressField, "velocity": VelocityField, "slip_lines": SlipLines}
_FUNCTION = "a Python function"
# One unit in a bound's sixth digit, which another machine may round the other way.
_LAST_DIGIT = 1.1e-5
_LARGEST_BYTES = 20 * limits.FILE_BYTES
OUTDATED = (
    "This result is of format 1, and its fields do not prove its bounds for the model as that is now read. "
    "It is opened without them: solve its problem again."
)
_ONE_FACTOR = (
    "This result is of format 1, whose design check tried each load at one factor only. "
    "Solve its problem again to try both."
)


def pack_fields(result: Result) -> tuple[str, bytes]:
    """The file of arrays, and its name. That differs with the content, so that it never replaces an earlier one."""
    arrays: dict[str, Any] = {}
    for number, proof in enumerate(result.proofs):
        parts = vars(proof.field) | {"points": proof.field.mesh.points, "triangles": proof.field.mesh.triangles}
        arrays |= {f"{number}.{name}": value for name, value in parts.items() if name != "mesh"}
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return f"fields-{hashlib.sha256(buffer.getvalue()).hexdigest()[:12]}.npz", buffer.getvalue()


def as_json(result: Result, fields: tuple[str, bytes], files: list[str]) -> str:
    kinds = {kind: name for name, kind in _KINDS.items()}
    content = {
        "format": result.format,
        "ublim_version": ublim.__version__,
        "title": result.problem.title,
        "quantity": result.quantity,
        "method": result.method,
        "lower": result.lower,
        "upper": result.upper,
        "gap_percent": result.gap_percent,
        "is_estimate": result.is_estimate,
        "status": result.status,
        "verdict": result.verdict,
        "as_given": result.as_given,
        "checks": [asdict(each) for each in result.checks],
        "seconds": round(result.seconds, 3),
        "warnings": result.warnings,
        "notes": result.notes,
        "verification": dict(result.verification),
        "free_coordinates": dict(result.free_coordinates),
        "history": [asdict(step) for step in result.history],
        "files": [fields[0], *files],
        "proofs": [
            {"case": each.case, "role": each.role, "factor": each.factor, "kind": kinds[type(each.field)]}
            | ({"load_factors": each.load_factors} if each.load_factors else {})
            for each in result.proofs
        ],
        "problem": result.problem.model_dump(exclude_none=True),
    }
    content = json.loads(json.dumps(content, allow_nan=False, default=lambda _: _FUNCTION))
    text = json.dumps(content | {"sha256": digest(content, fields[1])}, indent=1)
    # A row of numbers on one line.
    return re.sub(r"\[\n[-+\d.eE,\s]+\]", lambda row: re.sub(r"\s+", "", row[0]).replace(",", ", "), text)


def digest(content: dict[str, Any], fields: bytes) -> str:
    """It shows any change by accident. Against one by design there is the recomputation."""
    text = json.dumps({key: value for key, value in content.items() if key != "sha256"}, sort_keys=True)
    return hashlib.sha256(text.encode() + fields).hexdigest()


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open a saved result, and derive its bounds again from its problem and fields.

    Raises `InputError` if the folder holds no result, and `VerificationError` if that does not prove what it says.
    One of format 1 whose model was misread opens with its problem and fields, but no bounds.
    """
    content, packed = _read(Path(folder))
    try:
        if digest(content, packed) != content["sha256"]:
            raise VerificationError("Its fields, problem or numbers have been changed since it was saved.")
        problem, arrays = _problem(content), _arrays(packed, len(content["proofs"]))
        try:
            return _derive(content, problem, arrays)
        except (VerificationError, MeshError, InputError):
            if content["format"] != 1 or not was_misread(problem):
                raise
            return _outdated(content, problem, arrays)
    except MeshError as error:
        raise VerificationError(str(error)) from None
    except InputError as error:
        if _FUNCTION in str(error):
            raise VerificationError(
                "Its problem holds a Python function, which cannot be saved. Give it as a grid."
            ) from None
        raise VerificationError(f"Its problem is not sound: {error}") from None
    except (KeyError, IndexError, TypeError, ValueError, OSError, EOFError, zipfile.BadZipFile) as error:
        raise VerificationError(f"It is damaged or incomplete ({type(error).__name__}: {error}).") from None


def _read(folder: Path) -> tuple[dict[str, Any], bytes]:
    try:
        text = limits.read_bytes(folder / SUMMARY)
    except InputError as error:
        error.file = str(folder / SUMMARY)
        raise
    try:
        content = json.loads(text)
        if content["format"] not in range(1, FORMAT + 1):
            raise InputError(
                f"this version reads formats up to {FORMAT}. Upgrade ublim.",
                ("format",),
                content["format"],
                str(folder / SUMMARY),
            )
        (name,) = filter(FIELDS.fullmatch, content["files"])
        return content, limits.read_bytes(folder / name, _LARGEST_BYTES)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        if isinstance(error, InputError) and error.file:
            raise
        raise VerificationError(f"It is damaged or incomplete ({error}).") from None


def _problem(content: dict[str, Any]) -> Problem:
    data = content["problem"]
    if content["format"] == 1:
        # That format wrote `false` where nothing was said.
        data = data | {"loads": [each | {"favourable": each.get("favourable") or None} for each in data["loads"]]}
    return Problem(**data)


def _arrays(packed: bytes, count: int) -> list[dict[str, Any]]:
    """Those of each proof, by name."""
    size = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(packed)).infolist())
    limits.require_at_most(size, _LARGEST_BYTES, "bytes")
    found: list[dict[str, Any]] = [{} for _ in range(count)]
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        for key in arrays.files:
            number, _, name = key.partition(".")
            if int(number) < count:
                value = arrays[key]
                found[int(number)][name] = float(value) if value.ndim == 0 else value
    return found


def _proof(entry: dict[str, Any], mesh: Mesh, arrays: dict[str, Any]) -> Proof:
    parts = {name: value for name, value in arrays.items() if name not in ("points", "triangles")}
    factors = tuple(map(float, entry.get("load_factors", ())))
    return Proof(entry["case"], entry["role"], float(entry["factor"]), _KINDS[entry["kind"]](mesh, **parts), factors)


def _outdated(content: dict[str, Any], problem: Problem, arrays: list[dict[str, Any]]) -> Result:
    """Its meshes need not fit the section any more, so they are given without their zones and segments."""
    proofs = []
    for entry, own in zip(content["proofs"], arrays, strict=True):
        nowhere = np.full(own["triangles"].shape, NONE)
        proofs.append(
            _proof(entry, Mesh(own["points"], own["triangles"], nowhere[:, 0], nowhere.ravel(), nowhere[:0, 0]), own)
        )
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


def _derive(content: dict[str, Any], problem: Problem, arrays: list[dict[str, Any]]) -> Result:
    status, method, format_1 = content["status"], content["method"], content["format"] == 1

    def unsolved(name: str, section: Section) -> Case:
        return Case(name, section, Record(Clock(math.inf)), iter(()))

    worst = Worst([unsolved(*each) for each in build_sections(problem, format_1).items()])
    cases = Cases.of(problem, worst, unsolved, unsolved, format_1)
    named = {case.name: case for case in (*worst.cases, *cases.as_given.cases)}
    combinations = {each.name: each for each in cases.design}
    for entry, own in zip(content["proofs"], arrays, strict=True):
        if (combined := combinations.get(entry["case"])) is not None:
            case = combined.case(tuple(map(float, entry.get("load_factors", combined.first))))
        else:
            case = named[entry["case"]]
        _replay(case, _proof(entry, mesh_on(case.section, own["points"], own["triangles"]), own))
    for case in worst.cases:
        if status == "unstable" and (case.record.early_collapse or case.record.carries_nothing(case.section)):
            case.status = "unstable"
    proved = {
        "unstable": any(case.status for case in worst.cases),
        "no_collapse": method in UPPER_ONLY
        or all(case.record.stands_under_anything(case.section) for case in worst.cases),
    }
    if not proved.get(status, True):
        raise VerificationError(f"Its fields do not prove the status {status!r}.")

    result = make_result(problem, method, status, cases, [])
    suction = format_1 and problem.water is not None and problem.water.pore_pressure is not None
    if suction and None not in (content["upper"], result.upper) and content["upper"] > result.upper:
        # That format could lower a suction's plane further than need be, and so state less than its field proves.
        result = replace(result, upper=float(content["upper"]))
    for name in ("lower", "upper", "quantity", "verdict", *["as_given"] * (not format_1)):
        stated, found = content[name], getattr(result, name)
        if stated != found and not (
            isinstance(found, float) and isinstance(stated, float) and math.isclose(stated, found, rel_tol=_LAST_DIGIT)
        ):
            raise VerificationError(f"It gives {name} = {stated!r}, but its fields give {found!r}.")
    warnings = tuple(content["warnings"])
    if format_1 and result.verdict == "passes" and has_load_choices(problem) and _ONE_FACTOR not in warnings:
        warnings += (_ONE_FACTOR,)
    return replace(
        result,
        format=content["format"],
        seconds=content["seconds"],
        warnings=warnings,
        notes=tuple(content["notes"]),
        history=tuple(Step(**each) for each in content["history"]),
        free_coordinates=Sums(content["free_coordinates"]),
    )


def _replay(case: Case, proof: Proof) -> None:
    section, record, field = case.section, case.record, proof.field
    if not 0 < proof.factor < math.inf:
        raise VerificationError("A field is given for a factor on strength that is not positive.")
    if isinstance(field, StressField):
        record.offer_lower(verify_stress(section, field, proof.factor))
        return
    moving = (
        verify_slip_lines(section, field, proof.factor)
        if isinstance(field, SlipLines)
        else verify_velocity(section, field, proof.factor)
    )
    if proof.role == "upper":
        record.offer_upper(upper_bound(section, moving.balance), moving)
    elif moving.balance.collapses(section) and proof.factor <= (0.02 if section.quantity == "safety_factor" else 1):
        record.early_collapse = moving
    else:
        raise VerificationError("A mechanism that is said to collapse does not.")
