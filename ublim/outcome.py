"""From the verified records of all cases to a result in the user's terms."""

import numpy as np
import shapely

from ublim.analysis.cases import Case, Worst
from ublim.analysis.record import Status
from ublim.arrays import norm
from ublim.errors import VerificationError
from ublim.fields import Proof
from ublim.mechanism import Joint, Mechanism
from ublim.model.outline import far_sides
from ublim.model.problem import Problem
from ublim.model.section import NONE, Section
from ublim.result import Check, Result, Sums
from ublim.shapes import as_lines, as_points
from ublim.stress import Stress
from ublim.verify.slip_lines import Blocks
from ublim.verify.stress import Standing
from ublim.verify.velocity import Flow

UPPER_ONLY = ("dlo", "blocks")
MAY_STAND = (
    "The multiplied loads resist this mechanism, and enough of them may hold the ground up. "
    "Find the safety factor to learn whether it stands as given."
)

_MANY_ROWS = 20
# In percent.
_WIDE = 10
# The mechanism reaches a support if soil at this share of its typical speed comes within this share of its size.
_MOVING, _NEAR = 0.03, 0.01


def make_result(
    problem: Problem, method: str, status: Status, worst: Worst, design: Worst, warnings: list[str]
) -> Result:
    """`design` holds the factored combinations, if there are any."""
    for case in (*worst.cases, *design.cases):
        if case.record.gap < 0:
            raise VerificationError(
                "The two bounds contradict each other, so neither is given. This is a fault in ublim."
            )
    (lower, upper), section, record, weakest = worst.bounds, worst.failing.section, worst.failing.record, worst.weakest
    finite = status not in ("no_collapse", "unstable")
    shown = record.mechanism if finite else record.early_collapse or record.mechanism
    standing = weakest.record.standing if finite and method != "upper" else None
    notes, warnings = list(section.notes), [*warnings, *_cautions(method, status, worst)]
    mechanism, joints = _mechanism(section, method, shown)
    if mechanism is not None:
        _report_edges(section, mechanism, warnings, notes)
        if mechanism.is_thin_layer:
            notes.append(
                "Cohesionless soil slides in a thin layer. If only deep failure matters, give it a little cohesion."
            )
        if worst.failing.name:
            notes.append(f"The earthquake was tried both ways. The mechanism is that towards the {worst.failing.name}.")
    coordinates = [] if record.coordinates is None or not finite else record.coordinates.tolist()
    return Result(
        quantity=section.quantity,
        method=method,
        lower=lower if finite and method != "upper" else None,
        upper=upper if finite and method != "lower" else None,
        status=status,
        warnings=tuple(warnings),
        notes=tuple(notes),
        problem=problem,
        mechanism=mechanism,
        stress=None if standing is None else Stress.of(weakest.section, standing),
        joints=joints,
        free_coordinates=Sums(dict(zip(problem.free_coordinates, coordinates, strict=False))),
        checks=tuple(Check(case.name, case.record.lower, case.record.upper, case.verdict) for case in design.cases),
        history=tuple(worst.steps),
        verification=Sums(_sums(shown, standing)),
        seconds=record.clock.elapsed,
        proofs=tuple(proof for case in (*worst.cases, *design.cases) for proof in _proofs(case)),
    )


def _proofs(case: Case) -> list[Proof]:
    record = case.record
    proofs = [Proof(case.name, "lower", each.factor, each.field) for each in [record.standing] if each]
    proofs += [Proof(case.name, "upper", each.balance.factor, each.field) for each in [record.mechanism] if each]
    return proofs + [
        Proof(case.name, "collapse", each.balance.factor, each.field) for each in [record.early_collapse] if each
    ]


def _mechanism(
    section: Section, method: str, shown: Blocks | Flow | None
) -> tuple[Mechanism | None, tuple[Joint, ...]]:
    if shown is None:
        return None, ()
    if isinstance(shown, Blocks):
        return Mechanism.of_blocks(section, shown), ()
    return Mechanism.of_rigid_flow(section, shown) if method == "blocks" else (Mechanism.of_flow(section, shown), ())


