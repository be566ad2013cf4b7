"""Where water comes nearest to lifting the ground or a body, by weight alone: uplift, and heave by upward seepage.

These are the sums of EN 1997-1, 2.4.7.4 and 2.4.7.5, without their factors. They need no field, and are no bounds.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely
from scipy.sparse.csgraph import shortest_path

from ublim.base.arrays import NONE, Bools, Floats, Ints, in_ranges
from ublim.base.shapes import as_lines
from ublim.notices import of_audit
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.section.linework import SAME_POINT
from ublim.section.reading import holder_names
from ublim.section.section import Section
from ublim.section.verticals import Verticals, groundwater_at, pore_at

# Of the model's size: the step at which a border is read, that for the surface, and the thinnest cover that counts.
_STEP, _SURFACE_STEP, _THINNEST = 0.002, 0.01, 1e-3
# As a share of a pressure: a smaller difference is the rounding of the data.
_TRACE = 1e-3
# Where a point is read, beside a segment.
_ASIDE = 1e-7
# The gradient at a corner is endless, so a prism is at least this share of the greatest excess head deep.
_LEAST_DEPTH = 0.1
# So many depths are tried, and of the columns under them so many get a prism, whose base is read at these shares.
_DEPTHS, _PRISMS, _BASE = 16, 400, (np.arange(8) + 0.5) / 8
# A gradient is near the critical one from this share of it, at which Eurocode 7 fails it: 0.9 / 1.35.
_NEAR_CRITICAL = 2 / 3
# The sine of the slope under which a face is a floor.
_FLOOR = 0.2


@dataclass(frozen=True)
class Lift:
    """Water that pushes up by `destabilising` against the weight `stabilising`, both in the user's units.

    For a "layer" they are the pore pressure in the material `name` and the weight of its cover, less any open water
    on that. For a "body" they are forces, beside the `variable` loads that pull it up; it `is_held` if a member or a
    restraint may hold it down. For "heave" they are the seepage force and the buoyant weight of a prism of soil, per
    unit area; the prism has this `gradient`. It is worst at the `place`, and reaches from `start` to `end`.
    """

    kind: Literal["layer", "body", "heave"]
    name: str
    place: tuple[float, ...]
    start: tuple[float, ...]
    end: tuple[float, ...]
    destabilising: float
    stabilising: float
    variable: float = 0
    gradient: float = 0
    is_held: bool = False


def find_lifts(problem: Problem, section: Section) -> tuple[Lift, ...]:
    """Of a whole section, within the range of x of its scope: the worst for each aquifer and body, and for heave."""
    water = section.water
    if not (section.soils.greatest_pore or len(water.pressures.body) or len(water.table) or problem.seepage):
        return ()
    verticals = Verticals(problem, section)
    bodies = list(_of_bodies(verticals))
    # What holds a body down also bears on the ground under it, by a force that is not known.
    held = [holder_names(problem).index(each.name) for each in bodies if each.is_held]
    held += [*section.links.holders.flat, *_stacked(section).flat]
    return (*_of_layers(verticals, np.isin(section.contacts.body, held)), *bodies, *_of_heave(verticals))


def lift_notices(lifts: tuple[Lift, ...]) -> Iterator[Notice]:
    """A body that water lifts needs none: the bounds show what holds it down."""
    for each in lifts:
        where = each.place, each.start, each.end
        if each.kind == "layer" and each.destabilising > (1 + 10 * _TRACE) * each.stabilising:
            yield of_audit.ground_lifted(each.name, *where, each.destabilising, each.stabilising)
        elif each.kind == "heave" and each.destabilising > _NEAR_CRITICAL * each.stabilising:
            critical = each.gradient * each.stabilising / each.destabilising
            yield of_audit.gradient_near_critical(each.name, *where, each.gradient, critical)


def _of_layers(verticals: Verticals, held: Bools) -> Iterator[Lift]:
    section = verticals.section
    names = np.array([*section.soils.names, ""])[section.sides]
    steps = _pore_steps(section)
    borders = np.flatnonzero(_are_borders(section) & (steps | (names[:, 0] != names[:, 1])))
    segment, points = _along(section, np.append(borders, _tight_base(verticals)), _STEP)
    below, up = (section.inwards[segment, 1] > 0).astype(np.intp), np.array([0, _ASIDE])
    aquifer, cover = section.sides[segment, below], section.sides[segment, 1 - below]
    aquifer = np.where(at_base := aquifer == NONE, cover, aquifer)
    pore, in_cover = pore_at(section, aquifer, points - up), pore_at(section, cover, points + up)
    pore[at_base] = in_cover[at_base] = groundwater_at(verticals.problem, section, cover[at_base], points[at_base] + up)
    pore[at_base] -= section.uniform_pressure
    net, weight = pore - verticals.water_on_top(points), verticals.weight(points)
    depth = verticals.thickness(np.ones(len(section.zones), bool), points)
    excess, trace = net - verticals.water_weight * depth, _TRACE * np.abs(net)
    # Still water that stands up to the surface lifts only what floats, however light the soil.
    is_confined = (excess > trace) | ((pore - in_cover > trace) & (excess < -trace)) | (net > weight)
    counts = is_confined & (pore > 0) & (net > 0) & (depth > _THINNEST) & _in_scope(section, points)
    counts &= ~verticals.is_under(held, points)
    ratios, names = net / np.maximum(weight, _TRACE * np.abs(net) + 1e-300), np.array(section.soils.names)[aquifer]
    for name in dict.fromkeys(names[counts].tolist()):
        own = np.flatnonzero(counts & (names == name))
        own = own[np.argsort(points[own, 0], kind="stable")]
        worst = _worst(ratios[own])
        # The stretch round it that is lifted too.
        breaks = (ratios[own[1:]] <= 1) | (ratios[own[:-1]] <= 1) | (np.diff(points[own, 0]) > 2 * _STEP)
        run = np.append(0, np.cumsum(breaks))
        start, end = points[own[run == run[worst]][[0, -1]]]
        sizes = float(net[own[worst]] * section.frame.stress), float(weight[own[worst]] * section.frame.stress)
        yield Lift("layer", name, *_placed(section, points[own[worst]], start, end), *sizes)


def _tight_base(verticals: Verticals) -> Ints:
    """The base under undrained soil, if the water there is given, and does not merely follow from a table."""
    section, problem = verticals.section, verticals.problem
    is_base = (section.sides[:, 1] == NONE) & section.contacts.present & (section.contacts.body == NONE)
    is_given = bool(problem.seepage or problem.gives_pore_pressure)
    return np.flatnonzero(
        is_given & is_base & (section.inwards[:, 1] > _FLOOR) & _tight(verticals)[section.sides[:, 0]]
    )


def _tight(verticals: Verticals) -> Bools:
    soils = verticals.section.soils
    return np.asarray(soils.frictionless | [verticals.problem.materials[name].total_stress for name in soils.names])


def _of_bodies(verticals: Verticals) -> Iterator[Lift]:
    """Those with a floor or a closed outline, each with all that would rise with it. A wall that is only upright has
    nothing for water to lift."""
    section, problem = verticals.section, verticals.problem
    if not len(section.bodies.free):
        return
    (down, up), variable = verticals.loads_on_bodies("permanent"), verticals.loads_on_bodies("variable")[1]
    together = _rising_together(section)
    sums = together @ np.transpose(
        [verticals.buoyancy + up, -(verticals.own_weight + down + verticals.soil_on_top), variable]
    )
    is_held = together @ _are_held(section)
    for number, (outline, name) in enumerate(zip(section.bodies.outlines, holder_names(problem), strict=False)):
        across, upright = np.abs(np.diff(outline, axis=0)).T
        floor = across[upright < _FLOOR * across].sum()
        has_floor = floor > _FLOOR * section.bodies.sizes[number] or (outline[0] == outline[-1]).all()
        least = _TRACE * verticals.water_weight * section.bodies.sizes[number] ** 2 * section.bodies.shares[number]
        if has_floor and verticals.buoyancy[number] > least and _in_scope(section, outline).any():
            lowest = outline[outline[:, 1] < outline[:, 1].min() + SAME_POINT]
            start, end = lowest[np.argsort(lowest[:, 0])[[0, -1]]]
            destabilising, stabilising, pull = (sums[number] * section.frame.force).tolist()
            where = _placed(section, (start + end) / 2, start, end)
            yield Lift("body", name, *where, destabilising, stabilising, pull, is_held=bool(is_held[number]))


def _are_held(section: Section) -> Bools:
    """The bodies that anything but weight and the soil's friction may hold down."""
    bodies, struts, bars, links = section.bodies, section.struts, section.bars, section.links
    holders = [
        bodies.holds.body[bodies.holds.fixes[:, 1]],
        struts.holders[np.abs(struts.tangents[:, 1]) > _FLOOR],
        bars.holders[np.abs(bars.tangents[:, 1]) > _FLOOR],
        # Piles come after all bodies and walls.
        links.holders[(links.holders >= len(bodies.free)).any(axis=1)],
    ]
    return np.isin(np.arange(len(bodies.free)), np.concatenate(holders, axis=None))


