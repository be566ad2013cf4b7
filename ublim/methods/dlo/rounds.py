"""Discontinuity layout optimisation, round by round: mesh, add lines, verify, move the nodes, mesh more finely."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ublim.base.arrays import Floats, Ints, norm
from ublim.conic.retries import Solver
from ublim.errors import MeshError, VerificationError
from ublim.meshing.mesh import Mesh
from ublim.meshing.sizes import Grading, first_sizes, graded, uniform_size
from ublim.meshing.triangulate import triangulate
from ublim.methods.dlo.add_lines import Optimum, add_lines, confirm
from ublim.methods.dlo.candidates import find_candidates
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Slips
from ublim.methods.dlo.move_nodes import move_nodes
from ublim.methods.dlo.network import Network
from ublim.methods.goal import Goal
from ublim.section.section import Section
from ublim.verify.balance import upper_bound
from ublim.verify.mesh import check_mesh
from ublim.verify.record import GREATEST_FACTOR, LEAST_FACTOR, Record, Status

# The cost of a round grows with about the cube of its nodes.
_NODES = (150, 170, 210, 260, 320, 380)
# The rounds end early when one gains less than this share.
_WORTH_GOING_ON = 3e-4
# The multiplied loads do less work than this, in scaled units, only by the solver's inexactness.
_NO_WORK = 1e-6
# Of the fastest slip: slower ones are not worth nodes of their own.
_NEGLIGIBLE = 1e-5
# Of vertices closer than this, in model sizes, only one is the end of long lines.
_VERTEX_SPACING = 0.01


def dlo_rounds(
    section: Section, solver: Solver, record: Record, rounds: int | None = None, curved: bool = True
) -> Iterator[Status | None]:
    """Yields after each round: `None` to go on, and at last the status. Unless `curved`, all lines are straight."""
    goal = Goal("margin" if section.quantity == "safety_factor" else "load_factor")
    network, locked = None, False
    for number, nodes in enumerate(_NODES[:rounds]):
        before = record.upper
        mesh = _next_mesh(section, network, 2 * nodes if locked else nodes)
        layout = Layout(
            section, mesh.points, find_candidates(section, mesh, _line_ends(section, mesh), solver.clock), curved
        )
        optimum: Optimum | Status = "stalled"
        try:
            found = _optimise(mesh, layout, _first_slips(layout, network), goal, solver, record, first=number == 0)
            if isinstance(found, Optimum):
                exact, blocks = confirm(mesh, layout, found, solver, find_factor=goal.kind == "margin")
                record.offer_upper(upper_bound(section, blocks.balance), blocks)
            optimum = found
        except VerificationError as error:
            record.last_failure = str(error)
        record.end_round(len(mesh.points), len(mesh.triangles))

        settled = (
            before is not None and record.upper is not None and before - record.upper < _WORTH_GOING_ON * abs(before)
        )
        if optimum == "unstable" or record.carries_nothing(section):
            yield "unstable"
        # A coarse mesh may be locked in a steeply frictional soil, so a finer one is asked too.
        elif optimum == "no_collapse" and locked and record.upper is None:
            yield "no_collapse"
        elif nodes == _NODES[:rounds][-1] or (isinstance(optimum, Optimum) and settled and number >= 3):
            yield "converged" if isinstance(optimum, Optimum) else "stalled"
        else:
            yield None
            locked = optimum == "no_collapse"
            if isinstance(optimum, Optimum):
                goal, used = optimum.goal, exact.rates > _NEGLIGIBLE * exact.rates.max(initial=0)
                network = Network.of(layout, layout.fitted(exact.slips.take(used), goal), exact.rates[used])
                network = move_nodes(network, goal, float(np.abs(optimum.solution.unknowns[:-1]).max()), solver)
            continue
        return


def _optimise(
    mesh: Mesh, layout: Layout, slips: Slips, goal: Goal, solver: Solver, record: Record, first: bool
) -> Optimum | Status:
    """The best mechanism on this mesh, or why there is no finite answer on it."""
    section = layout.section
    if goal.kind == "margin":
        optimum = add_lines(layout, slips, goal, solver, find_factor=True)
        if optimum.solved and optimum.goal.factor >= GREATEST_FACTOR:
            return "no_collapse"
        if optimum.solution.status == "infeasible":
            # There is no least margin if something moves that needs no strength at all.
            optimum = add_lines(layout, slips, Goal("collapse", LEAST_FACTOR), solver)
        if optimum.solved and optimum.goal.factor <= LEAST_FACTOR:
            record.early_collapse = confirm(mesh, layout, optimum, solver)[1]
            return "unstable"
        return _solved(optimum)

    optimum = add_lines(layout, slips, goal, solver)
    suspect = optimum.solution.status == "infeasible" if section.quantity == "reaction" else first or not optimum.solved
    if section.stress_of(section.fixed) and record.early_collapse is None and suspect:
        alone = add_lines(layout, slips, Goal("collapse"), solver)
        if alone.solved and alone.objective < -_NO_WORK:
            record.early_collapse = confirm(mesh, layout, alone, solver)[1]
    if optimum.solution.status != "infeasible" and (not optimum.solved or optimum.objective > 1 / _NO_WORK):
        moving = _solved(add_lines(layout, slips, Goal("movement"), solver))
        if moving.objective > -_NO_WORK:
            return "no_collapse" if record.early_collapse is None else "unstable"
        optimum = add_lines(layout, moving.slips, goal, solver)
    if optimum.solution.status == "infeasible" and record.early_collapse is not None:
        return "unstable"
    return _solved(optimum)


def _solved(optimum: Optimum) -> Optimum:
    if not optimum.solved:
        raise VerificationError("The solver could not solve the layout's linear program.")
    return optimum


def _first_slips(layout: Layout, network: Network | None) -> Slips:
    """Straight slips between near neighbours and the last mechanism. Curved ones on the edges tame the moments."""
    reach = layout.candidates.reach
    edges = layout.straight_slips(np.flatnonzero(reach == 0))
    parts = [layout.straight_slips(np.flatnonzero(reach <= 2))]
    for bend, side in ((-1.0, 0), (1.0, 1)):
        parts.append(replace(edges, bend=edges.bend + bend).take(layout.room(edges.line)[:, side] > 0))
    return Slips.join(*parts, *([network.carried_to(layout)] if network else []))


def _line_ends(section: Section, mesh: Mesh) -> Ints:
    """All nodes, but for most vertices of a closely surveyed line, whose pairs would be beyond counting."""
    nodes = np.arange(len(mesh.points))
    if len(nodes) < 2 * _NODES[-1]:
        return nodes
    plain = section.vertices[np.bincount(section.segments.ravel(), 1 + section.loaded.repeat(2)) % 2 == 0]
    crowded = mesh.is_node(plain)
    spaced = np.unique(np.round(mesh.points[crowded] / _VERTEX_SPACING), axis=0, return_index=True)[1]
    return np.union1d(nodes[~crowded], nodes[crowded][spaced])


def _next_mesh(section: Section, network: Network | None, nodes: int) -> Mesh:
    """A checked mesh that keeps the nodes of the last mechanism and gathers the others around its lines."""
    if network is not None and network.rates.any():
        ends = network.layout.candidates.ends[network.slips.line[network.rates > 0]]
        # Moved nodes may come too close for gmsh; the mechanism is then found again without them.
        for kept in (np.unique(ends.reshape(-1, 2), axis=0), None):
            try:
                return _concentrated(section, ends, kept, nodes)
            except MeshError:
                continue
    mesh = triangulate(section, first_sizes(section, nodes, per_load=5))
    check_mesh(section, mesh)
    return mesh


def _concentrated(section: Section, ends: Floats, kept: Floats | None, nodes: int) -> Mesh:
    spots = np.linspace(ends[:, 0], ends[:, 1], 9).reshape(-1, 2)
    # Where the lines are short the mechanism has fine detail, and wants closer nodes.
    lengths = norm(ends[:, 1] - ends[:, 0])
    detail = np.tile(np.clip(lengths / np.median(lengths), 0.1, 2) ** 0.5, 9)
    size = float(norm(np.ptp(spots, axis=0))) / 15
    largest = 3 * uniform_size(section, nodes)
    wanted = max(nodes, 1.3 * len(ends if kept is None else kept))
    # The vertices of a surveyed line come on top, with the nodes that gmsh needs beside them.
    surveyed = len(section.vertices) if len(section.vertices) > 40 else 0
    for _ in range(5):
        mesh = triangulate(section, graded(largest, Grading(spots, size * detail, 0.5)), kept)
        ratio = max(len(mesh.points) - surveyed, 1) / wanted
        if abs(ratio - 1) < 0.08:
            break
        size *= float(np.clip(ratio, 0.4, 4) ** 0.8)
    check_mesh(section, mesh)
    return mesh
