"""Each place by its own criterion: a curved envelope where its zone has one, and Mohr-Coulomb elsewhere.

The arguments are those of `mohr_coulomb.py`. A rough contact has its roughness times the curve's shear strength.
A smooth one has only a limit on tension, which the zone's cohesion and friction state exactly.
"""

from collections.abc import Iterator

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints, cross, dot
from ublim.section.section import Section, Soils
from ublim.verify import mohr_coulomb
from ublim.verify.curves import Circles
from ublim.verify.plane_strain import Circle, Rates


def mobilisation(soils: Soils, zones: Ints, cohesion: Floats, circle: Circle, factor: float) -> tuple[Floats, Floats]:
    """The radius of Mohr's circle of effective stress, and the greatest that the soil allows without its cut-off."""
    radius, allowed = mohr_coulomb.mobilisation(soils, zones, cohesion, circle, factor)
    for curve, _, own in soils.curves_in(zones):
        allowed[own] = Circles.under(curve, factor, np.inf).greatest_radius(-circle.widest()[0][own])
    return radius, allowed


def soil_excess(soils: Soils, zones: Ints, cohesion: Floats, circle: Circle, factor: float) -> Floats:
    radius, allowed = mobilisation(soils, zones, cohesion, circle, factor)
    return np.maximum(radius - allowed, circle.major - soils.cutoff[zones, None])


def contact_excess(
    section: Section, zones: Ints, segments: Ints, cohesion: Floats, tangents: Floats, tractions: Floats, factor: float
) -> Floats:
    excess = mohr_coulomb.contact_excess(section, zones, segments, cohesion, tangents, tractions, factor)
    pressure, shear = cross(tangents, tractions), dot(tangents, tractions)
    for own, circles, is_weaker in _curved_joints(section, zones, segments, factor):
        excess[own] = circles.excess_on_plane(pressure[own], shear[own]) if is_weaker else -np.inf
    return excess


def soil_dissipation(
    soils: Soils, zones: Ints, cohesion: Floats, rates: Rates, factor: float
) -> tuple[Floats, Floats, Floats]:
    dissipation, flow, breach = mohr_coulomb.soil_dissipation(soils, zones, cohesion, rates, factor)
    for curve, zone, own in soils.curves_in(zones):
        circles, shearing = Circles.under(curve, factor, soils.cutoff[zone]), rates.shearing()
        dissipation[own], flow[own], breach[own] = circles.in_soil(rates.swelling[own], shearing[own])
    return dissipation, flow, breach


def joint_dissipation(
    section: Section, factor: float, zones: Ints, contacts: Ints, cohesion: Floats, tangents: Floats, jumps: Floats
) -> tuple[Floats, Floats]:
    dissipation, breach = mohr_coulomb.joint_dissipation(section, factor, zones, contacts, cohesion, tangents, jumps)
    opening, slip = cross(tangents, jumps), dot(tangents, jumps)
    for own, circles, _ in _curved_joints(section, zones, contacts, factor):
        dissipation[own], breach[own] = circles.on_joint(opening[own], slip[own])
    return dissipation, breach


def _curved_joints(
    section: Section, zones: Ints, contacts: Ints, factor: float
) -> Iterator[tuple[Bools, Circles, bool]]:
    """Those that have one curve, roughness and bond; and whether they are weaker than the soil beside them."""
    soils, inside = section.soils, contacts == NONE
    roughness, bonded = np.where(inside, 1, section.contacts.roughness[contacts]), section.contacts.bonded[contacts]
    for curve, zone, own in soils.curves_in(zones):
        cutoffs = np.where(inside | bonded, soils.cutoff[zone], section.suction_on(zones, contacts))
        for share, cutoff in np.unique(np.column_stack([roughness, cutoffs])[own & (roughness > 0)], axis=0):
            is_weaker = share < 1 or cutoff < min(curve.tension, soils.cutoff[zone])
            alike = own & (roughness == share) & (cutoffs == cutoff)
            yield alike, Circles.under(curve, factor / share, cutoff), bool(is_weaker)
