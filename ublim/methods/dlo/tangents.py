"""Slip in ground with a curved envelope: each slip takes one tangent, and is then one in Mohr-Coulomb soil.

A tangent is named by its friction, tanφ at full strength. Zero stands for the line's own.
"""

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints
from ublim.section.curves import Curve
from ublim.section.section import Soils

# The tangents to choose from, as logarithms of the pressure above the tip, in units of the typical strength.
_LOWEST, _HIGHEST, _STEP = -7.0, 10.0, 0.2
# A contact is given every so many of them.
_ON_CONTACTS = 3


def curve_numbers(soils: Soils) -> Ints:
    """For each zone, the first that has its curve; or `NONE`."""
    return np.array([NONE if each is None else soils.curves.index(each) for each in soils.curves], dtype=np.intp)


def tangent_at(soils: Soils, curves: Ints, pressure: Floats) -> Floats:
    """The nearest to each effective pressure, for lines with these numbers of curves."""
    tangent = np.zeros(len(curves))
    for curve, own in _by_curve(soils, curves):
        level = np.log(np.clip(pressure[own] + curve.tension, np.exp(_LOWEST), np.exp(_HIGHEST)))
        tangent[own] = _friction(curve, _STEP * np.rint(level / _STEP))
    return tangent


def cohesion_of(soils: Soils, curves: Ints, tangent: Floats, otherwise: Floats) -> Floats:
    cohesion = otherwise.copy()
    for curve, own in _by_curve(soils, curves):
        cohesion[own] = curve.cohesion_for(tangent[own])
    return cohesion


def steeper(soils: Soils, curves: Ints, tangent: Floats, ratio: float) -> Floats:
    """By that ratio, as far as each curve allows."""
    tangent = tangent * ratio
    for curve, own in _by_curve(soils, curves):
        tangent[own] = np.clip(tangent[own], *_friction(curve, np.array([_HIGHEST, _LOWEST])))
    return tangent


def on_contacts(soils: Soils, curves: Ints) -> tuple[Ints, Floats]:
    """Each contact once for every tangent that it may take: its place among the `curves`, and that tangent."""
    places, tangents = [np.flatnonzero(curves == NONE)], [np.zeros((curves == NONE).sum())]
    for curve, own in _by_curve(soils, curves):
        choice = np.unique(_friction(curve, np.arange(_LOWEST, _HIGHEST, _ON_CONTACTS * _STEP)))
        places.append(np.repeat(own, len(choice)))
        tangents.append(np.tile(choice, len(own)))
    return np.concatenate(places), np.concatenate(tangents)


def _by_curve(soils: Soils, curves: Ints) -> list[tuple[Curve, Ints]]:
    curved = np.flatnonzero(curves != NONE)
    return [(curve, curved[own]) for curve, _, own in soils.curves_in(curves[curved])]


def _friction(curve: Curve, levels: Floats) -> Floats:
    """A flat side gets a trace of friction, as none would stand for the line's own."""
    return np.maximum(curve.tangents(curve.points_before(np.exp(levels)))[1], 1e-9)
