"""Stress and strain rate in the plane, by their Mohr's circles. Tension and stretching are positive."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import Floats, turn_left
from ublim.meshing.mesh import Mesh
from ublim.verify.polynomials import gradient, on_sides


@dataclass(frozen=True)
class Circle:
    """Of stress: the `mean` (σxx + σyy)/2, the `difference` (σxx − σyy)/2, and the `shear` σxy."""

    mean: Floats
    difference: Floats
    shear: Floats

    @classmethod
    def of(cls, stress: Floats) -> Self:
        xx, yy, xy = np.moveaxis(stress, -1, 0)
        return cls((xx + yy) / 2, (xx - yy) / 2, xy)

    @property
    def major(self) -> Floats:
        """σ1, the most tensile."""
        return np.asarray(self.mean + np.hypot(self.difference, self.shear))


@dataclass(frozen=True)
class Rates:
    """Of strain: the `swelling` εxx + εyy, the `stretching` εxx − εyy, and the `shear` γxy."""

    swelling: Floats
    stretching: Floats
    shear: Floats

    @classmethod
    def of(cls, gradients: Floats) -> Self:
        """From ∂v_i/∂x_j, in the last two axes."""
        (xx, xy), (yx, yy) = np.moveaxis(gradients, (-2, -1), (0, 1))
        return cls(xx + yy, xx - yy, xy + yx)


def effective(stress: Floats, pore: Floats) -> Floats:
    return np.asarray(stress + pore[..., None] * [1, 1, 0])


def divergence(mesh: Mesh, stress: Floats) -> Floats:
    """Its coefficients (m, terms, 2), of one degree less."""
    (xx_by_x, _), (_, yy_by_y), (xy_by_x, xy_by_y) = np.moveaxis(gradient(mesh, stress), (-2, -1), (0, 1))
    return np.stack([xx_by_x + xy_by_y, xy_by_x + yy_by_y], axis=-1)


def tractions(mesh: Mesh, stress: Floats) -> Floats:
    """The coefficients (3m, degree + 1, 2) of the traction on each triangle, along each of its sides."""
    xx, yy, xy = np.moveaxis(on_sides(stress), -1, 0)
    outwards = -turn_left(mesh.side_vectors) / mesh.side_lengths[:, None]
    normal_x, normal_y = outwards.T[..., None]
    return np.stack([xx * normal_x + xy * normal_y, xy * normal_x + yy * normal_y], axis=-1)
