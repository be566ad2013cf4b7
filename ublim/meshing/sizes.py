"""How long the edges of a mesh should be, from place to place."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ublim.arrays import Floats
from ublim.model.linework import components
from ublim.model.section import Section

# An equilateral mesh of unit size has this many nodes per unit area.
_NODES_PER_AREA = 2 / np.sqrt(3)


@dataclass(frozen=True)
class Sizes:
    """Edge lengths `values` (n,) at `points` (n, 2), linear in between."""

    points: Floats
    values: Floats


def graded(spots: Floats, smallest: Floats, growth: float, largest: float) -> Sizes:
    """Sizes that are `smallest` (k,) at the `spots` (k, 2), and gain `growth` times the distance from them."""
    # Sample on a grid around the spots at every scale, so that the sizes are resolved wherever they change.
    coarsest = 2.0**-4
    along = np.arange(-10, 11) * coarsest
    samples = [np.stack(np.meshgrid(along, along), axis=-1).reshape(-1, 2), spots]
    around = np.stack(np.meshgrid(*[np.arange(-2, 3)] * 2), axis=-1).reshape(-1, 2)
    for spacing in coarsest / 2.0 ** np.arange(1, 17):
        cells = np.unique(np.round(spots[smallest < 2 * spacing] / spacing), axis=0)
        samples.append((cells[:, None] + around).reshape(-1, 2) * spacing)
    points = np.unique(np.vstack(samples), axis=0)
    values = np.full(len(points), largest)
    if len(spots):
        distance, spot = KDTree(spots).query(points, k=list(range(1, min(len(spots), 24) + 1)))
        values = np.minimum(values, (smallest[spot] + growth * distance).min(axis=1))
    return Sizes(points, values)


def uniform_size(section: Section, nodes: int) -> float:
    """The size that gives about this many nodes, counting those on the segments."""
    area, length = _NODES_PER_AREA * section.area, section.lengths.sum() / 2
    return float((length + np.sqrt(length**2 + 4 * area * nodes)) / (2 * nodes))


def first_sizes(section: Section, nodes: int, per_load: float) -> Sizes:
    """About `nodes` spread evenly, and `per_load` edges across each loaded stretch, however narrow."""
    loaded = section.segments[section.loaded]
    stretch = components(len(section.vertices), loaded)
    widths = np.bincount(stretch[loaded[:, 0]], section.lengths[section.loaded], len(stretch))
    ends = np.unique(loaded)
    return graded(section.vertices[ends], widths[stretch[ends]] / per_load, 0.35, uniform_size(section, nodes))
