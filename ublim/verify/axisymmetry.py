"""Fields that are the same all round an axis. Every measure of area and length is weighted by the *girth*, ρ ∝ r.

A stress has a fourth component, the hoop stress. It is ρσ that is a polynomial: its Bernstein coefficients are the
field's, each times the girth at its own place in the lattice. Those are never negative, so the stress at any point is
still a mean of the field's coefficients. The ones on the axis count for nothing.

ρ times the strain rate is a polynomial of the velocity's degree, and dissipation is in proportion to the strain rate.
"""

import numpy as np

from ublim.base.arrays import Floats, norm
from ublim.meshing.mesh import Mesh
from ublim.section.section import Section
from ublim.verify import plane_strain
from ublim.verify.fields import degree_of
from ublim.verify.polynomials import basis, gradient, lattice, quartered, side_basis


def girths(section: Section, mesh: Mesh, degree: int) -> Floats:
    """The coefficients (m, terms) of the girth."""
    return np.asarray(section.frame.girth(mesh.corners) @ lattice(degree).T)


def places(section: Section, mesh: Mesh, degree: int) -> Floats:
    """The barycentric points (m or 1, terms, 3) at which a linear value equals each of its coefficients as a stress."""
    if section.space != "axisymmetric":
        return lattice(degree)[None]
    weighted = times_girth(section, mesh, np.tile(lattice(degree - 1), (len(mesh.triangles), 1, 1)))
    own = girths(section, mesh, degree)[..., None]
    return np.asarray(np.divide(weighted, own, out=np.tile(lattice(degree), (len(own), 1, 1)), where=own > 0))


def times_girth(section: Section, mesh: Mesh, coefficients: Floats) -> Floats:
    """Those (m, terms of one degree more, components) of the product."""
    degree = degree_of(coefficients) + 1
    values = basis(degree - 1, lattice(degree)) @ coefficients * girths(section, mesh, degree)[..., None]
    return np.asarray(np.linalg.inv(basis(degree, lattice(degree))) @ values)


def along_times_girth(girth: Floats, coefficients: Floats) -> Floats:
    """The same for coefficients (k, terms, components) along sides whose ends have this `girth` (k, 2)."""
    degree = coefficients.shape[1]
    shares = np.linspace(0, 1, degree + 1)
    values = side_basis(degree - 1, shares) @ coefficients * (girth @ [1 - shares, shares])[..., None]
    return np.asarray(np.linalg.inv(side_basis(degree, shares)) @ values)


def imbalance(section: Section, mesh: Mesh, stress: Floats, weight: Floats) -> Floats:
    """The greatest force per unit volume (m,) that is left over from the `weight` (m, 1, 2).

    With S = ρσ, it is div S − (σθ, 0) dρ/dr + ρ times the weight, over ρ. It is measured where the girth is greatest.
    """
    degree = degree_of(stress)
    weighted = stress * girths(section, mesh, degree)[..., None]
    in_plane = plane_strain.divergence(mesh, weighted) + weight * girths(section, mesh, degree - 1)[..., None]
    left_over = times_girth(section, mesh, in_plane)
    left_over[..., 0] -= weighted[..., 3] / section.frame.rim
    return np.asarray(norm(left_over).max(axis=1) / section.frame.girth(mesh.corners).max(axis=1) ** 2)


def rates(section: Section, mesh: Mesh, velocity: Floats) -> plane_strain.Rates:
    """The coefficients of the strain rate times the girth, on the quarters of each triangle."""
    gradients = gradient(mesh, velocity)
    weighted = times_girth(section, mesh, gradients.reshape(*gradients.shape[:2], 4))
    in_plane = plane_strain.Rates.of(quartered(weighted.reshape(*weighted.shape[:2], 2, 2)))
    hoop = quartered(velocity)[..., 0] / section.frame.rim
    return plane_strain.Rates(in_plane.swelling + hoop, in_plane.stretching, in_plane.shear, hoop)
