"""The capacities that are needed, where a safety factor is on members."""

from dataclasses import dataclass

from ublim.problem.members.names import YIELDING
from ublim.problem.problem import Problem
from ublim.verify.balance import round_down, round_up
from ublim.verify.record import GREATEST_FACTOR, LEAST_FACTOR

_CAPACITIES = (
    *("plastic_moment", "shear_capacity", "axial_capacity", "lateral_resistance", "base_resistance"),
    *("compression", "tension", "capacity", "bond"),
)


@dataclass(frozen=True)
class Need:
    """What a capacity that was `given` comes to at collapse: less than `lower` is too little, and `upper` is enough.

    That holds while all the capacities that the factor divides keep their proportions.
    """

    table: str
    name: str
    key: str
    given: float
    lower: float | None
    upper: float | None


def find_needs(problem: Problem, lower: float | None, upper: float | None) -> tuple[Need, ...]:
    """From the bounds on the factor."""
    # Beyond the range of factors, the members are idle or cannot help.
    if (upper or GREATEST_FACTOR) <= LEAST_FACTOR or (lower or 0) > 0.99 * GREATEST_FACTOR:
        return ()
    found = []
    for table in YIELDING if lower or upper else ():
        for entry in (each for each in getattr(problem, table) if each.name in problem.analysis.divided_members):
            values = {key: getattr(entry, key, None) for key in _CAPACITIES}
            values["head.capacity"] = getattr(getattr(entry, "head", None), "capacity", None)
            found += [
                Need(
                    table,
                    entry.name,
                    key,
                    given,
                    upper and round_down(given / upper),
                    lower and round_up(given / lower),
                )
                for key, given in values.items()
                if isinstance(given, float) and given
            ]
    return tuple(dict.fromkeys(found))
