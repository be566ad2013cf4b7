"""What a drawing or a mesh gives a problem."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.notices.notice import Notice, at
from ublim.notices.of_drawings import DIGITS


@dataclass(frozen=True)
class Drawing:
    """`areas` by material, `curves` and `points` by name, the `nodes` (n, 2) of a mesh, and what was done to them.

    `hidden` has the names of layers that cannot be seen, and `borders` those whose lines part the zones.
    """

    areas: dict[str, list[shapely.Polygon]]
    curves: dict[str, list[Floats]]
    notices: list[Notice]
    points: dict[str, Floats]
    tolerance: float = 0
    nodes: Floats = field(default_factory=lambda: np.empty((0, 2)))
    hidden: tuple[str, ...] = ()
    borders: tuple[str, ...] = ()


def chains(ends: Floats) -> list[Floats]:
    """Segments (k, 2 ends, 2) joined into polylines, each from left to right, or else upwards."""
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(ends))))
    lines = [
        shapely.get_coordinates(each)
        for each in shapely.simplify(merged, 1e-9 * np.ptp(ends.reshape(-1, 2), axis=0).max())
    ]
    return [line if tuple(line[0]) <= tuple(line[-1]) else line[::-1] for line in lines]


def spell(point: Floats) -> str:
    return at(point, DIGITS)
