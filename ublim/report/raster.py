"""A polynomial on each of many triangles, as one image."""

import numpy as np

from ublim.base.arrays import Floats, Ints, barycentric, in_ranges
from ublim.verify.fields import degree_of, exponents
from ublim.verify.polynomials import basis


def raster(corners: Floats, coefficients: Floats, box: Floats, pixel: float) -> Floats:
    """The values (rows, columns) at the pixels' centres in a `box` (2, 2), upwards; NaN where there is no triangle.

    The triangles have `corners` (m, 3, 2) and Bernstein `coefficients` (m, terms). A `pixel` is at most so wide.
    """
    size = box[1] - box[0]
    columns, rows = np.ceil(size / pixel).astype(int)
    places = (corners - box[0]) / size * [columns, rows] - 0.5
    triangle, row = _whole_numbers(places[..., 1].min(axis=1), places[..., 1].max(axis=1), rows)
    line, column = _whole_numbers(*_crossings(places[triangle], row), columns)
    triangle, row = triangle[line], row[line]

    shares = barycentric(places[triangle], np.column_stack([column, row]).astype(float)).T
    degree = degree_of(coefficients)
    powers = np.cumprod([np.ones(shares.shape), *[shares] * degree], axis=0)
    weighted = (coefficients * basis(degree, np.ones((1, 3)))).T
    image = np.full((rows, columns), np.nan)
    # Term by term: all at once would take ten times the memory.
    image[row, column] = sum(
        term[triangle] * powers[i, 0] * powers[j, 1] * powers[k, 2]
        for term, (i, j, k) in zip(weighted, exponents(degree), strict=True)
    )
    return image


def _whole_numbers(low: Floats, high: Floats, count: int) -> tuple[Ints, Ints]:
    """Those below `count` in each range, with the range that each is in."""
    return in_ranges(*(np.clip(np.ceil(each), 0, count).astype(np.intp) for each in (low, high)))


def _crossings(corners: Floats, level: Ints) -> tuple[Floats, Floats]:
    """The least and greatest x at which each level cuts its triangle."""
    (x, y), (next_x, next_y) = corners.T, np.roll(corners, 1, axis=1).T
    cut = (y <= level) != (next_y <= level)
    at = x + (level - y) * (next_x - x) / np.where(cut, next_y - y, 1)
    return np.where(cut, at, np.inf).min(axis=0), np.where(cut, at, -np.inf).max(axis=0)
