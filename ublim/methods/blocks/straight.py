"""Drawn blocks with straight joints: move their named coordinates, step by verified step."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ublim.conic.retries import Solver
from ublim.errors import MeshError
from ublim.methods.blocks.drawn import Drawn
from ublim.methods.blocks.rigid import RigidBlocks
from ublim.methods.blocks.step import step_program
from ublim.methods.elements.sides import Sides, Trial
from ublim.methods.elements.stress import StressElements
from ublim.verify.mesh import check_mesh
from ublim.verify.record import Record

# The trust region, as a share of the room around each corner.
_FIRST_REACH, _LEAST_REACH, _GREATEST_REACH = 0.1, 2e-4, 0.3
_MOST_STEPS = 180
# The steps end when so many in a row have gained less than this share.
_STEPS_WITHOUT_GAIN, _WORTH_GOING_ON = 10, 2e-5
# A safety factor is confirmed this far above its estimate.
_CLEARANCE = 3e-5


@dataclass(frozen=True)
class _Solved:
    blocks: RigidBlocks
    trial: Trial


def straight_steps(drawn: Drawn, solver: Solver, record: Record) -> Iterator[None]:
    """Yields once it has solved the start. Each coordinate has its own reach, which shrinks when it turns back."""
    best = _solve(drawn, 1, solver, record)
    reach, last = np.full(len(drawn.values), _FIRST_REACH), np.zeros(len(drawn.values))
    values = [] if best is None else [best.trial.estimate]
    record.coordinates = drawn.values
    yield None
    while best is not None and _going_on(values) and reach.max(initial=0) > _LEAST_REACH:
        of_values, of_points = drawn.freedoms(best.blocks.mesh)
        if not of_values.shape[1]:
            break
        limits = reach * drawn.room(best.blocks.mesh, best.blocks.blocks)
        moves = csr_array(np.where(np.abs(of_points) > 1e-12, of_points, 0) * limits.max())
        within = csr_array(of_values * (limits.max() / limits)[:, None])
        step = next(solver.for_cones(step_program(best.blocks, best.trial.goal, best.trial.outcome, moves, within), 1))
        change = 0 * last
        if step.status == "solved":
            change = limits.max() * of_values @ step.unknowns[best.blocks.unknown_count :][: moves.shape[1]]
        moved, solved = drawn.moved(change), None
        if not any(moved.fault(index) for index in range(moved.block.max() + 1)):
            with suppress(MeshError):
                solved = _solve(moved, best.trial.estimate, solver, record)
        turned_back, went_on = 0.3, 0.6
        agreement = change * last
        if solved is not None and solved.trial.estimate < best.trial.estimate:
            drawn, best, last, record.coordinates = moved, solved, change, moved.values
            turned_back, went_on = 0.6, 1.4
        reach = np.minimum(reach * np.where(agreement < 0, turned_back, went_on), _GREATEST_REACH)
        values.append(best.trial.estimate)


def _solve(drawn: Drawn, factor: float, solver: Solver, record: Record) -> _Solved | None:
    """The best mechanism of these blocks, if verification accepts it."""
    section, (mesh, labels) = drawn.section, drawn.partition()
    check_mesh(section, mesh)
    blocks, own = RigidBlocks(section, mesh, 1, labels[:0], labels), Record(record.clock)
    sides = Sides(blocks, StressElements(section, mesh, 1), solver, own, patient=False)
    trial = sides.upper(factor)
    if section.quantity == "safety_factor":
        for clearance in (_CLEARANCE, _CLEARANCE, 10 * _CLEARANCE):
            if trial is not None and (own.upper or math.inf) > trial.estimate * (1 + 2 * clearance):
                trial = sides.upper(trial.estimate * (1 + clearance))
    record.early_collapse = record.early_collapse or own.early_collapse
    if trial is None or own.upper is None or own.mechanism is None:
        return None
    record.offer_upper(own.upper, own.mechanism)
    return _Solved(blocks, replace(trial, estimate=own.upper))


def _going_on(values: list[float]) -> bool:
    gain = values[-_STEPS_WITHOUT_GAIN] - values[-1] if len(values) > _STEPS_WITHOUT_GAIN else math.inf
    return gain > _WORTH_GOING_ON * abs(values[-1]) and len(values) <= _MOST_STEPS
