"""A verified stress field in the user's units, ready to be drawn or exported."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import Floats, Frozen, Ints
from ublim.results.solid import SolidField
from ublim.section.section import Section
from ublim.verify.criteria import mobilisation
from ublim.verify.plane_strain import Circle
from ublim.verify.plane_strain import effective as effective_stress
from ublim.verify.polynomials import sampled, sampled_stress
from ublim.verify.residuals import Strength
from ublim.verify.stress import Standing


@dataclass(frozen=True, eq=False)
class Stress(Frozen):
    """The stress that proves the lower bound.

    `stresses` (n, 3) are the total σxx, σyy and σxy, tension positive, at the `points` (n, 2) of `triangles` (m, 3).
    `utilisation` (n,) is the radius of Mohr's circle over the greatest that the soil allows at the bound.
    Where the soil is not at yield, this is one safe field among many, and no prediction of the real stress.
    Unless the strain is plane, `out_of_plane` (n,) is the hoop stress, or σzz on the middle plane of the `solid`.
    """

    points: Floats
    triangles: Ints
    stresses: Floats
    utilisation: Floats
    out_of_plane: Floats | None = None
    solid: SolidField | None = None

    @classmethod
    def of(cls, section: Section, standing: Standing) -> Self:
        mesh = standing.field.mesh
        points, triangles, _ = sampled(mesh, standing.field.coefficients)
        known = Strength(section, standing.field)
        values, cohesion, effective = (
            sampled_stress(each, known.girths)
            for each in (standing.field.coefficients, known.cohesion[..., None], known.effective)
        )
        demand, strength = mobilisation(
            section.soils, mesh.zones, cohesion[..., 0], Circle.of(effective), section.on_soil(standing.factor)
        )
        # At the apex of the cone, soil with no stress has no strength either: it takes after its triangle.
        apex = strength <= 1e-6 * strength.max(axis=1, keepdims=True)
        share = np.divide(demand, strength, out=np.zeros(demand.shape), where=~apex & (strength > 0))
        share = np.where(
            apex, share.sum(axis=1, keepdims=True) / np.maximum((~apex).sum(axis=1, keepdims=True), 1), share
        )
        frame, deep = section.frame, section.uniform_pressure_at(standing.field.load_factor)
        values = effective_stress(values, np.full(values.shape[:2], -deep))
        values = values.reshape(len(points), -1) * frame.stress
        out_of_plane = values[:, 3] if values.shape[1] > 3 else None
        solid = SolidField.of_stress(section, standing.solid, standing.factor) if standing.solid else None
        return cls(frame.to_user(points), triangles, values[:, :3], np.minimum(share, 1).ravel(), out_of_plane, solid)
