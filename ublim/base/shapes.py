"""Arrays of shapely geometries from arrays of coordinates."""

import numpy as np
import shapely
from numpy.typing import NDArray

from ublim.base.arrays import Floats

Geometries = NDArray[np.object_]


def as_points(coordinates: Floats) -> Geometries:
    """From (n, 2)."""
    return np.asarray(shapely.points(coordinates))


def as_lines(coordinates: Floats) -> Geometries:
    """From (n, points, 2)."""
    return np.asarray(shapely.linestrings(coordinates))


def as_pieces(points: Floats) -> Floats:
    """The start and end (n − 1, 2, ...) of each piece of a polyline."""
    return np.stack([points[:-1], points[1:]], axis=1)