def _stacked(section: Section) -> Ints:
    """Pairs of a body and one that rests on it."""
    abutments = section.bodies.abutments
    own = abutments.take((abutments.bodies[:, 1] != NONE) & (np.abs(abutments.normals[:, 1]) > _FLOOR))
    return np.where(own.normals[:, 1:] < 0, own.bodies, own.bodies[:, ::-1])


def _rising_together(section: Section) -> Bools:
    """For each body: itself, and those that are joined to it or rest on it, and so on."""
    count, joined = len(section.bodies.free), section.links.holders[section.links.fixes[:, 1]]
    pairs, lifts = np.vstack([joined, joined[:, ::-1], _stacked(section)]), np.zeros((count, count))
    lifts[tuple(pairs[(pairs < count).all(axis=1)].T)] = 1
    return np.asarray(np.isfinite(shortest_path(lifts)))


def _of_heave(verticals: Verticals) -> Iterator[Lift]:
    """Terzaghi's prism, which is half as wide as it is deep, at every place and depth under bare, drained ground."""
    section, problem = verticals.section, verticals.problem
    own = any(each.ru or each.water_table for each in problem.materials.values())
    if not (problem.seepage or problem.gives_pore_pressure or own or len(section.water.dry)):
        return
    corners = _corners_of_prisms(section)
    force, weight, depth = _columns(verticals, corners)
    least = min(_LEAST_DEPTH * force.max(initial=0) / verticals.water_weight, depth[force > 0].max(initial=0))
    tried = np.flatnonzero((force > 0) & (depth >= least) & _in_scope(section, corners))
    tried = np.repeat(tried[np.argsort(-force[tried] / weight[tried], kind="stable")[:_PRISMS]], 2)
    if not len(tried):
        return
    bases = _bases(section, corners[tried], depth[tried] / 2 * (-1) ** np.arange(len(tried)))
    points = bases[:, :1] + _BASE[:, None] * (bases[:, 1:] - bases[:, :1])
    sums = np.reshape(_columns(verticals, points.reshape(-1, 2)), (3, len(tried), -1))
    girths = section.frame.girth(points) * (sums[1] > 0)
    force, weight, depth = (sums * girths).sum(axis=2) / (girths.sum(axis=1) + 1e-300)
    worst = _worst(force / np.where(weight > 0, weight, np.inf))
    if force[worst] > _TRACE * weight[worst] > 0:
        name = section.soils.names[verticals.zones_at(corners[tried[[worst]]])[0]]
        sizes = float(force[worst] * section.frame.stress), float(weight[worst] * section.frame.stress)
        gradient = float(force[worst] / (verticals.water_weight * depth[worst]))
        yield Lift(
            "heave", name, *_placed(section, bases[worst].mean(axis=0), *bases[worst]), *sizes, gradient=gradient
        )


