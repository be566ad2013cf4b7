"""From loads, weight, earthquakes and standing water to a section's two loadings."""

from dataclasses import replace

import numpy as np
import shapely

from ublim.arrays import Bools, Floats, Ints, cross, find_pairs, turn_left
from ublim.errors import Key
from ublim.model.design import Combination
from ublim.model.linework import Linework, ring_edges
from ublim.model.outline import Stretch, cover
from ublim.model.problem import GRAVITY, SEISMIC, Problem
from ublim.model.section import NONE, Loading, Section
from ublim.model.soils import depth_below, water_weight


def apply_loads(
    problem: Problem,
    section: Section,
    stretches: dict[Key, Stretch],
    linework: Linework,
    table: Floats | None,
    cracks: list[Ints],
    sway: float,
    factors: Combination,
) -> Section:
    """The section with its loadings. `sway` is −1 or +1 for an earthquake that pushes left or right."""
    on = problem.analysis.on if problem.analysis.find == "load_factor" else ()
    named = []
    for index, load in enumerate(problem.loads):
        structural = load.body is not None if load.structural is None else load.structural
        factor = (factors.structural if structural else factors.ground).on_load(load.action, load.favourable)
        named.append((load.name, _load(problem, section, stretches, linework, index).times(factor)))
    applied = sum((np.abs(each.tractions).sum(axis=2) for _, each in named), np.zeros(section.segments.shape))
    water = _standing_water(problem, section, stretches, table, cracks)
    weight = _inertia(problem, section, stretches, np.array([0.0, -1]))
    weight = replace(
        weight, acceleration=weight.acceleration * factors.soil_weight, on_bodies=weight.on_bodies * factors.body_weight
    )
    named.append((GRAVITY, weight.plus(water.times(factors.soil_weight))))
    if problem.seismic is not None:
        shaking = np.array([sway * problem.seismic.kh, -problem.seismic.kv], dtype=float)
        named.append((SEISMIC, _inertia(problem, section, stretches, shaking)))
    fixed, multiplied = _nothing(section), _nothing(section)
    for name, loading in named:
        if name in on:
            multiplied = multiplied.plus(loading)
        else:
            fixed = fixed.plus(loading)
    for number, body in enumerate(problem.bodies):
        if body.velocity is not None:
            heading = np.append(body.velocity, 0) / np.hypot(*body.velocity)
            multiplied.on_bodies[number] = heading / (section.frame.stress * section.frame.length)
            # The reaction is all the force along the velocity, whatever part of it the body's own loads give.
            fixed.on_bodies[number] -= heading * (heading @ fixed.on_bodies[number])
    return replace(section, fixed=fixed, multiplied=multiplied, applied=applied)


def _nothing(section: Section) -> Loading:
    return Loading(np.zeros(2), np.zeros((len(section.segments), 2, 2)), np.zeros(section.body_free.shape), 0)


def _inwards(section: Section) -> Floats:
    return turn_left(section.ends[:, 1] - section.ends[:, 0]) / section.lengths[:, None]


def _wrench(section: Section, body: int, forces: Floats, points: Floats) -> Floats:
    return np.append(forces.sum(axis=0), cross(points - section.body_centres[body], forces).sum())


def _load(problem: Problem, section: Section, stretches: dict[Key, Stretch], linework: Linework, index: int) -> Loading:
    load, loading, frame, contacts = problem.loads[index], _nothing(section), section.frame, section.contacts
    if load.body is not None:
        body = [each.name for each in problem.bodies].index(load.body)
        point = section.body_centres[body] if load.at is None else frame.to_local(load.at)
        loading.on_bodies[body] = _wrench(section, body, np.array([load.force or (0.0, 0.0)]), point[None])
        loading.on_bodies[body, 2] += (load.moment or 0) / frame.length
        return loading.times(1 / (frame.stress * frame.length))
    stretch = stretches["loads", index]
    segments, along = cover(stretch, linework, frame)
    for other in contacts.body[segments[contacts.present[segments]]][:1]:
        if other != NONE:
            raise stretch.error(f"overlaps bodies[{other}]. End it there, and put the rest on the body as a force.")
        remedy = "Shorten one of them." if problem.supports else "That edge is fixed by default: give the supports."
        raise stretch.error(f"lies on a support, where it could do nothing. {remedy}")
    pressure = np.interp(along, [0, 1], load.pressure or (0, 0))
    loading.tractions[segments] = pressure[..., None] * _inwards(section)[segments, None] + (load.traction or (0, 0))
    return loading.times(1 / frame.stress)


