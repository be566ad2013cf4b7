"""Failures at the very surface, in closed form: under the edge of a load, and in a thin layer on a face.

They give no bound. They foresee and name such failures, and size the skin that prevents them.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Columns, Floats, Ints, dot, norm, turn_left
from ublim.base.shapes import as_lines
from ublim.section.curves import Curve
from ublim.section.linework import ROUND_OFF, components
from ublim.section.section import Loading, Section

# An edge is weaker than the load as a whole if the strength has grown so many times, a quarter of its length down.
_GROWTH = 1.5
# A skin gets this many times the cohesion that the formulas ask for, and at least this share of its own weight.
_MARGIN, _LEAST = 1.3, 0.05
# A skin is made strong enough for this safety factor until a solve has shown more. On a steep face it never gets
# more: there it would raise the answer, and so its own cohesion, without end.
USUAL_FACTOR = 2
# γH/c of a vertical cut in clay; and the depths of a skin, to each side, over which a face's height is taken.
_CUT, _AROUND = 3.77, 2
# In each system's unit of length: a face that is higher than this is no mere bump, step or ditch.
MINOR_HEIGHT = {"SI": 2.0, "US": 6.5}
# A cohesion under this share of the soil's weight times the size of a slip is a token one.
TOKEN = 0.02
# The cosine of the slope from which a face is a cut.
_STEEP = 0.71
# In radians: the formula for an edge is that of straight ground.
_STRAIGHT = 0.3
# As a share of the greatest pore pressure: less is rounding.
_TRACE = 1e-5


@dataclass(frozen=True)
class Edges(Columns):
    """The vertices at which a load on bare ground ends abruptly, and the segments on the `loaded` and `other` side.

    `ends` (k, 2) tells which end of those two is at the vertex. The `source` is the load's.
    """

    vertex: Ints
    loaded: Ints
    other: Ints
    ends: Ints
    source: Ints


def load_edges(section: Section) -> Edges:
    bare, none = np.flatnonzero(section.bare), np.empty(0, np.intp)
    found = [Edges(none, none, none, none.reshape(0, 2), none)]
    leaving = np.full(len(section.vertices), NONE)
    leaving[section.segments[bare, 0]] = bare
    before = bare[leaving[section.segments[bare, 1]] != NONE]
    after = leaving[section.segments[before, 1]]
    for number, source in enumerate(section.sources):
        if source.line is not None and source.factor:
            size = norm(source.loading.tractions) > ROUND_OFF * np.abs(source.loading.tractions).max()
            for loaded, other, end in ((before, after, 1), (after, before, 0)):
                own = size[loaded, end] & ~size[other, 1 - end]
                ends, count = np.tile([end, 1 - end], (own.sum(), 1)), own.sum()
                found.append(
                    Edges(section.segments[loaded[own], end], loaded[own], other[own], ends, np.full(count, number))
                )
    return Edges.join(*found)


def _pressures(section: Section, edges: Edges, loading: Loading) -> tuple[Floats, Floats]:
    """The effective pressure on the loaded side of each edge, with any shear added to it, and on the other."""
    points, found = section.vertices[edges.vertex], []
    for segment, end in zip((edges.loaded, edges.other), edges.ends.T, strict=True):
        pore = loading.water * section.soils.at(section.sides[segment, 0], points)[:, 1]
        effective = loading.tractions[segment, end] - pore[:, None] * section.inwards[segment]
        found.append((dot(effective, section.inwards[segment]), dot(effective, turn_left(section.inwards[segment]))))
    return np.abs(found[0][0]) + 2 * np.abs(found[0][1]), np.maximum(found[1][0], 0)


def _cohesion_needed(section: Section, edges: Edges, load_factor: float, factor: float) -> Floats:
    """By Prandtl's solution, which is exact close enough to the edge, where weight counts for nothing."""
    loaded, other = _pressures(section, edges, section.loading_at(load_factor))
    friction = np.clip(section.soils.friction[section.sides[edges.loaded, 0]] / factor, 1e-9, 20)
    on_surcharge = np.expm1(np.pi * friction + 2 * np.arcsinh(friction))
    needed = np.asarray(factor * (loaded - other - other * on_surcharge) * friction / on_surcharge)
    for curve, _, own in section.soils.curves_in(section.sides[edges.loaded, 0]):
        needed[own] = _cohesion_for(curve, _confinement_needed(curve, (loaded - other)[own], factor) - other[own])
    return needed


