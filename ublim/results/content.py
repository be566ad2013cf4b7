"""A result as the plain data of `result.json`, and its fields as arrays."""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np

import ublim
from ublim.base import limits
from ublim.errors import VerificationError
from ublim.meshing.mesh import Mesh
from ublim.meshing.solid import Solid
from ublim.problem.file import named_files
from ublim.problem.problem import Problem
from ublim.results.result import FORMAT, Result
from ublim.results.seepage import PREFIX, flow_arrays
from ublim.results.stored_sections import sections_text
from ublim.verify.fields import Proof, SlipLines, SolidStress, SolidVelocity, StressField, VelocityField

FUNCTION = "a Python function"
LARGEST_BYTES = 20 * limits.FILE_BYTES
# The names of the overall result's arrays begin with this, and the sections have the other.
OVERALL, SECTIONS = "overall", "sections"

_KINDS: dict[str, Any] = {
    "stress": StressField,
    "velocity": VelocityField,
    "slip_lines": SlipLines,
    "solid_stress": SolidStress,
    "solid_velocity": SolidVelocity,
}


def content_of(result: Result, files: list[str]) -> dict[str, Any]:
    """All but the checksum, in today's format."""
    head = {"format": FORMAT, "ublim_version": ublim.__version__}
    content = head | _claims(result) | {"files": files, "problem": _as_stated(result.problem)}
    content["surface_failure"] = result.surface_failure and asdict(result.surface_failure)
    if (overall := result.overall) is not None:
        assert overall.skin is not None
        content[OVERALL] = _claims(overall) | {"skin": overall.skin.model_dump(exclude_none=True)}
    plain: dict[str, Any] = json.loads(json.dumps(content, allow_nan=False, default=lambda _: FUNCTION))
    return plain


def _claims(result: Result) -> dict[str, Any]:
    kinds = {kind: name for name, kind in _KINDS.items()}
    content: dict[str, Any] = {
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
        "checks": [asdict(each) for each in result.checks],
        "water_checks": [asdict(each) for each in result.water_checks],
        "edition": result.edition,
        "not_checked": result.not_checked,
        "yield_acceleration": result.yield_acceleration,
        OVERALL: None,
        "seconds": round(result.seconds, 3),
        "warnings": result.warnings,
        "notes": result.notes,
        "notices": [{"level": each.level, "code": each.code, "data": dict(each.data)} for each in result.notices],
        "verification": dict(result.verification),
        "free_coordinates": dict(result.free_coordinates),
        "run": asdict(result.run),
        "history": [asdict(step) for step in result.history],
        "proofs": [
            {"case": each.case, "role": each.role, "factor": each.factor, "kind": kinds[type(each.field)]}
            | {"proof": each.basis, "bound": each.bound}
            | ({"load_factors": each.load_factors} if each.load_factors else {})
            for each in result.proofs
        ],
    }
    if result.problem.analysis.divided_members:
        content |= {key: [asdict(each) for each in getattr(result, key)] for key in ("needed", "needed_by_design")}
    if (seepage := result.seepage) is not None:
        content["seepage"] = asdict(seepage)
    return content


def _as_stated(problem: Problem) -> dict[str, Any]:
    """With its defaults, but for those that bring a warning if they are left out."""
    data = problem.model_dump(exclude_none=True)
    for name, material in problem.materials.items():
        if "unit_weight" not in material.model_fields_set:
            del data["materials"][name]["unit_weight"]
    if (design := problem.design) is not None:
        sets = [(each, data["design"]["factors"][name]) for name, each in design.factors.items()]
        for factors, stated in sets + ([(design.seismic, data["design"]["seismic"])] if design.seismic else []):
            for key in {"friction", "cohesion", "undrained"} - factors.model_fields_set:
                del stated[key]
    return data


def problem_of(content: dict[str, Any]) -> Problem:
    data = content["problem"]
    if any(named_files(data)):
        raise VerificationError(
            "Its problem names another file. A saved problem holds all its data, so none is opened."
        )
    return Problem(**data)


def pack_fields(result: Result) -> tuple[str, bytes]:
    """The file of arrays, and its name. That differs with the content, so that it never replaces an earlier one."""
    arrays = _arrays(result)
    if result.overall is not None:
        arrays |= {f"{OVERALL}.{name}": value for name, value in _arrays(result.overall).items()}
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return f"fields-{hashlib.sha256(buffer.getvalue()).hexdigest()[:12]}.npz", buffer.getvalue()


def _arrays(result: Result) -> dict[str, Any]:
    arrays = flow_arrays(result.problem)
    if result.scenarios is not None and result.format == FORMAT:
        arrays[SECTIONS] = np.frombuffer(sections_text(result.scenarios).encode(), np.uint8)
    for number, proof in enumerate(result.proofs):
        mesh = proof.field.mesh
        parts = {**vars(proof.field), **proof.field.members, "points": mesh.points}
        parts |= {"tetrahedra": mesh.tetrahedra} if isinstance(mesh, Solid) else {"triangles": mesh.triangles}
        arrays |= {f"{number}.{name}": value for name, value in parts.items() if name not in ("mesh", "members")}
    return arrays


@dataclass(frozen=True)
class SavedFields:
    """The arrays of one result by their names: those of each of its `proofs`, and of its `seepage`. `sections` is the
    text of those, which formats 1 and 2 do not have."""

    proofs: list[dict[str, Any]]
    seepage: dict[str, Any] = field(default_factory=dict)
    sections: str = ""


def unpack_fields(packed: bytes, content: dict[str, Any]) -> tuple[SavedFields, SavedFields]:
    """Those of the model as stated, and those of the overall result, which are empty if there is none."""
    size = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(packed)).infolist())
    limits.require_at_most(size, LARGEST_BYTES, "bytes")
    with np.load(io.BytesIO(packed), allow_pickle=False) as file:
        arrays = dict(file)
    prefix = f"{OVERALL}."
    overall = {key.removeprefix(prefix): arrays.pop(key) for key in list(arrays) if key.startswith(prefix)}
    counts = [len(each["proofs"]) if each else 0 for each in (content, content.get(OVERALL))]
    return _sorted_out(arrays, counts[0]), _sorted_out(overall, counts[1])


def _sorted_out(arrays: dict[str, Any], proofs: int) -> SavedFields:
    sections = arrays.pop(SECTIONS).tobytes().decode() if SECTIONS in arrays else ""
    found = SavedFields([{} for _ in range(proofs)], {}, sections)
    for key, value in arrays.items():
        number, _, name = key.partition(".")
        if number != PREFIX and not 0 <= int(number) < proofs:
            raise VerificationError("It holds a field that it does not list among its proofs.")
        own = found.seepage if number == PREFIX else found.proofs[int(number)]
        own[name] = float(value) if value.ndim == 0 else value
    return found


def proof_of(entry: dict[str, Any], mesh: Mesh | Solid, arrays: dict[str, Any]) -> Proof:
    kind = _KINDS[entry["kind"]]
    members = {name: value for name, value in arrays.items() if name not in ("points", "triangles", "tetrahedra")}
    parts = {each.name: members.pop(each.name) for each in fields(kind) if each.name not in ("mesh", "members")}
    factors = tuple(map(float, entry.get("load_factors", ())))
    return Proof(entry["case"], entry["role"], float(entry["factor"]), kind(mesh, **parts, members=members), factors)
