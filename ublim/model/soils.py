"""From materials and water to the properties of each zone, and the lines along which zones must be cut."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import shapely

from ublim.arrays import Floats, Ints, cross
from ublim.errors import InputError, Key
from ublim.model.cutting import add_lines, add_vertices
from ublim.model.linework import ROUND_OFF, SAME_POINT, Linework
from ublim.model.materials import Material, Variation
from ublim.model.problem import Problem
from ublim.model.section import NONE, Frame, Soils, overburden
from ublim.model.spatial import Spatial
from ublim.shapes import as_lines

_WATER_WEIGHTS = {"SI": 9.81, "US": 62.4}
# The mesh follows this many kinks at most. Envelopes and refinement take care of the others.
_MOST_LEVELS, _MOST_VERTICALS = 8, 40
# A kink of a long profile is worth following if it departs from the line by this share of the strength there.
_MARKED_KINK = 0.05


def water_weight(problem: Problem) -> float:
    return (problem.water.unit_weight if problem.water else None) or _WATER_WEIGHTS[problem.units]


def water_table(problem: Problem, frame: Frame, linework: Linework) -> Floats | None:
    """The table's corners from left to right, checked to span the section."""
    if problem.water is None or problem.water.table is None:
        return None
    table = frame.to_local(sorted(problem.water.table))
    left, right = linework.vertices[:, 0].min(), linework.vertices[:, 0].max()
    if table[0, 0] > left + SAME_POINT or table[-1, 0] < right - SAME_POINT:
        start, end = frame.to_user(np.array([[left, 0], [right, 0]]))[:, 0]
        reason = f"does not span the section. Run it from x = {start:.10g} to x = {end:.10g}; it is not extrapolated."
        raise InputError(reason, ("water", "table"), problem.water.table)
    steps = np.diff(table, axis=0)
    return np.asarray(table[np.r_[True, np.abs(cross(steps[:-1], steps[1:])) > 1e-14, True]])


def cut_at_kinks(problem: Problem, frame: Frame, linework: Linework, table: Floats | None) -> Linework:
    """Cut the zones where weight, strength or pore pressure change their slope, so that few triangles straddle that."""
    top, bottom = 1.0, -1.0
    corners = linework.vertices[:, 0]
    upright = linework.ends[np.ptp(linework.ends[..., 0], axis=1) < ROUND_OFF, 0, 0]
    if table is not None:
        linework = add_lines(linework, np.stack([table[:-1], table[1:]], axis=1))
        drops = np.stack([table, table * [1, 0] + [0, bottom]], axis=1)
        if len(table) <= _MOST_VERTICALS:
            linework = add_lines(linework, drops[table[:, 1] > bottom])
        else:
            # The pressure of standing water must still be linear along each segment.
            lines = as_lines(linework.ends)
            drop, line = shapely.STRtree(lines).query(as_lines(drops), "intersects")
            crossings = shapely.intersection(as_lines(drops)[drop], lines[line])
            linework = add_vertices(linework, shapely.get_coordinates(crossings))
    for number, material in enumerate(problem.materials.values()):
        if material.ru:
            # The overburden jumps under a vertical face, so that must be followed in any case.
            chosen = np.unique(np.append(corners, [] if table is None else table[:, 0]))
            chosen = chosen if len(chosen) <= _MOST_VERTICALS else np.unique(upright)
            linework = add_lines(
                linework, np.array([[(x, bottom), (x, top)] for x in chosen]).reshape(-1, 2, 2), number
            )
        if isinstance(material.cohesion, Variation) and material.cohesion.profile is not None:
            levels = _marked_levels(*_profile(material.cohesion, frame))
            linework = add_lines(linework, np.array([[(-1, y), (1, y)] for y in levels]).reshape(-1, 2, 2), number)
    return linework


