"""The checked cross-section that meshing, the methods and verification all read.

Everything here is dimensionless and of order one: lengths are over `frame.length` and stresses over
`frame.stress`. Factors on loads and strength are the same in these units as in the user's.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import shapely

from ublim.arrays import Bools, Floats, Ints, dot, norm
from ublim.shapes import as_lines

NONE = -1


@dataclass(frozen=True)
class Frame:
    """The shift and scales between the user's units and the section's."""

    origin: Floats
    length: float
    stress: float = 1

    def to_local(self, points: object) -> Floats:
        return (np.asarray(points, dtype=float) - self.origin) / self.length

    def to_user(self, points: Floats) -> Floats:
        return points * self.length + self.origin

    def spell(self, point: Floats) -> str:
        """A local point as the user would type it."""
        digits = 7 - int(np.floor(np.log10(self.length)))
        x, y = np.round(self.to_user(point), digits) + 0.0
        return f"[{x:.15g}, {y:.15g}]"


@dataclass(frozen=True)
class Soils:
    """The properties of each zone (zones,). `friction` is tanφ."""

    names: tuple[str, ...]
    cohesion: Floats
    friction: Floats
    unit_weight: Floats


@dataclass(frozen=True)
class Contacts:
    """What each segment rests against (segments,). A support is a bonded contact with no body."""

    present: Bools
    body: Ints
    roughness: Floats
    bonded: Bools


@dataclass(frozen=True)
class Loading:
    """One set of loads.

    `acceleration` (2,) times the unit weight is the body force. `tractions` (segments, 2 ends, 2) vary
    linearly along each segment. `on_bodies` (bodies, 3) is the force and the moment about the centre.
    """

    acceleration: Floats
    tractions: Floats
    on_bodies: Floats

    def plus(self, other: "Loading") -> "Loading":
        return Loading(
            self.acceleration + other.acceleration, self.tractions + other.tractions, self.on_bodies + other.on_bodies
        )

    def times(self, factor: float) -> "Loading":
        return Loading(self.acceleration * factor, self.tractions * factor, self.on_bodies * factor)


@dataclass(frozen=True)
class Section:
    """Zones of one material each, bounded by straight segments that meet only at their ends.

    `sides` (segments, 2) holds the zone on the left and on the right. On the outline the soil is on the
    left, and the right is `NONE`. `voids` has a point in each cavity. `body_free` (bodies, 3) tells
    whether a body may move in x, in y and by rotation.
    """

    frame: Frame
    quantity: Literal["safety_factor", "load_factor"]
    vertices: Floats
    segments: Ints
    sides: Ints
    zones: tuple[shapely.Polygon, ...]
    voids: Floats
    soils: Soils
    contacts: Contacts
    body_centres: Floats
    body_free: Bools
    fixed: Loading
    multiplied: Loading
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @cached_property
    def ends(self) -> Floats:
        """The coordinates of the segments (segments, 2 ends, 2)."""
        return self.vertices[self.segments]

    @cached_property
    def lengths(self) -> Floats:
        return norm(self.ends[:, 1] - self.ends[:, 0])

    @cached_property
    def area(self) -> float:
        return sum(zone.area for zone in self.zones)

    @cached_property
    def loaded(self) -> Bools:
        """Which segments carry a traction or a body."""
        tractions = np.abs(self.fixed.tractions) + np.abs(self.multiplied.tractions)
        return np.asarray(tractions.any(axis=(1, 2)) | (self.contacts.body != NONE))

    @cached_property
    def body_widths(self) -> Floats:
        """The length over which each body touches the soil."""
        touching = self.contacts.body != NONE
        return np.bincount(self.contacts.body[touching], self.lengths[touching], len(self.body_free)).astype(float)

    def stress_of(self, loading: Loading) -> float:
        """About the largest stress that these loads apply."""
        on_bodies = np.abs(loading.on_bodies * self.body_free) / self.body_widths[:, None] ** [1, 1, 2]
        weight = norm(loading.acceleration) * self.soils.unit_weight.max() * np.ptp(self.vertices[:, 1])
        return float(weight + np.abs(loading.tractions).max() + on_bodies.max(initial=0))

    def position_along(self, segments: Ints, points: Floats) -> Floats:
        """How far each point lies along its segment, from 0 to 1."""
        start, end = self.ends[segments, 0], self.ends[segments, 1]
        return dot(points - start, end - start) / self.lengths[segments] ** 2

    def traction_at(self, loading: Loading, segments: Ints, points: Floats) -> Floats:
        """The traction (n, 2) at points on these segments."""
        start, end = loading.tractions[segments, 0], loading.tractions[segments, 1]
        return np.asarray(start + self.position_along(segments, points)[:, None] * (end - start))

    def overburden(self, points: Floats) -> Floats:
        """The weight of the soil straight above each point (n, 2), per unit width."""
        tops = np.column_stack([points[:, 0], np.full(len(points), self.vertices[:, 1].max() + 1)])
        rays = as_lines(np.stack([points, tops], axis=1))
        point, segment = shapely.STRtree(as_lines(self.ends)).query(rays)
        (x0, y0), (x1, y1) = self.ends[segment].transpose(1, 2, 0)
        x, y = points[point].T
        # +1 where the segment runs leftwards over the point, so that its left side is below it.
        direction = (x1 <= x).astype(float) - (x0 <= x)
        height = y0 + (y1 - y0) * (x - x0) / np.where(direction == 0, 1, x1 - x0) - y
        left, right = np.append(self.soils.unit_weight, 0)[self.sides[segment]].T
        weight = np.bincount(point, direction * (left - right) * np.maximum(height, 0), len(points))
        return np.maximum(weight, 0.0)