def _corners_of_prisms(section: Section) -> Floats:
    """Points at many depths under the surface, and beside each corner of a member in the soil, such as a wall's toe."""
    surface = np.flatnonzero(section.surface & (section.inwards[:, 1] < -_FLOOR))
    ends = section.ends[surface]
    tops = np.vstack(
        [_along(section, surface, _SURFACE_STEP)[1], (ends + 1e-4 * (ends[:, ::-1] - ends)).reshape(-1, 2)]
    )
    depths = np.geomspace(0.01, 0.99, _DEPTHS) * np.ptp(section.vertices[:, 1])
    toes = section.vertices[np.unique(section.segments[section.contacts.body != NONE])]
    beside = toes[:, None] + 10 * SAME_POINT * np.array([[-1, 1], [1, 1]])
    return np.vstack([(tops[:, None] - depths[:, None] * [0, 1]).reshape(-1, 2), beside.reshape(-1, 2)])


def _columns(verticals: Verticals, points: Floats) -> tuple[Floats, Floats, Floats]:
    """The seepage force, the buoyant weight and the saturated height of the soil above each point, per unit area.

    All are zero unless water can flow straight up to the open air, through drained soil alone.
    """
    section, zones, tight = verticals.section, verticals.zones_at(points), _tight(verticals)
    lids = _pore_steps(section) | section.slit | ((section.sides[:, 1] == NONE) & ~section.surface)
    is_open = (zones != NONE) & ~verticals.is_under(lids, points) & (verticals.thickness(tight, points) < SAME_POINT)
    inside, points = shapely.get_coordinates(shapely.point_on_surface(section.zones)), points[is_open]
    height = verticals.thickness(pore_at(section, np.arange(len(inside)), inside) > 0, points)
    still = verticals.water_weight * height
    excess = pore_at(section, zones[is_open], points) - verticals.water_on_top(points) - still
    buoyant, found = verticals.weight(points) - still, np.zeros((3, len(zones)))
    found[:, is_open] = np.array([excess, buoyant, height]) * ((buoyant > 0) & (height > 0))
    return found[0], found[1], found[2]


