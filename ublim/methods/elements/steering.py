"""What the rounds of any space have in common: when they are over, and at which factors on strength to solve."""

import math
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from ublim.methods.elements.sides import USELESS, S, Sides, Trial, V
from ublim.methods.goal import Goal
from ublim.section.section import Section
from ublim.verify.record import LEAST_FACTOR, Record, Status, gap_percent

_MOST_CONFIRMATIONS = 3
# On a mesh that cannot reach the gap, a field is first sought this share beyond the estimate, and then further.
_ROOM = 0.008
# A gap in percent, and the share by which the upper bound may then exceed its estimate.
_FAR, _ROUGH = 50, 0.1
# The share by which the first upper bound may exceed its estimate before it is solved again.
_LAG = 0.06

T = TypeVar("T")


def outcome_of(future: Future[T]) -> T:
    # In short waits: on Windows a long one would not notice Ctrl-C.
    while not future.done():
        wait([future], timeout=0.1)
    return future.result()


def estimates_of(section: Section, lower: Trial | None, upper: Trial | None) -> tuple[float, float] | None:
    if lower is None or upper is None or not lower.goal.kind == upper.goal.kind == Goal.of(section).kind:
        return None
    return lower.estimate, upper.estimate


def verdict(section: Section, record: Record, upper: Trial | None, gap: float) -> Status | None:
    if record.carries_nothing(section):
        return "unstable"
    # A coarse mesh may have no mechanism for loads that hold the ground up, and yet show that they do.
    held_up = record.upper is not None or (record.lower or 0) > 0
    if record.early_collapse is not None and not held_up and (upper is None or upper.goal.kind == "collapse"):
        return "unstable"
    if record.gap <= gap or record.is_nil(section):
        return "converged"
    return "no_collapse" if record.stands_under_anything(section) else None


def next_factors(
    factors: tuple[float, float], lower: Trial | None, upper: Trial | None, gap: float, within_reach: bool
) -> tuple[float, float]:
    """Where to try the next mesh. A field proves a bound only if its trial lies on the safe side of its estimate.

    This mesh's estimates nearly always do. If the next mesh may be the last, aim at the wanted bracket itself.
    """
    if lower is None or upper is None:
        known = lower or upper
        return (known.estimate, known.estimate) if known else factors
    spare = upper.estimate - lower.estimate - 0.97 * gap / 200 * (upper.estimate + lower.estimate)
    inwards = spare / 2 if within_reach else 0
    return lower.estimate + inwards, upper.estimate - inwards


def confirm(
    sides: Sides[V, S], lower: Trial | None, upper: Trial | None, gap: float, pool: ThreadPoolExecutor
) -> tuple[Trial | None, Trial | None]:
    """Solve again on the same mesh, just outside the estimates, so that each end has a field at that very factor.

    Each solve sharpens its estimate too. Newton's step overshoots where another mechanism takes over.
    """
    record = sides.record
    for attempt in range(_MOST_CONFIRMATIONS):
        reachable = reachable_gap(sides.section, lower, upper)
        # A first bracket is what a skin is judged by, so its upper end must not lag far behind its estimate.
        lags = not record.steps and upper is not None and (record.upper or 0) > (1 + _LAG) * upper.estimate
        if record.gap <= gap or (reachable >= gap and math.isfinite(record.gap) and not lags):
            break
        room = max(gap - max(reachable, 0), 0.02 * gap) / 100 / 4 if reachable < gap else _ROOM * 3**attempt
        below = above = None
        if lower is not None:
            aim = min(lower.estimate, (upper or lower).estimate)
            is_useful = aim > max(LEAST_FACTOR, USELESS * (upper or lower).estimate)
            if is_useful and (record.lower or 0) < aim * (1 - 2 * room):
                below = pool.submit(sides.lower, aim * (1 - room))
        # Beside a lower bound that is far off, a rough upper one will do.
        enough = 2 * room if reachable < _FAR else _ROUGH
        is_tried = upper is None or (upper.goal.factor <= LEAST_FACTOR and record.upper is not None)
        if upper is not None and not is_tried and (record.upper or math.inf) > upper.estimate * (1 + enough):
            # With the lower end settled, the mechanism may have all the room that is left, to pay for its breaches.
            widest = (record.lower or 0) * (1 + 0.995 * gap / 100) * (below is None)
            above = pool.submit(sides.upper, max(upper.estimate * (1 + room), widest))
        lower, upper = (below and outcome_of(below)) or lower, (above and outcome_of(above)) or upper
    return lower, upper


def reachable_gap(section: Section, lower: Trial | None, upper: Trial | None) -> float:
    """The gap that this mesh could give."""
    estimates = estimates_of(section, lower, upper)
    return math.inf if estimates is None else gap_percent(*estimates) or 0
