"""Bernstein polynomials on triangles.

They are never negative and sum to one, so a polynomial stays in the convex hull of its coefficients: a cone that
holds every coefficient holds the whole triangle. Each has the same mean, one over the number of terms.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import comb, factorial

from ublim.base.arrays import NONE, Floats, Ints, turn_left
from ublim.meshing.mesh import Mesh
from ublim.verify.fields import exponents


def term_count(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2


def terms_of(powers: Ints) -> Ints:
    """The place of each (..., 3) in `exponents`."""
    rest = powers[..., 1] + powers[..., 2]
    return np.asarray(rest * (rest + 1) // 2 + powers[..., 2])


def raised_terms(degree: int) -> Ints:
    """For each term of one degree less, those (terms, 3) with one power more at each corner."""
    return terms_of(exponents(degree - 1)[:, None] + np.eye(3, dtype=np.intp))


def side_terms(sides: Ints, degree: int) -> Ints:
    """The coefficients (k, degree + 1) on each side from its start to its end, numbered through the whole mesh."""
    steps = np.arange(degree + 1)
    along = np.column_stack([degree - steps, steps, 0 * steps])
    local = np.array([terms_of(np.roll(along, side, axis=1)) for side in range(3)])
    return np.asarray(sides[:, None] // 3 * term_count(degree) + local[sides % 3])


def facing_terms(mesh: Mesh, sides: Ints, degree: int) -> Ints:
    """The neighbour's coefficients that face those of each side, or `NONE` on the outline."""
    twins = mesh.twins[sides]
    return np.where(twins[:, None] == NONE, NONE, side_terms(twins, degree)[:, ::-1])


def derivatives(mesh: Mesh, degree: int) -> list[csr_array]:
    """From coefficients to those of ∂/∂x and ∂/∂y, one degree lower: degree × Σ ∇λ_i × (term raised at corner i)."""
    gradients = turn_left(np.roll(mesh.side_vectors.reshape(-1, 3, 2), -1, axis=1)) / (2 * mesh.areas[:, None, None])
    return derivatives_from(degree * gradients, raised_terms(degree), term_count(degree))


def derivatives_from(slopes: Floats, raised: Ints, terms: int) -> list[csr_array]:
    """The same on any cells with so many `terms`, whose `slopes` (m, corners, axes) are degree × ∇λ."""
    count, (lower, corners) = len(slopes), raised.shape
    places = np.repeat(np.arange(count * lower), corners), (np.arange(count)[:, None, None] * terms + raised).ravel()
    return [
        csr_array((np.repeat(each, lower, axis=0).ravel(), places), shape=(count * lower, count * terms))
        for each in np.moveaxis(slopes, -1, 0)
    ]


def domain_points(mesh: Mesh, degree: int) -> Floats:
    """Where a linear function equals each of its coefficients (m × terms, 2)."""
    return np.asarray(exponents(degree) / degree @ mesh.corners).reshape(-1, 2)


def centres(mesh: Mesh, degree: int) -> Floats:
    """The centroid of each basis polynomial (m × terms, 2): where a linear function equals its weighted mean."""
    return np.asarray((exponents(degree) + 1) / (degree + 3) @ mesh.corners).reshape(-1, 2)


def along_sides(mesh: Mesh, sides: Ints, shares: Floats) -> Floats:
    """Points (k × shares, 2) on each side."""
    starts = mesh.points[mesh.sides[sides, 0], None]
    return np.asarray(starts + shares[:, None] * mesh.side_vectors[sides, None]).reshape(-1, 2)


def side_centres(mesh: Mesh, sides: Ints, degree: int) -> Floats:
    return along_sides(mesh, sides, np.arange(1, degree + 2) / (degree + 2))


def weighted_means(weights: Ints, powers: Ints) -> Floats:
    """From coefficients with these `powers` to the means under the basis polynomials whose powers are `weights`."""
    overlap = (factorial(weights[:, None] + powers) / factorial(powers)).prod(axis=2)
    return np.asarray(overlap / overlap.sum(axis=1, keepdims=True))


@cache
def side_weighted_means(weights: int, degree: int) -> Floats:
    """The same along a side, for polynomials of these degrees."""
    first, second = np.arange(weights + 1)[:, None], np.arange(degree + 1)
    overlap = comb(degree, second) / comb(weights + degree, first + second)
    return np.asarray(overlap / overlap.sum(axis=1, keepdims=True))
