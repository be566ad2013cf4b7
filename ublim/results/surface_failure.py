"""Whether a model's failure is only a small one at the surface, and where that is. It is judged by its size."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

import numpy as np
import shapely

from ublim.base.arrays import Bools, Floats, norm
from ublim.base.shapes import as_lines, as_points
from ublim.meshing.mesh import sides_of
from ublim.notices.of_ground import LoadName
from ublim.problem.problem import Problem
from ublim.results.cases import Case
from ublim.results.mechanism import Mechanism
from ublim.section.advice import load_name
from ublim.section.linework import SAME_POINT, components, merge_points
from ublim.section.section import Section
from ublim.section.shallow import (
    MINOR_HEIGHT,
    TOKEN,
    Edges,
    edges_fail,
    hopeless_edges,
    layer_stresses,
    local_edges,
    relief,
)

Kind = Literal["layer", "edge", "patch", "unsettled"]

# Soil and members move from this share of the typical speed.
MOVING = 0.03
# A mechanism is at a load's edge if it spans less than this share of the load; a layer is thin if no deeper than that
# share of its length.
AT_EDGE, THIN = 0.3, 0.05
# As shares of the ground's relief: the depth of a layer; and the height, depth and length of a patch.
_LAYER_DEPTH, _PATCH_HEIGHT, _PATCH_DEPTH, _PATCH_LENGTH = 0.06, 0.35, 0.22, 1.2
# A patch of cohesive soil is not small if it is over the minor height, and deeper than this share of that.
_MINOR_DEPTH = 0.6
# Ground with under this share of the typical strength is a patch however long it is, up to that share of the relief.
_NEXT_TO_NONE, _FLUID_HEIGHT = 0.01, 0.5
# A layer no deeper than this share of its length is endless, but for ends that raise its strength by this factor.
_SLENDER, _ENDS = 0.025, 1.01
# The failure of a whole load is its bearing capacity, unless the load is narrower than this share of the relief.
_NARROW_LOAD = 0.1
# An edge counts as failing if it does so within this multiple of the upper bound.
NEARLY = 1.01
# A mechanism lies in a skin if it is no deeper than this share of it.
IN_SKIN = 0.9
# Until so many rounds have passed, a surface that holds the lower bound back may only need a finer mesh.
_ROUNDS_HELD, _ROUNDS_WITHOUT_BOUND = 4, 2


@dataclass(frozen=True)
class SurfaceFailure:
    """A thin "layer", the "edge" of a load, or a small "patch" of ground; or "unsettled", where none was found but
    the surface could not be shown to hold.

    It reaches from `start` to `end` and to this `depth`, and may be under a `load`, given by its name or its number.
    It is `in_design` if it comes first only under the partial factors of a design check.
    """

    kind: Kind
    start: tuple[float, float]
    end: tuple[float, float]
    depth: float
    load: LoadName | None = None
    in_design: bool = False

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        if data["kind"] not in get_args(Kind):
            raise ValueError("its failure at the surface is of no known kind")
        return replace(cls(**data), start=_pair(data["start"]), end=_pair(data["end"]))


def find_surface_failure(problem: Problem, case: Case, is_skin_meant: bool = True) -> SurfaceFailure | None:
    """From what is known of the case so far. A load that ends on soil with no strength needs no solve.

    If the problem's skin `is_skin_meant` by the engineer, any failure within it counts, and not only a minor one.
    """
    section, record = case.section, case.record
    if not section.surface.any():
        return None
    if found := _at_edges(problem, section, hopeless_edges(section)):
        return found
    unheld = record.has_collapsed(section, upper_only=False)
    shown = (record.early_collapse if unheld else None) or record.mechanism
    if shown is not None and (found := _of_mechanism(problem, section, Mechanism.of(section, shown), is_skin_meant)):
        return found
    if record.upper is None or section.quantity == "reaction" or unheld:
        return None
    # A mesh may not resolve the failure of an edge, which Prandtl's formula foresees.
    edges, upper = local_edges(section), NEARLY * record.upper
    factors = (1, section.on_soil(upper)) if section.quantity == "safety_factor" else (upper, 1)
    if found := _at_edges(problem, section, edges.take(edges_fail(section, edges, *factors))):
        return found
    # Nor a thin layer in sand with a token cohesion. One without any is among the mechanisms that are tried.
    layer, factor = worst_layer(section, factors[0], section.soils.typical_cohesion > 0)
    return layer if _ENDS * NEARLY * factor < factors[1] else None


def unsettled_surface(case: Case) -> SurfaceFailure | None:
    """If it is the very surface that holds the lower bound back."""
    section, held_back = case.section, case.record.held_back
    rounds = _ROUNDS_HELD if case.record.lower else _ROUNDS_WITHOUT_BOUND
    if held_back is None or len(case.record.steps) < rounds or not section.surface.any():
        return None
    if _depths(section, held_back[None])[0] > _LAYER_DEPTH * _size(section):
        return None
    place = _pair(section.frame.roughly(held_back))
    return SurfaceFailure("unsettled", place, place, 0)


def is_veneer(section: Section, moving: Floats, depth: float) -> bool:
    """A veneer on something firmer is thin by nature, and its failure is the one that was asked about."""
    names = np.array([*section.soils.names, ""])[section.sides]
    firm = section.ends[(names[:, 0] != names[:, 1]) & ~section.bare]
    near = shapely.STRtree(as_lines(firm)).query(as_points(moving), "dwithin", depth)[0]
    return len(np.unique(near)) > len(moving) / 2


def _size(section: Section) -> float:
    """What a failure is small beside: the relief, or on level ground the longest load."""
    return relief(section) or max((each.length for each in section.sources), default=0)


def _at_edges(problem: Problem, section: Section, edges: Edges) -> SurfaceFailure | None:
    for first in np.flatnonzero(section.surface[edges.loaded])[:1]:
        place = _pair(section.frame.roughly(section.vertices[edges.vertex[first]]))
        return SurfaceFailure("edge", place, place, 0, load_name(problem, section.sources[edges.source[first]].number))
    return None


def worst_layer(section: Section, load_factor: float, zones: Bools) -> tuple[SurfaceFailure | None, float]:
    """The thin layer on an unloaded face of these zones that slides first, with its factor as an endless slope."""
    soils, own = section.soils, section.sides[:, 0]
    faces = np.flatnonzero(section.surface & ~section.loaded & (zones & (soils.friction > 0))[own])
    depths = np.minimum(_SLENDER * section.lengths[faces], _LAYER_DEPTH * relief(section))
    under = section.ends[faces].mean(axis=1) + depths[:, None] * section.inwards[faces]
    shear, pressure = layer_stresses(section, faces, depths, load_factor)
    strength = soils.strength(own[faces], soils.at(own[faces], under)[:, 0], np.maximum(pressure, 0))
    counts = (shear > 0) & shapely.contains_xy(np.array(section.zones)[own[faces]], *under.T)
    if not counts.any():
        return None, np.inf
    factors = np.divide(strength, shear, np.full(len(faces), np.inf), where=counts)
    worst = factors.argmin()
    start, end = sorted(_pair(section.frame.roughly(each)) for each in section.ends[faces[worst]])
    return SurfaceFailure("layer", start, end, float(depths[worst] * section.frame.length)), float(factors[worst])


def _of_mechanism(
    problem: Problem, section: Section, mechanism: Mechanism, is_skin_meant: bool
) -> SurfaceFailure | None:
    if np.abs(np.append(mechanism.body_velocities, mechanism.beam_velocities)).max(initial=0) > MOVING:
        return None
    moving = _moving_part(section, mechanism)
    if not len(moving):
        return None
    frame, depths, (width, height) = section.frame, _depths(section, moving), np.ptp(moving, axis=0)
    depth, length, rise = float(depths.max()), float(np.hypot(width, height)), relief(section)
    if depths.min() > THIN * length:
        return None
    edges = local_edges(section)
    reach = norm(moving[:, None] - section.vertices[edges.vertex]).max(axis=0)
    at_edge = reach < AT_EDGE * np.array([section.sources[each].length for each in edges.source])
    if found := _at_edges(problem, section, edges.take(at_edge)):
        return SurfaceFailure("edge", found.start, found.end, depth * frame.length, found.load)

    around = shapely.MultiPoint(moving).convex_hull.buffer(THIN * length)
    lines = [(each, shapely.LineString(each.line)) for each in section.sources if each.line is not None]
    loads = [load_name(problem, each.number) for each, line in lines if around.intersects(line)]
    carried = [each for each, line in lines if around.contains(line)]
    is_layer = mechanism.is_thin_layer or (
        depth < min(_LAYER_DEPTH * rise, 2 * THIN * length) and not is_veneer(section, moving, depth)
    )
    is_patch = height < _PATCH_HEIGHT * rise and depth < _PATCH_DEPTH * rise and length < _PATCH_LENGTH * rise
    # However high the hill behind it, a cut or a bank of some size that falls is the failure that was asked about.
    minor = MINOR_HEIGHT[problem.units] / frame.length
    is_minor = depth < _MINOR_DEPTH * minor or height < minor or _is_loose(problem, section, moving, depth)
    bears = any(each.multiplied or each.length > _NARROW_LOAD * rise for each in carried)
    is_small = is_layer or (is_patch and is_minor and not bears)
    if problem.analysis.skin_depth is not None:
        is_small = depth * frame.length < problem.analysis.skin_depth
    in_skin = IN_SKIN * problem.skin.depth if problem.skin and section.soils.skin.any() else 0
    in_skin = in_skin if is_minor or is_skin_meant else 0
    is_fluid = height < _FLUID_HEIGHT * rise and _has_no_strength(section, moving)
    if not (is_small or is_fluid or depth * frame.length < in_skin):
        return None
    along = moving[:, int(height > width)]
    start, end = (_pair(frame.roughly(moving[each])) for each in (along.argmin(), along.argmax()))
    kind: Kind = "layer" if is_layer or depth < 2 * THIN * length or height > rise / 2 else "patch"
    return SurfaceFailure(kind, start, end, depth * frame.length, loads[0] if loads else None)


def _is_loose(problem: Problem, section: Section, moving: Floats, depth: float) -> bool:
    """Whether it is sand, with no cohesion of its own to speak of beside the weight of what moves."""
    token = TOKEN * depth * section.frame.length
    sands = [
        name
        for name, each in problem.materials.items()
        if each.friction_angle and isinstance(each.cohesion, int | float) and each.cohesion <= token * each.unit_weight
    ]
    names = np.array(section.soils.names)[shapely.STRtree(section.zones).nearest(as_points(moving))]
    return bool(np.isin(names, sands).mean() > 0.9)


def without_strength(section: Section) -> Bools:
    """The zones that have next to none."""
    return section.soils.frictionless & (section.soils.typical_cohesion < _NEXT_TO_NONE)


def _has_no_strength(section: Section, moving: Floats) -> bool:
    weak = shapely.union_all(np.array(section.zones)[without_strength(section)])
    inside = shapely.dwithin(weak, as_points(moving), SAME_POINT)
    return bool(np.mean(inside) > 0.9)


def _moving_part(section: Section, mechanism: Mechanism) -> Floats:
    """The points of the connected part that moves the most ground, in the section's units."""
    speeds = norm(mechanism.velocities)[mechanism.triangles].mean(axis=1)
    own = speeds > MOVING
    if not own.any():
        return np.empty((0, 2))
    points, number = merge_points(section.frame.to_local(mechanism.points[mechanism.triangles[own]]).reshape(-1, 2))
    part = components(len(points), sides_of(number.reshape(-1, 3)))
    # By the root of the area, so that a trace of movement in a large triangle counts for little.
    flow = np.bincount(part[number[::3]], speeds[own] * np.sqrt(mechanism.areas[own]))
    fast = np.bincount(number, norm(mechanism.velocities)[mechanism.triangles[own]].ravel() > MOVING) > 0
    return np.asarray(points[(part == flow.argmax()) & (fast | mechanism.is_thin_layer)])


def _depths(section: Section, points: Floats) -> Floats:
    tree = shapely.STRtree(as_lines(section.ends[section.surface]))
    return np.asarray(tree.query_nearest(as_points(points), return_distance=True, all_matches=False)[1])


def _pair(point: Floats) -> tuple[float, float]:
    x, y = map(float, point)
    return x, y
