"""The worst of several load cases, refined only as far as the answer needs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from ublim.section.section import Section
from ublim.verify.record import Record, Status, Step, Verdict, gap_percent, worst_of


@dataclass
class Case:
    name: str
    section: Section
    record: Record
    rounds: Iterator[Status | None]
    status: Status | None = None

    @property
    def verdict(self) -> Verdict:
        """Of a factored combination: it passes only by its lower bound, and fails only by its upper."""
        record = self.record
        if record.early_collapse is not None or (record.upper is not None and record.upper < 1):
            return "fails"
        return "passes" if record.lower is not None and record.lower >= 1 else "undecided"


@dataclass
class Worst:
    """The least of the cases' answers lies between the least lower bound and the least upper bound."""

    cases: list[Case]
    steps: list[Step] = field(default_factory=list)
    clear_of: float | None = None
    is_overall: bool = False

    @property
    def weakest(self) -> Case:
        """The case that gives the lower bound."""
        finite = [case for case in self.cases if case.status != "no_collapse"] or self.cases
        return min(finite, key=lambda case: -math.inf if case.record.lower is None else case.record.lower)

    @property
    def failing(self) -> Case:
        """The case that gives the upper bound."""
        return min(
            self.cases,
            key=lambda case: (case.status != "unstable", math.inf if case.record.upper is None else case.record.upper),
        )

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        return self.weakest.record.lower, self.failing.record.upper

    def run(self, gap: float) -> Status:
        while (status := self.advance(gap, None)) is None:
            pass
        return status

    def advance(self, gap: float, progress: Callable[[Step], None] | None) -> Status | None:
        """One round, for the case that needs it most. Gives the status once no more are needed."""
        if waiting := self._waiting:
            case = min(waiting, key=lambda each: (each.record.lower or -math.inf, len(each.record.steps)))
            case.status = next(case.rounds)
            lower, upper = self.bounds
            self.steps.append(replace(case.record.steps[-1], lower=lower, upper=upper, overall=self.is_overall))
            if progress is not None:
                progress(self.steps[-1])
            if case.status == "unstable":
                return "unstable"
            if self.is_within(gap):
                return "converged"
            if self.clear_of is not None and case.status != "no_collapse" and self.is_clear(self.clear_of):
                return "converged"
        if self._waiting:
            return None
        statuses = {case.status for case in self.cases if not self._is_moot(case)}
        return "no_collapse" if statuses == {"no_collapse"} else "stalled" if "stalled" in statuses else "converged"

    @property
    def _waiting(self) -> list[Case]:
        return [case for case in self.cases if case.status is None and not self._is_moot(case)]

    def decide(self, pause_at: float) -> None:
        """Refine the cases in turn until one is shown to be below 1, or all are above it or can get no closer."""
        while waiting := [case for case in self.cases if case.status is None and case.verdict == "undecided"]:
            case = min(waiting, key=lambda each: len(each.record.steps))
            if self.verdict == "fails" or case.record.clock.elapsed > pause_at:
                return
            case.status = next(case.rounds)

    @property
    def verdict(self) -> Verdict:
        return worst_of(case.verdict for case in self.cases) or "undecided"

    def is_within(self, gap: float) -> bool:
        width = gap_percent(*self.bounds)
        return width is not None and width <= gap

    def is_clear(self, value: float) -> bool:
        lower, upper = self.bounds
        return (lower is not None and lower >= value) or (upper is not None and upper < value)

    def _is_moot(self, case: Case) -> bool:
        upper = self.bounds[1]
        return (
            case is not self.failing
            and case.record.lower is not None
            and upper is not None
            and case.record.lower > upper
        )
