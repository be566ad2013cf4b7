"""The verified fields of a model in three dimensions, in the user's units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import Bools, Floats, Frozen
from ublim.meshing.solid import EDGES
from ublim.meshing.solid_faces import Surfaces
from ublim.section.section import Section
from ublim.verify.criteria import mobilisation
from ublim.verify.fields import SolidStress, SolidVelocity, solid_degree
from ublim.verify.solid.polynomials import basis, gradient
from ublim.verify.solid.stress import SolidStrength, principal_circle
from ublim.verify.solid.velocity import principal_rates

# The corners of a tetrahedron, and the middles of its edges.
_TEN_POINTS = np.vstack([np.eye(4), np.eye(4)[EDGES].mean(axis=1)])
# Of the greatest speed: soil that is slower does not set the scale.
_AT_REST = 0.01


@dataclass(frozen=True, eq=False)
class SolidField(Frozen):
    """Polynomials on the tetrahedra with these `corners` (m, 4, 3), which fill the half of the model where z ≥ 0.

    `coefficients` has the Bernstein coefficients (m, terms, components) of each quantity. Face i of a tetrahedron
    is opposite its corner i: `outer` (m, 4) tells which are on the outline, and `covered` which of those touch a body.
    """

    corners: Floats
    coefficients: Mapping[str, Floats]
    outer: Bools
    covered: Bools

    def values(self, name: str, barycentric: Floats) -> Floats:
        """(m, points, components) at the same `barycentric` points (points, 4) of every tetrahedron."""
        return np.asarray(basis(solid_degree(self.coefficients[name]), barycentric) @ self.coefficients[name])

    @classmethod
    def of_velocity(cls, section: Section, field: SolidVelocity) -> Self:
        """The "velocity", scaled so that the soil that moves does so at a speed of about 1, and its "shear_rate"."""
        speeds = np.linalg.norm(field.coefficients, axis=2).mean(axis=1)
        weights = field.mesh.volumes * np.sqrt(speeds) * (speeds > _AT_REST * np.quantile(speeds, 0.9))
        speed = float(np.quantile(speeds, 0.9, weights=weights, method="inverted_cdf")) if weights.any() else 1
        velocity = field.coefficients / max(speed, 1e-3 * float(np.abs(field.body_velocities).max(initial=0)))
        shearing = principal_rates(gradient(field.mesh, velocity)).shearing() / section.frame.length
        return cls._of(Surfaces(section, field.mesh), {"velocity": velocity, "shear_rate": shearing[..., None]})

    @classmethod
    def of_stress(cls, section: Section, field: SolidStress, factor: float) -> Self:
        """The total "stress" as xx, yy, zz, xy, yz and zx; and the "utilisation", which is a close estimate."""
        known = SolidStrength(section, field)
        circle = principal_circle(known.effective)
        demand, strength = mobilisation(section.soils, field.mesh.zones, known.cohesion, circle, factor)
        share = np.divide(demand, strength, out=np.zeros(demand.shape), where=strength > 1e-9)
        deep = section.uniform_pressure_at(field.load_factor) * np.array([1, 1, 1, 0, 0, 0])
        stress = (field.coefficients - deep) * section.frame.stress
        return cls._of(known.surfaces, {"stress": stress, "utilisation": np.minimum(share, 1)[..., None]})

    @classmethod
    def _of(cls, surfaces: Surfaces, coefficients: dict[str, Floats]) -> Self:
        frame = surfaces.section.frame
        corners = surfaces.solid.corners * frame.length + np.append(frame.origin, 0)
        outer, covered = (each.reshape(-1, 4) for each in (surfaces.twins < 0, surfaces.contacts.body >= 0))
        return cls(corners, coefficients, outer, covered)

    def at_ten_points(self) -> tuple[Floats, dict[str, Floats]]:
        """The points (m, 10, 3) and the values there: at the corners, and then the middles of the `EDGES`."""
        return _TEN_POINTS @ self.corners, {name: self.values(name, _TEN_POINTS) for name in self.coefficients}
