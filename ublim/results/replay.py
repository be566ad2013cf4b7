"""Deriving a result again from its sections and fields, and comparing every claim with what was saved."""

import math
import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ublim.base.clock import Clock
from ublim.errors import UblimError, VerificationError
from ublim.meshing.solid import Solid
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.results.cases import Case, Worst
from ublim.results.content import OVERALL, content_of, proof_of
from ublim.results.earlier_formats import claims_of_format_1, with_upper_of_format_1
from ublim.results.outcome import Cases, make_result
from ublim.results.result import METHODS, UPPER_ONLY, Account, Result, Sums, default_gap, is_upper_only, saying
from ublim.section.linework import SAME_POINT
from ublim.section.scenarios import Scenarios
from ublim.section.section import Section
from ublim.verify.balance import upper_bound
from ublim.verify.fields import Proof, SlipLines, SolidStress, StressField, VelocityField, degree_of
from ublim.verify.mechanisms import verify_mechanism, verify_standing
from ublim.verify.mesh import mesh_on
from ublim.verify.record import Record, Step

# One unit in a bound's sixth digit, which another machine may round the other way.
_LAST_DIGIT = 1.1e-5
# Of the loads or the work: sums of rounding errors, which differ from machine to machine.
_NOISE = 1e-12
# These tell how the solve went, what was asked, or what was said of it. No field can prove them.
_RECORDED = (
    *("format", "ublim_version", "files", "seconds", "history", "run", "problem", "sha256"),
    *("warnings", "notes", "notices", "surface_failure", "skin"),
)
# These follow from the rest, and a result that was saved without them is none the worse.
_OPTIONAL = {"water_checks", "edition", "not_checked", "yield_acceleration"}


def derive(content: dict[str, Any], problem: Problem, scenarios: Scenarios, arrays: list[dict[str, Any]]) -> Result:
    """Raises `VerificationError` unless the result that the fields give is the one that was saved.

    The `content` is in today's format. Any overall result in it is left to be derived by itself.
    """
    status, method, format_1 = content["status"], content["method"], scenarios.format_1
    if method not in METHODS:
        raise VerificationError("Its method is none that it can have.")
    cases, account = _replayed(content, scenarios, arrays), Account(**content["run"])
    steps = [Step(**each) for each in content["history"]]
    upper_only = is_upper_only(method, account.gap)
    # Collapse may have been shown by the slip lines that seed the blocks, or by the elements beside either.
    if status != "unstable" or method not in UPPER_ONLY or (method == "dlo" and upper_only):
        _check_method(method, upper_only, cases)
    if not _proves_status(content, problem, cases, account):
        raise VerificationError(f"Its fields do not prove the status {status!r}.")
    if not format_1 and not _is_a_history_of(steps, cases.worst, content["seconds"]):
        raise VerificationError("Its history does not lead to its bounds.")
    result = make_result(problem, method, status, cases, account)
    result = replace(
        result,
        seconds=content["seconds"],
        history=tuple(steps),
        free_coordinates=Sums(_coordinates(content, result, cases.worst.failing)),
        **saying(recorded_notices(content)),
    )
    stated, found = content, content_of(result, [])
    if format_1:
        result = with_upper_of_format_1(result, content["upper"])
        stated, found = (claims_of_format_1(each) for each in (content, content_of(result, [])))
    for key in sorted((stated.keys() | found.keys()) - {*_RECORDED, OVERALL, *(_OPTIONAL - stated.keys())}):
        _compare(key, stated[key], found.get(key))
    return result


def still_proves(result: Result, content: dict[str, Any], scenarios: Scenarios, arrays: list[dict[str, Any]]) -> bool:
    """Whether the fields prove bounds that are as close, and the same verdict, for another reading of the problem."""
    try:
        again = make_result(
            result.problem, result.method, result.status, _replayed(content, scenarios, arrays), result.run
        )
    except UblimError:
        return False
    pairs = (result.lower, again.lower, 1), (result.upper, again.upper, -1)
    holds = all(
        old is None or (new is not None and way * (old - new) <= _LAST_DIGIT * abs(old)) for old, new, way in pairs
    )
    return holds and (again.verdict, again.as_given) == (result.verdict, result.as_given)


def recorded_notices(content: dict[str, Any]) -> list[Notice]:
    """The codes and data are listed in the order of the words."""
    words = {level: content[f"{level}s"] for level in ("warning", "note")}
    if sorted(each["level"] for each in content["notices"]) != sorted(key for key in words for _ in words[key]):
        raise VerificationError("Its notices are not those of its warnings and notes.")
    texts = {level: map(str, each) for level, each in words.items()}
    return [
        Notice(each["level"], str(each["code"]), next(texts[each["level"]]), dict(each["data"]))
        for each in content["notices"]
    ]


def _replayed(content: dict[str, Any], scenarios: Scenarios, arrays: list[dict[str, Any]]) -> Cases:
    def unsolved(name: str, section: Section) -> Case:
        return Case(name, section, Record(Clock(math.inf)), iter(()))

    cases = Cases.of(scenarios, unsolved, unsolved, unsolved)
    named = {case.name: case for case in (*cases.worst.cases, *cases.as_given.cases)}
    combinations = {each.name: each for each in cases.design}
    for entry, own in zip(content["proofs"], arrays, strict=True):
        if (combined := combinations.get(entry["case"])) is not None:
            factors = tuple(map(float, entry.get("load_factors", combined.first)))
            if len(factors) != len(combined.first):
                raise VerificationError("A field is given without a factor for each load.")
            case = combined.case(factors)
        else:
            case = named[entry["case"]]
        if entry["kind"].startswith("solid"):
            _replay(case, proof_of(entry, Solid.on(case.section, own["points"], own["tetrahedra"]), own))
        else:
            _replay(case, proof_of(entry, mesh_on(case.section, own["points"], own["triangles"]), own))
    return cases


