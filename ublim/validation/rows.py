"""A row of the validation, and what its verdict is made from."""

from dataclasses import dataclass

from ublim.problem.problem import Problem
from ublim.results.result import Result
from ublim.solving.solve import solve

_GAP, _SECONDS_EACH = 2, 60


@dataclass(frozen=True)
class Row:
    topic: str
    case: str
    paper: float | None
    closed_form: float | None
    general: Result | None
    holds: bool
    remark: str = ""
    # What was found, if that is no bound.
    value: float | None = None


def bracket(problem: Problem) -> Result:
    return solve(problem, gap=_GAP, time_limit=_SECONDS_EACH)


def near(value: float | None, other: float, share: float) -> bool:
    return value is not None and abs(value - other) <= share * abs(other)


def bounds_above(value: float, general: Result | None) -> bool:
    """Whether a closed form can be an upper bound. A solve that gave no bound proves nothing, and so fails."""
    return general is None or (general.lower is not None and general.lower <= value)


def contains(general: Result, least: float, most: float) -> bool:
    return bounds_above(most, general) and general.upper is not None and general.upper >= least
