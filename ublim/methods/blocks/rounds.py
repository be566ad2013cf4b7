"""Rigid blocks: seed the joints, merge what moves together, and move the nodes step by verified step."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array

from ublim.base.arrays import NONE, Floats, Ints, dot, find_pairs
from ublim.conic.retries import Solver
from ublim.errors import MeshError
from ublim.meshing.mesh import Mesh
from ublim.methods.blocks.drawn import Drawn
from ublim.methods.blocks.partition import Partition, blocks_of, mesh_along
from ublim.methods.blocks.rigid import RigidBlocks
from ublim.methods.blocks.step import step_program
from ublim.methods.dlo.rounds import dlo_rounds
from ublim.methods.elements.sides import Sides, Trial
from ublim.methods.elements.stress import StressElements
from ublim.section.section import Section
from ublim.verify.mesh import check_mesh
from ublim.verify.record import Record, Status
from ublim.verify.slip_lines import Blocks, trace_lines

# Rounds of layout optimisation for a seed of straight lines, and for one that may curve.
_STRAIGHT_ROUNDS, _CURVED_ROUNDS = 4, 2
# Straight joints can turn only by opening more than they need to, in proportion to the angle between them.
_JOINTS_ON_CURVES = 240
# Blocks whose velocities differ by less than this share of the greatest are one.
_TOGETHER = 1e-4
# The trust region, as a share of the room around each node.
_FIRST_REACH, _LEAST_REACH, _GREATEST_REACH = 0.1, 2e-4, 0.3
_MOST_STEPS = 60
# The steps end when so many in a row have gained less than this share.
_STEPS_WITHOUT_GAIN, _WORTH_GOING_ON = 10, 2e-5
# As shares of the bound: what a simpler seed may cost, and what a curved one must gain to outweigh being cut up.
_PRICE_OF_SIMPLICITY, _WORTH_CURVING = 0.006, 0.015
# A safety factor is confirmed this far above its estimate.
_CLEARANCE = 3e-5


@dataclass(frozen=True)
class _Solved:
    blocks: RigidBlocks
    trial: Trial


@dataclass(frozen=True)
class _Search:
    section: Section
    solver: Solver
    record: Record

    def solve(self, mesh: Mesh, labels: Ints, factor: float) -> _Solved | None:
        """The best mechanism of these blocks, if verification accepts it."""
        check_mesh(self.section, mesh)
        blocks, own = RigidBlocks(self.section, mesh, 1, labels[:0], labels), Record(self.record.clock)
        sides = Sides(blocks, StressElements(self.section, mesh, 1), self.solver, own, patient=False)
        trial = sides.upper(factor)
        if self.section.quantity == "safety_factor":
            for clearance in (_CLEARANCE, _CLEARANCE, 10 * _CLEARANCE):
                if trial is not None and (own.upper or math.inf) > trial.estimate * (1 + 2 * clearance):
                    trial = sides.upper(trial.estimate * (1 + clearance))
        self.record.early_collapse = self.record.early_collapse or own.early_collapse
        if trial is None or own.upper is None or own.mechanism is None:
            return None
        self.record.offer_upper(own.upper, own.mechanism)
        return _Solved(blocks, replace(trial, estimate=own.upper))

    def solve_cells(self, seed: Blocks) -> _Solved | None:
        """With every cell of a mesh along the seed's lines as a block."""
        mesh = mesh_along(self.section, _joints_of(seed))
        return self.solve(mesh, np.arange(len(mesh.areas)), seed.balance.factor)

    def step(self, solved: _Solved, moves: csr_array, limits: csr_array) -> Floats | None:
        program = step_program(solved.blocks, solved.trial.goal, solved.trial.outcome, moves, limits)
        solution = next(self.solver.for_cones(program, 1))
        return (
            solution.unknowns[solved.blocks.unknown_count :][: moves.shape[1]] if solution.status == "solved" else None
        )

    def attempt(self, partition: Partition, best: _Solved) -> _Solved | None:
        """The moved blocks, if they are sound and better."""
        with suppress(MeshError):
            solved = self.solve(*partition.mesh(), best.trial.estimate)
            return solved if solved is not None and solved.trial.estimate < best.trial.estimate else None
        return None

    def end_round(self, solved: _Solved | None) -> None:
        mesh = solved.blocks.mesh if solved else None
        self.record.end_round(*((len(mesh.points), len(mesh.triangles)) if mesh else (0, 0)))


def block_rounds(section: Section, solver: Solver, record: Record, drawn: Drawn | None) -> Iterator[Status | None]:
    """Yields after each seed and each few steps: `None` to go on, and at last the status."""
    search = _Search(section, solver, record)
    if drawn is not None:
        yield from _move_drawn(search, drawn)
        record.last_failure = "The drawn blocks are locked: they cannot move so that the loads do work."
    for curved in () if drawn is not None else (False, True):
        status, seed = _seed(search, curved)
        # Straight lines alone miss a collapse that needs rotation.
        if status == "unstable" or (status == "no_collapse" and curved and record.upper is None):
            search.end_round(None)
            yield status
            return
        if seed is not None and seed.field.curved.any() == curved:
            with suppress(MeshError):
                yield from _move_freely(search, seed)
    if not record.steps:
        search.end_round(None)
    unstable = record.carries_nothing(section) or (record.early_collapse is not None and record.upper is None)
    yield "unstable" if unstable else "stalled" if record.upper is None else "converged"


