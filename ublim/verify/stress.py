"""Verifying a stress field of polynomial elements.

A polynomial lies between its least and greatest Bernstein coefficient, and the yield function is convex. So the
greatest residual among the coefficients bounds the residual at every point.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, norm, turn_left
from ublim.base.shapes import as_lines
from ublim.errors import VerificationError
from ublim.meshing.edges import BarEdges, side_tractions
from ublim.section.deep_water import without_deep_water
from ublim.section.ground import Ground
from ublim.section.section import Section
from ublim.verify.abutments import abutment_overstress, abutment_wrenches
from ublim.verify.balance import LARGEST_CHARGE, ROUNDING, round_down
from ublim.verify.fields import Basis, StressField, degree_of
from ublim.verify.mesh import check_mesh
from ublim.verify.polynomials import (
    check_coefficients,
    gradient,
    lattice,
    on_sides,
    side_basis,
    side_points,
    side_quadrature,
)

# A residual stress is charged as if it changed the loads at collapse by this many times itself. That exceeds
# the bearing capacity factor, by which a little cohesion raises a load, up to φ = 43°.
LEVERAGE = 100
# A share of the local strength is charged as this many times that share of the answer.
_LOCAL_LEVERAGE = 10
# A slab can topple from a face that overhangs, or leans back by less than this, in radians.
_STEEP = 0.2
# Water is deep if it makes the stresses so many times greater.
_DEEP = 10


@dataclass(frozen=True)
class Standing:
    """A verified stress field, with the strength divided by `factor`, and the lower `bound` that it proves.

    `imbalance` is the greatest residual of equilibrium and `overstress` that of yield, as shares of the loads.
    """

    field: StressField
    factor: float
    imbalance: float
    overstress: float
    bound: float
    basis: Basis


def verify_stress(section: Section, field: StressField, factor: float) -> Standing:
    """Check the field, and find the bound that it proves with the strength divided by `factor`."""
    check_mesh(section, field.mesh)
    check_coefficients(field.mesh, field.coefficients, 3)
    if section.quantity != "safety_factor" and factor != 1:
        raise VerificationError("A load factor is found at full strength.")
    if section.quantity == "safety_factor" and field.load_factor:
        raise VerificationError("A safety factor is found with the loads as they are.")
    multiplied = section.stress_of(section.multiplied)
    # Without any load, residuals are measured against the strength, which is of order one.
    applied = section.stress_at(field.load_factor) or 1
    strength = Strength(section, field)
    unbalanced_at, excess_at = imbalances(section, field), np.maximum(strength.excesses(factor), 0)
    unbalanced, excess = float(unbalanced_at.max()) / applied, float(excess_at.max()) / applied
    basis: Basis = "allowance" if section.format_1 else "exact" if max(unbalanced, excess) <= ROUNDING else "charged"
    charge = LEVERAGE * (unbalanced + excess)
    if basis == "charged":
        # Small beside the loads, a residual may still be all the strength that there is at its own place.
        beyond_rounding = np.maximum(unbalanced_at + excess_at - 2 * ROUNDING * applied, 0)[:-1]
        local = strength.local(factor)
        charge += _LOCAL_LEVERAGE * float((beyond_rounding / np.where(local > 0, local, applied)).max())
    if not charge <= LARGEST_CHARGE:
        fault = "is not in equilibrium" if not unbalanced < excess else "exceeds the strength"
        raise VerificationError(f"The stress field {fault}, by {max(unbalanced, excess):.1g} of the loads.")
    load_factor = abs(field.load_factor)
    charge += _sliding_charge(section, unbalanced + excess)
    toppling, height = _toppling_charge(
        section, field, (unbalanced_at + excess_at)[:-1], (unbalanced + excess) * applied
    )
    if section.quantity == "safety_factor":
        bound = factor * (1 - charge - toppling)
    else:
        fixed, growing = (section.stress_of(each, height) for each in (section.fixed, section.multiplied))
        bound = (
            field.load_factor - charge * applied / (multiplied or 1) - toppling * (fixed / (growing or 1) + load_factor)
        )
    if section.format_1:
        _check_beside_deep_water(section, field.load_factor, (unbalanced + excess) * applied)
    return Standing(field, factor, unbalanced, excess, round_down(bound), basis)


def _check_beside_deep_water(section: Section, load_factor: float, residual: float) -> None:
    """Format 1 measured its residuals against the pressure of any water, beside which all strength may be little."""
    net, total = without_deep_water(section).stress_at(load_factor), section.stress_at(load_factor)
    if total > _DEEP * net and LEVERAGE * residual / net + _sliding_charge(section, residual / net) > LARGEST_CHARGE:
        raise VerificationError("The stress field's residual is too great beside the effective stress.")


def _sliding_charge(section: Section, residual: float) -> float:
    """A trace of cohesion r raises the factor of a cohesionless slope by about 4 r^⅔."""
    return float(10 * residual ** (2 / 3) * section.soils.cohesionless.any())


def _toppling_charge(
    section: Section, field: StressField, residuals: Floats, greatest: float
) -> tuple[float, float | None]:
    """The share of the loads on a steep face that a residual near it could be worth, and the height of that face.

    A trace of tension r raises the load at which a slab topples from it by about 1.2 r^⅓.
    """
    soils, mesh, down = section.soils, field.mesh, section.loading_at(field.load_factor).acceleration
    lean = cross(down / (norm(down) or 1), section.ends[:, 1] - section.ends[:, 0]) / section.lengths
    exposed = (section.sides[:, 1] == NONE) | section.slit
    exposed &= ~section.contacts.present | (section.contacts.body != NONE)
    zones = section.sides[:, 0]
    steep = (
        exposed
        & ((lean > -_STEEP) | section.slit)
        & (soils.typical_cohesion > 0)[zones]
        & np.isfinite(soils.cutoff)[zones]
    )
    if not steep.any():
        return 0, None
    height, residual = None, greatest
    if not section.format_1:
        height = float(min(section.lengths[steep].sum(), np.ptp(section.vertices[:, 1])))
        near = shapely.STRtree(np.asarray(shapely.polygons(mesh.corners))).query(
            as_lines(section.ends[steep]), "dwithin", height
        )[1]
        residual = float(residuals[near].max())
    stress = section.stress_at(field.load_factor, height) or 1
    cutoff = float(soils.cutoff[zones[steep]].min())
    return 2 * (((cutoff + residual) / stress) ** (1 / 3) - (cutoff / stress) ** (1 / 3)), height


def imbalances(section: Section, field: StressField) -> Floats:
    """The greatest residual, as a stress, in and round each triangle; and last, that of any body or bar."""
    mesh, stress, degree = field.mesh, field.coefficients, degree_of(field.coefficients)
    loading = section.loading_at(field.load_factor)
    slopes = gradient(mesh, stress)
    divergence = np.stack([slopes[..., 0, 0] + slopes[..., 2, 1], slopes[..., 2, 0] + slopes[..., 1, 1]], axis=-1)
    weight = section.soils.unit_weight[mesh.zones, None, None] * loading.acceleration
    inside = norm(divergence + weight).max(axis=1) * mesh.widths

    tractions = _tractions(field)
    inner, edges = mesh.twins != NONE, BarEdges.of(section, mesh)
    tractions[edges.sides] -= edges.along_bars(_pull(field, edges))[..., None] * section.bars.tangents[edges.bar, None]
    # The tension must run on from edge to edge, and start and end at nothing.
    starts, ends = field.bar_forces[:, 0], field.bar_forces[:, -1]
    leaps = np.append(
        starts - np.where(np.diff(edges.bar, prepend=NONE) == 0, np.roll(ends, 1), 0),
        ends[np.diff(edges.bar, append=NONE) != 0],
    )
    in_bars = np.abs(leaps) / mesh.side_lengths[edges.sides].min(initial=1)
    across = np.zeros(len(inner))
    across[inner] = norm(tractions[inner] + tractions[mesh.twins[inner], ::-1]).max(axis=1)
    free = np.flatnonzero(~inner & ~section.contacts.present[mesh.segments])
    points = side_points(mesh, free, np.linspace(0, 1, degree + 1)).reshape(-1, 2)
    applied = side_tractions(section, mesh, loading, np.repeat(free, degree + 1), points)
    across[free] = norm(tractions[free] - applied.reshape(-1, degree + 1, 2)).max(axis=1)

    under = np.flatnonzero(~inner & (section.contacts.body[mesh.segments] != NONE))
    body = section.contacts.body[mesh.segments[under]]
    shares, weights = side_quadrature(degree)
    forces = side_basis(degree, shares) @ tractions[under] * (mesh.side_lengths[under, None] * weights)[..., None]
    moments = cross(side_points(mesh, under, shares) - section.body_pivots[body, None], forces)
    carried = np.zeros(loading.on_bodies.shape)
    np.add.at(carried, body, np.column_stack([forces.sum(axis=1), moments.sum(axis=1)]))
    on_bodies = (
        np.abs(section.along_modes(carried - loading.on_bodies - abutment_wrenches(section, field)))
        * section.body_free
        / section.body_widths[:, None] ** [1, 1, 2]
    )
    return np.append(
        np.maximum(inside, across.reshape(-1, 3).max(axis=1)), np.append(on_bodies, in_bars).max(initial=0)
    )


class Strength:
    """A field's effective stress beside the weakest that the ground can be, to be compared at any factor."""

    def __init__(self, section: Section, field: StressField) -> None:
        mesh = field.mesh
        ground = Ground.over(section, mesh.corners, mesh.zones, strong=False)
        cohesion, pore = np.moveaxis(lattice(degree_of(field.coefficients)) @ ground.values, -1, 0)
        water = section.fixed.water + field.load_factor * section.multiplied.water
        if water < 0 and section.soils.greatest_pore:
            raise VerificationError("The stress field needs the weight of water to be negative.")
        self._section, self._field, self.cohesion = section, field, np.maximum(cohesion, 0)
        self.effective = field.coefficients + water * pore[..., None] * [1, 1, 0]
        self._sides = mesh.outline[section.contacts.present[mesh.segments[mesh.outline]]]
        self._on_contacts = _tractions(replace(field, coefficients=self.effective))[self._sides]
        self._beside = on_sides(self.cohesion[..., None])[self._sides, :, 0]
        self._bars = BarEdges.of(section, mesh)

    def excesses(self, factor: float) -> Floats:
        """The most by which the stress exceeds the strength in each triangle; and last, in a bar or between bodies."""
        section, field, bars, bar = self._section, self._field, self._section.bars, self._bars.bar[:, None]
        demand, strength = mobilisation(section, field.mesh.zones, self.cohesion, self.effective, factor)
        xx, yy, xy = np.moveaxis(self.effective, -1, 0)
        tension = (xx + yy) / 2 + np.hypot((xx - yy) / 2, xy) - section.soils.cutoff[field.mesh.zones, None]
        in_bars = np.maximum(field.bar_forces - bars.capacity[bar], -field.bar_forces) / bars.lengths[bar]
        in_bond = np.abs(_pull(field, self._bars)) - bars.bond[bar] / factor
        between = abutment_overstress(section, field, factor)
        in_soil = np.maximum(demand - strength, tension).max(axis=1)
        np.maximum.at(in_soil, self._sides // 3, self._over_contacts(factor))
        return np.append(in_soil, max(each.max(initial=-np.inf) for each in (in_bars, in_bond, between)))

    def local(self, factor: float) -> Floats:
        """The greatest shear strength in each triangle: under its stress, or else under its own weight."""
        section, mesh = self._section, self._field.mesh
        strength = mobilisation(section, mesh.zones, self.cohesion, self.effective, factor)[1].max(axis=1)
        own_weight = section.soils.unit_weight[mesh.zones] * mesh.widths
        return np.asarray(np.maximum(strength, own_weight * section.soils.friction[mesh.zones] / factor))

    def _over_contacts(self, factor: float) -> Floats:
        """A contact that is as rough as the soil, and bonded, is as strong as it, and needs no check of its own."""
        section, mesh, soils = self._section, self._field.mesh, self._section.soils
        segment, zone = mesh.segments[self._sides], mesh.zones[self._sides // 3]
        tangents = (mesh.side_vectors[self._sides] / mesh.side_lengths[self._sides, None])[:, None]
        pressure, shear = cross(tangents, self._on_contacts), np.abs(dot(tangents, self._on_contacts))
        roughness, bonded = section.contacts.roughness[segment, None], section.contacts.bonded[segment, None]
        across, upright, centre = soils.ellipse[zone].T[..., None]
        double = 2 * np.arctan2(tangents[..., 1], tangents[..., 0])
        least = np.hypot(across * np.sin(double), upright * np.cos(double)) - np.abs(centre * np.sin(double))
        cohesion, friction = roughness * self._beside * least / factor, roughness * soils.friction[zone, None] / factor
        secant, limit = np.hypot(1, friction), np.where(bonded, soils.cutoff[zone, None], soils.suction[zone, None])
        # Under a limit on tension, the envelope ends in the circle that touches it and that limit.
        capped, limit = np.isfinite(limit), np.where(np.isfinite(limit), limit, 0)
        radius = (cohesion - limit * friction) * (secant + friction)
        beyond = pressure + limit - radius
        on_cap = capped & (radius >= 0) & (beyond + shear * friction < 0)
        excess = np.where(on_cap, np.hypot(beyond, shear) - radius, (shear - cohesion - pressure * friction) / secant)
        return np.where(((roughness < 1) | ~bonded)[:, 0], excess.max(axis=1), -np.inf)


def mobilisation(
    section: Section, zones: Ints, cohesion: Floats, stress: Floats, factor: float
) -> tuple[Floats, Floats]:
    """The radius of Mohr's circle of effective stresses (m, k, 3), and the greatest that the soil allows.

    In anisotropic clay the radius is measured from the centre of its ellipse, and in units of its axes.
    """
    xx, yy, xy = np.moveaxis(stress, -1, 0)
    across, shear, centre = section.soils.ellipse[zones].T[..., None]
    cohesion, friction = cohesion / factor, section.soils.friction[zones, None] / factor
    radius = np.hypot(((xx - yy) / 2 - centre * cohesion) / across, xy / shear)
    return radius, (cohesion - (xx + yy) / 2 * friction) / np.hypot(1, friction)


def _pull(field: StressField, edges: BarEdges) -> Floats:
    """The coefficients of the force that the bars put on the soil, along themselves."""
    forces = field.bar_forces
    if forces.shape != (len(edges.bar), degree_of(field.coefficients) + 2) or not np.isfinite(forces).all():
        raise VerificationError("The stress field does not give the force in the reinforcement.")
    return np.asarray(np.diff(forces) * (forces.shape[1] - 1) / field.mesh.side_lengths[edges.sides, None])


def _tractions(field: StressField) -> Floats:
    """The coefficients (3m, degree + 1, 2) of the traction on each triangle, along each of its sides."""
    xx, yy, xy = np.moveaxis(on_sides(field.coefficients), -1, 0)
    by_x, by_y = (-turn_left(field.mesh.side_vectors) / field.mesh.side_lengths[:, None]).T[..., None]
    return np.stack([xx * by_x + xy * by_y, xy * by_x + yy * by_y], axis=-1)
