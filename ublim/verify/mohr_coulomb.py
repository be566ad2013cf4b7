"""Mohr-Coulomb with a cut-off, and anisotropic Tresca: how far a stress exceeds it, and what a movement dissipates.

In the soil, the radius of Mohr's circle is at most c cosφ − (mean stress) sinφ, and σ1 at most the cut-off T.
A joint resists a shear stress |τ| ≤ c + σ tanφ, with σ the effective compression. Under a limit T on tension, that
ends in a circle of radius R. A jump that slips by s and opens by n dissipates the greatest τ s − σ n over the stresses
allowed, which is R (|jump| − n) + T n, and is finite only if n ≥ |s| tanφ. Without a cut-off, T = c cotφ and R = 0.

Each function takes the `zones` (k,) of its places, the `cohesion` (k, n) there, and the `factor` on c and tanφ.
"""

import numpy as np

from ublim.base.arrays import Floats, Ints, cross, dot
from ublim.section.section import Section, Soils
from ublim.verify.plane_strain import Circle, Rates


def mobilisation(soils: Soils, zones: Ints, cohesion: Floats, circle: Circle, factor: float) -> tuple[Floats, Floats]:
    """The radius of Mohr's circle of effective stress, and the greatest that the soil allows."""
    across, upright, centre = soils.ellipse[zones].T[..., None]
    cohesion, friction = cohesion / factor, soils.friction[zones, None] / factor
    mean, radius = circle.widest(across, upright, centre * cohesion)
    return radius, (cohesion - mean * friction) / np.hypot(1, friction)


def contact_excess(
    section: Section, zones: Ints, segments: Ints, cohesion: Floats, tangents: Floats, tractions: Floats, factor: float
) -> Floats:
    """For the effective `tractions` (k, n, 2) on the contacts of these segments."""
    soils = section.soils
    pressure, shear = cross(tangents, tractions), np.abs(dot(tangents, tractions))
    roughness, bonded = section.contacts.roughness[segments, None], section.contacts.bonded[segments, None]
    reach, lean = _anisotropy(soils, zones, tangents)
    adhesion = roughness * cohesion * (reach - np.abs(lean)) / factor
    friction = roughness * soils.friction[zones, None] / factor
    secant = np.hypot(1, friction)
    beyond_line = (shear - adhesion - pressure * friction) / secant

    tension = np.where(bonded, soils.cutoff[zones, None], section.suction_on(zones, segments)[:, None])
    is_capped, tension = np.isfinite(tension), np.where(np.isfinite(tension), tension, 0)
    radius = (adhesion - tension * friction) * (secant + friction)
    from_centre = pressure + tension - radius
    faces_cap = is_capped & (radius >= 0) & (from_centre + shear * friction < 0)
    excess = np.where(faces_cap, np.hypot(from_centre, shear) - radius, beyond_line)
    # A contact that is as rough as the soil, and bonded, is as strong as it, and needs no check of its own.
    return np.where((roughness < 1) | ~bonded, excess, -np.inf)


def soil_dissipation(
    soils: Soils, zones: Ints, cohesion: Floats, rates: Rates, factor: float
) -> tuple[Floats, Floats, Floats]:
    """The dissipation, the rate of plastic flow, and the swelling by which the flow rule is missed.

    The greatest work is done at the tip of the allowed stresses, or on the circle where the cut-off meets the cone.
    """
    across, upright, centre = soils.ellipse[zones].T[..., None]
    shearing = rates.shearing(across, upright)
    friction = soils.friction[zones, None]
    tip = np.minimum(_apex(cohesion, friction), soils.cutoff[zones, None])
    may_swell, tip = np.isfinite(tip), np.where(np.isfinite(tip), tip, 0)
    secant = np.hypot(1, friction / factor)
    needed_swelling = shearing * friction / factor / secant
    swelling = np.where(may_swell, np.maximum(rates.swelling, needed_swelling), 0)
    radius = np.maximum(cohesion - tip * friction, 0) / factor * (secant + friction / factor)
    off_centre = cohesion / factor * centre * rates.flattening
    dissipation = tip * swelling + radius * np.maximum(shearing - swelling, 0) + off_centre
    return dissipation, np.maximum(shearing, swelling), np.abs(swelling - rates.swelling)


def joint_dissipation(
    section: Section, factor: float, zones: Ints, contacts: Ints, cohesion: Floats, tangents: Floats, jumps: Floats
) -> tuple[Floats, Floats]:
    """The dissipation of jumps (k, n, 2), and the opening by which each misses the flow rule.

    Each joint slips in the soil of its zone, or on the contact of that segment where `contacts` names one.
    Both results are in proportion to the length of the `tangents`.
    """
    soils, slip, opening = section.soils, dot(tangents, jumps), cross(tangents, jumps)
    roughness = np.append(section.contacts.roughness, 1)[contacts, None]
    bonded = np.append(section.contacts.bonded, True)[contacts, None]
    friction = roughness * soils.friction[zones, None] / factor
    limit = np.where(bonded, soils.cutoff[zones, None], section.suction_on(zones, contacts)[:, None])
    tension = np.minimum(_apex(cohesion, soils.friction[zones, None]), limit)

    # An interface takes the less of the clay's two senses.
    reach, lean = _anisotropy(soils, zones, tangents)
    towards_slip = np.where((roughness < 1) | ~bonded, -np.abs(lean), -lean * np.sign(slip))
    resistance = roughness * cohesion / factor * (reach + towards_slip)

    may_open, tension = np.isfinite(tension), np.where(np.isfinite(tension), tension, 0)
    allowed = np.where(may_open, np.maximum(opening, np.abs(slip) * friction), 0)
    radius = np.maximum(resistance - tension * friction, 0) * (np.hypot(1, friction) + friction)
    return radius * (np.hypot(slip, allowed) - allowed) + tension * allowed, np.abs(allowed - opening)


def _apex(cohesion: Floats, friction: Floats) -> Floats:
    """c cotφ: the tension at the tip of the cone. The factor on strength does not move it."""
    return np.asarray(np.divide(cohesion, friction, out=np.full(cohesion.shape, np.inf), where=friction > 0))


def _anisotropy(soils: Soils, zones: Ints, tangents: Floats) -> tuple[Floats, Floats]:
    """How far the clay's ellipse reaches towards shear along these tangents, and how far its centre leans that way."""
    across, upright, centre = soils.ellipse[zones].T[..., None]
    double = 2 * np.arctan2(tangents[..., 1], tangents[..., 0])
    return np.hypot(across * np.sin(double), upright * np.cos(double)), centre * np.sin(double)
