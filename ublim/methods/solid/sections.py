"""Triangles to sweep: a small mesh that has been adapted to a problem in two dimensions."""

from dataclasses import dataclass, replace

import numpy as np

from ublim.base.arrays import Ints
from ublim.conic.retries import Solver
from ublim.meshing.fans import Fans
from ublim.meshing.mesh import Mesh
from ublim.meshing.sizes import surface_detail
from ublim.methods.elements.marking import next_mesh
from ublim.methods.elements.round import elements_of
from ublim.methods.elements.rounds import starting_mesh
from ublim.methods.elements.sides import Sides
from ublim.methods.elements.strong import Cap
from ublim.section.section import Section
from ublim.verify.record import Record

_FIRST_NODES, _ADAPTATIONS = 10, 2
# The busy triangles have this share of the plastic flow.
_BUSY = 0.97


@dataclass(frozen=True)
class Adapted:
    """A `mesh`, the nodes that are `busy` in its mechanism, and a `factor` on strength to start from."""

    mesh: Mesh
    busy: Ints
    factor: float


def in_plane(section: Section) -> Section:
    """The middle plane of an extrusion, in plane strain."""
    shares = section.bodies.shares[:, None]
    fixed, multiplied = (
        replace(each, on_bodies=each.on_bodies / shares) for each in (section.fixed, section.multiplied)
    )
    bodies = replace(section.bodies, shares=np.ones(len(shares)))
    return replace(section, space="plane", fixed=fixed, multiplied=multiplied, bodies=bodies)


def adapted(section: Section, triangles: float, rays: float, solver: Solver) -> Adapted:
    """With about so many triangles, and fans whose rays are so far apart."""
    fans, detail, cap, (moving, carrying) = (
        Fans.of(section),
        surface_detail(section),
        Cap.of(section),
        elements_of(section),
    )
    mesh, factor = starting_mesh(section, fans, detail, _FIRST_NODES, rays), 1.0
    for left in range(_ADAPTATIONS, -1, -1):
        velocities = moving(section, mesh, 4, fans.nodes(mesh), rigid=cap.blocks)
        sides = Sides(
            velocities, carrying(cap.weakened, mesh, 3), solver, Record(solver.clock), patient=False, slack=1e-3
        )
        upper = sides.upper(factor)
        if upper is not None and section.quantity == "safety_factor":
            factor = upper.estimate
        if left:
            growth = (triangles / len(mesh.triangles)) ** (1 / left)
            mesh = next_mesh(sides, fans, detail, sides.lower(factor), upper, growth, rays, 0.25)
    flow = mesh.areas if upper is None else velocities.by_triangle([each.shearing for each in upper.outcome.states])
    order = np.argsort(-flow)
    busy = order[: np.searchsorted(np.cumsum(flow[order]), _BUSY * flow.sum()) + 1]
    return Adapted(mesh, np.unique(mesh.triangles[busy]), factor)
