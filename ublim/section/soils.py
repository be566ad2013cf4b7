"""From materials and water to the properties of each zone, and the lines along which zones must be cut."""

import math
from functools import partial

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats, Ints
from ublim.base.shapes import as_lines, as_pieces
from ublim.base.verticals import overburden
from ublim.problem.materials import Material
from ublim.section.consolidation import Bearing, Column, undrained_strength
from ublim.section.curves import curve_of, friction_of, line_of
from ublim.section.cutting import add_lines, add_vertices, zone_materials
from ublim.section.distributions import Overburden
from ublim.section.ground_water import GroundWater
from ublim.section.linework import ROUND_OFF, Linework
from ublim.section.reading import Reading
from ublim.section.section import Soils
from ublim.section.spatial import AtLeast, Spatial
from ublim.section.variations import cuts_at_kinks, cuts_at_steps, in_zone
from ublim.section.water_table import WaterTable, water_weight

# The mesh follows the verticals under this many corners at most. Envelopes and refinement take care of the others.
_MOST_VERTICALS = 40
# Of the greatest overburden: a corner of more than that is followed if it departs from the line by so much.
_MARKED = 0.003
_TOP, _BOTTOM = 1.0, -1.0


def cut_at_kinks(reading: Reading, linework: Linework, ground_water: GroundWater, edges: Floats) -> Linework:
    """Cut the zones where weight, strength or pore pressure jump or kink, so that few triangles straddle that.

    `edges` are the x at which a load or a body ends.
    """
    problem, frame, corners = reading.problem, reading.frame, linework.vertices[:, 0]
    upright = linework.ends[np.ptp(linework.ends[..., 0], axis=1) < ROUND_OFF, 0, 0]
    marked = _marked_corners(reading, linework)
    for name, table in ground_water.tables.items():
        number = None if name is None else list(problem.materials).index(name)
        cut = _cut_at_table(linework, table, number, bool(problem.water and problem.water.phreatic_correction))
        if any(each.shansep for each in problem.materials.values()):
            # The weight of the soil kinks where the table meets its top.
            corners = np.append(corners, cut.vertices[:, 0])
        linework, corners = cut, np.append(corners, table.corners[:, 0])
        upright = np.append(upright, table.corners[table.steps, 0])
    for number, material in enumerate(problem.materials.values()):
        if material.ru or material.shansep:
            # The overburden jumps under a vertical face, so that must be followed in any case.
            jumps = np.concatenate([upright, edges, marked], axis=None) if material.shansep else upright
            chosen = np.unique(corners if len(np.unique(corners)) <= _MOST_VERTICALS else jumps)
            chosen = chosen[np.diff(chosen, prepend=-np.inf) > ROUND_OFF]
            linework = add_lines(
                linework, np.array([[(x, _BOTTOM), (x, _TOP)] for x in chosen]).reshape(-1, 2, 2), number
            )
        given = problem.water.pore_pressure if problem.water and takes_water(material) else material.pore_pressure
        linework = add_lines(linework, cuts_at_kinks(material.cohesion, frame, reading.mends), number)
        for each in (material.cohesion, given, material.shansep.yield_stress if material.shansep else None):
            linework = add_lines(linework, cuts_at_steps(each, frame, reading.mends), number)
    return linework


