"""Which problems the results and studies of format 1 may have misread, so that their figures need solving again."""

import numpy as np

from ublim.base.arrays import NONE
from ublim.errors import InputError
from ublim.problem.design import combinations
from ublim.problem.problem import Problem
from ublim.problem.varying import Variation
from ublim.section.build import build_section
from ublim.section.choices import factor_ranges
from ublim.section.deep_water import without_deep_water
from ublim.section.linework import SAME_POINT
from ublim.section.supports import far_sides


def was_misread(problem: Problem) -> bool:
    """It errs towards yes."""
    try:
        section = build_section(problem, format_1=True)
    except InputError:
        return True
    water, table = problem.water, len(section.water.table)
    leaning = np.ptp(section.ends[far_sides(section, section.sides[:, 1] == NONE) != 0, :, 0], axis=1) > SAME_POINT
    return bool(
        len(section.bodies.abutments.points)
        or without_deep_water(section).uniform_pressure
        or (table and (problem.bodies or problem.cracks or len(section.water.dry)))
        or (water and isinstance(water.pore_pressure, Variation) and water.pore_pressure.profile)
        or (not problem.supports and (leaning.any() or any(body.polygon for body in problem.bodies)))
        or not (section.soils.typical_cohesion.any() or section.soils.unit_weight.any())
    )


def has_load_choices(problem: Problem) -> bool:
    """Whether a design check may try any load at two factors, where format 1 tried one."""
    unsaid = problem.model_copy(
        update={"loads": [each.model_copy(update={"favourable": each.favourable or None}) for each in problem.loads]}
    )
    found = combinations(problem.design, False).values() if problem.design else ()
    return any(np.ptp(factor_ranges(unsaid, each), axis=1).any() for each in found)
