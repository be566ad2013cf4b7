"""The first mesh of any extrusion: the section's triangles, swept along z in layers that are thin near each end."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ublim.base.arrays import Floats, Ints
from ublim.meshing.mesh import sides_of
from ublim.meshing.solid import split_edges, swept
from ublim.meshing.solid_faces import TOLERANCE
from ublim.methods.solid.part import ALONE, HALVED
from ublim.methods.solid.sections import Adapted
from ublim.section.section import Section

# The busy triangles get every layer. The first beside an end is this share of their extent.
_FIRST_LAYER, _GROWTH = 0.22, 3.3


def prisms(section: Section, plane: Adapted) -> Iterator[tuple[Floats, Ints, Floats]]:
    """Points, tetrahedra and their images: of the right half, and then of the whole section."""
    mesh, busy = plane.mesh, plane.busy
    size = float(np.sqrt(mesh.areas @ np.isin(mesh.triangles, busy).all(axis=1)))
    needed, wanted = _levels(section, _FIRST_LAYER * size)
    points = np.column_stack([mesh.points, np.isin(np.arange(len(mesh.points)), busy)])

    def sweep(points: Floats, triangles: Ints) -> tuple[Floats, Ints]:
        levels = np.union1d(needed, wanted)
        stations = np.dstack([np.repeat(points[:, None, :2], len(levels), axis=1), np.tile(levels, (len(points), 1))])
        stations[(points[:, 2:] == 0) & ~np.isin(levels, needed)] = np.nan
        return swept(triangles, stations)

    edges = np.unique(np.sort(sides_of(mesh.triangles), axis=1), axis=0)
    x = points[edges, 0] * (np.abs(points[edges, 0]) > TOLERANCE)
    across = x.prod(axis=1) < 0
    cut, triangles = split_edges(points, mesh.triangles, edges[across], x[across, 0] / -np.diff(x[across])[:, 0])
    cut[:, 0] *= np.abs(cut[:, 0]) > TOLERANCE
    if (right := cut[triangles, 0].min(axis=1) >= 0).any():
        yield *sweep(cut, triangles[right]), HALVED
    yield *sweep(points, mesh.triangles), ALONE


def _levels(section: Section, first: float) -> tuple[Floats, Floats]:
    """The z at which every node needs a station, and those that a mechanism wants besides."""
    extent, wanted = section.extent, []
    needed = np.array([0, *extent.cuts, extent.end])
    steps = first * _GROWTH ** np.arange(3.0)
    for low, high in pairwise(needed):
        upwards, downwards = low > 0, high < extent.end or (extent.is_rough and not len(extent.cuts))
        own = steps[steps < 0.7 * (high - low) / max(upwards + downwards, 1)]
        wanted += [*(low + own)[: 3 * upwards], *(high - own)[: 3 * downwards]]
    return needed, np.array(wanted)
