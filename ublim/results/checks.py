"""A design check: every combination of partial factors, with each load at whichever of its factors is the worse.

A mechanism shows which way each load works, and so leads to the corner that fails, if one does. To pass, every corner
must stand. Where there are many, a few *overloads* stand for them: from the lightest corner, each of n choices in turn
is taken n times as far as it goes. Every corner is a mean of those, and a mean of safe stress fields is safe.
If an overload is too much, that choice is settled one way and then the other, and the rest are tried again.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, takewhile

import numpy as np

from ublim.base.arrays import Floats
from ublim.results.cases import Case
from ublim.section.choices import Choice, Factors, find_choices, with_factors
from ublim.section.section import Section
from ublim.verify.mechanisms import verify_mechanism
from ublim.verify.record import Verdict

# A load that does less than this share of the work of the busiest is idle in a mechanism.
_IDLE = 0.01
_MOST_LEADS, _MOST_CORNERS = 3, 16
# Once the design has failed, or where it cannot pass, a combination gets no more cases than this.
_FEW = 10
# An upper bound alone that is above this is not refined in the hope of a failure, but for the first case.
_CLEAR = 1.15

# Is given cases, the case whose stress field's mesh they are to try, and a factor on strength for each.
Prober = Callable[[list[Case], Case, list[float]], None]


@dataclass
class Combined:
    """One combination. `section` has the first of each load's `ranges` (loads, 2); `start` makes a case."""

    name: str
    section: Section
    ranges: Floats
    start: Callable[[str, Section], Case]
    cases: dict[Factors, Case] = field(default_factory=dict)
    _known_work: dict[Factors, Floats] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        self.case(self.first)

    def case(self, factors: Factors) -> Case:
        if factors not in self.cases:
            self.cases[factors] = self.start(self.name, with_factors(self.section, factors))
        return self.cases[factors]

    @property
    def first(self) -> Factors:
        return tuple(self.ranges[:, 0].tolist())

    def is_real(self, factors: Factors) -> bool:
        """Whether the loads can be so, unlike an overload."""
        return bool(((self.ranges.min(axis=1) <= factors) & (factors <= self.ranges.max(axis=1))).all())

    @property
    def real_cases(self) -> list[Case]:
        return [case for factors, case in self.cases.items() if self.is_real(factors)]

    def corners(self) -> list[Case]:
        """A case for each choice of factors on the loads, if those are few; and otherwise for the first."""
        every = list(islice(self._needed(lambda _: False), _MOST_CORNERS + 1))
        return [self.case(each) for each in (every if len(every) <= _MOST_CORNERS else [self.first])]

    @property
    def worst(self) -> Factors:
        """The real loads with the least upper bound so far."""

        def badness(factors: Factors) -> float:
            record = self.cases[factors].record
            return 0 if record.early_collapse else math.inf if record.upper is None else record.upper

        return min(filter(self.is_real, self.cases), key=badness, default=self.first)

    @property
    def lower(self) -> float | None:
        """The least of the lower bounds that together stand for all the loads, if there are such."""
        least = math.inf
        for factors in self._needed(self._stands):
            if factors not in self.cases or (bound := self.cases[factors].record.lower) is None:
                return None
            least = min(least, bound)
        return least

    @property
    def verdict(self) -> Verdict:
        if self.case(self.worst).verdict == "fails":
            return "fails"
        return "passes" if (self.lower or 0) >= 1 else "undecided"

    def advance(self, probe: Prober | None, most_cases: float) -> bool:
        """Take one step towards the verdict, if one is left. Without a `probe` there are upper bounds alone."""
        if self.case(self.worst).verdict == "fails":
            return False
        first = self.case(self.first)

        def is_open(factors: Factors) -> bool:
            case = self.cases.get(factors)
            if case is None:
                return len(self.cases) < most_cases
            hopeless = probe is None and case is not first and (case.record.upper or 0) > _CLEAR
            return self.is_real(factors) and case.status is None and case.verdict == "undecided" and not hopeless

        waiting = list(islice(filter(is_open, self._leads()), 1))
        if not waiting:
            needed = self._needed(lambda each: self._stands(each) or (probe is not None and each not in self.cases))
            within = takewhile(lambda each: each in self.cases or len(self.cases) < most_cases, needed)
            waiting = list(islice(filter(is_open, within), 2))
            if waiting and waiting[0] not in self.cases and probe is not None:
                # A real corner aims at the first one's bound, so as not to lower that of the combination.
                new = [each for each in dict.fromkeys(waiting) if each not in self.cases]
                aims = [max(first.record.lower or 1, 1) if self.is_real(each) else 1 for each in new]
                probe([self.case(each) for each in new], first, aims)
                return True
        for case in map(self.case, waiting[:1]):
            case.status = next(case.rounds)
        return bool(waiting)

    def _stands(self, factors: Factors) -> bool:
        return factors in self.cases and self.cases[factors].verdict == "passes"

    def _leads(self) -> Iterator[Factors]:
        """The first corner, and those to which each one's mechanism points. Each must be settled before the next."""
        factors = self.first
        for _ in range(_MOST_LEADS):
            yield factors
            if factors not in self.cases or not np.ptp(self.ranges, axis=1).any():
                return
            work = self._work(factors)
            worse = np.where(work > 0, self.ranges.max(axis=1), self.ranges.min(axis=1))
            factors = tuple(np.where(np.abs(work) > _IDLE, worse, factors).tolist())

    def _work(self, factors: Factors) -> Floats:
        """That of each load's range in the mechanism of this case, as a share of the greatest."""
        if factors not in self._known_work:
            case, work = self.case(factors), np.zeros(len(self.ranges))
            for source in self.section.sources:
                moving = case.record.mechanism
                if moving is not None and source.kind == "load" and (span := np.ptp(self.ranges[source.number])):
                    alone, factor = replace(case.section, multiplied=source.loading), moving.balance.factor
                    again = verify_mechanism(alone, moving.whole, factor)
                    work[source.number] = span * again.balance.multiplied_work
            self._known_work[factors] = work / (np.abs(work).max(initial=0) or 1)
        return self._known_work[factors]

    @cached_property
    def _choices(self) -> list[Choice]:
        """The busiest first, as they are the likeliest to be too much as overloads."""
        found = find_choices(self.section, self.ranges)
        return sorted(found, key=lambda each: -round(float(np.abs(self._work(self.first)[each.loads]).sum()), 2))

    def _needed(self, may_stand: Callable[[Factors], bool]) -> Iterator[Factors]:
        """Loads that must all stand for the combination to pass."""
        lightest = self.ranges[:, 0].copy()
        for choice in self._choices:
            lightest[choice.loads] = choice.corners[0]
        return _cover(lightest, self._choices, may_stand)


