"""What a method hands to verification. All in the section's dimensionless units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ublim.base.arrays import Bools, Floats, Ints
from ublim.meshing.mesh import Mesh
from ublim.meshing.solid import Solid

# On what a bound rests: a field without residual, but for rounding; one whose residual is charged against the local
# strength; or, in format 1, an allowance against the loads alone.
Basis = Literal["exact", "charged", "allowance"]


# What a field holds of the members, by the names that `verify/members/` gives.
Members = Mapping[str, Floats]


class _Mechanism:
    members: Members

    @property
    def body_velocities(self) -> Floats:
        return self.members["body_velocities"]


@dataclass(frozen=True)
class SlipLines(_Mechanism):
    """A mechanism of rigid blocks, as jumps in motion across `lines` (k, 2) between nodes of a mesh.

    Each of the `twists` (k, 3) is the motion on the left less that on the right, as the velocity at the origin
    and the rate of rotation. All outside the soil counts as at rest. A jump along a material border takes place in
    the soil on the line's left. A `curved` line is the log spiral about the pole of its twist.
    """

    mesh: Mesh
    lines: Ints
    twists: Floats
    curved: Bools
    members: Members


@dataclass(frozen=True)
class VelocityField(_Mechanism):
    """A velocity that is a polynomial in each triangle, as Bernstein `coefficients` (m, terms, 2)."""

    mesh: Mesh
    coefficients: Floats
    members: Members


@dataclass(frozen=True)
class StressField:
    """A stress that is a polynomial in each triangle, and stands the multiplied loads times `load_factor`.

    The Bernstein `coefficients` (m, terms, 3) are of the total σxx, σyy and σxy, with tension positive.
    Round an axis the hoop stress is a fourth, and they are weighted as `axisymmetry.py` says.
    """

    mesh: Mesh
    coefficients: Floats
    load_factor: float
    members: Members


@dataclass(frozen=True)
class SolidVelocity(_Mechanism):
    """The same in three dimensions, with `coefficients` (m, terms, 3) on the half of the model where z ≥ 0."""

    mesh: Solid
    coefficients: Floats
    members: Members


@dataclass(frozen=True)
class SolidStress:
    """Likewise, with `coefficients` (m, terms, 6) of xx, yy, zz, xy, yz and zx."""

    mesh: Solid
    coefficients: Floats
    load_factor: float
    members: Members


Field = SlipLines | VelocityField | StressField | SolidVelocity | SolidStress


def exponents(degree: int) -> Ints:
    """The order of the terms: the power (terms, 3) of each corner's barycentric coordinate."""
    return np.array([(i, j, degree - i - j) for i in range(degree, -1, -1) for j in range(degree - i, -1, -1)])


def degree_of(coefficients: Floats) -> int:
    return (math.isqrt(8 * coefficients.shape[1] + 1) - 3) // 2


def solid_exponents(degree: int) -> Ints:
    """The same (terms, 4) on a tetrahedron."""
    return np.array([(degree - rest, *each) for rest in range(degree + 1) for each in exponents(rest)])


def solid_degree(coefficients: Floats) -> int:
    return int((6 * coefficients.shape[1]) ** (1 / 3)) - 1


@dataclass(frozen=True)
class Proof:
    """A field that was verified for a named case, with the strength divided by `factor`.

    Its `role` is to give the lower or upper bound, or to show a collapse under the fixed loads alone.
    In a design check, `load_factors` are those on the problem's loads, unless they are the combination's first.
    """

    case: str
    role: Literal["lower", "upper", "collapse"]
    factor: float
    field: Field
    load_factors: tuple[float, ...] = ()
    basis: Basis | None = None
    # What it proves of its own case; a collapse is no bound.
    bound: float | None = None
