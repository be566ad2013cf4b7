"""Soil that is given no strength, as a blanket that is lifted or has burst.

Slices are rigid, so for them it is a weight on a smooth base. As soil it is a liquid, which flows into the nearest
hollow at any factor and so hides the dike's own. Where it lies open, it is replaced by the pressure that it exerts,
unless it floats and the program's own slip passes it by.
"""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats, norm, turn_left
from ublim.base.shapes import as_pieces, as_points
from ublim.base.verticals import on_both_sides
from ublim.notices.notice import listed
from ublim.readers.slopes.model import Model, Soil, Strip
from ublim.readers.slopes.outlines import areas_of, beyond, edges_of, level_at, size_of, top_of
from ublim.section.section import Section

# Of the greatest pressure: how far the written loads may miss it.
_MISS = 0.005
# Of the ground's size: how far inside the zone its weight is read; what is thinner is a sliver.
_INSIDE, _THIN = 1e-7, 1e-5
_ALONG_AN_EDGE = 100


def replace_uplift_zones(model: Model, section: Section) -> bool:
    """Whether the model, of which this is the `section`, was changed. Any such zone is explained in its remarks."""
    names = [name for name, each in model.soils.items() if _has_no_strength(each)]
    if not names:
        return False
    what = f"No strength is given to {listed(names)}: an uplift zone, which the water under it lifts or has burst."
    firm = [each.area for name, each in model.soils.items() if name not in names]
    zone = shapely.union_all([model.soils[name].area for name in names])
    bare = _open_part(zone, firm, model.ground) if firm and not model.seismic else shapely.MultiPolygon()
    if bare.area < 0.99 * zone.area:
        model.assumed.append(
            f"{what} Where it is shaken or lies under other soil it is kept as a liquid, which may flow by itself. "
            "If the mechanism shows that, give it the least cohesion that holds it."
        )
    if not bare.area:
        return False
    if _floats(model, section, bare) and _is_passed_by(model, zone):
        # Its bank would stand on water, and fail before the dike whatever held it.
        model.soils |= {name: _held(model.soils[name]) for name in names}
        model.assumed.append(
            f"{what} As soil it would flow by itself, and its bank would follow. The stored slip keeps clear of it, so "
            "it is made rigid, and the answer is the dike's. No slip into the zone is checked: nor is its bank."
        )
        return True
    rest = areas_of(model.ground.difference(bare))
    model.strips += [each for part in shapely.get_parts(bare) for each in _pressures(model, section, part, rest)]
    for name in names:
        soil = model.soils.pop(name)
        if (kept := areas_of(soil.area.difference(bare))).area > _THIN * size_of(model.ground) * kept.length:
            model.soils[name] = Soil(kept, soil.keys)
    model.ground, model.surface = rest, top_of(rest)
    model.assumed.append(
        f"{what} Slices take it as a weight on a smooth base, but as soil it would flow by itself, at any factor. "
        "So it is replaced by the loads 'uplift zone': the least pressure that it has at each level, or that of the "
        "water that lifts it. The answer is that of the ground beside it."
    )
    return True


def _has_no_strength(soil: Soil) -> bool:
    cohesion = soil.keys.get("cohesion")
    return isinstance(cohesion, float) and cohesion == 0 and not soil.keys.get("friction_angle")


def _held(soil: Soil) -> Soil:
    return Soil(
        soil.area, {key: each for key, each in soil.keys.items() if key.endswith("unit_weight")} | {"rigid": True}
    )


def _floats(model: Model, section: Section, zone: BaseGeometry) -> bool:
    """Whether the water under it is anywhere as great as its weight."""
    (left, _, right, _), bottom = zone.bounds, top_of(zone, -1)
    x = np.linspace(left, right, 10 * _ALONG_AN_EDGE)[1:-1]
    points = np.column_stack([x, level_at(bottom, x) - _THIN * size_of(model.ground)])
    return bool((_pore_pressure(section, points) >= _total_stress(model, points)).any())


def _is_passed_by(model: Model, zone: BaseGeometry) -> bool:
    slips = [shapely.LineString(each.surface) for each in model.results if len(each.surface) > 1]
    return bool(slips) and not shapely.dwithin(zone, slips, np.ptp(zone.bounds[1::2])).any()


