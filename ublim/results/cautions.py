"""Warnings on how a solve ended: why it fell short, and what fails before the loads are multiplied at all."""

from collections.abc import Iterator

import numpy as np

from ublim.base.arrays import norm
from ublim.notices import of_ground, of_solves
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.problem.varying import Variation, grid_table
from ublim.results.cases import Worst
from ublim.results.checks import Combined
from ublim.results.held_back import held_back
from ublim.results.mechanism import Mechanism
from ublim.results.result import Account
from ublim.section.advice import skin_advice
from ublim.section.flows import kept_flow
from ublim.section.shallow import hopeless_edges
from ublim.section.site_doubts import is_scattered
from ublim.verify.record import Status

# In percent.
_WIDE = 10


def of_options(problem: Problem, method: str, account: Account) -> Iterator[Notice]:
    if problem.blocks and method != "blocks":
        yield of_solves.idle_blocks()
    if account.solver_failure:
        yield of_solves.solver_replaced(account.solver, account.solver_failure)
    if account.interrupted:
        yield of_solves.interrupted()


def of_status(
    problem: Problem,
    status: Status,
    worst: Worst,
    given: Worst,
    design: list[Combined],
    upper_only: bool,
    account: Account,
) -> Iterator[Notice]:
    if status == "stalled" and not len(hopeless_edges(worst.failing.section).vertex):
        yield of_solves.stalled(account.last_failure)
    if status in ("time_limit", "stalled") and not upper_only:
        yield from _why_slow(problem, worst)
    yield from _of_early_collapse(problem, status, worst)
    yield from _of_given_loads(status, worst, given, upper_only)
    for each in design:
        found = [
            case.verdict for case in each.real_cases if case.record.lower is not None or case.record.upper is not None
        ]
        if each.verdict == "undecided" and set(found) == {"passes"} and all(one.verdict != "fails" for one in design):
            yield of_solves.choices_left(each.name, len(found))


def lone_bodies(problem: Problem, mechanism: Mechanism | None) -> list[str]:
    """Their names, if only bodies move."""
    return [problem.bodies[each].name for each in (() if mechanism is None else mechanism.lone_bodies)]


def _why_slow(problem: Problem, worst: Worst) -> Iterator[Notice]:
    section = worst.failing.section
    if worst.weakest.record.gap > _WIDE:
        yield from held_back(worst.weakest)
    if section.on_members and worst.weakest.record.lower is None:
        yield of_solves.soil_may_govern()
    varying = [problem.materials[name].cohesion for name in set(section.soils.names)]
    if any(map(_is_scattered, [*varying, problem.water and problem.water.pore_pressure])):
        yield of_solves.scatter()
    loose = section.soils.cohesionless[section.sides[:, 0]]
    faces = section.bare & loose & (section.inwards[:, 1] > -0.99)
    if faces.any() and worst.weakest.record.gap > _WIDE and not len(hopeless_edges(section).vertex):
        middles, flow = section.ends[faces].mean(axis=1), kept_flow(problem)
        # Where water leaves it, if it does.
        exits = np.empty((0, 2)) if flow is None else flow.exits[:, 6:]
        yield of_ground.slow_on_bare_face(
            section.frame.roughly(middles[norm(middles[:, None] - exits).min(axis=1, initial=2).argmin()]),
            skin_advice(problem, section, section.lengths[faces].sum(), bool(section.surface[faces].any())),
        )


def _is_scattered(given: object) -> bool:
    if not isinstance(given, Variation) or (given.profile or given.grid) is None:
        return False
    return is_scattered(grid_table(given.grid)[2] if given.grid else np.array(given.profile)[:, 1])


def _of_early_collapse(problem: Problem, status: Status, worst: Worst) -> Iterator[Notice]:
    section, record = worst.failing.section, worst.failing.record
    for case in [each for each in worst.cases if each.record.early_collapse and status != "unstable"][:1]:
        moving = case.record.early_collapse
        assert moving is not None
        shown = Mechanism.of(case.section, moving)
        yield of_solves.held_up_by_loads(lone_bodies(problem, shown), status != "no_collapse")
    resisted = record.early_collapse is not None and record.early_collapse.balance.multiplied_work < 0
    if status == "unstable" and section.quantity == "load_factor" and resisted and not record.carries_nothing(section):
        yield of_solves.may_stand()


def _of_given_loads(status: Status, worst: Worst, given: Worst, upper_only: bool) -> Iterator[Notice]:
    """Only where the answer would suggest that they are safe."""
    lower, upper = worst.bounds
    if not given.cases or status == "unstable" or (upper is not None and upper < 1):
        return
    if given.verdict == "fails":
        yield of_solves.fails_as_given(given.bounds[1])
    elif given.verdict == "undecided" and ((lower or 0) >= 1 or (upper_only and given.bounds[1] is not None)):
        yield of_solves.undecided_as_given()
