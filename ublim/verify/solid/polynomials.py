"""Polynomials on tetrahedra, by their values."""

import numpy as np

from ublim.base.arrays import Floats, Ints
from ublim.errors import VerificationError
from ublim.meshing.solid import Solid
from ublim.verify.fields import exponents, solid_degree, solid_exponents
from ublim.verify.polynomials import basis_of

# The place of each entry of a symmetric matrix among xx, yy, zz, xy, yz and zx.
MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def check_coefficients(solid: Solid, coefficients: Floats, components: int) -> int:
    """The degree of a well-formed field."""
    degree = solid_degree(coefficients)
    if degree < 1 or coefficients.shape != (len(solid.tetrahedra), len(solid_exponents(degree)), components):
        raise VerificationError("The field does not have a polynomial for each tetrahedron.")
    if not np.isfinite(coefficients).all():
        raise VerificationError("The field holds a value that is not a number.")
    return degree


def basis(degree: int, barycentric: Floats) -> Floats:
    """The values (points, terms) of the basis polynomials."""
    return basis_of(solid_exponents(degree), barycentric)


def lattice(degree: int) -> Floats:
    return solid_exponents(degree) / degree if degree else np.full((1, 4), 1 / 4)


def gradient(solid: Solid, coefficients: Floats) -> Floats:
    """The coefficients (m, terms of one degree less, components, 3) of the gradient, by complex steps."""
    degree, step = solid_degree(coefficients), 1e-30
    points = lattice(degree - 1)
    slopes = [basis(degree, points + 1j * step * towards).imag / step for towards in np.eye(4)[1:] - np.eye(4)[0]]
    by_edge = np.linalg.solve(basis(degree - 1, points), slopes)[:, None] @ coefficients
    return np.asarray(np.einsum("emac,mxe->macx", by_edge, np.linalg.inv(solid.corners[:, 1:] - solid.corners[:, :1])))


def on_faces(solid: Solid, faces: Ints, coefficients: Floats) -> Floats:
    """The coefficients (k, terms of a triangle, components) on these faces, with their nodes for corners."""
    degree = solid_degree(coefficients)
    digits = (degree + 1) ** np.arange(4)
    term = np.zeros((degree + 1) ** 4, np.intp)
    term[solid_exponents(degree) @ digits] = np.arange(coefficients.shape[1])
    return np.asarray(coefficients[faces[:, None] // 4, term[digits[solid.face_corners[faces]] @ exponents(degree).T]])
