"""Solving the seepage on ever finer meshes, which gather at toes, tips, exits and the free surface."""

from dataclasses import replace

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.base.clock import Clock
from ublim.errors import InputError
from ublim.meshing.sizes import Grading, Sizes, uniform_size
from ublim.meshing.triangulate import triangulate
from ublim.section.flow import Flow
from ublim.section.section import Section
from ublim.seepage.state import Conditions, State

# About so many nodes go where the error is, in turn.
_NODES = (250, 500, 1000, 2000)
# Newton's method may cycle on one mesh and not on the next. These are their sizes in turn.
_RETRIES = (1, 0.95, 1.05, 0.9)
# In one round no edge shrinks more than this, and none ever gets shorter than this share of the model.
_SHRINKS, _SHORTEST = 6, 2e-5
# The share of the even size, and its growth with distance: at the free surface, and at the ends of an exit.
_AT_SURFACE, _AT_EXIT = (0.12, 0.2), (0.03, 0.1)
# No finer mesh is begun once this share of a time limit has gone.
_OF_THE_TIME = 0.25


def find_flow(section: Section, conditions: Conditions, clock: Clock | None = None) -> Flow:
    """Raises `InputError` if it does not converge. Against a `clock`, it stops refining in time for the solve."""
    # Meshed in the space in which most of the soil is isotropic.
    areas, ratios = shapely.area(section.zones), np.log(conditions.permeability) @ [-0.5, 0.5]
    ratio = float(np.exp(np.clip(np.average(ratios, weights=areas), -3, 3)))
    scale = np.array([ratio, 1]) / max(ratio, 1)
    zones = tuple(shapely.transform(each, lambda points: points * scale) for each in section.zones)
    squeezed = replace(section, vertices=section.vertices * scale, zones=zones)

    def solved(sizes: Sizes, earlier: Flow | None) -> State:
        for share in _RETRIES:
            mesh = triangulate(squeezed, replace(sizes, values=share * sizes.values))
            if (state := State.solved(replace(mesh, points=mesh.points / scale), conditions, earlier)) is not None:
                return state
        reason = "did not converge. Simplify the layers or the contrast between them, or give the pore pressure."
        raise InputError(reason, ("seepage",))

    states = [solved(Sizes(np.zeros((1, 2)), np.array([uniform_size(squeezed, _NODES[0])])), None)]
    for nodes in _NODES:
        if clock is not None and len(states) > 1 and (clock.is_up or clock.elapsed > _OF_THE_TIME * clock.limit):
            return replace(states[-1].finished(states[-2]), is_hurried=True)
        states.append(solved(_sizes(states[-1], scale, nodes, uniform_size(squeezed, nodes // 2)), states[-1].flow))
    return states[-1].finished(states[-2])


def _sizes(state: State, scale: Floats, nodes: int, even: float) -> Sizes:
    """Those that give every triangle the same error, as that goes with the fourth power of its size."""
    mesh, flow = state.mesh, state.flow
    present, splits = np.sqrt(mesh.areas * scale.prod() * 4 / np.sqrt(3)), np.sqrt(state.errors) * bool(state.discharge)
    wanted = present / np.sqrt(np.clip(2 * nodes * splits / (splits.sum() or 1), 1e-9, _SHRINKS**2))
    # The mean of the logarithms round each node.
    around = np.bincount(mesh.triangles.ravel())
    values = np.exp(np.bincount(mesh.triangles.ravel(), np.repeat(np.log(np.minimum(wanted, even)), 3)) / around)

    depths = flow.depths[flow.triangles]
    surface = mesh.corners[(depths > 0).any(axis=1) & (depths < 0).any(axis=1)].mean(axis=1) * scale
    exits, points = state.exits[:, :4].reshape(-1, 2) * scale, mesh.points * scale
    # In a long model it is the height that the free surface must be resolved against.
    even = min(even, 2 * float(np.ptp(points[:, 1])) / np.sqrt(nodes / 2))
    for spots, (share, growth) in ((surface, _AT_SURFACE), (exits, _AT_EXIT)):
        values = np.minimum(values, Grading(spots, np.full(len(spots), share * even), growth).at(points))
    return Sizes(points, np.maximum(values, _SHORTEST))
