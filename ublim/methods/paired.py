"""A method of upper bounds, with the stress elements beside it for a lower bound."""

import math
from collections.abc import Callable, Iterator

from ublim.section.section import Section
from ublim.verify.record import Record, Status, gap_percent

Rounds = Iterator[Status | None]

# The elements aim at this share of the gap, as the method's own excess takes up the rest.
_ELEMENTS_SHARE = 1 / 3
# Beside an excess of the method's that is this many times greater, the elements' own gap no longer matters.
_SWAMPED = 10
_TOO_HIGH = "The mechanisms of this method get no closer. Those of the method 'bracket' do."


def paired_rounds(
    section: Section, record: Record, gap: float, own: Rounds, start_elements: Callable[[Record, float], Rounds]
) -> Rounds:
    """Each round goes to the side that keeps the gap open. The method's `own` rounds write in `record`.

    The elements' mechanism steers their mesh, and is kept only if it shows that the ground cannot stand at all.
    """
    beside = Record(record.clock)
    elements = start_elements(beside, _ELEMENTS_SHARE * gap)
    own_end = elements_end = None
    while True:
        if own_end is None and (elements_end or not record.steps or _upper_is_too_high(record, beside, gap)):
            own_end = next(own)
        else:
            try:
                elements_end = next(elements)
            finally:  # what was verified before the time ran out
                _take_over(section, record, beside)
            record.end_round(beside.steps[-1].nodes, beside.steps[-1].triangles)

        # Loads may hold up what falls without them, which only the elements can show.
        unheld = elements_end is not None and record.has_collapsed(section, upper_only=False)
        if unheld or record.carries_nothing(section):
            yield "unstable"
        elif record.gap <= gap or record.is_nil(section):
            yield "converged"
        elif record.stands_under_anything(section):
            yield "no_collapse"
        elif own_end and (elements_end or _is_out_of_reach(record, beside, gap)):
            record.last_failure = _why_high(record) if elements_end in (None, "converged") else beside.last_failure
            yield "stalled"
        else:
            yield None
            continue
        return


def _take_over(section: Section, record: Record, beside: Record) -> None:
    if beside.standing is not None:
        record.offer_lower(beside.standing)
    record.early_collapse = record.early_collapse or beside.early_collapse
    if beside.upper is not None and beside.mechanism is not None and beside.carries_nothing(section):
        record.offer_upper(beside.upper, beside.mechanism)


def _upper_is_too_high(record: Record, beside: Record, gap: float) -> bool:
    """Whether it leaves the elements less than their share, if the answer is midway in their bracket."""
    if record.lower is None or beside.upper is None:
        return False
    if record.upper is None:
        return True
    excess = gap_percent((record.lower + beside.upper) / 2, record.upper) or 0
    return record.upper > beside.upper and excess > (1 - _ELEMENTS_SHARE) * gap


def _is_out_of_reach(record: Record, beside: Record, gap: float) -> bool:
    """Whether no lower bound could close the gap, and this one is good enough to show that."""
    if record.upper is None:
        return beside.gap <= gap
    excess = gap_percent(beside.upper, record.upper) or -math.inf
    return excess > gap and beside.gap <= max(gap, excess / _SWAMPED)


def _why_high(record: Record) -> str:
    return record.last_failure if record.upper is None and record.last_failure else _TOO_HIGH
