"""What is to be said of a model that is not plane."""

from collections.abc import Iterator

from ublim.notices import of_spaces
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.section.members.bodies import HAIRLINE
from ublim.section.section import Section


def space_doubts(problem: Problem, section: Section) -> Iterator[Notice]:
    if section.space == "axisymmetric":
        least = float(section.frame.girth(section.vertices).min()) * section.frame.rim
        yield of_spaces.turned_about_axis(least * section.frame.length, bool(problem.bodies))
        if 0 < least < HAIRLINE:
            yield of_spaces.misses_axis(least * section.frame.length)
        for name in dict.fromkeys(section.soils.names):
            if problem.materials[name].anisotropy is not None:
                yield of_spaces.anisotropy_in_the_round(name)
    if problem.extrusion is not None:
        whole = [each.name for each in problem.bodies if each.length is None]
        yield of_spaces.extruded(problem.extrusion.length, section.extent.is_rough, whole)