def _open_part(zone: BaseGeometry, firm: list[BaseGeometry], ground: BaseGeometry) -> BaseGeometry:
    """All that is not under other soil. A side that overhangs a little does not count as covering it."""
    tops = [top_of(each) for each in shapely.get_parts(shapely.union_all(firm))]
    covered = areas_of(zone & shapely.union_all([beyond(each, ground, -1) for each in tops]))
    wide = [each for each in shapely.get_parts(covered) if np.ptp(each.bounds[::2]) > np.ptp(each.bounds[1::2])]
    return areas_of(zone.difference(shapely.union_all(wide))) if wide else zone


def _pressures(model: Model, section: Section, zone: BaseGeometry, rest: BaseGeometry) -> list[Strip]:
    size, edges = size_of(model.ground), edges_of(zone.simplify(1e-10 * size_of(model.ground)))
    edges = edges[shapely.dwithin(rest, as_points(edges.mean(axis=1)), _INSIDE * size)]
    corners = np.unique(np.vstack([shapely.get_coordinates(each.area) for each in model.soils.values()])[:, 0])
    left, _, right, _ = zone.bounds
    verticals = np.unique(np.clip(corners, left + _INSIDE * size, right - _INSIDE * size))
    has_clay, found = any("shansep" in each.keys for each in model.soils.values()), []
    for start, end in edges:
        chord, shares = end - start, np.linspace(0, 1, _ALONG_AN_EDGE + 1)
        inwards = turn_left(chord) / norm(chord)
        points = start + np.clip(shares, _INSIDE, 1 - _INSIDE)[:, None] * chord + _INSIDE * size * inwards
        total = np.minimum(_total_stress(model, points), _least_at(model, zone, verticals, points[:, 1]))
        if abs(chord[0]) > abs(chord[1]):
            # Water that lifts the zone bears on the soil under it as much as in that.
            total = np.maximum(total, (1 + 2 * _MISS) * _pore_pressure(section, points - 2 * _INSIDE * size * inwards))
        # Open water takes the zone's place, and adds its own.
        pressure = np.maximum(total - _hydrostatic(model, points), 0)
        if pressure.max() > _MISS * total.max():
            line = shapely.LineString(np.column_stack([1e6 * shares, pressure / total.max()])).simplify(_MISS)
            shares, sizes = (shapely.get_coordinates(line) * [1e-6, total.max()]).T
            sizes = as_pieces(sizes.round(3 - int(np.log10(total.max()))))
            pieces, loaded = as_pieces(start + shares[:, None] * chord), sizes.any(axis=1)
            found.append(Strip("uplift zone", pieces[loaded], -sizes[loaded, :, None] * inwards, has_clay))
    return found


def _pore_pressure(section: Section, points: Floats) -> Floats:
    local = section.frame.to_local(points)
    zones = shapely.STRtree(section.zones).nearest(as_points(local))
    return np.asarray((section.soils.at(zones, local)[:, 1] + section.uniform_pressure) * section.frame.stress)


def _hydrostatic(model: Model, points: Floats) -> Floats:
    if "table" not in model.water:
        return np.zeros(len(points))
    depth = level_at(model.water["table"], points[:, 0]) - points[:, 1]
    return np.asarray(model.water["unit_weight"] * np.maximum(depth, 0))


def _total_stress(model: Model, points: Floats) -> Floats:
    """In the soil or above it."""
    surface = on_both_sides(model.surface, points[:, 0])[..., 0].min(axis=0)
    on_top = np.column_stack([points[:, 0], np.maximum(points[:, 1], surface)])
    return np.asarray(model.soil_weight_above(points) + _hydrostatic(model, on_top))


def _least_at(model: Model, zone: BaseGeometry, verticals: Floats, levels: Floats) -> Floats:
    """A slip can run level through the zone at no cost, and come up wherever the zone is the lightest."""
    points = np.stack(np.broadcast_arrays(verticals, levels[:, None]), axis=-1).reshape(-1, 2)
    reached = points[:, 1] >= level_at(top_of(zone, -1), points[:, 0])
    return np.asarray(np.where(reached, _total_stress(model, points), np.inf).reshape(len(levels), -1).min(axis=1))
