"""How long the edges of a mesh should be, from place to place."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ublim.base.arrays import Floats
from ublim.section.linework import components
from ublim.section.section import Section

# An equilateral mesh of unit size has this many nodes per unit area.
_NODES_PER_AREA = 2 / np.sqrt(3)
# Segments under this share of the model's size are detail. The mesh starts at so many of their lengths, and grows fast.
_DETAIL, _DETAIL_SIZE, _DETAIL_GROWTH = 0.01, 1.5, 1.0


@dataclass(frozen=True)
class Sizes:
    """Edge lengths `values` (n,) at `points` (n, 2), linear in between."""

    points: Floats
    values: Floats


@dataclass(frozen=True)
class Grading:
    """Sizes that are `smallest` (k,) at the `spots` (k, 2), and gain `growth` times the distance from them."""

    spots: Floats
    smallest: Floats
    growth: float

    def at(self, points: Floats) -> Floats:
        if not len(self.spots):
            return np.full(len(points), np.inf)
        distance, spot = KDTree(self.spots).query(points, k=list(range(1, min(len(self.spots), 24) + 1)))
        return np.asarray((self.smallest[spot] + self.growth * distance).min(axis=1))


def graded(largest: float, *gradings: Grading) -> Sizes:
    spots, smallest = np.vstack([each.spots for each in gradings]), np.concatenate([each.smallest for each in gradings])
    # Sample on a grid around the spots at every scale, so that the sizes are resolved wherever they change.
    coarsest = 2.0**-4
    along = np.arange(-10, 11) * coarsest
    samples = [np.stack(np.meshgrid(along, along), axis=-1).reshape(-1, 2), spots]
    around = np.stack(np.meshgrid(*[np.arange(-2, 3)] * 2), axis=-1).reshape(-1, 2)
    for spacing in coarsest / 2.0 ** np.arange(1, 17):
        cells = np.unique(np.round(spots[smallest < 2 * spacing] / spacing), axis=0)
        samples.append((cells[:, None] + around).reshape(-1, 2) * spacing)
    points = np.unique(np.vstack(samples), axis=0)
    return Sizes(points, np.minimum(np.min([each.at(points) for each in gradings], axis=0), largest))


def uniform_size(section: Section, nodes: int) -> float:
    """The size that gives about this many nodes, counting those on the segments."""
    area, length = _NODES_PER_AREA * section.area, section.lengths.sum() / 2
    return float((length + np.sqrt(length**2 + 4 * area * nodes)) / (2 * nodes))


def first_sizes(section: Section, nodes: int, per_load: float, *more: Grading) -> Sizes:
    """About `nodes` spread evenly, and `per_load` edges across each loaded stretch, however narrow."""
    loaded = section.segments[section.loaded]
    stretch = components(len(section.vertices), loaded)
    widths = np.bincount(stretch[loaded[:, 0]], section.lengths[section.loaded], len(stretch))
    ends = np.unique(loaded)
    at_loads = Grading(section.vertices[ends], widths[stretch[ends]] / per_load, 0.35)
    return graded(uniform_size(section, nodes), at_loads, *more)


def surface_detail(section: Section) -> Grading:
    """Where the free surface has many short segments. Needles from those to distant nodes could carry no stress."""
    free = section.bare
    longest = np.zeros(len(section.vertices))
    np.maximum.at(longest, section.segments[free], section.lengths[free, None])
    between = np.bincount(section.segments[free].ravel(), minlength=len(longest)) == 2
    short = between & (longest < _DETAIL)
    return Grading(section.vertices[short], _DETAIL_SIZE * longest[short], _DETAIL_GROWTH)