def _seed(search: _Search, curved: bool) -> tuple[Status | None, Blocks | None]:
    own = Record(search.record.clock)
    rounds = _CURVED_ROUNDS if curved else _STRAIGHT_ROUNDS
    status, found, so_far = None, [], search.record.upper
    for latest in dlo_rounds(search.section, search.solver, own, rounds, curved):
        status = latest
        if own.upper is not None and isinstance(own.mechanism, Blocks):
            found.append((own.upper, own.mechanism))
            if search.record.upper is None:
                with suppress(MeshError):  # an answer for when the time runs out in a later round
                    search.solve_cells(own.mechanism)
    best = own.upper or 0
    # Later rounds have more lines, so the first that is nearly as good gives the fewest blocks.
    seed = next((each for bound, each in found if bound <= best + _PRICE_OF_SIMPLICITY * abs(best)), None)
    if so_far is not None and so_far - best < _WORTH_CURVING * abs(best):
        seed = None
    search.record.early_collapse = search.record.early_collapse or own.early_collapse
    if status == "unstable" and own.upper is not None and own.mechanism is not None:
        search.record.offer_upper(own.upper, own.mechanism)
    return status, seed


def _joints_of(seed: Blocks) -> Floats:
    field, mesh = seed.field, seed.field.mesh
    inner = find_pairs(np.sort(field.lines, axis=1), np.sort(mesh.sides[mesh.segments != NONE], axis=1)) == NONE
    traces = trace_lines(field, max(2, _JOINTS_ON_CURVES // max(int(field.curved.sum()), 1)))[field.curved]
    pieces = np.stack([traces[:, :-1], traces[:, 1:]], axis=2).reshape(-1, 2, 2)
    return np.vstack([mesh.points[field.lines[inner & ~field.curved]], pieces])


def _move_freely(search: _Search, seed: Blocks) -> Iterator[None]:
    """Every cell of the mesh is a block at first. A node that turns back takes shorter steps."""
    section, cells, best = search.section, search.solve_cells(seed), None
    for tolerance in (_TOGETHER, _TOGETHER / 100) if cells else ():
        assert cells is not None
        mesh, velocities = cells.blocks.mesh, cells.blocks.field(cells.trial.outcome).coefficients
        partition = Partition.of(section, mesh, blocks_of(mesh, velocities, tolerance))
        best = search.solve(*partition.mesh(), cells.trial.estimate)
        if best is not None and best.trial.estimate < cells.trial.estimate + 0.01 * abs(cells.trial.estimate):
            break
    search.end_round(best)
    yield None
    if best is None or best.trial.estimate - (search.record.upper or 0) > _WORTH_CURVING * abs(best.trial.estimate):
        return
    last: Floats
    reach, last, values = (
        np.full(len(partition.points), _FIRST_REACH),
        np.zeros(partition.points.shape),
        [best.trial.estimate],
    )
    while _going_on(values) and reach.max() > _LEAST_REACH:
        directions = partition.freedoms(section) * (reach * partition.room())[:, None, None]
        node, axis = np.nonzero(directions.any(axis=2))
        if not len(node):
            break
        places = (2 * node[:, None] + np.arange(2)).ravel(), np.repeat(np.arange(len(node)), 2)
        moves = csr_array((directions[node, axis].ravel(), places), shape=(partition.points.size, len(node)))
        shares = search.step(best, moves, csr_array(eye_array(len(node))))
        steps = 0 * last if shares is None else np.asarray(moves @ shares).reshape(-1, 2)
        moved = replace(partition, points=partition.points + steps)
        solved = search.attempt(moved, best)
        reach = _next_reach(reach, dot(steps, last), solved is not None)
        if solved is not None:
            partition, best, last = moved, solved, steps
        values.append(best.trial.estimate)
        if len(values) % 10 == 0:
            search.end_round(best)
            yield None
    search.end_round(best)
    yield None


def _move_drawn(search: _Search, drawn: Drawn) -> Iterator[None]:
    """Each coordinate has its own reach, which shrinks when it turns back."""
    partition = drawn.partition()
    best = search.solve(*partition.mesh(), 1)
    reach, last = np.full(len(drawn.values), _FIRST_REACH), np.zeros(len(drawn.values))
    values = [] if best is None else [best.trial.estimate]
    search.record.coordinates = drawn.values
    search.end_round(best)
    yield None
    while best is not None and _going_on(values, 3 * _MOST_STEPS) and reach.max(initial=0) > _LEAST_REACH:
        of_values, of_points = drawn.freedoms(partition)
        if not of_values.shape[1]:
            break
        limits = reach * drawn.room(partition)
        moves = csr_array(np.where(np.abs(of_points) > 1e-12, of_points, 0) * limits.max())
        shares = search.step(best, moves, csr_array(of_values * (limits.max() / limits)[:, None]))
        change = 0 * last if shares is None else limits.max() * (of_values @ shares)
        moved, solved = drawn.moved(change), None
        if not any(moved.fault(index) for index in range(moved.block.max() + 1)):
            with suppress(MeshError):
                cut = moved.partition()
                solved = search.attempt(cut, best)
        reach = _next_reach(reach, change * last, solved is not None)
        if solved is not None:
            drawn, partition, best, last = moved, cut, solved, change
            search.record.coordinates = drawn.values
        values.append(best.trial.estimate)
    search.end_round(best)
    yield None


def _next_reach(reach: Floats, agreement: Floats, accepted: bool) -> Floats:
    """`agreement` is the product of this step and the last accepted one."""
    turned_back, went_on = (0.6, 1.4) if accepted else (0.3, 0.6)
    return np.minimum(reach * np.where(agreement < 0, turned_back, went_on), _GREATEST_REACH)


def _going_on(values: list[float], most: int = _MOST_STEPS) -> bool:
    gaining = len(values) <= _STEPS_WITHOUT_GAIN or values[-_STEPS_WITHOUT_GAIN] - values[-1] > _WORTH_GOING_ON * abs(
        values[-1]
    )
    return gaining and len(values) <= most
