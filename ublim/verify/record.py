"""The best verified bounds so far, and what has been learnt on the way."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from ublim.base.arrays import Floats
from ublim.base.clock import Clock
from ublim.section.section import Section
from ublim.verify.slip_lines import Blocks
from ublim.verify.stress import Standing
from ublim.verify.velocity import Flow

Status = Literal["converged", "time_limit", "stalled", "no_collapse", "unstable"]
Verdict = Literal["passes", "fails", "undecided"]

# A safety factor outside this range is reported as no finite answer.
LEAST_FACTOR, GREATEST_FACTOR = 0.01, 1e4
# Ground that is shown to carry this load, in units of its typical strength, counts as never collapsing.
CEILING = 1e5
# A load below this share of the soil's typical strength is none.
_NO_LOAD = 1e-6
# An answer that is known to be within this share of the fixed loads from zero is settled.
_NIL = 1e-4
# A bracket is not given up for being slow before this time; nor while it is wider than this, in percent, unless its
# safe side has gained less than this in four rounds.
_SHORT_SECONDS, _WIDE, _SETTLED = 15, 5, 1


@dataclass(frozen=True)
class Step:
    """The best verified bounds after one round, and the size of that round's mesh.

    They are those of the model as stated, or else of the `overall` one.
    """

    seconds: float
    nodes: int
    triangles: int
    lower: float | None
    upper: float | None
    overall: bool = False


@dataclass
class Record:
    clock: Clock
    lower: float | None = None
    upper: float | None = None
    mechanism: Blocks | Flow | None = None
    standing: Standing | None = None
    # A verified collapse under the fixed loads alone, or at the least safety factor.
    early_collapse: Blocks | Flow | None = None
    steps: list[Step] = field(default_factory=list)
    # The seconds that the bracket's rounds have taken up to each step, without those given to other cases.
    spent: list[float] = field(default_factory=list)
    last_failure: str = ""
    # The best values of the free coordinates of drawn blocks.
    coordinates: Floats | None = None
    # The place at which the last mesh's stress fell furthest short of the upper bound, if the bracket was wide.
    held_back: Floats | None = None

    def offer_upper(self, bound: float, mechanism: Blocks | Flow) -> None:
        if self.upper is None or bound < self.upper:
            self.upper, self.mechanism = bound, mechanism

    def offer_lower(self, standing: Standing) -> None:
        if self.lower is None or standing.bound > self.lower:
            self.lower, self.standing = standing.bound, standing

    @property
    def gap(self) -> float:
        """In percent; infinite until there are both bounds."""
        gap = gap_percent(self.lower, self.upper)
        return math.inf if gap is None else gap

    def carries_nothing(self, section: Section) -> bool:
        """Whether a mechanism shows that there is no positive answer, but for rounding."""
        if self.early_collapse is not None and self.lower is None:
            # A collapse that the multiplied loads do nothing to prevent. A reaction may pull, and so must be idle.
            work = self.early_collapse.balance.multiplied_work
            if work == 0 or (work > 0 and section.quantity != "reaction"):
                return True
        if self.upper is None or section.quantity == "reaction":
            return False
        if section.quantity == "safety_factor":
            return self.upper <= LEAST_FACTOR
        return self.upper * section.stress_of(section.multiplied) <= _NO_LOAD

    def has_collapsed(self, section: Section, upper_only: bool) -> bool:
        """Whether it carries nothing, or fails under the fixed loads with no sign that the others hold it up."""
        if self.early_collapse is None or self.carries_nothing(section):
            return self.carries_nothing(section)
        resisted = self.early_collapse.balance.multiplied_work < 0
        return (self.upper is None and not (self.lower or 0) > 0) or (upper_only and not resisted)

    def is_nil(self, section: Section) -> bool:
        """Whether the bounds lie closely either side of zero, where their relative gap can never close."""
        if self.lower is None or self.upper is None or not self.lower <= 0 <= self.upper:
            return False
        width = (self.upper - self.lower) * section.stress_of(section.multiplied)
        return width <= _NIL * (section.stress_of(section.fixed) or 1)

    @property
    def is_creeping(self) -> bool:
        """Whether four times the time, which usually buys two thirds, has bought little; or two rounds nothing."""
        times = self.spent
        now = times[-1] - times[0]
        earlier = [step for step, time in zip(self.steps, times, strict=True) if time - times[0] <= now / 4]
        gap = gap_percent(earlier[-1].lower, earlier[-1].upper)
        settled = len(self.steps) > 4 and (gap_percent(self.steps[-5].lower, self.lower) or math.inf) < _SETTLED
        slow = gap is not None and (gap < _WIDE or settled) and self.gap > 0.75 * gap
        last = [(step.lower, step.upper) for step in self.steps[-3:]]
        still = self.gap < _WIDE and last.count(last[0]) == 3
        return now > _SHORT_SECONDS and (slow or still)

    def stands_under_anything(self, section: Section) -> bool:
        """Whether the lower bound has reached what counts as never collapsing, and no mechanism says otherwise."""
        scale = section.stress_of(section.multiplied) or 1
        endless = GREATEST_FACTOR if section.quantity == "safety_factor" else CEILING / scale
        return self.upper is None and self.lower is not None and self.lower > 0.99 * endless

    def end_round(self, nodes: int, triangles: int) -> None:
        self.steps.append(Step(self.clock.elapsed, nodes, triangles, self.lower, self.upper))


def next_factor(factor: float, margin: float, shear_work: float) -> float:
    """Newton's step: the margin falls by the work of the shear strength as that strength is taken away."""
    needed = min(max(1 - margin / max(shear_work, 1e-9), 0.1), 4)
    return min(max(factor / needed, LEAST_FACTOR), GREATEST_FACTOR)


def worst_of(verdicts: Iterable[Verdict]) -> Verdict | None:
    return min(verdicts, key=("fails", "undecided", "passes").index, default=None)


def gap_percent(lower: float | None, upper: float | None) -> float | None:
    if lower is None or upper is None:
        return None
    return 200 * (upper - lower) / (abs(upper) + abs(lower)) if upper != lower else 0.0
