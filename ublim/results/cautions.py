"""Warnings on how a solve ended: why it fell short, and what fails before the loads are multiplied at all."""

from collections.abc import Iterator

import numpy as np

from ublim.problem.problem import Problem
from ublim.problem.varying import Variation, grid_table
from ublim.results.cases import Worst
from ublim.results.checks import Combined
from ublim.results.mechanism import Mechanism
from ublim.results.result import UPPER_ONLY, Account
from ublim.section.advice import skin_remedy
from ublim.section.shallow import hopeless_edges
from ublim.verify.record import Status
from ublim.verify.slip_lines import Blocks

MAY_STAND = (
    "The multiplied loads resist this mechanism, and enough of them may hold the ground up. "
    "Find the safety factor to learn whether it stands as given."
)

# Data are scattered if they turn from rising to falling, or back, this often.
_MANY_TURNS = 10
# In percent.
_WIDE = 10


def of_options(problem: Problem, method: str, account: Account) -> Iterator[str]:
    if problem.blocks and method != "blocks":
        yield "The drawn blocks are used by the method 'blocks' only, and have no effect here."
    if method in UPPER_ONLY and account.gap is not None:
        yield f"The gap has no effect on the method {method!r}, which gives an upper bound alone."
    if account.solver_failure:
        yield f"The solver {account.solver} {account.solver_failure}, so the default solvers were used in its place."
    if account.interrupted:
        yield "The solve was interrupted."


def of_status(
    problem: Problem,
    status: Status,
    worst: Worst,
    given: Worst,
    design: list[Combined],
    upper_only: bool,
    account: Account,
) -> Iterator[str]:
    if status == "stalled" and not len(hopeless_edges(worst.failing.section).vertex):
        yield f"The analysis could go no further. {account.last_failure}".strip()
    if status in ("time_limit", "stalled") and not upper_only:
        yield from _why_slow(problem, worst)
    yield from _of_early_collapse(problem, status, worst)
    yield from _of_given_loads(status, worst, given, upper_only)
    for each in design:
        real = [case for factors, case in each.cases.items() if each.is_real(factors)]
        found = [case.verdict for case in real if case.record.lower is not None or case.record.upper is not None]
        if each.verdict == "undecided" and set(found) == {"passes"} and all(one.verdict != "fails" for one in design):
            yield (
                f"{each.name} passes with the {len(found)} choice(s) of load factors that were tried, the likeliest "
                "to fail among them, but time ran out before all were shown to. Allow more, or say of some loads "
                "whether they are favourable."
            )


def lone_bodies(problem: Problem, mechanism: Mechanism | None) -> str:
    """What happens, if only bodies move."""
    names = [repr(problem.bodies[each].name) for each in (() if mechanism is None else mechanism.lone_bodies)]
    if len(names) > 1:
        return f"The bodies {' and '.join(names)} lift off or slide away"
    return f"The body {names[0]} lifts off or slides away" if names else ""


def _why_slow(problem: Problem, worst: Worst) -> Iterator[str]:
    section = worst.failing.section
    varying = [problem.materials[name].cohesion for name in set(section.soils.names)]
    if any(map(_is_scattered, [*varying, problem.water and problem.water.pore_pressure])):
        yield (
            "Scatter in a profile or grid that is finer than the mesh stays in the gap: the lower bound takes its "
            "troughs and the upper bound its peaks. If it is only noise, smooth the data."
        )
    loose = section.soils.cohesionless[section.sides[:, 0]]
    faces = section.bare & loose & (section.inwards[:, 1] > -0.99)
    if faces.any() and worst.weakest.record.gap > _WIDE and not len(hopeless_edges(section).vertex):
        yield (
            "Cohesionless soil fails in an ever thinner layer wherever it lies bare in a steep face, as at "
            f"{section.frame.near(section.ends[faces][0].mean(axis=0))}, and the bounds are slow to close on that. "
            f"{skin_remedy(problem, section, section.lengths[faces].sum(), bool(section.surface[faces].any()))}"
        )


def _is_scattered(given: object) -> bool:
    if not isinstance(given, Variation) or (given.profile or given.grid) is None:
        return False
    values = grid_table(given.grid)[2] if given.grid else np.array(given.profile)[None, :, 1]
    rises = [np.sign(np.diff(each, axis=1)) for each in (values, values.T)]
    return any((each[:, 1:] * each[:, :-1] < 0).sum(axis=1).max(initial=0) >= _MANY_TURNS for each in rises)


def _of_early_collapse(problem: Problem, status: Status, worst: Worst) -> Iterator[str]:
    section, record = worst.failing.section, worst.failing.record
    for case in [each for each in worst.cases if each.record.early_collapse and status != "unstable"][:1]:
        moving = case.record.early_collapse
        assert moving is not None
        shown = (
            Mechanism.of_blocks(case.section, moving)
            if isinstance(moving, Blocks)
            else Mechanism.of_flow(case.section, moving)
        )
        yield (
            f"{lone_bodies(problem, shown) or 'The ground collapses'} under the fixed "
            "loads alone. The multiplied loads hold it up, "
            f"so a factor that is too small fails{' as well as one that is too large' * (status != 'no_collapse')}."
        )
    resisted = record.early_collapse is not None and record.early_collapse.balance.multiplied_work < 0
    if status == "unstable" and section.quantity == "load_factor" and resisted and not record.carries_nothing(section):
        yield MAY_STAND


def _of_given_loads(status: Status, worst: Worst, given: Worst, upper_only: bool) -> Iterator[str]:
    """Only where the answer would suggest that they are safe."""
    lower, upper = worst.bounds
    if not given.cases or status == "unstable" or (upper is not None and upper < 1):
        return
    if given.verdict == "fails":
        bound = given.bounds[1]
        size = "" if bound is None else f", with a safety factor of at most {bound:.6g}"
        yield f"It fails under the loads as given{size}. The load factor is no margin: only greater loads hold it up."
    elif given.verdict == "undecided" and ((lower or 0) >= 1 or (upper_only and given.bounds[1] is not None)):
        yield (
            "It could not be shown to stand under the loads as given, which a greater load factor does not prove. "
            "Find the safety factor."
        )