def _inertia(problem: Problem, section: Section, stretches: dict[Key, Stretch], acceleration: Floats) -> Loading:
    loading = replace(_nothing(section), acceleration=acceleration)
    for number, body in enumerate(problem.bodies):
        if body.unit_weight:
            weight = body.unit_weight * shapely.Polygon(stretches["bodies", number].points).area
            loading.on_bodies[number, :2] = acceleration * weight * section.frame.length / section.frame.stress
    return loading


def _standing_water(
    problem: Problem, section: Section, stretches: dict[Key, Stretch], table: Floats | None, cracks: list[Ints]
) -> Loading:
    """The pore pressure, and the pressure of open water on the ground, in cracks and on bodies."""
    loading, frame, contacts = replace(_nothing(section), water=1), section.frame, section.contacts
    unit_weight = water_weight(problem) * frame.length / frame.stress
    depth: Floats = np.zeros(section.segments.shape)
    if table is not None:
        depth = np.maximum(depth_below(table, section.ends.reshape(-1, 2)), 0).reshape(-1, 2)
    exposed = _exterior(section)
    for crack, segments in zip(problem.cracks, cracks, strict=True):
        exposed[segments], levels = True, section.ends[segments, :, 1]
        if crack.water_level is not None or crack.filled:
            level = levels.max() if crack.water_level is None else (crack.water_level - frame.origin[1]) / frame.length
            depth[segments] = np.maximum(level - levels, 0)
    tractions = unit_weight * depth[..., None] * _inwards(section)[:, None]
    loading.tractions[exposed & ~contacts.present] = tractions[exposed & ~contacts.present]
    for number, body in enumerate(problem.bodies):
        # A plate takes on its back what would press on the soil. A solid body is first surrounded by water,
        # and that same pressure then cancels the part where it touches the soil.
        own = (contacts.body == number) & (exposed | (body.polygon is not None))
        forces = tractions[own] * section.lengths[own, None, None] / 2
        points = np.array([[2, 1], [1, 2]]) / 3 @ section.ends[own]
        loading.on_bodies[number] = _wrench(section, number, forces.reshape(-1, 2), points.reshape(-1, 2))
        if body.polygon is not None and table is not None:
            loading.on_bodies[number] += unit_weight * _buoyancy(section, number, stretches["bodies", number], table)
    return loading


def _exterior(section: Section) -> Bools:
    """The outline without its cavities."""
    parts = shapely.get_parts(shapely.union_all(section.zones))
    edges = ring_edges(shapely.orient_polygons(shapely.polygons(shapely.get_exterior_ring(parts))), section.vertices)[0]
    return np.asarray(find_pairs(section.segments, edges) != NONE)


def _buoyancy(section: Section, body: int, stretch: Stretch, table: Floats) -> Floats:
    """Minus the gradient of the depth of water, integrated over the part of a body that is under it."""
    # Beyond its ends the table is level, as it is for `depth_below`.
    line = np.vstack([table[0] - [1e3, 0], table, table[-1] + [1e3, 0]])
    tops = np.stack([line[:-1], line[1:]], axis=1)
    slabs = shapely.polygons(np.concatenate([tops, tops[:, ::-1] * [1, 0] - [0, 1e6]], axis=1))
    parts = shapely.intersection(np.asarray(slabs), shapely.Polygon(stretch.points))
    wet, steps = shapely.area(parts) > 0, np.diff(line, axis=0)
    forces = turn_left(steps)[wet] / steps[wet, :1] * shapely.area(parts)[wet, None]
    return _wrench(section, body, forces, shapely.get_coordinates(shapely.centroid(parts[wet])))
