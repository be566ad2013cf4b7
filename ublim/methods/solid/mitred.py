"""The first mesh under one rectangular footing or load on level ground: a fan, swept round it and mitred at its corner.

So its end has as good a fan as its side. The triangles are those of a round footing on like ground.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, Ints
from ublim.base.shapes import as_points
from ublim.meshing.solid import Solid, merged, swept
from ublim.meshing.solid_faces import TOLERANCE
from ublim.methods.solid.part import ALONE, HALVED, QUARTERED
from ublim.methods.solid.sections import Adapted
from ublim.problem.problem import Problem
from ublim.section.build import build_section
from ublim.section.section import Section

# The stress changes most near the corner, so a layer ends there: this share of the round footing's radii before it.
# Another ends so many half-widths before it, on a side that is twice as long as that.
_NEAR, _FAR = 0.4, 1.2


@dataclass(frozen=True)
class Patch:
    """The x of its `centre`, its `halves` along x and z, and how far the ground reaches round it: the `margin`."""

    section: Section
    centre: float
    halves: Floats
    margin: float

    @classmethod
    def of(cls, section: Section) -> Self | None:
        """`None` unless the layers are level, and all that stops short of the end is one rectangle on top of them."""
        (left, bottom), (right, top), ends = section.vertices.min(axis=0), section.vertices.max(axis=0), section.ends
        level, aside = np.ptp(ends[..., 1], axis=1) < TOLERANCE, np.abs(ends[..., 0]).min(axis=1) > right - TOLERANCE
        boxed = math.isclose(section.area, (right - left) * (top - bottom)) and (level | aside).all()
        short = section.contacts.body != NONE
        for each in section.sources:
            short |= each.loading.tractions.any(axis=(1, 2)) & each.loading.drops.any(axis=(0, 2, 3))
        if not boxed or len(section.extent.cuts) != 1 or not short.any() or ends[short, :, 1].min() < top - TOLERANCE:
            return None
        start, stop = ends[short, :, 0].min(), ends[short, :, 0].max()
        halves = np.array([(stop - start) / 2, section.extent.cuts[0]])
        margin = min(start - left, right - stop, section.extent.end - halves[1])
        return cls(section, (start + stop) / 2, halves, margin) if margin > halves.min() else None

    @property
    def profile(self) -> Section:
        """A round footing on the same layers, with their buoyant weight. It only shapes the mesh."""
        section, soils, radius = self.section, self.section.soils, float(self.halves.min())
        top, reach = section.vertices[:, 1].max(), radius + self.margin
        levels = np.unique(section.ends[np.ptp(section.ends[..., 1], axis=1) < TOLERANCE, 0, 1])
        materials: dict[str, Any] = {}
        regions: list[dict[str, Any]] = []
        for low, high in pairwise(levels[np.diff(levels, prepend=-np.inf) > TOLERANCE].tolist()):
            points = np.array([(self.centre, high - TOLERANCE), (self.centre, low + TOLERANCE)])
            zone = int(shapely.STRtree(section.zones).nearest(as_points(points.mean(axis=0))))
            (first, above), (last, below) = soils.at(np.full(2, zone), points).tolist()
            materials[name := str(len(regions))] = {
                "unit_weight": max(soils.unit_weight[zone] - (below - above) / (high - low), 0),
                "cohesion": first if first == last else {"profile": [(0, first), (high - low, last)], "datum": high},
                "friction_angle": math.degrees(math.atan(soils.friction[zone])),
            }
            regions.append({"material": name, "polygon": [(0, low), (reach, low), (reach, high), (0, high)]})
        touching, contacts = np.flatnonzero(section.contacts.body != NONE), section.contacts
        roughness = contacts.roughness[touching].max(initial=0)
        surcharge = float(section.applied[section.bare].min(axis=1).min())
        return build_section(
            Problem(
                space="axisymmetric",
                analysis={"find": "load_factor", "on": ["load"]},
                materials=materials,
                regions=regions,
                bodies=[{"name": "patch", "line": [(0, top), (radius, top)], "interface": {"roughness": roughness}}],
                loads=[
                    {"name": "load", "body": "patch", "force": (0, -(radius**2))},
                    {"line": [(radius, top), (reach, top)], "pressure": surcharge},
                ],
            )
        )

    def meshes(self, profile: Section, plane: Adapted) -> Iterator[tuple[Floats, Ints, Floats]]:
        """Points, tetrahedra and their images, from the most symmetric part to the whole."""
        radius, (left, right), end = (
            self.halves.min(),
            np.sort(self.section.vertices[:, 0])[[0, -1]],
            self.section.extent.end,
        )
        radii, y = profile.frame.to_user(plane.mesh.points).T
        radii = radii * (radii > TOLERANCE)
        (x, z), zero = (radii[:, None] + (self.halves - radius)).T, np.zeros(len(y))
        busy, before = (
            np.isin(np.arange(len(y)), plane.busy) & (radii > 0),
            np.array([_FAR * radius + _NEAR * radii, _NEAR * radii]),
        )
        wanted = [np.array([np.full(len(y), half > 2 * _FAR * radius), busy]) for half in self.halves]
        along_x, along_z = (np.where(own, ends - before, np.nan) for own, ends in zip(wanted, (x, z), strict=True))
        path = [
            (x, zero),
            *((x + 0 * each, each) for each in along_z),
            (x, z),
            *((each, z) for each in along_x[::-1]),
            (zero, z),
        ]
        stations = np.stack([np.column_stack([across, y, along]) for across, along in path], axis=1)
        if abs(self.centre) < TOLERANCE:
            if np.ptp(self.halves) < TOLERANCE and abs(right - end) < TOLERANCE:
                yield *swept(plane.mesh.triangles, stations[:, :4]), QUARTERED
            yield *_extended(*_extended(*swept(plane.mesh.triangles, stations), 0, right), 2, end), HALVED
        points, cells = swept(plane.mesh.triangles, stations)
        points, cells = merged(
            np.vstack([points, points * [-1, 1, 1]]) + np.array([self.centre, 0, 0]),
            np.vstack([cells, cells + len(points)]),
        )
        for axis, limit in ((0, left), (0, right), (2, end)):
            points, cells = _extended(points, cells, axis, limit)
        yield points, cells, ALONE


def _extended(points: Floats, cells: Ints, axis: int, limit: float) -> tuple[Floats, Ints]:
    """With the faces of that side of the box swept out to the limit."""
    side = points[np.abs(points[:, axis] - limit).argmin(), axis]
    if abs(side - limit) < TOLERANCE:
        return points, cells
    faces = Solid(points, cells, cells[:, 0]).faces
    stations = np.repeat(points[:, None], 2, axis=1)
    stations[:, 1, axis] = limit
    more, added = swept(faces[(np.abs(points[faces, axis] - side) < TOLERANCE).all(axis=1)], stations)
    return merged(np.vstack([points, more]), np.vstack([cells, added + len(points)]))
