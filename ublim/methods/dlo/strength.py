"""What a line dissipates where plain Mohr-Coulomb does not tell: in anisotropic clay, and where it may be torn open.

As in `spirals`, the line runs from 0 to 1 in complex numbers.
"""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Bools, Complexes, Floats
from ublim.methods.dlo.spirals import POINTS, WEIGHTS, along_spirals

# Directions between slip and pure opening that stand for the round tension cap.
_CAP_DIRECTIONS = 6
# The senses of a line that opens. Between ±1 it parts evenly, tilted by that share of the way from the normal to
# the direction of slip. At ±2 it hinges, about its start or its end.
HINGE = 2.0
OPENINGS = np.append(np.linspace(-1, 1, 2 * _CAP_DIRECTIONS + 1)[1:-1], [HINGE, -HINGE])


def is_anisotropic(ellipse: Floats) -> Bools:
    return np.asarray((ellipse != (1, 1, 0)).any(axis=-1))


def in_direction(ellipse: Floats, angle: Floats, sense: Floats) -> Floats:
    """The strength of clay, as a share of its cohesion, against slip along a line at this angle."""
    across, upright, centre = np.moveaxis(ellipse, -1, 0)
    sine, cosine = np.sin(2 * angle), np.cos(2 * angle)
    return np.asarray(np.hypot(across * sine, upright * cosine) - np.sign(sense) * centre * sine)


def along_arc(ellipse: Floats, angle: Floats, sense: Floats, bend: Floats) -> tuple[Floats, Complexes]:
    """The mean of that over an arc whose chord is at the `angle`, and its moment about the middle of the chord."""
    turned = angle[..., None] + bend[..., None] * (POINTS - 0.5)
    shares = in_direction(ellipse[..., None, :], turned, sense[..., None])
    return shares @ WEIGHTS, np.asarray(
        (shares * (along_spirals(sense[..., None], np.zeros(1), bend[..., None], POINTS) - 0.5)) @ WEIGHTS,
        dtype=complex,
    )


@dataclass(frozen=True)
class Openings:
    """The `jump` at the start, the rate of `rotation`, and the mean of what is `opened`.

    Under a cut-off T it dissipates `of_cohesion` times c plus `of_cutoff` times T.
    """

    jump: Complexes
    rotation: Floats
    opened: Floats
    of_cohesion: Floats
    of_cutoff: Floats


def openings(sense: Floats, friction: Floats) -> Openings:
    """The cap is a circle of radius R = (c − T tanφ)(secφ + tanφ), and a unit jump costs R (1 − opened) + T opened.

    Sums of such jumps can only overstate that.
    """
    hinged = np.abs(sense) == HINGE
    tilt = np.where(hinged, 0, sense) * (np.pi / 2 - np.arctan(friction))
    opened, rotation = np.cos(tilt), np.where(hinged, 2 * np.sign(sense), 0)
    of_cohesion = (np.hypot(1, friction) + friction) * (1 - opened)
    jump = np.sin(tilt) + 1j * (opened - rotation / 2)
    return Openings(jump, rotation, opened, of_cohesion, opened - friction * of_cohesion)


def tension_limit(cutoff: Floats, cohesion: Floats, friction: Floats) -> Floats:
    """The cut-off, or the tip of the cone if that comes first."""
    tip = np.divide(cohesion, friction, out=np.full(len(cutoff), np.inf), where=friction > 0)
    return np.asarray(np.minimum(cutoff, tip))
