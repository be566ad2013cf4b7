"""What is to be said of a model that is not plane."""

from collections.abc import Iterator

import numpy as np

from ublim.base.arrays import Floats
from ublim.notices import of_spaces
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.section.linework import ROUND_OFF, THIRDS
from ublim.section.members.bodies import HAIRLINE
from ublim.section.section import Section, Source


def space_doubts(problem: Problem, section: Section) -> Iterator[Notice]:
    if section.space == "axisymmetric":
        least = float(section.frame.girth(section.vertices).min()) * section.frame.rim
        yield of_spaces.turned_about_axis(least * section.frame.length, bool(problem.bodies))
        if 0 < least < HAIRLINE:
            yield of_spaces.misses_axis(least * section.frame.length)
        for index, load in enumerate(problem.loads):
            if load.body is not None and load.at is not None and load.at[0]:
                yield of_spaces.load_all_round(problem.spell(("loads", index)), load.at[0])
        for name in dict.fromkeys(section.soils.names):
            if problem.materials[name].anisotropy is not None:
                yield of_spaces.anisotropy_in_the_round(name)
    if problem.extrusion is not None:
        whole = [each.name for each in problem.bodies if each.length is None]
        yield of_spaces.extruded(problem.extrusion.length, section.extent.is_rough, whole)
    for source in section.sources if section.space != "plane" else ():
        if source.line is not None:
            yield of_spaces.load_adds_up(
                problem.spell(("loads", source.number)), *_totals(section, source), bool(section.frame.rim)
            )
        if source.kind == "water":
            sideways = np.abs(source.loading.on_bodies[:, 0]) > ROUND_OFF * section.bodies.areas
            for body in np.flatnonzero(sideways & section.extent.short).tolist():
                yield of_spaces.water_passes_body(problem.bodies[body].name)


def _totals(section: Section, source: Source) -> tuple[float, Floats]:
    """The area that a load on the ground covers, and its force, in the user's units."""
    frame, extent, loading = section.frame, section.extent, source.loading
    # Along z it comes in bands, and each end of a segment takes the girth a third of the way along.
    bands = np.diff([0, *extent.cuts / extent.end, 1])
    tractions = np.cumsum(np.concatenate([loading.tractions[None], -loading.drops]), axis=0)
    areas = frame.girth(THIRDS @ section.ends) * section.lengths[:, None] / 2
    covered = bands @ tractions.any(axis=(2, 3)) @ areas.sum(axis=1)
    force = np.einsum("b,se,bsex->x", bands, areas, tractions)
    return float(covered) * frame.length * frame.breadth, (
        force * (np.abs(force) > ROUND_OFF * np.abs(force).max())
    ) * frame.force + 0.0
