"""Stress and strain rate in the plane, by their Mohr's circles. Tension and stretching are positive."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import Floats, turn_left
from ublim.meshing.mesh import Mesh
from ublim.verify.polynomials import gradient, on_sides


@dataclass(frozen=True)
class Circle:
    """Of stress: the `mean` (σxx + σyy)/2, the `difference` (σxx − σyy)/2, and the `shear` σxy.

    Round an axis, the `hoop` stress may be the greatest or the least.
    """

    mean: Floats
    difference: Floats
    shear: Floats
    hoop: Floats | None = None

    @classmethod
    def of(cls, stress: Floats) -> Self:
        xx, yy, xy, *hoop = np.moveaxis(stress, -1, 0)
        return cls((xx + yy) / 2, (xx - yy) / 2, xy, *hoop)

    @property
    def major(self) -> Floats:
        """σ1, the most tensile."""
        return np.asarray(np.add(*self.widest()))

    def widest(
        self, across: Floats | float = 1, upright: Floats | float = 1, offset: Floats | float = 0
    ) -> tuple[Floats, Floats]:
        """The centre and the radius of the circle between σ1 and σ3.

        In anisotropic clay the stress is measured from the centre of its ellipse, and in units of its axes.
        """
        radius = np.hypot((self.difference - offset) / across, self.shear / upright)
        if self.hoop is None:
            return self.mean, radius
        hoop = (self.hoop - self.mean - offset) / across
        greatest, least = np.maximum(radius, hoop), np.minimum(-radius, hoop)
        return self.mean + (greatest + least) / 2, (greatest - least) / 2


@dataclass(frozen=True)
class Rates:
    """Of strain: the `swelling` of the volume, the `stretching` εxx − εyy, the `shear` γxy, and that of any `hoop`."""

    swelling: Floats
    stretching: Floats
    shear: Floats
    hoop: Floats | None = None

    @classmethod
    def of(cls, gradients: Floats) -> Self:
        """From ∂v_i/∂x_j, in the last two axes."""
        (xx, xy), (yx, yy) = np.moveaxis(gradients, (-2, -1), (0, 1))
        return cls(xx + yy, xx - yy, xy + yx)

    def shearing(self, across: Floats | float = 1, upright: Floats | float = 1) -> Floats:
        """The sum of the sizes of the principal rates, wherever that is more than the swelling."""
        in_plane = np.hypot(across * self.stretching, upright * self.shear)
        if self.hoop is None:
            return np.asarray(in_plane)
        return np.asarray(np.maximum(in_plane, np.abs(self.swelling - across * self.hoop)) + across * np.abs(self.hoop))

    @property
    def flattening(self) -> Floats:
        """The horizontal rates less the vertical one."""
        return self.stretching if self.hoop is None else self.stretching + self.hoop


def effective(stress: Floats, pore: Floats) -> Floats:
    return np.asarray(stress + pore[..., None] * np.array([1, 1, 0, 1])[: stress.shape[-1]])


def divergence(mesh: Mesh, stress: Floats) -> Floats:
    """Its coefficients (m, terms, 2), of one degree less."""
    (xx_by_x, _), (_, yy_by_y), (xy_by_x, xy_by_y) = np.moveaxis(gradient(mesh, stress[..., :3]), (-2, -1), (0, 1))
    return np.stack([xx_by_x + xy_by_y, xy_by_x + yy_by_y], axis=-1)


def tractions(mesh: Mesh, stress: Floats) -> Floats:
    """The coefficients (3m, degree + 1, 2) of the traction on each triangle, along each of its sides."""
    xx, yy, xy = np.moveaxis(on_sides(stress[..., :3]), -1, 0)
    outwards = -turn_left(mesh.side_vectors) / mesh.side_lengths[:, None]
    normal_x, normal_y = outwards.T[..., None]
    return np.stack([xx * normal_x + xy * normal_y, xy * normal_x + yy * normal_y], axis=-1)