def _replay(case: Case, proof: Proof) -> None:
    section, record, field = case.section, case.record, proof.field
    if not 0 < proof.factor < math.inf:
        raise VerificationError("A field is given for a factor on strength that is not positive.")
    if isinstance(field, StressField | SolidStress):
        record.offer_lower(verify_standing(section, field, proof.factor))
        return
    moving = verify_mechanism(section, field, proof.factor)
    if proof.role == "upper":
        record.offer_upper(upper_bound(section, moving.balance), moving)
    elif moving.balance.collapses(section) and proof.factor <= (0.02 if section.quantity == "safety_factor" else 1):
        record.early_collapse = moving
    else:
        raise VerificationError("A mechanism that is said to collapse does not.")


def _check_method(method: str, upper_only: bool, cases: Cases) -> None:
    for record in (case.record for case in cases.worst.cases):
        field = record.mechanism.field if record.mechanism else None
        made_by = METHODS if field is None else _makers(field)
        if method not in made_by or (upper_only and record.standing):
            raise VerificationError(f"Its fields are not those of the method {method!r}.")


def _makers(field: SlipLines | VelocityField) -> tuple[str, ...]:
    if isinstance(field, SlipLines):
        return UPPER_ONLY
    return ("blocks",) if degree_of(field.coefficients) == 1 else ("bracket", "upper", "lower")


def _proves_status(content: dict[str, Any], problem: Problem, cases: Cases, account: Account) -> bool:
    worst = cases.worst
    status, upper_only, upper = content["status"], is_upper_only(content["method"], account.gap), worst.bounds[1]
    if status == "unstable":
        return any(case.record.has_collapsed(case.section, upper_only) for case in worst.cases)
    if status == "no_collapse":
        stands = all(case.record.stands_under_anything(case.section) for case in worst.cases)
        return upper is None and (
            stands or (upper_only and all(case.record.early_collapse is None for case in worst.cases))
        )
    if cases.scenarios.format_1:
        return status in ("converged", "time_limit", "stalled")
    gap = default_gap(problem) if account.gap is None else account.gap
    # Each side of the gap may be rounded another way.
    closed, nearly = (not upper_only and worst.is_within(gap + sign * 200 * _LAST_DIGIT) for sign in (-1, 1))
    if status == "converged":
        nil = any(case.record.is_nil(case.section) for case in worst.cases)
        clear = account.clear_of is not None and worst.is_clear(account.clear_of)
        return nearly or nil or clear or (upper_only and upper is not None)
    if status == "time_limit":
        return account.interrupted or (not closed and content["seconds"] > 0.99 * account.time_limit)
    return status == "stalled" and not closed and not account.interrupted


def _is_a_history_of(steps: list[Step], worst: Worst, seconds: float) -> bool:
    """No round may claim more than the one after it, nor the last more than the fields."""
    bounds = [(step.lower, step.upper) for step in steps] + [worst.bounds]
    ends = np.array(
        [(-math.inf if lower is None else lower, -math.inf if upper is None else -upper) for lower, upper in bounds]
    )
    times = [0, *(step.seconds for step in steps), seconds + 1e-3]
    tighter = (ends[:-1] > ends[1:]) & ~np.isclose(ends[:-1], ends[1:], _LAST_DIGIT, 0)
    return not tighter.any() and all(earlier <= later for earlier, later in pairwise(times))


def _coordinates(content: dict[str, Any], result: Result, case: Case) -> dict[str, float]:
    """Those of drawn blocks must put every corner on a node of the mechanism."""
    stated, problem, moving = content["free_coordinates"], result.problem, case.record.mechanism
    if not stated or moving is None or case.section.format_1:
        return dict(stated)
    corners = [[stated.get(each, each) for each in corner] for block in problem.blocks for corner in block.polygon]
    offsets = case.section.frame.to_local(np.reshape(corners, (-1, 1, 2))) - moving.field.mesh.points
    if (
        stated.keys() != problem.free_coordinates.keys()
        or np.abs(offsets).max(axis=2).min(axis=1).max() > 200 * SAME_POINT
    ):
        raise VerificationError("Its free coordinates are not those of its mechanism.")
    return dict(stated)


def _compare(place: str, stated: object, found: object) -> None:
    if isinstance(stated, dict) and isinstance(found, dict):
        for key in stated | found:
            _compare(f"{place}.{key}", stated.get(key, "nothing"), found.get(key, "nothing"))
    elif isinstance(stated, list) and isinstance(found, list):
        for index in range(max(len(stated), len(found))):
            _compare(
                f"{place}[{index}]", *(each[index] if index < len(each) else "nothing" for each in (stated, found))
            )
    elif not _agree(place, stated, found):
        raise VerificationError(f"It gives {place} = {stated!r:.200}, but its section and fields give {found!r:.200}.")


def _agree(place: str, stated: object, found: object) -> bool:
    if isinstance(stated, int | float) and isinstance(found, float) and not isinstance(stated, bool):
        near = {"gap_percent": 200 * _LAST_DIGIT, "verification": _NOISE}.get(re.split(r"\W", place)[0], 0)
        return math.isclose(stated, found, rel_tol=1e-3 if place.endswith("residual") else _LAST_DIGIT, abs_tol=near)
    return stated == found