def build_soils(
    problem: Problem, frame: Frame, linework: Linework, zones: list[shapely.Polygon], sides: Ints, table: Floats | None
) -> Soils:
    """In local lengths, but with stresses in the user's units."""
    number = np.zeros(len(zones), dtype=np.intp)
    number[sides[sides != NONE]] = linework.materials[sides != NONE]
    names = tuple(list(problem.materials)[index] for index in number)
    materials = [problem.materials[name] for name in names]
    inside = shapely.get_coordinates(shapely.point_on_surface(zones))
    wet = (
        np.zeros(len(zones), bool)
        if table is None
        else inside[:, 1] < np.interp(inside[:, 0], table[:, 0], table[:, 1])
    )
    weights = frame.length * np.array(
        [
            each.saturated_unit_weight if under and each.saturated_unit_weight is not None else each.unit_weight
            for each, under in zip(materials, wet, strict=True)
        ],
        dtype=float,
    )
    weight_above = partial(overburden, linework.ends, np.append(weights, 0)[sides] @ [1, -1])

    cohesions, pores = [], []
    for zone, name, material, under in zip(zones, names, materials, wet, strict=True):
        cohesion = _spatial(material.cohesion, ("materials", name, "cohesion"), frame, zone, least=0)
        cohesions.append(cohesion.times(_davis(material)))
        if material.ru:
            pore = Spatial(weight_above, np.unique(linework.vertices[:, 0]), one_sided=True).times(material.ru)
        elif material.total_stress or material.ru == 0 or problem.water is None:
            pore = Spatial.uniform(0)
        elif problem.water.pore_pressure is not None:
            pore = _spatial(problem.water.pore_pressure, ("water", "pore_pressure"), frame, zone, least=-math.inf)
        elif table is not None and under:
            pore = Spatial(partial(depth_below, table), table[:, 0]).times(water_weight(problem) * frame.length)
        else:
            pore = Spatial.uniform(0)
        pores.append(pore)
    greatest_pore = _at_corners if problem.water is None or problem.water.pore_pressure is None else _greatest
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
        friction=np.array([math.tan(math.radians(each.friction_angle)) * _davis(each) for each in materials]),
        unit_weight=weights,
        cutoff=np.array(
            [math.inf if each.tension_cutoff is None else each.tension_cutoff for each in materials], dtype=float
        ),
        ellipse=np.array([((1 + extension) / 2, shear, (1 - extension) / 2) for extension, shear in ratios]),
    )


def values_at(cohesion: float | Variation | Callable[..., Any], points: Floats, least: float = 0) -> Floats:
    """A cohesion at points (n, 2) in the user's own coordinates, which its data must cover."""
    extent = shapely.MultiPoint([points.min(axis=0), points.max(axis=0)])
    return _spatial(cohesion, ("strength",), Frame(np.zeros(2), 1), extent, least).at(points)


def depth_below(table: Floats, points: Floats) -> Floats:
    return np.asarray(np.interp(points[:, 0], table[:, 0], table[:, 1]) - points[:, 1])


def _davis(material: Material) -> float:
    """Davis's factor on c and tanφ for soil that dilates less than its friction angle."""
    if not material.is_non_associated:
        return 1
    dilation, friction = math.radians(material.dilation_angle or 0), math.radians(material.friction_angle)
    return math.cos(dilation) * math.cos(friction) / (1 - math.sin(dilation) * math.sin(friction))


def _greatest(spatial: Spatial, zone: shapely.Polygon) -> float:
    """An upper estimate that is zero only if the value is so throughout."""
    if spatial.constant is not None:
        return abs(spatial.constant)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(zone))
    return float(np.abs(spatial.envelope(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3])).max())


def _at_corners(spatial: Spatial, zone: shapely.Polygon) -> float:
    """The same for what grows with depth, without crossing every triangle of a surveyed line with every kink."""
    return float(np.abs(spatial.at(shapely.get_coordinates([zone, zone.point_on_surface()]))).max())


def _profile(variation: Variation, frame: Frame) -> tuple[Floats, Floats]:
    """Local levels from the bottom up, and the values there."""
    depths, values = np.array(variation.profile)[::-1].T
    return ((variation.datum or 0) - depths - frame.origin[1]) / frame.length, values


