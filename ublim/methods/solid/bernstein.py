"""Bernstein polynomials on tetrahedra whose nodes are in rising order, so both sides of a face list it alike."""

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import NONE, Floats, Ints
from ublim.meshing.solid import FACES, Solid
from ublim.methods.elements.bernstein import derivatives_from, terms_of
from ublim.verify.fields import exponents, solid_exponents


def term_count(degree: int) -> int:
    return (degree + 1) * (degree + 2) * (degree + 3) // 6


def _terms(powers: Ints) -> Ints:
    """The place of each (..., 4) in `solid_exponents`."""
    rest = powers[..., 1:].sum(axis=-1)
    return np.asarray(rest * (rest + 1) * (rest + 2) // 6 + terms_of(powers[..., 1:]))


def raised_terms(degree: int) -> Ints:
    """For each term of one degree less, those (terms, 4) with one power more at each corner."""
    return _terms(solid_exponents(degree - 1)[:, None] + np.eye(4, dtype=np.intp))


def face_terms(faces: Ints, degree: int) -> Ints:
    """The coefficients on each face, numbered through the whole mesh, in one row; `NONE` for a face that is."""
    local = _terms(exponents(degree) @ np.eye(4, dtype=np.intp)[FACES])
    return np.where(faces[:, None] == NONE, NONE, faces[:, None] // 4 * term_count(degree) + local[faces % 4]).ravel()


def derivatives(solid: Solid, degree: int) -> list[csr_array]:
    """From coefficients to those of ∂/∂x, ∂/∂y and ∂/∂z, one degree lower."""
    gradients = -(solid.outwards * solid.areas[:, None]).reshape(-1, 4, 3) / (3 * solid.volumes[:, None, None])
    found = derivatives_from(degree * gradients, raised_terms(degree), term_count(degree))
    for each in found:
        each.eliminate_zeros()
    return found


def at_lattice(powers: Ints, values: Floats) -> Floats:
    """The coefficients, in one column, of what is linear between its `values` (k, corners, components)."""
    return np.asarray(powers / powers[0].sum() @ values).reshape(-1, values.shape[2])


def at_centres(powers: Ints, values: Floats) -> Floats:
    """Its mean under each basis polynomial."""
    return at_lattice(powers + 1, values)
