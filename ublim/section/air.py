"""The air round a model, and the spaces into which soil, supports and bodies part it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Bools, Floats, norm
from ublim.base.shapes import as_lines, as_points
from ublim.section.faces import Faces, Supports
from ublim.section.linework import SAME_POINT, components, merge_points
from ublim.section.members.bodies import JOINT, Shapes
from ublim.section.supports import UPRIGHT

# All that is solid is grown by this, so that lines part the air and rounding leaves no leak.
SEAL = 2 * SAME_POINT
_MARGIN = 0.25


@dataclass(frozen=True)
class Air:
    """`drawn` is the soil before any polygon body took its place. `joints` (k, 2) are where bodies touch."""

    drawn: BaseGeometry
    soil: BaseGeometry
    bodies: Shapes
    supports: Supports
    joints: Floats

    @cached_property
    def extent(self) -> Floats:
        """The corners (2, 2) of the box round soil and bodies."""
        return np.reshape(shapely.total_bounds([self.drawn, *self.bodies.geometries]), (2, 2))

    @cached_property
    def box(self) -> BaseGeometry:
        return shapely.MultiPoint([self.extent[0] - _MARGIN, self.extent[1] + _MARGIN]).envelope

    @cached_property
    def solid(self) -> BaseGeometry:
        dots = shapely.buffer(as_points(self.joints), JOINT, cap_style="square")
        mirrors = [shapely.LineString([(x, y) for y in self.extent[:, 1]]) for x in self.mirrors.values()]
        return _sealed([self.soil, *self.bodies.geometries, *self._rays, *dots, *mirrors])

    @cached_property
    def closed(self) -> BaseGeometry:
        """The spaces that soil and supports close."""
        return self._without_sky(_sealed([self.drawn, *self._rays]))

    @cached_property
    def lidded(self) -> BaseGeometry:
        """Those that are closed, if bodies count too."""
        return self._without_sky(self.solid)

    @cached_property
    def mirrors(self) -> dict[int, float]:
        """The x of a roller at the far left (−1) or right (+1), which may be a line of symmetry."""
        x = self.supports.faces.ends[~self.supports.rough, :, 0]
        far = zip((-1, 1), self.extent[:, 0].tolist(), strict=True)
        return {sign: limit for sign, limit in far if (np.abs(x - limit) < JOINT).all(axis=1).any()}

    def faces_closed_space(self, faces: Faces) -> Bools:
        return np.asarray(shapely.contains_xy(self.closed, *probes(faces).T))

    def _without_sky(self, solid: BaseGeometry) -> BaseGeometry:
        spaces = shapely.get_parts(self.box.difference(solid))
        return shapely.union_all(spaces[shapely.bounds(spaces)[:, 3] < self.extent[1, 1] + _MARGIN / 2])

    @cached_property
    def _rays(self) -> list[BaseGeometry]:
        """Behind a support lies rigid ground, or the model's mirror image. A line out from each run stands for that."""
        faces = self.supports.faces
        if not len(faces.body):
            return []
        starts, outwards, whole = (
            probes(faces),
            faces.outwards,
            shapely.union_all([self.drawn, *self.bodies.geometries]),
        )
        lengths, downwards = norm(faces.ends[:, 1] - faces.ends[:, 0]), outwards[:, 1] < -0.1
        ways = np.where(downwards[:, None], [0, -1], np.sign(outwards) * [1, 0])
        reach = starts + ways * (np.ptp(self.extent, axis=0).max() + 1)
        # A support on the face of a pit has the pit behind it.
        rim = shapely.distance(whole.convex_hull.boundary, as_points(starts)) < np.radians(UPRIGHT) * lengths
        shapely.prepare(whole)
        usable = (downwards | (rim & (outwards[:, 1] < 0.7))) & ~shapely.intersects(
            whole, as_lines(np.stack([starts, reach], axis=1))
        )
        vertices, number = merge_points(faces.ends.reshape(-1, 2))
        order = np.flatnonzero(usable)[np.argsort(-lengths[usable], kind="stable")]
        run = components(len(vertices), number.reshape(-1, 2))[number[2 * order]]
        chosen = order[np.unique(run, return_index=True)[1]]
        return list(as_lines(np.stack([faces.ends.mean(axis=1), starts, reach], axis=1)[chosen]))


def probes(faces: Faces) -> Floats:
    """A point in the air just off the middle of each face."""
    return np.asarray(faces.ends.mean(axis=1) + 2 * SEAL * faces.outwards)


def _sealed(shapes: Sequence[BaseGeometry]) -> BaseGeometry:
    return shapely.union_all(
        shapely.buffer(np.array(shapes, dtype=object), SEAL, cap_style="square", join_style="mitre")
    )
