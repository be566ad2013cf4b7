"""The skin: a band of some cohesion under the bare ground surface."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE, Floats, dot, turn_left
from ublim.base.shapes import as_lines, as_pieces
from ublim.section.cutting import add_lines
from ublim.section.linework import SAME_POINT, Linework
from ublim.section.section import Section

# The band's underside keeps within this share of its depth from the true one, so that a survey's noise is not copied.
_SMOOTHING = 0.05


def skin_band(section: Section, depth: float) -> BaseGeometry:
    """All within `depth` of the surface, in the soil and in the air. It ends square where a body covers the ground."""
    runs = shapely.line_merge(shapely.multilinestrings(as_lines(section.ends[section.surface])), directed=True)
    runs = shapely.simplify(shapely.get_parts(runs), _SMOOTHING * depth)
    bands = shapely.buffer(runs, depth, cap_style="flat", join_style="mitre", mitre_limit=2)
    return shapely.union_all([*bands, *_at_ends(section, runs, depth)]).simplify(SAME_POINT / 10)


def _at_ends(section: Section, runs: np.ndarray, depth: float) -> list[shapely.Polygon]:
    """The wedges that a square end would leave bare against a wall or a side."""
    wedges, held = [], section.ends[(section.sides[:, 1] == NONE) & ~section.surface]
    for points in map(shapely.get_coordinates, runs):
        for end, chord, sense in ((points[0], points[1] - points[0], -1), (points[-1], points[-1] - points[-2], 1)):
            inwards = turn_left(chord) / np.hypot(*chord)
            for other in held[(held[:, int(sense < 0)] == end).all(axis=1)]:
                way: Floats = sense * (other[1] - other[0]) / np.hypot(*(other[1] - other[0]))
                if dot(way, inwards) > 0.5 and sense * dot(way, chord) > 0:
                    # It overlaps the band, so that the two are sure to join.
                    back = end + depth * (inwards - 0.01 * sense * chord / np.hypot(*chord))
                    wedges.append(shapely.Polygon([end, back, end + way * depth / dot(way, inwards)]))
    return wedges


def cut_along(linework: Linework, band: BaseGeometry, materials: list[int]) -> Linework:
    """Part the band from the rest of these materials."""
    rings = shapely.get_rings(shapely.get_parts(band))
    edges = np.vstack([np.empty((0, 2, 2)), *(as_pieces(shapely.get_coordinates(each)) for each in rings)])
    for material in materials:
        linework = add_lines(linework, edges, material)
    return linework
