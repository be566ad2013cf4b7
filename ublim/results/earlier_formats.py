"""Results of formats 1 and 2: all that sets them apart from today's.

They hold no sections, so their problem is read again. Saved once more, they keep their format.
"""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ublim.base.arrays import NONE
from ublim.errors import VerificationError
from ublim.meshing.mesh import Mesh
from ublim.notices import of_ground, of_members, of_solves, of_water
from ublim.notices.notice import RECORDED
from ublim.problem.problem import Problem
from ublim.results.content import proof_of
from ublim.results.design_scope import water_checks
from ublim.results.result import FORMAT, Account, Check, Result, Sums, saying
from ublim.section.build import build_section
from ublim.section.format_1 import has_load_choices
from ublim.section.lifts import find_lifts
from ublim.verify.record import Verdict

# The keys that each format brought.
_NEW_KEYS = {
    2: ("lower_proof", "upper_proof", "as_given", "run", "notices"),
    3: ("overall", "surface_failure", "water_checks", "edition", "not_checked", "yield_acceleration"),
}
# The notices of what they left out of a section, and the part that each concerns.
_CORRECTED = {
    kind.__name__: part
    for part, kinds in {
        "contacts": (of_water.water_in_contact, of_water.water_on_rigid_ground),
        "soils": (of_ground.soil_replaced,),
        "members": (of_members.bar_goes_on, of_members.wall_goes_on),
        "bodies": (of_members.body_goes_on, of_members.retaining_body_goes_on),
    }.items()
    for kind in kinds
}
_CLAIMS_OF_FORMAT_1 = ("title", "quantity", "lower", "upper", "gap_percent", "is_estimate", "verdict", "checks")


def upgraded(content: dict[str, Any]) -> dict[str, Any]:
    """The content of a `result.json` of any format, with what today's format adds to it."""
    if content.keys() & _keys_after(content["format"]):
        raise VerificationError("Its format is none that it can have.")
    if content["format"] == FORMAT:
        return content
    uncoded: list[dict[str, Any]] = [
        {"level": level, "code": RECORDED, "data": {}} for level in ("warning", "note") for _ in content[f"{level}s"]
    ]
    found = dict.fromkeys(("overall", "surface_failure")) | {"notices": uncoded} | content
    if content["format"] == 1:
        # That format wrote `false` where nothing was said.
        loads = [each | {"favourable": each.get("favourable") or None} for each in content["problem"]["loads"]]
        found |= {"run": asdict(Account()), "problem": content["problem"] | {"loads": loads}}
    return found


def in_format(content: dict[str, Any], number: int) -> dict[str, Any]:
    """Today's content without what that format lacks."""
    return {key: each for key, each in content.items() if key not in _keys_after(number)} | {"format": number}


def _keys_after(number: int) -> set[str]:
    return {key for brought, keys in _NEW_KEYS.items() if brought > number for key in keys}


def claims_of_format_1(content: dict[str, Any]) -> dict[str, Any]:
    """Those that can be derived again."""
    checks = [{key: own for key, own in each.items() if key != "load_factors"} for each in content["checks"]]
    return {key: content[key] for key in _CLAIMS_OF_FORMAT_1} | {"checks": checks}


def with_upper_of_format_1(result: Result, stated: float | None) -> Result:
    """That format could lower a suction's plane further than need be, and so state less than its field proves."""
    water = result.problem.water
    if water and water.pore_pressure is not None and stated is not None and result.upper is not None:
        return replace(result, upper=max(float(stated), result.upper))
    return result


def with_warning_of_format_1(result: Result) -> Result:
    if result.verdict != "passes" or not has_load_choices(result.problem):
        return result
    # Saved again, it has this warning already, by its words.
    warning = of_solves.one_load_factor()
    return replace(result, **saying([*(each for each in result.notices if each.text != warning.text), warning]))


def corrections(problem: Problem, verdict: Verdict | None) -> Iterator[tuple[str, str]]:
    """The parts of its section that formats 1 and 2 read otherwise than is done today, each with what they missed."""
    section = build_section(problem)
    for notice in section.notices:
        if notice.code in _CORRECTED:
            yield _CORRECTED[notice.code], notice.text
    if problem.design is not None and verdict not in (None, "fails"):
        for check in water_checks(problem.design, find_lifts(problem, section)):
            if check.verdict == "fails":
                yield "design", f"It fails the check against {check.name}, which was not made."


def without_bounds(content: dict[str, Any], problem: Problem, arrays: list[dict[str, Any]]) -> Result:
    """A result of format 1 whose model was misread. Its meshes need not fit the section any more, so they are given
    without their zones and segments."""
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
