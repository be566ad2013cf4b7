"""All the sections on which a problem is solved. A result keeps them, and is verified against them."""

from dataclasses import dataclass

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.problem.problem import Problem
from ublim.section import excavation
from ublim.section.build import build_section, design_sections, for_solving, whole_sections
from ublim.section.choices import factor_ranges
from ublim.section.lifts import Lift, find_lifts
from ublim.section.section import Section


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The section for each of an earthquake's `directions`, and for each of a design's `combinations`, by their names.

    `load_ranges` has, for each combination, every load's factor (loads, 2) as unfavourable and as favourable.
    `lifts` are those of the problem as stated, and `design_lifts` those of its design check, with any unplanned
    excavation. Those are `None` if there is no check, or in a result of format 1 or 2.
    """

    directions: dict[str, Section]
    combinations: dict[str, Section]
    load_ranges: dict[str, Floats]
    lifts: tuple[Lift, ...] = ()
    design_lifts: tuple[Lift, ...] | None = None

    @property
    def format_1(self) -> bool:
        return next(iter(self.directions.values())).format_1


def read_scenarios(problem: Problem, format_1: bool = False, format_2: bool = False) -> Scenarios:
    """The formats are as for `build_section`. In format 1, a design check tried each load at one factor."""
    whole = whole_sections(problem, format_1, format_2)
    first = next(iter(whole.values()))
    lifts = () if format_2 else find_lifts(problem, first)
    directions = {way: for_solving(each) for way, each in whole.items()}
    if problem.design is None:
        return Scenarios(directions, {}, {}, lifts)
    designed, section = as_designed(problem, first)
    design, columns = design_sections(designed, format_1, format_2), [0, 0] if format_1 else [0, 1]
    return Scenarios(
        directions,
        {name: each for name, (each, _) in design.items()},
        {name: factor_ranges(problem, factors)[:, columns] for name, (_, factors) in design.items()},
        lifts,
        None if format_2 else lifts if designed is problem else find_lifts(designed, section),
    )


def as_designed(problem: Problem, section: Section) -> tuple[Problem, Section]:
    """The problem with any unplanned excavation of its design, and its whole section. `section` is that without."""
    if problem.design is None or problem.design.unplanned_excavation is None:
        return problem, section
    dug = excavation.excavated(problem, section)
    dug = dug.model_copy(update={"design": problem.design.model_copy(update={"unplanned_excavation": None})})
    try:
        return dug, build_section(dug)
    except InputError as error:
        reason = f"leaves a model that cannot be solved. Change its depth or its range. With it, {error}"
        raise InputError(reason, excavation.KEY) from None