def _bases(section: Section, corners: Floats, widths: Floats) -> Floats:
    """The left and right ends (k, 2, 2) of prisms of these widths from their corners, moved back from any wall."""
    ahead = _widths(section, corners, widths)
    reach = np.sort(np.column_stack([ahead, _widths(section, corners, ahead - widths)]), axis=1)
    return np.asarray(corners[:, None] + reach[..., None] * [1, 0])


def _widths(section: Section, corners: Floats, wanted: Floats) -> Floats:
    """The `wanted` widths, to the right if positive, cut short at the first wall or edge of the soil."""
    bases = as_lines(np.stack([corners, corners + wanted[:, None] * [1, 0]], axis=1))
    barriers = as_lines(section.ends[(section.sides[:, 1] == NONE) | section.slit])
    base, barrier = shapely.STRtree(barriers).query(bases, "intersects")
    points, pair = shapely.get_coordinates(shapely.intersection(bases[base], barriers[barrier]), return_index=True)
    room = np.abs(wanted)
    np.minimum.at(room, base[pair], np.abs(points[:, 0] - corners[base[pair], 0]))
    return np.asarray(np.sign(wanted) * room)


def _are_borders(section: Section) -> Bools:
    """The segments that have soil both above and below."""
    return np.asarray((section.sides[:, 1] != NONE) & ~section.slit & (np.abs(section.inwards[:, 1]) > _FLOOR))


def _pore_steps(section: Section) -> Bools:
    """The borders across which the pore pressure jumps."""
    own, found = np.flatnonzero(_are_borders(section)), np.zeros(len(section.sides), bool)
    middles, aside = section.ends[own].mean(axis=1), _ASIDE * section.inwards[own]
    left, right = (pore_at(section, section.sides[own, side], middles + (1 - 2 * side) * aside) for side in (0, 1))
    found[own] = np.abs(left - right) > 10 * _TRACE * np.maximum(left, right) + _TRACE * section.soils.greatest_pore
    return found


def _along(section: Section, segments: Ints, step: float) -> tuple[Ints, Floats]:
    """Points at about this step on the segments, each with its own."""
    counts = np.ceil(section.lengths[segments] / step).astype(np.intp)
    owner, number = in_ranges(0 * counts, counts)
    start, end = section.ends[segments[owner]].transpose(1, 0, 2)
    return segments[owner], start + ((number + 0.5) / counts[owner])[:, None] * (end - start)


def _in_scope(section: Section, points: Floats) -> Bools:
    left, right = (-np.inf, np.inf) if section.scope is None else section.scope.bounds[::2]
    return np.asarray((points[:, 0] >= left) & (points[:, 0] <= right))


def _worst(ratios: Floats) -> int:
    """The middle one of those that are the greatest but for rounding."""
    alike = np.flatnonzero(ratios >= ratios.max() - 1e-6 * abs(ratios.max()))
    return int(alike[len(alike) // 2])


def _placed(section: Section, *points: Floats) -> tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]:
    place, start, end = (tuple(section.frame.roughly(each).tolist()) for each in points)
    return place, start, end
