"""Naming the place that keeps a bracket wide, and the likely cause."""

from collections.abc import Iterator

import numpy as np
import shapely

from ublim.base.arrays import Floats, norm
from ublim.base.shapes import as_lines
from ublim.notices import of_solves
from ublim.notices.notice import Notice
from ublim.results.cases import Case
from ublim.section.scope import with_members
from ublim.section.section import Section
from ublim.section.shallow import load_edges

# As a share of the model's height: what is this near the place may be the cause.
_NEAR = 0.08
# Soil is lifted if the pore pressure is more than this share of the weight above.
_LIFTED = 0.9


def held_back(case: Case) -> Iterator[Notice]:
    if (place := case.record.held_back) is not None:
        section = case.section
        zone = int(shapely.STRtree(section.zones).nearest(shapely.Point(place)))
        yield of_solves.held_back(section.frame.roughly(place), section.soils.names[zone], _cause(section, zone, place))


def _cause(section: Section, zone: int, place: Floats) -> str:
    soils, reach = section.soils, _NEAR * np.ptp(section.vertices[:, 1])
    cohesion, pore = soils.at(np.array([zone]), place[None])[0]
    near = shapely.dwithin(as_lines(section.ends), shapely.Point(place), reach)
    causes = {
        "no_strength": not cohesion and not soils.friction[zone] and not soils.curved[zone],
        "load_edge": (norm(section.vertices[load_edges(section).vertex] - place) < reach).any(),
        "member": (near & with_members(section)).any(),
        "surface": (near & section.bare).any(),
        "lifted": pore > _LIFTED * section.overburden(place[None])[0],
    }
    return next((name for name, applies in causes.items() if applies), "mesh")
