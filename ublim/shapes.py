"""Arrays of shapely geometries from arrays of coordinates."""

import numpy as np
import shapely
from numpy.typing import NDArray

from ublim.arrays import Floats

Shapes = NDArray[np.object_]


def as_points(coordinates: Floats) -> Shapes:
    """From (n, 2)."""
    return np.asarray(shapely.points(coordinates))


def as_lines(coordinates: Floats) -> Shapes:
    """From (n, points, 2)."""
    return np.asarray(shapely.linestrings(coordinates))
