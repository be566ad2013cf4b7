"""Slip along a log spiral, in complex numbers, over the chord from 0 to 1.

The curve turns left by the angle `bend`, ψ, and so bulges to the right of its chord. Its left side slips
forwards or backwards by `sense`, σ = ±1, and opens by tanφ times that. With w = (σ tanφ + i) ψ,

    z(s) = (exp(ws) − 1) / (exp(w) − 1),    0 ≤ s ≤ 1,

and the jump is a rigid rotation about the spiral's pole. φ = 0 gives a circle, and ψ = 0 a straight line.
"""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import NONE, Complexes, Floats, Ints, as_complex
from ublim.section.section import Section

# The widest angle between a curve and its chord, and the most that its radius may grow, as a logarithm.
WIDEST_ANGLE = 1.3
_GREATEST_GROWTH = 2.5
_PAIRS_AT_ONCE = 200_000

# Eight Gauss points integrate the lens of the tightest spiral allowed to about 1e-8; verification redoes it.
POINTS, WEIGHTS = np.polynomial.legendre.leggauss(8)
POINTS, WEIGHTS = (POINTS + 1) / 2, WEIGHTS / 2


@dataclass(frozen=True)
class Spirals:
    """The `jump` at the chord's start and its rate of `rotation`; `slip` = ∫ |slip| ds; and `lens`, the
    integral of the jump over the area between chord and curve, which moves with the block on the left.
    `moment` is that of the slip about the middle of the chord."""

    jump: Complexes
    rotation: Floats
    slip: Floats
    lens: Complexes
    moment: Complexes


def spirals(sense: Floats, friction: Floats, bend: Floats) -> Spirals:
    exponent = (sense * friction + 1j) * bend
    chord = _relative_exponential(exponent)
    jump, rotation = (sense + 1j * friction) / chord, sense * bend * (1 + friction**2)
    slip = _relative_exponential(2 * exponent.real + 0j).real / np.abs(chord) ** 2
    lens, bent = np.zeros(len(bend), complex), bend != 0
    along = np.asarray(exponent[bent, None] * POINTS, dtype=complex)
    points = POINTS * _relative_exponential(along) / chord[bent, None]
    areas = (points.conj() * np.exp(along) / chord[bent, None]).imag * WEIGHTS / 2
    lens[bent] = (areas * (jump[bent, None] + 2j / 3 * rotation[bent, None] * points)).sum(axis=1)
    moment = np.zeros(len(bend), complex)
    moment[bent] = ((points - 0.5) * np.exp(2 * along.real)) @ WEIGHTS / np.abs(chord[bent]) ** 2
    return Spirals(jump, rotation, slip, lens, moment)


def along_spirals(sense: Floats, friction: Floats, bend: Floats, shares: Floats) -> Complexes:
    """The points at these `shares` of the turn."""
    exponent = np.asarray((sense * friction + 1j) * bend, dtype=complex)
    return np.asarray(shares * _relative_exponential(exponent * shares) / _relative_exponential(exponent))


def widest_angle(sense: Floats, friction: Floats, bend: Floats) -> Floats:
    """The greater of the angles between curve and chord at the two ends, and more if the spiral is too tight."""
    at_start = np.angle(_relative_exponential((sense * friction + 1j) * bend))
    angle = np.maximum(np.abs(at_start), np.abs(bend - at_start))
    return np.maximum(angle, np.abs(bend) * friction * WIDEST_ANGLE / _GREATEST_GROWTH)


def fit(sense: Floats, friction: Floats, bend: Floats, room: Floats) -> Floats:
    """The bends, eased where they need more than their `room`."""
    bend = np.sign(bend) * np.minimum(np.abs(bend), _GREATEST_GROWTH / np.maximum(friction, 1e-9))
    angle = widest_angle(sense, friction, bend)
    # The angle grows at least in proportion to the bend, so one step is enough.
    return bend * np.divide(room, angle, out=np.ones(len(bend)), where=angle > room)


def find_room(section: Section, ends: Floats, segment: Ints) -> Floats:
    """The widest angle (k, 2) by which each chord may bulge to its left and right without meeting a segment.

    A curve lies in the isosceles triangle with that base angle. As the triangle grows, it first meets a
    segment either at a vertex, or with its tip. A chord along a `segment` has room on its left only.
    """
    room = np.empty((len(ends), 2))
    vertices = as_complex(section.vertices)
    for rows in np.array_split(np.arange(len(ends)), 1 + len(ends) * len(vertices) // _PAIRS_AT_ONCE):
        start, end = as_complex(ends[rows]).T[..., None]
        local = (vertices - start) / (end - start) - 0.5
        inset = 0.5 - np.abs(local.real)
        slopes = np.divide(local.imag, inset, out=np.full(inset.shape, np.inf), where=inset > 1e-7)
        first, second = local[:, section.segments[:, 0]], local[:, section.segments[:, 1]]
        across = (first.real * second.real < 0) & (np.arange(len(section.segments)) != segment[rows, None])
        heights = (first.conj() * second).imag
        tips = np.divide(2 * heights, first.real - second.real, out=np.full(across.shape, np.inf), where=across)
        slopes = np.hstack([slopes, tips])
        room[rows, 0] = np.where(slopes >= 0, slopes, np.inf).min(axis=1)
        room[rows, 1] = np.where(slopes <= 0, -slopes, np.inf).min(axis=1)
    room[segment != NONE, 1] = 0
    return np.minimum(np.arctan(room), WIDEST_ANGLE)


def _relative_exponential(exponent: Complexes) -> Complexes:
    """(exp(w) − 1) / w."""
    return np.divide(np.expm1(exponent), exponent, out=np.ones(exponent.shape, complex), where=exponent != 0)
