"""A result as the plain data of `result.json`, and its fields as arrays."""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict, fields
from typing import Any

import numpy as np

import ublim
from ublim.base import limits
from ublim.errors import VerificationError
from ublim.meshing.mesh import Mesh
from ublim.meshing.solid import Solid
from ublim.problem.file import named_files
from ublim.problem.problem import Problem
from ublim.results.result import Result
from ublim.results.seepage import PREFIX, flow_arrays
from ublim.verify.fields import Proof, SlipLines, SolidStress, SolidVelocity, StressField, VelocityField

FUNCTION = "a Python function"
LARGEST_BYTES = 20 * limits.FILE_BYTES
# The keys that format 1 does not have.
NEWER_KEYS = ("lower_proof", "upper_proof", "as_given", "run", "notices")

_KINDS: dict[str, Any] = {
    "stress": StressField,
    "velocity": VelocityField,
    "slip_lines": SlipLines,
    "solid_stress": SolidStress,
    "solid_velocity": SolidVelocity,
}


def content_of(result: Result, files: list[str]) -> dict[str, Any]:
    """All but the checksum."""
    kinds, newer = {kind: name for name, kind in _KINDS.items()}, result.format > 1
    content = {
        "format": result.format,
        "ublim_version": ublim.__version__,
        "title": result.problem.title,
        "quantity": result.quantity,
        "method": result.method,
        "lower": result.lower,
        "upper": result.upper,
        "lower_proof": result.lower_proof,
        "upper_proof": result.upper_proof,
        "gap_percent": result.gap_percent,
        "is_estimate": result.is_estimate,
        "status": result.status,
        "verdict": result.verdict,
        "as_given": result.as_given,
        "checks": [
            {key: value for key, value in asdict(each).items() if newer or key != "load_factors"}
            for each in result.checks
        ],
        "seconds": round(result.seconds, 3),
        "warnings": result.warnings,
        "notes": result.notes,
        "notices": [{"level": each.level, "code": each.code, "data": dict(each.data)} for each in result.notices],
        "verification": dict(result.verification),
        "free_coordinates": dict(result.free_coordinates),
        "run": asdict(result.run),
        "history": [asdict(step) for step in result.history],
        "files": files,
        "proofs": [
            {"case": each.case, "role": each.role, "factor": each.factor, "kind": kinds[type(each.field)]}
            | ({"proof": each.basis, "bound": each.bound} if newer else {})
            | ({"load_factors": each.load_factors} if each.load_factors else {})
            for each in result.proofs
        ],
        "problem": _as_stated(result.problem),
    }
    if result.problem.analysis.divided_members:
        content |= {key: [asdict(each) for each in getattr(result, key)] for key in ("needed", "needed_by_design")}
    if (seepage := result.seepage) is not None:
        content["seepage"] = asdict(seepage)
    content = {key: value for key, value in content.items() if newer or key not in NEWER_KEYS}
    plain: dict[str, Any] = json.loads(json.dumps(content, allow_nan=False, default=lambda _: FUNCTION))
    return plain


def _as_stated(problem: Problem) -> dict[str, Any]:
    """With its defaults, but for those that bring a warning if they are left out."""
    data = problem.model_dump(exclude_none=True)
    for name, material in problem.materials.items():
        if "unit_weight" not in material.model_fields_set:
            del data["materials"][name]["unit_weight"]
    for name, factors in problem.design.factors.items() if problem.design else ():
        for key in {"friction", "cohesion", "undrained"} - factors.model_fields_set:
            del data["design"]["factors"][name][key]
    return data


def problem_of(content: dict[str, Any]) -> Problem:
    data = content["problem"]
    if any(named_files(data)):
        raise VerificationError(
            "Its problem names another file. A saved problem holds all its data, so none is opened."
        )
    if content["format"] == 1:
        # That format wrote `false` where nothing was said.
        data = data | {"loads": [each | {"favourable": each.get("favourable") or None} for each in data["loads"]]}
    return Problem(**data)


def pack_fields(result: Result) -> tuple[str, bytes]:
    """The file of arrays, and its name. That differs with the content, so that it never replaces an earlier one."""
    arrays = flow_arrays(result.problem)
    for number, proof in enumerate(result.proofs):
        mesh = proof.field.mesh
        parts = {**vars(proof.field), **proof.field.members, "points": mesh.points}
        parts |= {"tetrahedra": mesh.tetrahedra} if isinstance(mesh, Solid) else {"triangles": mesh.triangles}
        arrays |= {f"{number}.{name}": value for name, value in parts.items() if name not in ("mesh", "members")}
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return f"fields-{hashlib.sha256(buffer.getvalue()).hexdigest()[:12]}.npz", buffer.getvalue()


def unpack_fields(packed: bytes, count: int) -> list[dict[str, Any]]:
    """The arrays of each proof, by name; and then those of the seepage."""
    size = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(packed)).infolist())
    limits.require_at_most(size, LARGEST_BYTES, "bytes")
    found: list[dict[str, Any]] = [{} for _ in range(count + 1)]
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        for key in arrays.files:
            number, _, name = key.partition(".")
            if number != PREFIX and not 0 <= int(number) < count:
                raise VerificationError("It holds a field that it does not list among its proofs.")
            value = arrays[key]
            found[count if number == PREFIX else int(number)][name] = float(value) if value.ndim == 0 else value
    return found


def proof_of(entry: dict[str, Any], mesh: Mesh | Solid, arrays: dict[str, Any]) -> Proof:
    kind = _KINDS[entry["kind"]]
    members = {name: value for name, value in arrays.items() if name not in ("points", "triangles", "tetrahedra")}
    parts = {each.name: members.pop(each.name) for each in fields(kind) if each.name not in ("mesh", "members")}
    factors = tuple(map(float, entry.get("load_factors", ())))
    return Proof(entry["case"], entry["role"], float(entry["factor"]), kind(mesh, **parts, members=members), factors)