def _cover(lightest: Floats, choices: list[Choice], may_stand: Callable[[Factors], bool]) -> Iterator[Factors]:
    def moved(choice: Choice, corner: Floats, times: int) -> Floats:
        factors = lightest.copy()
        factors[choice.loads] = corner + (times - 1) * (corner - choice.corners[0])
        return factors

    if not choices:
        yield tuple(lightest.tolist())
        return
    split = choices[0]
    if math.prod(len(each.corners) for each in choices) >= 2 * (1 + sum(len(each.corners) - 1 for each in choices)):
        overloads = [
            (each, tuple(moved(each, corner, len(choices)).tolist())) for each in choices for corner in each.corners[1:]
        ]
        too_much = [choice for choice, factors in overloads if not may_stand(factors)]
        if not too_much:
            yield from (factors for _, factors in overloads)
            yield tuple(lightest.tolist())
            return
        split = too_much[0]
    for corner in split.corners[::-1]:
        yield from _cover(moved(split, corner, 1), [each for each in choices if each is not split], may_stand)


def decide(combinations: list[Combined], probe: Prober | None, may_go_on: Callable[[], bool]) -> None:
    """Advance the combinations in turn until each has its verdict, or can get no closer to one."""
    waiting = list(combinations)
    while waiting and may_go_on():
        failed = any(each.case(each.worst).verdict == "fails" for each in combinations)
        waiting = [each for each in waiting if each.advance(probe, _FEW if failed or probe is None else math.inf)]
