"""The best verified bounds so far, and what has been learnt on the way."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from ublim.clock import Clock
from ublim.model.section import Section
from ublim.verify.slip_lines import Blocks

Status = Literal["converged", "time_limit", "stalled", "no_collapse", "unstable"]

# A safety factor outside this range is reported as no finite answer.
LEAST_FACTOR, GREATEST_FACTOR = 0.01, 1e4
# A load below this share of the soil's typical strength is none.
_NO_LOAD = 1e-6


@dataclass(frozen=True)
class Step:
    """The best verified bounds after one round, and the size of that round's mesh."""

    seconds: float
    nodes: int
    triangles: int
    lower: float | None
    upper: float | None


@dataclass
class Record:
    clock: Clock
    progress: Callable[[Step], None] | None = None
    lower: float | None = None
    upper: float | None = None
    mechanism: Blocks | None = None
    # A verified collapse under the fixed loads alone, or at the least safety factor.
    early_collapse: Blocks | None = None
    steps: list[Step] = field(default_factory=list)
    last_failure: str = ""

    def offer_upper(self, bound: float, mechanism: Blocks) -> None:
        if self.upper is None or bound < self.upper:
            self.upper, self.mechanism = bound, mechanism

    def carries_nothing(self, section: Section) -> bool:
        """Whether the upper bound shows that there is no positive answer, but for rounding."""
        if self.upper is None:
            return False
        if section.quantity == "safety_factor":
            return self.upper <= LEAST_FACTOR
        return self.upper * section.stress_of(section.multiplied) <= _NO_LOAD

    def end_round(self, nodes: int, triangles: int) -> None:
        self.steps.append(Step(self.clock.elapsed, nodes, triangles, self.lower, self.upper))
        if self.progress is not None:
            self.progress(self.steps[-1])


def gap_percent(lower: float | None, upper: float | None) -> float | None:
    if lower is None or upper is None:
        return None
    return 200 * (upper - lower) / (abs(upper) + abs(lower)) if upper != lower else 0.0