def _confinement_needed(curve: Curve, rise: Floats, factor: float) -> Floats:
    """The least σ3 from which a fan of a right angle raises the pressure by so much. It turns by cosφ dp / 2R."""
    pressure = np.geomspace(1e-9, 1e6, 500) * (1 + curve.tension)
    shear = curve.strength(pressure - curve.tension) / factor
    secant = np.hypot(1, slope := np.gradient(shear, pressure))
    centre, radius = np.minimum.accumulate((pressure + shear * slope)[::-1])[::-1], shear * secant
    radius = np.minimum(radius, centre)
    turn = np.cumsum(np.gradient(centre) / (2 * radius * secant))
    gain = np.interp(turn + np.pi / 2, turn, centre + radius) - (centre - radius)
    return np.asarray(np.interp(rise, np.maximum.accumulate(gain), centre - radius) - curve.tension)


def _cohesion_for(curve: Curve, lacking: Floats) -> Floats:
    """A skin gives a curve the strength that it would have under more pressure. Zero where none is lacking."""
    return np.where(lacking > 0, curve.strength(lacking), 0)


def _cohesion_at(section: Section, edges: Edges) -> Floats:
    points = section.vertices[edges.vertex]
    return np.maximum(*(section.soils.at(section.sides[each, 0], points)[:, 0] for each in (edges.loaded, edges.other)))


def hopeless_edges(section: Section) -> Edges:
    """Those on soil with no cohesion and no surcharge beside them, which can carry nothing."""
    edges = load_edges(section)
    loaded, other = _pressures(section, edges, section.loading_at(1))
    return edges.take(~section.is_cohesive_at(edges.vertex) & (other < 1e-6 * loaded) & (loaded > 0))


def local_edges(section: Section) -> Edges:
    """Those at which the soil is much weaker than further down, so that a small failure comes before a large one."""
    edges = load_edges(section)
    zones, other = section.sides[edges.loaded, 0], _pressures(section, edges, section.fixed)[1]
    depth = np.array([section.sources[each].length / 4 for each in edges.source])
    below = section.vertices[edges.vertex] + depth[:, None] * section.inwards[edges.loaded]
    friction, at_top = section.soils.friction[zones], _cohesion_at(section, edges)
    deeper = section.soils.at(zones, below)[:, 0] + friction * (other + section.soils.unit_weight[zones] * depth)
    return edges.take(deeper > _GROWTH * (at_top + friction * other))


def edges_fail(section: Section, edges: Edges, load_factor: float, factor: float) -> Bools:
    """With the multiplied loads times `load_factor`, and the strength divided by `factor`."""
    straight = dot(section.inwards[edges.loaded], section.inwards[edges.other]) > np.cos(_STRAIGHT)
    return np.asarray(straight & (_cohesion_needed(section, edges, load_factor, factor) > _cohesion_at(section, edges)))


def layer_stresses(
    section: Section, segments: Ints, depth: float | Floats, load_factor: float
) -> tuple[Floats, Floats]:
    """The shear stress and effective pressure on a plane this far under each segment, as in an endless slope."""
    loading, inwards, zones = section.loading_at(load_factor), section.inwards[segments], section.sides[segments, 0]
    down = np.reshape(depth, (-1, 1))
    force = (
        loading.tractions[segments].mean(axis=1) + down * section.soils.unit_weight[zones, None] * loading.acceleration
    )
    under, along = section.ends[segments].mean(axis=1) + down * inwards, turn_left(inwards)
    step = section.lengths[segments, None] / 100
    behind, pore, ahead = (section.soils.at(zones, under + way * step * along)[:, 1] for way in (-1, 0, 1))
    # Water that deepens along the face pushes the layer back up it: under still water, that is its buoyancy.
    pushing = loading.water * (ahead - behind) * (down / (2 * step))[:, 0]
    return np.abs(dot(force, along) - pushing), dot(force, inwards) - loading.water * pore


