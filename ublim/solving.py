"""From a problem to its result."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from numbers import Real

import numpy as np
import shapely

from ublim.analysis.blocks import block_rounds
from ublim.analysis.bracket import bracket_rounds
from ublim.analysis.cases import Case, Worst
from ublim.analysis.dlo import dlo_rounds, refuse_what_slip_lines_cannot
from ublim.analysis.record import Record, Status, Step
from ublim.arrays import norm
from ublim.clock import Clock, OutOfTime
from ublim.conic import workers
from ublim.conic.retries import Solver
from ublim.errors import InputError, MeshError, VerificationError, suggest
from ublim.mechanism import Joint, Mechanism
from ublim.methods.blocks.drawn import Drawn
from ublim.model.build import build_sections
from ublim.model.outline import far_sides
from ublim.model.problem import Problem
from ublim.model.section import NONE, Section
from ublim.result import Interrupted, Result, Sums
from ublim.shapes import as_lines, as_points
from ublim.stress import Stress
from ublim.verify.slip_lines import Blocks

METHODS = ("bracket", "upper", "lower", "dlo", "blocks")
_UPPER_ONLY = ("dlo", "blocks")
_DEFAULT_GAP = 1
_MANY_ROWS = 20

# The mechanism reaches a support if soil at this share of its typical speed comes within this share of its size.
_MOVING, _NEAR = 0.03, 0.01


def solve(
    problem: Problem,
    method: str = "bracket",
    *,
    gap: float | None = None,
    time_limit: float = 120,
    solver: str | None = None,
    progress: Callable[[Step], None] | None = None,
) -> Result:
    """Find verified bounds on the problem's safety factor, load factor or reaction.

    `gap` is the width of bracket to reach, in percent, and `time_limit` is in seconds. `solver` names a cvxpy
    solver. `progress` is called after each round. Raises `InputError` for a problem or option that is wrong.
    """
    if not isinstance(problem, Problem):
        raise InputError("is not a Problem. Build one, or read a file with ublim.load.", ("problem",), problem)
    if method not in METHODS:
        raise InputError(f"unknown method. {suggest(str(method), METHODS)}", ("method",), method)
    for name, value in (("gap", 1 if gap is None else gap), ("time_limit", time_limit)):
        if not isinstance(value, Real) or math.isnan(value) or value <= 0:
            raise InputError("must be a positive number. Give one, or leave it out.", (name,), value)
    clock = Clock(time_limit)
    sections = build_sections(problem)
    first = next(iter(sections.values()))
    warnings, aim = list(first.warnings), _DEFAULT_GAP if gap is None else gap
    if problem.blocks and method != "blocks":
        warnings.append("The drawn blocks are used by the method 'blocks' only, and have no effect here.")
    if method in _UPPER_ONLY:
        refuse_what_slip_lines_cannot(problem, first, method)
        if gap is not None:
            warnings.append(f"The gap has no effect on the method {method!r}, which gives an upper bound alone.")
    workers.warm_up(1 if method in _UPPER_ONLY else 2)
    chosen, worst = Solver(_check_solver(solver, method, Clock(math.inf)), clock), Worst([])
    status: Status = "time_limit"
    interrupted = False
    with ThreadPoolExecutor(2) as pool:
        for name, section in sections.items():
            record = Record(clock)
            if method == "blocks":
                rounds = block_rounds(section, chosen, record, Drawn.of(problem, section) if problem.blocks else None)
            elif method == "dlo":
                rounds = dlo_rounds(section, chosen, record)
            else:
                rounds = bracket_rounds(section, chosen, record, aim, pool)
            worst.cases.append(Case(name, section, record, rounds))
        try:
            status = worst.run(aim, progress)
        except OutOfTime:
            pass
        except MeshError as error:
            if not worst.steps:
                raise
            status, worst.weakest.record.last_failure = "stalled", str(error)
        except KeyboardInterrupt:
            interrupted = True
            warnings.append("The solve was interrupted.")
        finally:
            clock.stop()  # or the pool would wait for the other side's solve
    result = _result(problem, method, status, worst, warnings)
    if interrupted:
        raise Interrupted(result)
    return result


def _check_solver(name: str | None, method: str, clock: Clock) -> str | None:
    if name is None:
        return None
    usable = workers.usable_solvers(method != "dlo", clock)
    if str(name).upper() not in usable:
        reason = f"is not an installed solver that suits this method. Choose from: {', '.join(usable)}."
        raise InputError(reason, ("solver",), name)
    return name.upper()


def _result(problem: Problem, method: str, status: Status, worst: Worst, warnings: list[str]) -> Result:
    (lower, upper), section, record, weakest = worst.bounds, worst.failing.section, worst.failing.record, worst.weakest
    if lower is not None and upper is not None and lower > upper:
        raise VerificationError("The two bounds contradict each other, so neither is given. This is a fault in ublim.")
    finite = status not in ("no_collapse", "unstable")
    shown = record.mechanism if finite else record.early_collapse or record.mechanism
    notes = list(section.notes)
    if worst.failing.name and shown is not None:
        notes.append(f"The earthquake was tried both ways. The mechanism is that towards the {worst.failing.name}.")
    if status == "stalled":
        warnings.append(f"The analysis could go no further. {weakest.record.last_failure}".strip())
    tabulated = any(len(each.kinks_y) > _MANY_ROWS for each in (*section.soils.cohesion, *section.soils.pore))
    if tabulated and method not in _UPPER_ONLY and status in ("time_limit", "stalled"):
        warnings.append(
            "Scatter in a profile or grid that is finer than the mesh stays in the gap: the lower bound takes its "
            "troughs and the upper bound its peaks. If it is only noise, smooth the data."
        )
    if finite and record.early_collapse is not None:
        warnings.append(
            "The ground collapses under the fixed loads alone. The multiplied loads hold it up, "
            "so a factor that is too small fails as well as one that is too large."
        )
    verification, mechanism = {}, None
    joints: tuple[Joint, ...] = ()
    coordinates = [] if record.coordinates is None or not finite else record.coordinates.tolist()
    if shown is not None:
        if isinstance(shown, Blocks):
            mechanism = Mechanism.of_blocks(section, shown)
        elif method == "blocks":
            mechanism, joints = Mechanism.of_rigid_flow(section, shown)
        else:
            mechanism = Mechanism.of_flow(section, shown)
        _report_edges(section, mechanism, warnings, notes)
        balance = shown.balance
        total = max(balance.dissipation, abs(balance.fixed_work), abs(balance.multiplied_work))
        verification = {
            "mechanism_strength_divided_by": balance.factor,
            "mechanism_dissipation": balance.dissipation / total,
            "mechanism_fixed_work": balance.fixed_work / total,
            "mechanism_multiplied_work": balance.multiplied_work / total,
            "mechanism_flow_rule_residual": balance.breach / balance.movement,
        }
    standing = weakest.record.standing if finite and method != "upper" else None
    if standing is not None:
        verification |= {
            "stress_strength_divided_by": standing.factor,
            "stress_equilibrium_residual": standing.imbalance,
            "stress_yield_residual": standing.overstress,
        }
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
        history=tuple(worst.steps),
        verification=Sums(verification),
        seconds=record.clock.elapsed,
    )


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
