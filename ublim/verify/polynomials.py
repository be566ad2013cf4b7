"""Polynomials by their values: evaluate at points, and fit coefficients back.

The methods work on Bernstein coefficients through index formulas. Going by values shares none of that arithmetic.
"""

from functools import cache

import numpy as np
from scipy.special import comb, factorial

from ublim.base.arrays import Floats, Ints
from ublim.errors import VerificationError
from ublim.meshing.mesh import Mesh
from ublim.verify.fields import degree_of, exponents

# The corners and midpoints of a triangle, and its four quarters between them.
_SIX_POINTS = np.array([[2, 0, 0], [0, 2, 0], [0, 0, 2], [0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2
_QUARTERS = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2], [3, 4, 5]])


def check_coefficients(mesh: Mesh, coefficients: Floats, components: int) -> int:
    """The degree of a well-formed field."""
    degree = degree_of(coefficients)
    if degree < 1 or coefficients.shape != (len(mesh.triangles), len(exponents(degree)), components):
        raise VerificationError("The field does not have a polynomial for each triangle.")
    if not np.isfinite(coefficients).all():
        raise VerificationError("The field holds a value that is not a number.")
    return degree


def basis(degree: int, barycentric: Floats) -> Floats:
    """The values (points, terms) of the basis polynomials."""
    return basis_of(exponents(degree), barycentric)


def basis_of(powers: Ints, barycentric: Floats) -> Floats:
    """The same for those with these `powers`, on a triangle or a tetrahedron."""
    multinomials = factorial(powers[0].sum()) / factorial(powers).prod(axis=1)
    return np.asarray(multinomials * (barycentric[:, None] ** powers).prod(axis=2))


def centroids(powers: Ints) -> Floats:
    """The barycentric centroid of each of them: where a plane has its mean under it."""
    return np.asarray((powers + 1) / (powers[0] + 1).sum())


def lattice(degree: int) -> Floats:
    """As many barycentric points as there are terms."""
    return exponents(degree) / degree if degree else np.full((1, 3), 1 / 3)


def gradient(mesh: Mesh, coefficients: Floats) -> Floats:
    """The coefficients (m, terms of one degree less, components, 2) of the gradient."""
    by_edge = np.einsum("eab,mbc->mace", _along_edges(degree_of(coefficients)), coefficients)
    edges = mesh.corners[:, 1:] - mesh.corners[:, :1]
    return np.asarray(np.einsum("mace,mxe->macx", by_edge, np.linalg.inv(edges)))


def quartered(coefficients: Floats) -> Floats:
    """The coefficients (m, 4 × terms, ...) on the quarters of each triangle, which enclose the values more tightly."""
    degree = degree_of(coefficients)
    points = lattice(degree)
    values = [basis(degree, points @ corners) for corners in _SIX_POINTS[_QUARTERS]]
    fitting = np.linalg.solve(basis(degree, points), values).reshape(-1, len(points))
    return np.asarray(np.moveaxis(np.tensordot(fitting, coefficients, axes=(1, 1)), 0, 1))


def sampled_stress(coefficients: Floats, girths: Floats) -> Floats:
    """The values at the points of `sampled`, where each coefficient has its girth (m, terms) for a weight."""
    # Round an axis, just inside the triangle.
    shares = basis(degree_of(coefficients), _SIX_POINTS + 1e-9 * (1 / 3 - _SIX_POINTS) * (girths == 0).any())
    return np.asarray(shares @ (coefficients * girths[..., None]) / (shares @ girths[..., None]))


def sampled(mesh: Mesh, coefficients: Floats) -> tuple[Floats, Ints, Floats]:
    """Points (6m, 2), the quarters (4m, 3) between them, and the values (m, 6, components) there."""
    quarters = (6 * np.arange(len(mesh.triangles))[:, None, None] + _QUARTERS).reshape(-1, 3)
    return (
        (_SIX_POINTS @ mesh.corners).reshape(-1, 2),
        quarters,
        basis(degree_of(coefficients), _SIX_POINTS) @ coefficients,
    )


def turned_over(coefficients: Floats) -> Floats:
    """Those for the same corners in the reverse order."""
    powers = exponents(degree_of(coefficients))
    return coefficients[:, (powers[:, None, ::-1] == powers).all(axis=2).argmax(axis=1)]


def quarter_centres(mesh: Mesh, degree: int) -> Floats:
    """The centroid (m, 4 × terms, 2) of each basis polynomial on the quarters."""
    return np.asarray((centroids(exponents(degree)) @ _SIX_POINTS[_QUARTERS]).reshape(-1, 3) @ mesh.corners)


def on_sides(coefficients: Floats) -> Floats:
    """The coefficients (3m, degree + 1, components) along every side, from its start to its end."""
    powers = exponents(degree_of(coefficients))
    terms = [np.flatnonzero(powers[:, side - 1] == 0) for side in range(3)]
    ordered: Ints = np.array([each[np.argsort(-powers[each, side])] for side, each in enumerate(terms)])
    return coefficients[:, ordered].reshape(-1, ordered.shape[1], coefficients.shape[2])


def side_points(mesh: Mesh, sides: Ints, shares: Floats) -> Floats:
    """(k, shares, 2)"""
    start, end = mesh.points[mesh.sides[sides]].transpose(1, 0, 2)
    return np.asarray((1 - shares[:, None]) * start[:, None] + shares[:, None] * end[:, None])


def side_basis(degree: int, shares: Floats) -> Floats:
    """The values (shares, degree + 1) of the basis polynomials along a side."""
    steps = np.arange(degree + 1)
    return np.asarray(comb(degree, steps) * shares[:, None] ** steps * (1 - shares[:, None]) ** (degree - steps))


def side_quadrature(degree: int) -> tuple[Floats, Floats]:
    """Shares and weights that are exact for a polynomial of this degree times a linear one."""
    points, weights = np.polynomial.legendre.leggauss(degree // 2 + 2)
    return (points + 1) / 2, weights / 2


@cache
def _along_edges(degree: int) -> Floats:
    """From coefficients to those of the derivatives towards corners 1 and 2, by complex steps, which are exact."""
    points, step = lattice(degree - 1), 1e-30
    slopes = [basis(degree, points + 1j * step * towards).imag / step for towards in np.array([[-1, 1, 0], [-1, 0, 1]])]
    return np.asarray(np.linalg.solve(basis(degree - 1, points), slopes))