def _marked_corners(reading: Reading, linework: Linework) -> Floats:
    """The x at which the weight of a surveyed section kinks the most."""
    materials, x = reading.problem.materials.values(), np.unique(linework.vertices[:, 0])[1:-1]
    if not any(each.shansep for each in materials) or len(x) < 3:
        return np.empty(0)
    steps = np.array([*(each.unit_weight for each in materials), 0])[linework.materials] @ [1, -1]
    weight = overburden(linework.ends, steps, np.column_stack([x, np.full(len(x), _BOTTOM)]))
    kept, least = np.isin(x, x[[0, -1]]), _MARKED * weight.max()
    for _ in range(_MOST_VERTICALS // 2):
        departure = np.abs(weight - np.interp(x, x[kept], weight[kept]))
        kept[departure.argmax()] |= departure.max() > least
    return np.asarray(x[kept][1:-1])


def _cut_at_table(linework: Linework, table: WaterTable, material: int | None, leaps_at_corners: bool) -> Linework:
    corners = table.corners
    linework = add_lines(linework, as_pieces(corners), material)
    drops = np.stack([corners, corners * [1, 0] + [0, _BOTTOM]], axis=1)
    # A step is cut already, down to its foot.
    wanted = corners[:, 1] > _BOTTOM
    wanted[table.steps + (corners[table.steps, 1] < corners[table.steps + 1, 1])] = False
    if len(corners) <= _MOST_VERTICALS or leaps_at_corners:
        return add_lines(linework, drops[wanted], material)
    linework = add_lines(linework, drops[wanted & np.isin(corners[:, 0], corners[table.steps, 0])], material)
    # The pressure of standing water must still be linear along each segment.
    lines = as_lines(linework.ends)
    drop, line = shapely.STRtree(lines).query(as_lines(drops), "intersects")
    return add_vertices(linework, shapely.get_coordinates(shapely.intersection(as_lines(drops)[drop], lines[line])))


def takes_water(material: Material) -> bool:
    has_own = any(each is not None for each in (material.ru, material.water_table, material.pore_pressure))
    return not has_own and (not material.total_stress or bool(material.shansep))


def build_soils(
    reading: Reading,
    linework: Linework,
    zones: list[shapely.Polygon],
    sides: Ints,
    ground_water: GroundWater,
    band: BaseGeometry | None,
    bearing: Bearing,
) -> Soils:
    """In local lengths, but with stresses in the user's units. The skin's `band` must have been cut out."""
    problem, frame = reading.problem, reading.frame
    names = tuple(list(problem.materials)[index] for index in zone_materials(linework, sides, len(zones)))
    materials = [problem.materials[name] for name in names]
    inside = shapely.get_coordinates(shapely.point_on_surface(zones))
    wet, ends = ground_water.covers(inside), linework.ends
    weights = frame.length * np.array(
        [
            each.saturated_unit_weight if under and each.saturated_unit_weight is not None else each.unit_weight
            for each, under in zip(materials, wet, strict=True)
        ],
        dtype=float,
    )

    def pore_in(unit_weights: Floats, zone: int, before_digging: bool = False) -> Spatial:
        """Even in total stress."""
        ratio = materials[zone].ru
        if ratio is None:
            return ground_water.pore_pressure(reading, names[zone], zones[zone])
        edges, steps = ends, np.append(unit_weights, 0)[sides] @ [1, -1]
        if before_digging:
            edges, steps = np.vstack([ends, bearing.replaced.ends]), np.append(steps, bearing.replaced.unit_weight)
        by_weight = Overburden(edges, steps, np.unique(edges[..., 0]))
        return by_weight.times(ratio) if ratio else Spatial.uniform(0)

    if any(each.shansep for each in materials):
        # Fresh fill has taken the place of water, or of air.
        water = wet * water_weight(problem) * frame.length
        settled = np.where([each.consolidated is False for each in materials], water, weights)
        column = Column.of(ends, sides, settled, bearing, partial(pore_in, settled))
    floor = (problem.skin.cohesion or 0) if problem.skin else 0

    cohesions, (skin, lifted) = [], np.zeros((2, len(zones)), bool)
    # Zones share their curve, in the skin and out of it.
    curves = {(name, False): curve_of(problem.materials[name]) for name in names}
    for index, (zone, name, material) in enumerate(zip(zones, names, materials, strict=True)):
        cohesion = in_zone(material.cohesion, ("materials", name, "cohesion"), frame, zone, 0, reading.mends)
        if (line := line_of(material)) is not None:
            cohesion = Spatial.uniform(line[0])
        if (curve := curves[name, False]) is not None:
            cohesion = Spatial.uniform(float(curve.strength(0)))
        if material.shansep is not None:
            effective = column.less(pore_in(settled, index, before_digging=True))
            past, key = material.shansep.yield_stress, ("materials", name, "shansep", "yield_stress")
            yield_stress = None if past is None else in_zone(past, key, frame, zone, 0, reading.mends)
            cohesion = undrained_strength(material.shansep, effective, yield_stress)
            lifted[index] = effective.at(inside[[index]])[0] <= 0
        in_band = band is not None and not material.rigid and band.intersection(zone).area > zone.area / 2
        is_left_out = problem.skin is not None and name in (problem.skin.leave_out or ())
        if in_band and not is_left_out and least(cohesion, zone) < floor:
            cohesion, skin[index] = AtLeast.of(cohesion, floor), True
            curves.setdefault((name, True), curve and curve.with_cohesion(floor))
        cohesions.append(cohesion.times(davis_factor(material)))
    pores = [Spatial.uniform(0) if each.total_stress else pore_in(weights, zone) for zone, each in enumerate(materials)]
    greatest_pore = _greatest if problem.gives_pore_pressure else at_corners
    ratios = [
        (1, 1) if each.anisotropy is None else (each.anisotropy.extension, each.anisotropy.simple_shear)
        for each in materials
    ]
    return Soils(
        names=names,
        cohesion=tuple(cohesions),
        pore=tuple(pores),
        typical_cohesion=np.array([_greatest(each, zone) for each, zone in zip(cohesions, zones, strict=True)]),
        greatest_pore=max(greatest_pore(each, zone) for each, zone in zip(pores, zones, strict=True)),
        friction=np.array([friction_of(each) * davis_factor(each) for each in materials]),
        unit_weight=weights,
        cutoff=np.array(
            [math.inf if each.tension_cutoff is None else each.tension_cutoff for each in materials], dtype=float
        ),
        ellipse=np.array([((1 + extension) / 2, shear, (1 - extension) / 2) for extension, shear in ratios]),
        skin=skin,
        suction=np.zeros(len(zones)),
        rigid=np.array([each.rigid for each in materials]),
        lifted=lifted,
        curves=tuple(curves[each] for each in zip(names, skin.tolist(), strict=True)),
    )


def davis_factor(material: Material) -> float:
    """Davis's factor on c and tanφ for soil that dilates less than its friction angle."""
    if not material.is_non_associated:
        return 1
    dilation, friction = math.radians(material.dilation_angle or 0), math.radians(material.friction_angle)
    return math.cos(dilation) * math.cos(friction) / (1 - math.sin(dilation) * math.sin(friction))


def _greatest(spatial: Spatial, zone: shapely.Polygon) -> float:
    """An upper estimate that is zero only if the value is so throughout."""
    if spatial.constant is not None:
        return abs(spatial.constant)
    return float(np.abs(spatial.envelope(_triangles(zone))).max())


def least(spatial: Spatial, zone: shapely.Polygon) -> float:
    """A lower estimate that is negative only if the value is so somewhere."""
    return float(spatial.envelope(_triangles(zone))[0].min())


def _triangles(zone: shapely.Polygon) -> Floats:
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(zone))
    return np.asarray(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3])


def at_corners(spatial: Spatial, zone: shapely.Polygon) -> float:
    """The same for what grows with depth, without crossing every triangle of a surveyed line with every kink."""
    return float(np.abs(spatial.at(shapely.get_coordinates([zone, zone.point_on_surface()]))).max())
