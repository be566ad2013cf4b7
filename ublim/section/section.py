"""The checked cross-section that meshing, the methods and verification all read.

Everything here is dimensionless and of order one: lengths are over `frame.length` and stresses over
`frame.stress`. Factors on loads and strength are the same in these units as in the user's.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE, Bools, Columns, Floats, Ints, dot, norm, path_length, turn_left
from ublim.base.verticals import overburden
from ublim.notices.notice import Notice, texts
from ublim.problem.spaces import Space
from ublim.section.curves import Curve
from ublim.section.extent import Extent
from ublim.section.faces import Contacts, Supports
from ublim.section.frame import Frame
from ublim.section.members.beams import Beams
from ublim.section.members.bodies import Bodies, Links
from ublim.section.members.reinforcement import Bars
from ublim.section.members.struts import Struts
from ublim.section.spatial import Spatial

# In units of the typical strength of the other soils.
RIGID = 1e8


@dataclass(frozen=True)
class Soils:
    """The properties of each zone (zones,). `friction` is tanφ, and `cutoff` is infinite where there is none.

    `typical_cohesion` is zero only where there is no cohesion at all. `ellipse` (zones, 3) shapes the yield locus
    of anisotropic clay, in units of its cohesion: the half-axes along (σxx − σyy)/2 and σxy, and the first's centre.
    `skin` marks the zones whose cohesion the skin has raised. `suction` is the tension that a contact without bond
    can take: none, unless the pressure of deep water has been taken out of the stresses.
    `rigid` zones have the cohesion `RIGID`, which no bound may come near. `lifted` ones are of SHANSEP clay
    that has no effective stress in their middle.

    A zone may have one of the `curves` as its envelope. Its cohesion and friction are then those of the chord from the
    tip to the typical strength, which has the same limit on tension, and otherwise serves estimates alone.
    A blunt tip without tension is stated as a cohesion with a cut-off of zero, as it stands unconfined.
    """

    names: tuple[str, ...]
    cohesion: tuple[Spatial, ...]
    pore: tuple[Spatial, ...]
    typical_cohesion: Floats
    greatest_pore: float
    friction: Floats
    unit_weight: Floats
    cutoff: Floats
    ellipse: Floats
    skin: Bools
    suction: Floats
    rigid: Bools
    lifted: Bools
    curves: tuple[Curve | None, ...]

    @cached_property
    def curved(self) -> Bools:
        return np.array([each is not None for each in self.curves])

    def curves_in(self, zones: Ints) -> Iterator[tuple[Curve, int, Bools]]:
        """Each curve of these zones, with one zone that has it, and which of them do."""
        for curve in dict.fromkeys(self.curves):
            if curve is not None and (own := np.array([each is curve for each in self.curves])[zones]).any():
                yield curve, self.curves.index(curve), own

    def strength(self, zones: Ints, cohesion: Floats, pressure: Floats) -> Floats:
        """The shear strength on planes with this effective pressure."""
        strength = np.asarray(cohesion + self.friction[zones] * pressure)
        for curve, _, own in self.curves_in(zones):
            strength[own] = curve.strength(pressure[own])
        return strength

    @property
    def cohesionless(self) -> Bools:
        """The zones whose strength is friction alone."""
        return np.asarray((self.typical_cohesion == 0) & (self.friction > 0))

    @property
    def frictionless(self) -> Bools:
        """The zones whose strength does not depend on the stress."""
        return np.asarray((self.friction == 0) & ~self.curved)

    def in_units_of(self, stress: float) -> "Soils":
        curves, friction = self._curves_scaled(1 / stress, 1 / stress), self.friction.copy()
        cohesion, typical = [each.times(1 / stress) for each in self.cohesion], self.typical_cohesion / stress
        cutoff = self.cutoff / stress
        typical[self.rigid] = RIGID
        for zone, curve in enumerate(curves):
            if curve is not None:
                friction[zone] = curve.strength(1) / (1 + curve.tension)
                typical[zone] = friction[zone] * curve.tension
                if curve.is_blunt and not curve.tension:
                    typical[zone], cutoff[zone] = min(curve.unconfined_strength / 4, 1), 0
        for zone in np.flatnonzero(self.curved | self.rigid).tolist():
            cohesion[zone] = Spatial.uniform(typical[zone])
        return replace(
            self,
            cohesion=tuple(cohesion),
            pore=tuple(each.times(1 / stress) for each in self.pore),
            typical_cohesion=typical,
            greatest_pore=self.greatest_pore / stress,
            friction=friction,
            unit_weight=self.unit_weight / stress,
            cutoff=cutoff,
            curves=curves,
        )

    def weakened(self, friction: float, cohesion: float, undrained: float) -> "Soils":
        """With tanφ, effective cohesion and undrained strength each over its own factor, in a curve's tangents too."""
        factors = np.where(self.friction > 0, cohesion, undrained)
        return replace(
            self,
            cohesion=tuple(each.times(1 / factor) for each, factor in zip(self.cohesion, factors, strict=True)),
            typical_cohesion=self.typical_cohesion / factors,
            friction=self.friction / friction,
            curves=self._curves_scaled(friction / cohesion, 1 / cohesion),
        )

    def _curves_scaled(self, across: float, upright: float) -> tuple[Curve | None, ...]:
        scaled = {each: each and each.scaled(across, upright) for each in self.curves}
        return tuple(scaled[each] for each in self.curves)

    def at(self, zones: Ints, points: Floats) -> Floats:
        """The cohesion and the pore pressure (n, 2) at each point."""
        values = np.zeros(points.shape)
        for zone in np.unique(zones):
            own = zones == zone
            values[own] = np.column_stack([each[zone].at(points[own]) for each in (self.cohesion, self.pore)])
        return values


