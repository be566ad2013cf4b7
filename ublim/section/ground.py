"""Cohesion and pore pressure as planes over triangles, erring towards strength or towards weakness."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, barycentric, cross, dot, turn_left
from ublim.section.section import Section

# What rounding leaves of a cohesion that runs out to zero.
_NO_COHESION = 1e-12
# As a share of its length: the height of the triangle over which a value along a line is bounded.
_SLIVER = 1e-3


@dataclass(frozen=True)
class Ground:
    """`values` (m, 3 corners, 2) are the cohesion and the pore pressure at the `corners` (m, 3, 2)."""

    corners: Floats
    values: Floats

    @classmethod
    def over(cls, section: Section, corners: Floats, zones: Ints, strong: bool) -> Self:
        """`strong` for an upper bound, and not for a lower one."""
        values = np.zeros(corners.shape)
        for zone in np.unique(zones):
            own = zones == zone
            values[own, :, 0] = section.soils.cohesion[zone].envelope(corners[own])[strong]
            values[own, :, 1] = section.soils.pore[zone].envelope(corners[own])[not strong]
        return cls(corners, values)

    def at(self, triangles: Ints, points: Floats, clipped: bool = True) -> tuple[Floats, Floats]:
        """The cohesion and the pore pressure at points (n, 2), each on the plane of its triangle."""
        own = self.values[triangles]
        weights = barycentric(self.corners[triangles], points)
        cohesion, pore = (own[:, 0] + np.einsum("pc,pcv->pv", weights, own - own[:, :1])).T
        return np.where((cohesion > _NO_COHESION) | (not clipped), cohesion, 0), pore

    def slopes(self) -> Floats:
        """The gradients (m, 2 values, 2)."""
        rises = np.linalg.solve(self.corners[:, 1:] - self.corners[:, :1], self.values[:, 1:] - self.values[:, :1])
        return np.asarray(rises.transpose(0, 2, 1))


def pore_on_contacts(
    section: Section, zones: Ints, waters: Ints, ends: Floats, points: Floats, pore: Floats, strong: bool
) -> Floats:
    """The greater of the soil's `pore` pressure (k, n) and that of the water in the contact, at `points` (k, n, 2).

    Those lie on stretches with these `ends` (k, 2, 2), whose `waters` may be `NONE`. The greater of two planes lies
    under its chords and over each of them, so it errs as they do, at Bernstein coefficients and at centroids.
    """
    found = pore.copy()
    for number in np.unique(waters[waters != NONE]).tolist():
        own = waters == number
        start, chord = ends[own, 0], ends[own, 1] - ends[own, 0]
        slivers = np.stack([start, start + chord, start + chord / 2 + _SLIVER * turn_left(chord)], axis=1)
        first, last = section.contact_waters[number].envelope(slivers)[not strong].T[:2, :, None]
        along = dot(points[own] - start[:, None], chord[:, None]) / dot(chord, chord)[:, None]
        # Under deep water, the pore pressure of clay in total stress is kept as its suction.
        of_soil = np.where(section.soils.suction[zones[own], None] > 0, -np.inf, pore[own])
        found[own] = np.maximum(of_soil, first + along * (last - first))
    return found


def over_tetrahedra(section: Section, corners: Floats, zones: Ints, strong: bool) -> Floats:
    """The same planes (m, 4 corners, 2) for tetrahedra with these `corners` (m, 4, 3).

    Each is that of the face that is largest in the section, moved until it clears those of the others.
    """
    faces = np.array([(1, 2, 3), (0, 2, 3), (0, 1, 3), (0, 1, 2)])
    seen, rows = corners[:, faces, :2], np.arange(len(corners))
    areas = np.abs(cross(seen[:, :, 1] - seen[:, :, 0], seen[:, :, 2] - seen[:, :, 0]))
    largest = areas.argmax(axis=1)
    # One that is seen edge on adds nothing to the others.
    used = np.where(areas > 1e-9 * areas.max(axis=1, keepdims=True), np.arange(4), largest[:, None])
    ground = Ground.over(section, seen[rows[:, None], used].reshape(-1, 3, 2), np.repeat(zones, 4), strong)
    planes = np.stack(
        ground.at(np.repeat(4 * rows + largest, 4), corners[..., :2].reshape(-1, 2), clipped=False), axis=-1
    )
    planes, values = planes.reshape(-1, 4, 2), ground.values.reshape(-1, 12, 2)
    sense = np.array([1, -1]) * (1 if strong else -1)
    excess = (values - planes[rows[:, None], faces[used].reshape(-1, 12)]) * sense
    planes = planes + sense * excess.max(axis=1, keepdims=True)
    # A lowered plane must not make a strength negative.
    negative = planes[..., 0].min(axis=1) < -_NO_COHESION
    if not strong:
        planes[negative, :, 0] = values[negative, :, 0].min(axis=1, keepdims=True)
    planes[..., 0] *= planes[..., 0] > _NO_COHESION
    return np.asarray(planes)
