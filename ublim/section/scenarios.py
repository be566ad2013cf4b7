"""All the sections on which a problem is solved. A result keeps them, and is verified against them."""

from dataclasses import dataclass

from ublim.base.arrays import Floats
from ublim.problem.problem import Problem
from ublim.section.build import build_sections, design_sections
from ublim.section.choices import factor_ranges
from ublim.section.section import Section


@dataclass(frozen=True, eq=False)
class Scenarios:
    """The section for each of an earthquake's `directions`, and for each of a design's `combinations`, by their names.

    `load_ranges` has, for each combination, every load's factor (loads, 2) as unfavourable and as favourable.
    """

    directions: dict[str, Section]
    combinations: dict[str, Section]
    load_ranges: dict[str, Floats]

    @property
    def format_1(self) -> bool:
        return next(iter(self.directions.values())).format_1


def read_scenarios(problem: Problem, format_1: bool = False) -> Scenarios:
    """With `format_1`, as the results of that format had them. Their design check tried each load at one factor."""
    design = design_sections(problem, format_1)
    columns = [0, 0] if format_1 else [0, 1]
    return Scenarios(
        build_sections(problem, format_1),
        {name: section for name, (section, _) in design.items()},
        {name: factor_ranges(problem, factors)[:, columns] for name, (_, factors) in design.items()},
    )