def bursting_pressure(section: Section, loading: Loading, segments: Ints, points: Floats) -> Floats:
    """By how much the pore pressure at points of the outline exceeds the pressure there and the tensile strength."""
    soils, zones = section.soils, section.sides[segments, 0]
    cohesion, pore = soils.at(zones, points).T
    apex = np.divide(cohesion, soils.friction[zones], out=np.full(len(zones), np.inf), where=soils.friction[zones] > 0)
    pressing = dot(section.traction_at(loading, segments, points), section.inwards[segments])
    excess = loading.water * pore - np.maximum(pressing, 0) - np.minimum(apex, soils.cutoff[zones])
    return np.asarray(excess - _TRACE * soils.greatest_pore)


def least_skin_cohesion(
    section: Section, depth: float, load_factor: float, factor: float, layers: bool, zones: Bools
) -> float:
    """About the least with which no edge fails within this depth of the surface of these `zones`, nor any `layers`.

    The `section` has no skin.
    """
    edges, segments = load_edges(section), np.flatnonzero(section.surface & zones[section.sides[:, 0]])
    edges = edges.take(np.isin(edges.loaded, segments))
    # On a slope or at a crest, the fan under an edge is narrower and carries less.
    slant = np.maximum(*(np.abs(section.inwards[each, 0]) for each in (edges.loaded, edges.other)))
    at_edges = _cohesion_needed(section, edges, load_factor, factor) * (1 + 2 * slant)
    shear, pressure = layer_stresses(section, segments, depth, load_factor)
    in_layers = min(factor, USUAL_FACTOR) * shear - section.soils.friction[section.sides[segments, 0]] * pressure
    # A short face, such as a ditch's bank, needs no more than a vertical cut of its height.
    middles, loads = section.ends[segments].mean(axis=1), section.loading_at(load_factor)
    weight = section.soils.unit_weight.max() * norm(loads.acceleration)
    rise = _rise_around(section, middles, _AROUND * depth)
    in_cuts = min(factor, USUAL_FACTOR) * weight * rise / _CUT
    is_free = ~section.loaded[segments] & (pressure > 0) & (loads.acceleration[0] == 0)
    in_layers = np.where(is_free, np.minimum(in_layers, in_cuts), in_layers)
    for curve, _, own in section.soils.curves_in(section.sides[segments, 0]):
        needed = np.interp(min(factor, USUAL_FACTOR) * shear[own], curve.trace.shear, curve.trace.pressure)
        in_layers[own] = _cohesion_for(curve, needed - curve.tension - pressure[own])
    least = _LEAST * depth * section.soils.unit_weight.max() or _LEAST
    return float(max(_MARGIN * np.append(at_edges, in_layers if layers else []).max(initial=0), least))


def cut_materials(section: Section, minor_height: float) -> set[str]:
    """Those with a cohesion of their own that stand in a steep face of more than this height."""
    steep = np.flatnonzero(section.surface & (section.inwards[:, 1] > -_STEEP))
    zones, ends = section.sides[steep, 0], section.segments[steep]
    face = components(len(section.vertices), ends)[ends[:, 0]]
    height = np.bincount(face, np.ptp(section.ends[steep, :, 1], axis=1))[face]
    is_cohesive = section.soils.typical_cohesion[zones] > TOKEN * section.soils.unit_weight[zones] * height
    return {section.soils.names[each] for each in zones[is_cohesive & (height > minor_height)]}


def _rise_around(section: Section, points: Floats, reach: float) -> Floats:
    """The height between the lowest and the highest ground surface within this reach in x of each point."""
    surface = shapely.multilinestrings(as_lines(section.ends[section.surface]))
    boxes = shapely.box(*(points - [reach, 1]).T, *(points + np.array([reach, 1])).T)
    return np.asarray(np.diff(shapely.bounds(shapely.intersection(surface, boxes))[:, 1::2])[:, 0])


def relief(section: Section) -> float:
    """The height from the lowest to the highest point of the ground surface."""
    return float(np.ptp(section.ends[section.surface, :, 1])) if section.surface.any() else 0.0


def skin_depth(section: Section, size: float) -> float:
    """A depth to suggest, in the user's units and to one digit, for a load or face of this size."""
    height = float(np.ptp(section.vertices[:, 1]))
    return float(f"{min(0.04 * height, 0.25 * size) * section.frame.length:.1g}")
