"""From the residuals of a stress field to the lower bound that it proves."""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, cross, norm
from ublim.base.shapes import as_lines
from ublim.errors import VerificationError
from ublim.section.deep_water import without_deep_water
from ublim.section.section import Section
from ublim.verify.balance import LARGEST_CHARGE, ROUNDING, round_down
from ublim.verify.fields import Basis, SolidStress, StressField
from ublim.verify.mesh import check_mesh
from ublim.verify.polynomials import check_coefficients
from ublim.verify.residuals import Residuals, Strength, imbalances

# A residual stress is charged as if it changed the loads at collapse by this many times itself. That exceeds
# the bearing capacity factor, by which a little cohesion raises a load, up to φ = 43°.
LEVERAGE = 100
# A share of the local strength is charged as this many times that share of the answer.
_LOCAL_LEVERAGE = 10
# The most by which a charge is multiplied for a factor on members.
_MOST_LEVERAGE = 1e3
# A slab can topple from a face that overhangs, or leans back by less than this, in radians.
_STEEP = 0.2
# Water is deep if it makes the stresses so many times greater.
_DEEP = 10


@dataclass(frozen=True)
class Standing:
    """A verified stress field, with the strength divided by `factor`, and the lower `bound` that it proves.

    `imbalance` is the greatest residual of equilibrium and `overstress` that of yield, as shares of the loads.
    Of the field of a `solid`, `field` is the middle plane.
    """

    field: StressField
    factor: float
    imbalance: float
    overstress: float
    bound: float
    basis: Basis
    solid: SolidStress | None = None

    @property
    def whole(self) -> StressField | SolidStress:
        return self.solid or self.field


def verify_stress(section: Section, field: StressField, factor: float) -> Standing:
    """Check the field, and find the bound that it proves with the strength divided by `factor`."""
    check_mesh(section, field.mesh)
    check_coefficients(field.mesh, field.coefficients, 4 if section.space == "axisymmetric" else 3)
    strength = Strength(section, field)
    return standing_of(
        section, field, factor, imbalances(section, field), strength.excesses(factor), strength.local(factor)
    )


def standing_of(
    section: Section,
    field: StressField,
    factor: float,
    unbalanced: Residuals,
    exceeded: Residuals,
    local_strength: Floats,
    solid: SolidStress | None = None,
) -> Standing:
    """What is left of the bound once these residuals are charged."""
    if section.quantity != "safety_factor" and factor != 1:
        raise VerificationError("A load factor is found at full strength.")
    if section.quantity == "safety_factor" and field.load_factor:
        raise VerificationError("A safety factor is found with the loads as they are.")
    # Without any load, residuals are measured against the strength, which is of order one.
    applied = section.stress_at(field.load_factor) or 1
    imbalance, overstress = unbalanced.greatest / applied, exceeded.greatest / applied
    residual, in_triangles = imbalance + overstress, unbalanced.in_soil + np.maximum(exceeded.in_soil, 0)
    basis: Basis = "allowance" if section.format_1 else "exact" if max(imbalance, overstress) <= ROUNDING else "charged"

    charge = LEVERAGE * residual
    if basis == "charged":
        charge += _local_charge(in_triangles, local_strength, applied)
    if not charge <= LARGEST_CHARGE:
        fault = "is not in equilibrium" if not imbalance < overstress else "exceeds the strength"
        raise VerificationError(f"The stress field {fault}, by {max(imbalance, overstress):.1g} of the loads.")
    charge += _sliding_charge(section, residual)
    if solid is not None:
        in_triangles = np.full(len(field.mesh.triangles), in_triangles.max())
    toppling, height = _toppling_charge(section, field, in_triangles, residual * applied)

    if section.on_members:
        bound = factor / (1 + (charge + toppling) * _members_leverage(section, factor, applied))
    elif section.quantity == "safety_factor":
        bound = factor * (1 - charge - toppling)
    else:
        # Each charge is a share of all the loads, and is put in terms of the multiplied ones.
        fixed_on_face, multiplied_on_face = (
            section.stress_of(each, height) for each in (section.fixed, section.multiplied)
        )
        on_face = fixed_on_face / (multiplied_on_face or 1) + abs(field.load_factor)
        bound = field.load_factor - charge * applied / (section.stress_of(section.multiplied) or 1) - toppling * on_face
    if section.format_1:
        _check_beside_deep_water(section, field.load_factor, residual * applied)
    return Standing(field, factor, imbalance, overstress, round_down(bound), basis, solid)


def _members_leverage(section: Section, factor: float, applied: float) -> float:
    """The members may carry a small part of the loads, so a share of those is a greater share of their capacity."""
    beams, struts, bars = section.beams, section.struts, section.bars
    capacities = [
        (beams.capacity / beams.sizes[:, None] ** [1, 1, 2])[beams.named],
        (struts.capacity.max(axis=1) / section.strut_widths)[struts.named],
        (bars.capacity / bars.lengths)[bars.capacity_is_divided],
    ]
    return float(np.clip(applied * factor / np.concatenate(capacities, axis=None).min(), 1, _MOST_LEVERAGE))


def _local_charge(residuals: Floats, strengths: Floats, applied: float) -> float:
    """Small beside the loads, a residual may still be all the strength that there is at its own place."""
    beyond_rounding = np.maximum(residuals - 2 * ROUNDING * applied, 0)
    return _LOCAL_LEVERAGE * float((beyond_rounding / np.where(strengths > 0, strengths, applied)).max())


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
    can_crack = (soils.typical_cohesion > 0) & np.isfinite(soils.cutoff)
    steep = exposed & ((lean > -_STEEP) | section.slit) & can_crack[zones]
    if not steep.any():
        return 0, None
    height, residual = None, greatest
    if not section.format_1:
        height = float(min(section.lengths[steep].sum(), np.ptp(section.vertices[:, 1])))
        triangles = shapely.STRtree(np.asarray(shapely.polygons(mesh.corners)))
        _, near = triangles.query(as_lines(section.ends[steep]), "dwithin", height)
        residual = float(residuals[near].max())
    stress = section.stress_at(field.load_factor, height) or 1
    cutoff = float(soils.cutoff[zones[steep]].min())
    return 2 * (((cutoff + residual) / stress) ** (1 / 3) - (cutoff / stress) ** (1 / 3)), height
