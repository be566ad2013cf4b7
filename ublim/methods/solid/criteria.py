"""Yield in three dimensions, exactly, and the sites of a part sorted by their criteria.

The parts of stress and strain are xx, yy, zz, and √2 times xy, yz and zx, so that their products sum to the work. On a
joint they are the normal one, and two along it.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import Floats, Ints
from ublim.methods.elements.criteria import Criterion, joint_criterion
from ublim.methods.elements.envelope import envelope
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import grouped, materials_of, rows_times, taken
from ublim.methods.goal import contact_strength, local_strength
from ublim.methods.solid.part import Part
from ublim.section.section import Section, Soils

IDENTITY, SCALES = np.array([1.0, 1, 1, 0, 0, 0]), np.sqrt([1, 1, 1, 2, 2, 2])


def _soil_criterion(soils: Soils, zone: int, cohesion: Floats, strength: Floats, factor: float) -> Criterion:
    """Two more rows are the centre P and the radius Q of a circle that holds Mohr's: P − Q ≼ σ ≼ P + Q."""
    limits = envelope(soils, zone, cohesion, strength, factor)
    linear = np.array([[*np.zeros(6), each.sine, 1] for each in limits]).T
    cones = [np.vstack([sense * np.eye(6), -sense * IDENTITY, -IDENTITY]) for sense in (1, -1)]
    cost, yardstick = (
        np.pad(np.column_stack([getattr(each, key) for each in limits]), [(0, 0), (0, 12)])
        for key in ("reach", "yardstick")
    )
    return Criterion(np.hstack([linear, *cones]), cost, yardstick, linear=len(limits), cone=6)


def _rough_criterion(
    soils: Soils,
    zone: int,
    roughness: float,
    bonded: bool,
    cutoff: float,
    cohesion: Floats,
    strength: Floats,
    factor: float,
) -> Criterion:
    """That of the plane, whose shear is now a further row that is no less than the size of the two."""
    plane = joint_criterion(
        soils, zone, roughness, bonded, cutoff, cohesion, strength, np.tile([1.0, 0], (len(cohesion), 1)), factor
    )
    if plane.size == 2:
        # It only slides, and so is one cone.
        cost, yardstick = (each[:, :1] * [1, 0, 0] for each in (plane.cost, plane.yardstick))
        return Criterion(np.diag([plane.flow[0, 0], 1, 1]), cost, yardstick, linear=0)
    cone = np.zeros((plane.rows + 2, 3))
    cone[[3, 1, 2], [0, 1, 2]] = -1, 1, 1
    cost, yardstick = (np.pad(each, [(0, 0), (0, 3)]) for each in (plane.cost, plane.yardstick))
    return replace(
        plane, flow=np.hstack([np.insert(plane.flow, [1, 1], 0, axis=0), cone]), cost=cost, yardstick=yardstick
    )


def _parting_criterion(tension: Floats, factor: float) -> Criterion:
    """Of the normal part alone. Against an endless tension nothing opens."""
    cost = tension[:, None][:, : int(np.isfinite(tension).all())]
    return Criterion(np.ones((1, cost.shape[1])), cost, 0 * cost, linear=cost.shape[1])


def axes_of(normals: Floats) -> list[Floats]:
    """The normals (k, 3), and two directions across them."""
    first = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return [normals, first, np.cross(normals, first)]


def along(directions: Floats, vectors: list[csr_array]) -> csr_array:
    """The part of each row's vector in its direction (rows, 3)."""
    x, y, z = (rows_times(*each) for each in zip(directions.T, vectors, strict=True))
    return csr_array(x + y + z)


@dataclass(frozen=True)
class Sorter:
    """Each method takes the rows of `operator` and the `weight` of all sites, and keeps those in `index`.

    `places` (k, 4) are their x and y, their cohesion and their pore pressure.
    """

    section: Section
    part: Part
    strong: bool

    def soil(self, operator: list[csr_array], weight: Floats, places: Floats, index: Ints) -> list[Sites]:
        solid, (cohesion, pore) = self.part.solid, places[:, 2:].T
        own = np.repeat(np.arange(len(solid.zones)), len(places) // len(solid.zones))
        zones = solid.zones[own]
        strength = local_strength(self.section, zones, self._inside(own, places), cohesion, pore)
        return [
            Sites(
                "soil",
                partial(_soil_criterion, self.section.soils, zones[each[0]], cohesion[each], strength[each]),
                *taken(operator, weight, pore, own, each),
            )
            for each in grouped(index, materials_of(self.section)[zones])
        ]

    def rough(self, faces: Ints, operator: list[csr_array], weight: Floats, places: Floats, index: Ints) -> list[Sites]:
        """Each site lies on one of `faces`, and slips in that one's soil or on its contact."""
        contacts, own, (cohesion, pore) = self.part.contacts, faces // 4, places[:, 2:].T
        zones, roughness, bonded = self.part.solid.zones[own], contacts.roughness[faces], contacts.bonded[faces]
        section = replace(self.section, contacts=contacts)
        strength = contact_strength(section, zones, faces, self._inside(own, places), cohesion, pore)
        cutoffs = np.where(bonded, section.soils.cutoff[zones], section.suction_on(zones, faces))
        pore = self.pore_on(faces, places)
        return [
            Sites(
                "joint",
                partial(
                    _rough_criterion,
                    section.soils,
                    zones[each[0]],
                    roughness[each[0]],
                    bonded[each[0]],
                    cutoffs[each[0]],
                    cohesion[each],
                    strength[each],
                ),
                *taken(operator, weight, pore, own, each),
            )
            for each in grouped(index, materials_of(section)[zones], roughness, bonded, contacts.is_wet(faces))
        ]

    def parting(
        self, faces: Ints, normal: csr_array, weight: Floats, places: Floats, index: Ints, shut: bool = False
    ) -> list[Sites]:
        """Of contacts whose slip is free, or has no part in them. Unless bonded or `shut`, they open."""
        suction = replace(self.section, contacts=self.part.contacts).suction_on(
            self.part.solid.zones[faces // 4], faces
        )
        pore = np.zeros(len(faces)) if shut else self.pore_on(faces, places)
        tension = np.where(self.part.contacts.bonded[faces] | shut, np.inf, suction)
        return [
            Sites(
                "joint",
                partial(_parting_criterion, tension[each]),
                *taken([normal], weight, pore, faces // 4, each),
            )
            for each in grouped(index, np.isinf(tension))
        ]

    def pore_on(self, faces: Ints, places: Floats) -> Floats:
        """The pressure of the water in a joint, at a place on each of these faces."""
        return self.part.whole.pore_on(self.section, faces, places[:, None, :2], places[:, 3:], self.strong)[:, 0]

    def _inside(self, own: Ints, places: Floats) -> Floats:
        """On the outline, the overburden depends on the side that one comes from."""
        return np.asarray(places[:, :2] + 1e-6 * (self.part.solid.corners[own, :, :2].mean(axis=1) - places[:, :2]))
