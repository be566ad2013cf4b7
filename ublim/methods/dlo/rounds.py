"""Discontinuity layout optimisation, round by round: mesh, add lines, move the nodes, verify, mesh more finely."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import shapely

from ublim.base.arrays import norm
from ublim.base.shapes import as_lines, as_points
from ublim.conic.retries import Solver
from ublim.errors import VerificationError
from ublim.meshing.mesh import Mesh
from ublim.methods.dlo.add_lines import Optimum, add_lines, confirm
from ublim.methods.dlo.chords import Chords
from ublim.methods.dlo.exact import offer_if_verified
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Slips
from ublim.methods.dlo.move_nodes import Moving, move_nodes
from ublim.methods.dlo.nodes import next_layout
from ublim.methods.goal import Goal
from ublim.section.section import Section
from ublim.section.spatial import Spatial
from ublim.verify.balance import upper_bound
from ublim.verify.record import GREATEST_FACTOR, LEAST_FACTOR, Record, Status

# The cost of a round grows with about the cube of its nodes.
_NODES = (90, 120, 160, 220, 290, 380)
# The multiplied loads do less work than this, in scaled units, only by the solver's inexactness.
_NO_WORK = 1e-6
_MOST_STEPS = 14
# A layer is thin if no deeper than this share of its length. Lines with less than that share of the most slip are idle.
_THIN, _IDLE = 0.1, 0.01
# The cohesion that holds such a layer, in units of the typical strength; and the rounds that are then solved.
_TRACE, _SEEDING_ROUNDS = 0.1, 2


@dataclass(frozen=True)
class Effort:
    """The least share of the bound that is worth another round, more lines, and another step of the nodes.

    `simplicity` is the share that rigid blocks may give away to have fewer joints.
    """

    round: float
    lines: float
    step: float
    simplicity: float


QUICK, THOROUGH = Effort(2e-3, 2e-4, 1e-4, 4.5e-3), Effort(1e-4, 2e-5, 1e-5, 5e-4)


def dlo_rounds(
    section: Section, solver: Solver, record: Record, effort: Effort, found: list[Moving] | None = None
) -> Iterator[Status | None]:
    """Yields after each round: `None` to go on, and at last the status. Each round's mechanism is added to `found`.

    A thin layer on a face of sand draws all the nodes to itself, and may hide a deep mechanism that is a little worse.
    So if that is what was found, the rounds start once more, from the mechanism of sand with a trace of cohesion.
    """
    found = [] if found is None else found
    for status in _rounds(section, solver, record, effort, found):
        if status == "converged" and _is_on_a_face(section, record):
            yield None
            deep = list[Moving]()
            list(islice(_rounds(_with_cohesion(section), solver, Record(record.clock), effort, deep), _SEEDING_ROUNDS))
            for _ in _rounds(section, solver, record, effort, found, deep[-1].chords) if deep else ():
                if _is_on_a_face(section, record):
                    break
                yield None
        yield status


def _is_on_a_face(section: Section, record: Record) -> bool:
    if record.mechanism is None or not section.soils.cohesionless[section.sides[section.bare, 0]].any():
        return False
    joints = record.mechanism.joints
    points = joints.points[joints.movement > _IDLE * joints.movement.max(initial=0)].reshape(-1, 2)
    depths = shapely.distance(shapely.multilinestrings(as_lines(section.ends[section.bare])), as_points(points))
    return bool(len(points) and depths.max() < _THIN * norm(np.ptp(points, axis=0)))


def _with_cohesion(section: Section) -> Section:
    soils = section.soils
    own = zip(soils.cohesion, soils.cohesionless, strict=True)
    cohesion = tuple(Spatial.uniform(_TRACE) if loose else each for each, loose in own)
    typical = soils.typical_cohesion + _TRACE * soils.cohesionless
    # It only seeds, so the chord of a curve will do.
    curves = tuple(None if loose else each for each, loose in zip(soils.curves, soils.cohesionless, strict=True))
    return replace(section, soils=replace(soils, cohesion=cohesion, typical_cohesion=typical, curves=curves))


def _rounds(
    section: Section, solver: Solver, record: Record, effort: Effort, found: list[Moving], last: Chords | None = None
) -> Iterator[Status | None]:
    goal, locked = Goal.of(section), False
    for number, nodes in list(enumerate(_NODES))[last is not None :]:
        before = record.upper
        mesh, layout, slips = next_layout(section, last, 2 * nodes if locked else nodes, solver.clock)
        outcome: Moving | Status = "stalled"
        try:
            optimum = _optimise(mesh, layout, slips, goal, solver, record, effort.lines, first=number == 0)
            outcome = (
                _improve(mesh, layout, optimum, solver, record, effort) if isinstance(optimum, Optimum) else optimum
            )
        except VerificationError as error:
            record.last_failure = str(error)
        record.end_round(len(mesh.points), len(mesh.triangles))

        settled = False
        if isinstance(outcome, Moving):
            goal, last = outcome.goal, outcome.chords if outcome.network.rates.any() else None
            gain = math.inf if before is None else before - min(outcome.estimate, record.upper or 0)
            settled = gain < effort.round * abs(before or 0)
            found.append(outcome)
        if outcome == "unstable" or record.carries_nothing(section):
            yield "unstable"
        # A coarse mesh may be locked in a steeply frictional soil, so a finer one is asked too.
        elif outcome == "no_collapse" and locked and record.upper is None:
            yield "no_collapse"
        elif settled or nodes == _NODES[-1]:
            yield "converged" if isinstance(outcome, Moving) else "stalled"
        else:
            yield None
            locked = outcome == "no_collapse"
            continue
        return


def _improve(mesh: Mesh, layout: Layout, optimum: Optimum, solver: Solver, record: Record, effort: Effort) -> Moving:
    """Record the mechanism as it is, and again with its nodes moved."""
    exact, blocks = confirm(mesh, layout, optimum, solver, find_factor=optimum.goal.kind == "margin")
    record.offer_upper(upper_bound(layout.section, blocks.balance), blocks)
    moving = move_nodes(Moving.of_optimum(layout, exact, optimum, solver), solver, _MOST_STEPS, effort.step)
    # If it is rejected, its nodes still serve the next round.
    offer_if_verified(moving, record)
    return moving


def _optimise(
    mesh: Mesh, layout: Layout, slips: Slips, goal: Goal, solver: Solver, record: Record, worth: float, first: bool
) -> Optimum | Status:
    """The best mechanism on this mesh, or why there is no finite answer on it."""
    section = layout.section
    if goal.kind == "margin":
        optimum = add_lines(layout, slips, goal, solver, worth)
        if optimum.solved and optimum.goal.factor >= GREATEST_FACTOR:
            return "no_collapse"
        if optimum.solution.status == "infeasible":
            # There is no least margin if something moves that needs no strength at all.
            optimum = add_lines(layout, slips, Goal("collapse", LEAST_FACTOR), solver, worth)
        if optimum.solved and optimum.goal.factor <= LEAST_FACTOR:
            record.early_collapse = confirm(mesh, layout, optimum, solver)[1]
            return "unstable"
        return _solved(optimum)

    optimum = add_lines(layout, slips, goal, solver, worth)
    suspect = optimum.solution.status == "infeasible" if section.quantity == "reaction" else first or not optimum.solved
    if section.stress_of(section.fixed) and record.early_collapse is None and suspect:
        alone = add_lines(layout, slips, Goal("collapse"), solver, worth)
        if alone.solved and alone.objective < -_NO_WORK:
            record.early_collapse = confirm(mesh, layout, alone, solver)[1]
    if optimum.solution.status != "infeasible" and (not optimum.solved or optimum.objective > 1 / _NO_WORK):
        moving = _solved(add_lines(layout, slips, Goal("movement"), solver, worth))
        if moving.objective > -_NO_WORK:
            return "no_collapse" if record.early_collapse is None else "unstable"
        optimum = add_lines(layout, moving.slips, goal, solver, worth)
    if optimum.solution.status == "infeasible" and record.early_collapse is not None:
        return "unstable"
    return _solved(optimum)


def _solved(optimum: Optimum) -> Optimum:
    if not optimum.solved:
        raise VerificationError("The solver could not solve the layout's linear program.")
    return optimum