@dataclass(frozen=True)
class Pressures(Columns):
    """Water that pushes to the left of straight stretches with these `ends` (k, 2, 2), by its `head` (k, 2) there.

    It acts on a `body`, or on the soil if that is `NONE`.
    """

    ends: Floats
    head: Floats
    body: Ints


@dataclass(frozen=True)
class OpenWater:
    """What was derived from the water table: the `table` itself (n, 2), its `pressures`, and where it stands.

    `unit_weight` is in the user's stress per local length. `dry` (k, 2) has a point in each space under the table that
    holds no water.
    """

    table: Floats
    unit_weight: float
    pressures: Pressures
    ponds: BaseGeometry
    dry: Floats


@dataclass(frozen=True)
class Loading:
    """One set of loads.

    `acceleration` (2,) times the unit weight is the body force. `tractions` (segments, 2 ends, 2) vary
    linearly along each segment, and are those on its left face. `on_bodies` (bodies, 3) is the force and the moment
    about the pivot. `water` multiplies the pore pressure. Walls and piles have theirs `on_spans` (spans, 2 ends, 2),
    per unit length, and `on_nodes` (nodes, 3). In an extrusion the tractions are those in the middle plane, and fall
    by the `drops` (cuts, segments, 2 ends, 2) at each cut of its extent.
    """

    acceleration: Floats
    tractions: Floats
    on_bodies: Floats
    water: float
    on_spans: Floats
    on_nodes: Floats
    drops: Floats

    def plus(self, other: "Loading") -> "Loading":
        return Loading(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    def times(self, factor: float) -> "Loading":
        return Loading(*(each * factor for each in vars(self).values()))


@dataclass(frozen=True)
class Source:
    """One cause of load: an entry of the loads, by its `number`; the weight of soil or bodies; water; an earthquake;
    or the `hydrodynamic` pressure that it causes in open water.

    The section carries its `loading` times `factor`. A load on the ground follows the polyline `line`.
    """

    kind: Literal["load", "soil", "weight", "water", "earthquake", "hydrodynamic"]
    loading: Loading
    multiplied: bool
    factor: float = 1
    number: int = NONE
    line: Floats | None = None

    @property
    def length(self) -> float:
        return 0 if self.line is None else path_length(self.line)


@dataclass(frozen=True)
class Section:
    """Zones of one material each, bounded by straight segments that meet only at their ends.

    `sides` (segments, 2) holds the zone on the left and on the right. On the outline the soil is on the
    left, and the right is `NONE`. A `slit` parts the soil on its two sides: it is a crack or a buried body.
    `surface` marks the bare ground that is open to the sky, and `voids` has a point in each cavity.
    `fixed` and `multiplied` are the sums of the `sources`. `applied` (segments, 2 ends) is the size of the user's own
    tractions, without the water. `nodes` (n, 2) are those of the user's own mesh, if any.
    Failure is sought only in the polygon `scope`, if there is one. Once the section has been confined to that,
    `scope_edge` marks the segments along which it meets the ground outside.
    A reaction is found as the factor on a unit force along the body's velocity.
    """

    frame: Frame
    quantity: Literal["safety_factor", "load_factor", "reaction"]
    vertices: Floats
    segments: Ints
    sides: Ints
    slit: Bools
    surface: Bools
    zones: tuple[shapely.Polygon, ...]
    voids: Floats
    soils: Soils
    contacts: Contacts
    bars: Bars
    bodies: Bodies
    beams: Beams
    struts: Struts
    links: Links
    supports: Supports
    water: OpenWater
    sources: tuple[Source, ...]
    fixed: Loading
    multiplied: Loading
    applied: Floats
    nodes: Floats
    extent: Extent
    scope: shapely.Polygon | None
    scope_edge: Bools
    notices: tuple[Notice, ...] = ()
    # Whether a safety factor divides the members that are `named`, and leaves the soil as it is.
    on_members: bool = False
    space: Space = "plane"
    # The water pressure that has been taken off every stress and load, for each unit of `Loading.water`.
    uniform_pressure: float = 0
    # Whether its fields are those of a result in format 1, which was verified by an allowance.
    format_1: bool = False
    # The pressures of the water in contacts, for each unit of `Loading.water`.
    contact_waters: tuple[Spatial, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        return texts(self.notices, "note")

    @property
    def warnings(self) -> tuple[str, ...]:
        return texts(self.notices, "warning")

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
        return np.asarray(self.applied.any(axis=1) | (self.contacts.body != NONE))

    @cached_property
    def inwards(self) -> Floats:
        """The unit normal to the left of each segment, which on the outline points into the soil."""
        return np.asarray(turn_left(self.ends[:, 1] - self.ends[:, 0]) / self.lengths[:, None])

    @cached_property
    def bare(self) -> Bools:
        """Which segments of the outline rest against nothing."""
        return np.asarray((self.sides[:, 1] == NONE) & ~self.contacts.present)

    @cached_property
    def on_axis(self) -> Bools:
        return self.frame.on_axis(self.ends)

    @cached_property
    def holder_widths(self) -> Floats:
        """The lengths by which forces on each body, wall and pile are divided to be stresses; and 0 for `NONE`."""
        return np.concatenate([self.bodies.widths, self.beams.sizes[self.beams.is_pile], [0]])

    @property
    def strut_widths(self) -> Floats:
        return np.asarray(self.holder_widths[self.struts.holders].max(axis=1))

    @cached_property
    def multiplied_stress(self) -> float:
        return self.stress_of(self.multiplied)

    def on_soil(self, factor: float) -> float:
        """What a safety factor divides the soil's strength by."""
        return 1 if self.on_members else factor

    def grip_is_divided(self, named: Bools) -> Bools:
        """Whether a safety factor divides what the soil can put on a member. Its capacity is divided if it is named."""
        return named | (not self.on_members)

    def suction_on(self, zones: Ints, segments: Ints) -> Floats:
        """The tension that unbonded contacts can take beside these zones. One that holds water takes none."""
        return np.asarray(self.soils.suction[zones] * ~self.contacts.is_wet(segments))

    def loading_at(self, load_factor: float) -> Loading:
        return self.fixed.plus(self.multiplied.times(load_factor))

    def uniform_pressure_at(self, load_factor: float) -> float:
        return self.uniform_pressure * self.loading_at(load_factor).water

    def stress_at(self, load_factor: float, height: float | None = None) -> float:
        """That of the fixed and the multiplied loads together, with nothing cancelling."""
        return self.stress_of(self.fixed, height) + abs(load_factor) * self.stress_of(self.multiplied, height)

    def stress_of(self, loading: Loading, height: float | None = None) -> float:
        """About the largest stress that these loads apply, within this height of the surface or the whole model's."""
        # A force over the body's width, and a moment over its square.
        free_loads = self.bodies.along_modes(loading.on_bodies) * self.bodies.free
        on_bodies = np.abs(free_loads) / self.bodies.units
        weight = norm(loading.acceleration) * self.soils.unit_weight.max() * (height or np.ptp(self.vertices[:, 1]))
        weight = max(weight, abs(loading.water) * self.soils.greatest_pore)
        on_beams = np.abs(loading.on_nodes) / self.beams.sizes[self.beams.nodes.beam, None] ** [1, 1, 2]
        on_members = np.abs(np.concatenate([on_bodies, on_beams, loading.on_spans], axis=None)).max(initial=0)
        return float(weight + np.abs(np.append(loading.tractions, loading.drops)).max() + on_members)

    def position_along(self, segments: Ints, points: Floats) -> Floats:
        """How far each point lies along its segment, from 0 to 1."""
        start, end = self.ends[segments, 0], self.ends[segments, 1]
        return dot(points - start, end - start) / self.lengths[segments] ** 2

    def traction_at(self, loading: Loading, segments: Ints, points: Floats) -> Floats:
        """The traction (n, 2) at points on these segments."""
        start, end = loading.tractions[segments, 0], loading.tractions[segments, 1]
        return np.asarray(start + self.position_along(segments, points)[:, None] * (end - start))

    def overburden(self, points: Floats) -> Floats:
        return overburden(self.ends, np.append(self.soils.unit_weight, 0)[self.sides] @ [1, -1], points)

    def is_cohesive_at(self, vertices: Ints) -> Bools:
        """Whether any of the soil round each vertex has cohesion there."""
        segment, end, side = np.nonzero(np.isin(self.segments, vertices)[..., None] & (self.sides != NONE)[:, None])
        own = self.segments[segment, end]
        return np.isin(vertices, own[self.soils.at(self.sides[segment, side], self.vertices[own])[:, 0] > 1e-9])