def _marked_levels(levels: Floats, values: Floats) -> Floats:
    steps = levels[:-1][np.diff(levels) == 0]
    kept = np.isin(levels, [levels[0], *steps, levels[-1]])
    for _ in range(_MOST_LEVELS):
        departure = np.abs(values - np.interp(levels, levels[kept], values[kept])) / (
            values + 0.1 * values.mean() + 1e-30
        )
        departure[kept] = 0
        if departure.max() <= (_MARKED_KINK if len(levels) > _MOST_LEVELS + 2 else ROUND_OFF):
            break
        kept[departure.argmax()] = True
    return np.unique(levels[kept])[1:-1]


def _spatial(
    given: float | Variation | Callable[..., Any],
    key: Key,
    frame: Frame,
    zone: shapely.Polygon | shapely.MultiPoint,
    least: float,
) -> Spatial:
    if isinstance(given, int | float):
        return Spatial.uniform(given)
    if not isinstance(given, Variation):
        return Spatial(partial(_call, given, key, frame, least), sampled=True)
    corners = shapely.get_coordinates(zone)

    def require_cover(axis: int, known: Floats, name: str) -> None:
        for corner in corners[np.abs(corners[:, axis] - np.clip(corners[:, axis], known[0], known[-1])) > SAME_POINT][
            :1
        ]:
            first, last = known[[0, -1]] * frame.length + frame.origin[axis]
            reason = (
                f"covers {'xy'[axis]} = {first:.10g} to {last:.10g} only, but the soil reaches {frame.spell(corner)}. "
                "Extend it; it is not extrapolated."
            )
            raise InputError(reason, (*key, name))

    if given.profile is not None:
        levels, values = _profile(given, frame)
        require_cover(1, levels, "profile")
        # The zone lies between two steps of the profile.
        run = np.append(0, np.cumsum(np.diff(levels) == 0))
        own = run == run[min(int(np.searchsorted(levels, zone.centroid.y)), len(run) - 1)]
        own |= isinstance(zone, shapely.MultiPoint)
        return Spatial(lambda points: np.interp(points[:, 1], levels[own], values[own]), kinks_y=levels[own])
    if given.grid is not None:
        from scipy.interpolate import RegularGridInterpolator  # slow to import, and seldom needed

        rows = np.array(sorted(given.grid))
        x, y = (np.unique(each) for each in frame.to_local(rows[:, :2]).T)
        require_cover(0, x, "grid")
        require_cover(1, y, "grid")
        table = RegularGridInterpolator((x, y), rows[:, 2].reshape(len(x), len(y)))
        return Spatial(
            lambda points: np.asarray(table(np.clip(points, [x[0], y[0]], [x[-1], y[-1]])), dtype=float), x, y
        )
    value, gradient, datum = (
        given.value or 0,
        given.gradient or 0,
        ((given.datum or 0) - frame.origin[1]) / frame.length,
    )
    linear = Spatial(lambda points: value + gradient * frame.length * (datum - points[:, 1]))
    at_corners = linear.at(corners)
    if at_corners.min() < least - ROUND_OFF * np.abs(at_corners).max():
        place = frame.spell(corners[at_corners.argmin()])
        reason = f"is negative ({at_corners.min():.4g}) at {place}. Check the datum and gradient."
        raise InputError(reason, key, given.model_dump(exclude_none=True))
    return linear


def _call(function: Callable[..., Any], key: Key, frame: Frame, least: float, points: Floats) -> Floats:
    """A function of the user's, written for arrays or for single numbers."""
    x, y = frame.to_user(points).T
    try:
        values = np.broadcast_to(np.asarray(function(x, y), dtype=float), x.shape)
    except (TypeError, ValueError):
        values = np.array([function(*each) for each in zip(x.tolist(), y.tolist(), strict=True)], dtype=float)
    slack = ROUND_OFF * np.abs(values[np.isfinite(values)]).max(initial=1)
    for bad in np.flatnonzero(~np.isfinite(values) | (values < least - slack))[:1]:
        remedy = "It must give a finite number" + (", 0 or more." if least == 0 else ".")
        raise InputError(f"the function gives {values[bad]:.4g} at {frame.spell(points[bad])}. {remedy}", key)
    return values
