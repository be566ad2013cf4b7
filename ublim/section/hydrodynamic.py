"""The pressure that open water adds in an earthquake."""

import numpy as np
import shapely

from ublim.base.arrays import Bools, Floats, norm, turn_left
from ublim.section.air import probes
from ublim.section.faces import STEEP, Faces
from ublim.section.linework import SAME_POINT
from ublim.section.section import Pressures, Section

# Westergaard (1933): the pressure is this × kh γw √(H z), at a depth z in water that is H deep.
_WESTERGAARD = 7 / 8
_ABSCISSAE, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def hydrodynamic_heads(section: Section, faces: Pressures) -> Floats:
    """At the ends (k, 2) of faces with these static heads, for a unit kh that pushes to the right.

    A face that slopes gets the share of the acceleration that is square to it. On each straight face the parabola is
    replaced by the straight line that has the same force and moment.
    """
    shares = (_ABSCISSAE + 1) / 2
    roots = np.sqrt(faces.head @ [1 - shares, shares])
    at_ends = (roots * _WEIGHTS / 2) @ np.column_stack([4 - 6 * shares, 6 * shares - 2])
    chords = faces.ends[:, 1] - faces.ends[:, 0]
    facing = turn_left(chords)[:, 0] / norm(chords) * in_open_water(section, faces)
    return np.asarray(_WESTERGAARD * (np.sqrt(depths_before(section, faces)) * facing)[:, None] * at_ends)


def is_shaken(section: Section) -> Bools:
    """The segments of the ground on which it acts. On a gentle slope of drained soil it passes into the pores."""
    soils = section.soils
    drained = ~soils.frictionless & np.array([each.constant != 0 for each in soils.pore])
    return np.asarray(~drained[section.sides[:, 0]] | (np.abs(section.inwards[:, 0]) > STEEP))


def in_open_water(section: Section, faces: Pressures) -> Bools:
    """Unlike those in a crack or a joint."""
    return np.asarray(shapely.contains_xy(section.water.ponds, *probes(Faces.of(faces.ends)).T))


def depths_before(section: Section, faces: Pressures) -> Floats:
    """Westergaard's H for each face: the greatest depth of its water that lies within that depth's own distance."""
    every = section.water.pressures
    every = Pressures.join(faces, every.take(in_open_water(section, every)))
    outwards, count = Faces.of(every.ends).outwards, len(faces.body)
    x, levels = every.ends[..., 0] + SAME_POINT * outwards[:, :1], (every.ends[..., 1] + every.head).max(axis=1)
    ahead = (x.ravel() - faces.ends[..., 0].mean(axis=1)[:, None]) * np.sign(outwards[:count, :1])
    is_same_water = np.abs(np.repeat(levels, 2) - levels[:count, None]) < 0.02 * every.head.ravel()
    counts = is_same_water & (ahead > 0) & (ahead <= every.head.ravel())
    return np.asarray(np.maximum((every.head.ravel() * counts).max(axis=1, initial=0), faces.head.max(axis=1)))
