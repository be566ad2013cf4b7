"""The moving view of the report: its shapes in the page's coordinates, each point with the way that it travels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ublim.base.arrays import Floats, Ints, barycentric
from ublim.base.shapes import as_lines, as_points
from ublim.problem.problem import Problem
from ublim.report.draw_mechanism import as_shown, borders_of, moving_extent, moving_members
from ublim.report.draw_section import soil_colours
from ublim.report.draw_water import ponds_in_view, table_in_view
from ublim.results.mechanism import Mechanism
from ublim.section.section import Section

_VIEW_WIDTH = 1000
# Of the moving soil's size: how far a point goes at the typical speed.
_TRAVEL = 0.06


@dataclass(frozen=True)
class _Page:
    """Its top left `corner` in the user's coordinates, and the `size` of what moves."""

    corner: Floats
    scale: float
    size: float

    def place(self, points: Floats) -> Floats:
        return np.asarray(np.round((points - self.corner) * [self.scale, -self.scale], 1))

    def travelling(self, points: Floats, velocities: Floats) -> object:
        travel = as_shown(velocities) * _TRAVEL * self.size
        return np.column_stack([self.place(points), np.round(travel * [self.scale, -self.scale], 1)]).tolist()


def moving_view(problem: Problem, section: Section, mechanism: Mechanism) -> dict[str, Any]:
    extent = moving_extent(mechanism)
    size = float(np.ptp(extent, axis=0).max()) or section.frame.length
    members = moving_members(section, mechanism)
    shown = np.vstack([extent, *(points for points, _ in members)])
    low, high = shown.min(axis=0) - 0.12 * size, shown.max(axis=0) + 0.12 * size
    scale = _VIEW_WIDTH / max(high[0] - low[0], 1.6 * (high[1] - low[1]))
    page = _Page(np.array([(low[0] + high[0] - _VIEW_WIDTH / scale) / 2, high[1]]), scale, size)

    def path(lines: object) -> str:
        parts = (section.frame.to_user(shapely.get_coordinates(each)) for each in shapely.get_parts(np.asarray(lines)))
        return " ".join("M" + " ".join(map(str, page.place(each).ravel())) for each in parts if len(each))

    ponds = ponds_in_view(section)
    table = table_in_view(section)[0] if len(section.water.table) else shapely.LineString()
    points, velocities, triangles, zones = in_zones(section, mechanism)
    names, colours = np.array(section.soils.names)[zones], soil_colours(problem)
    used = [name for name in colours if name in names]
    ties = np.stack([section.bars.heads, section.bars.tips], axis=1)
    return {
        "height": round(float(high[1] - low[1]) * scale),
        "rest": path(shapely.union_all(section.zones).boundary),
        "ponds": path(shapely.boundary(ponds)),
        "table": path(table),
        "soils": {name: colours[name] for name in used},
        "solid": [each.polygon is not None for each in problem.bodies] + [False] * (len(members) - len(problem.bodies)),
        "ties": path(as_lines(np.vstack([ties, section.struts.ends]))),
        "flows": bool(mechanism.shear_rates.any()),
        "data": {
            "points": page.travelling(points, velocities),
            "soils": [triangles[names == name].tolist() for name in used],
            "edges": borders_of(mechanism.triangles).tolist(),
            "bodies": [page.travelling(*each) for each in members],
        },
    }


def in_zones(section: Section, mechanism: Mechanism) -> tuple[Floats, Floats, Ints, Ints]:
    """Points, which begin with the mechanism's own, their velocities, and triangles that each lie in one zone."""
    corners, zones = section.frame.to_local(mechanism.points)[mechanism.triangles], shapely.STRtree(section.zones)
    if mechanism.shear_rates.any():
        return (
            mechanism.points,
            mechanism.velocities,
            mechanism.triangles,
            zones.nearest(as_points(corners.mean(axis=1))),
        )
    # Unlike an element, a rigid block may reach across layers.
    whole = np.asarray(shapely.polygons(corners))
    triangle, zone = zones.query(whole, "intersects")
    parts, pair = shapely.get_parts(shapely.intersection(whole[triangle], zones.geometries[zone]), return_index=True)
    kept = shapely.area(parts) > 1e-11
    cells, part = shapely.get_parts(shapely.constrained_delaunay_triangles(parts[kept]), return_index=True)
    pair = pair[kept][part]
    points, parent = shapely.get_coordinates(cells).reshape(-1, 4, 2)[:, :3].reshape(-1, 2), triangle[pair].repeat(3)
    velocities = np.einsum(
        "pc,pcx->px", barycentric(corners[parent], points), mechanism.velocities[mechanism.triangles[parent]]
    )
    return (
        np.vstack([mechanism.points, section.frame.to_user(points)]),
        np.vstack([mechanism.velocities, velocities]),
        len(mechanism.points) + np.arange(len(points)).reshape(-1, 3),
        zone[pair],
    )