def _sums(shown: Blocks | Flow | None, standing: Standing | None) -> dict[str, float]:
    sums = {}
    if shown is not None:
        balance = shown.balance
        total = max(balance.dissipation, abs(balance.fixed_work), abs(balance.multiplied_work))
        sums = {
            "mechanism_strength_divided_by": balance.factor,
            "mechanism_dissipation": balance.dissipation / total,
            "mechanism_fixed_work": balance.fixed_work / total,
            "mechanism_multiplied_work": balance.multiplied_work / total,
            "mechanism_flow_rule_residual": balance.breach / balance.movement,
        }
    if standing is not None:
        sums |= {
            "stress_strength_divided_by": standing.factor,
            "stress_equilibrium_residual": standing.imbalance,
            "stress_yield_residual": standing.overstress,
        }
    return sums


def _cautions(method: str, status: Status, worst: Worst) -> list[str]:
    section, record, cautions = worst.failing.section, worst.failing.record, []
    soils = section.soils
    if status == "stalled":
        cautions.append(f"The analysis could go no further. {worst.weakest.record.last_failure}".strip())
    tabulated = any(len(each.kinks_y) > _MANY_ROWS for each in (*soils.cohesion, *soils.pore))
    if tabulated and method not in UPPER_ONLY and status in ("time_limit", "stalled"):
        cautions.append(
            "Scatter in a profile or grid that is finer than the mesh stays in the gap: the lower bound takes its "
            "troughs and the upper bound its peaks. If it is only noise, smooth the data."
        )
    loose = ((soils.typical_cohesion == 0) & (soils.friction > 0)).any()
    if loose and method not in UPPER_ONLY and status in ("time_limit", "stalled") and worst.weakest.record.gap > _WIDE:
        cautions.append(
            "Cohesionless soil fails in an ever thinner layer wherever it lies bare in a steep face, however small, "
            "and the bounds are slow to close on that. If only deep failure matters, give it a little cohesion."
        )
    if status != "unstable" and any(case.record.early_collapse is not None for case in worst.cases):
        cautions.append(
            "The ground collapses under the fixed loads alone. The multiplied loads hold it up, "
            f"so a factor that is too small fails{' as well as one that is too large' * (status != 'no_collapse')}."
        )
    resisted = record.early_collapse is not None and record.early_collapse.balance.multiplied_work < 0
    if status == "unstable" and section.quantity == "load_factor" and resisted and not record.carries_nothing(section):
        cautions.append(MAY_STAND)
    return cautions


def _report_edges(section: Section, mechanism: Mechanism, warnings: list[str], notes: list[str]) -> None:
    """Say where the mechanism meets the supports: there the model's extent decides the answer."""
    contacts, side = section.contacts, far_sides(section.ends)
    moving = section.frame.to_local(mechanism.points[norm(mechanism.velocities) > _MOVING])
    if not len(moving):
        return
    near = shapely.STRtree(as_points(moving)).query(
        as_lines(section.ends), "dwithin", _NEAR * np.ptp(moving, axis=0).max()
    )
    reached = contacts.present & (contacts.body == NONE) & (np.bincount(near[0], minlength=len(side)) > 0)
    # A roller from which a load or a body starts is a line of symmetry.
    touched = np.isin(section.segments, section.segments[section.loaded])
    for sign, name in ((-1, "left"), (1, "right")):
        here = reached & (side == sign)
        smooth = not contacts.roughness[here].any()
        if here.any() and not (smooth and touched[side == sign].any()):
            unless = "Unless that is a line of symmetry, the" if smooth else "The"
            warnings.append(
                f"The mechanism reaches the {name} side of the model. {unless} model may be too narrow, "
                "and the answer too high: widen it and solve again."
            )
    if (reached & (side == 0)).any():
        notes.append("The mechanism reaches the base or another support, which is taken to be rigid ground.")
