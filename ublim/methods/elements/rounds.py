"""Both bounds, round by round: solve the two sides at once, then adapt the mesh to the gap between them."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ublim.conic.retries import Solver
from ublim.errors import VerificationError
from ublim.meshing.fans import Fans
from ublim.meshing.mesh import Mesh
from ublim.meshing.sizes import Grading, first_sizes, surface_detail
from ublim.meshing.triangulate import triangulate
from ublim.methods.elements.marking import next_mesh
from ublim.methods.elements.polygons import Guide
from ublim.methods.elements.round import elements_of
from ublim.methods.elements.shortfall import find_shortfall
from ublim.methods.elements.sides import Sides
from ublim.methods.elements.steering import confirm, estimates_of, next_factors, outcome_of, reachable_gap, verdict
from ublim.methods.elements.strong import Cap
from ublim.methods.elements.thin_layers import bursts, thin_layers
from ublim.methods.goal import Goal
from ublim.section.section import Section
from ublim.section.shallow import hopeless_edges
from ublim.verify.balance import round_up, upper_bound
from ublim.verify.mesh import check_mesh
from ublim.verify.record import GREATEST_FACTOR, Record, Status
from ublim.verify.velocity import verify_velocity

# The degree of the velocity, for first meshes of up to so many triangles; the stress has one less. A mesh that the
# geometry makes fine gains little from a high degree, and pays for it on every triangle.
_DEGREES = ((1000, 4), (math.inf, 3))
_MANY_KINKS = 100
# The nodes of a mesh and the widest angle between the rays of its fans: to start from, and if it is never refined.
_START, _ONLY_MESH = (20, 0.45), (50, 0.3)
# The part of the next gap that the fans may cause.
_FANS_SHARE = 0.5
# The part of the wanted gap by which each solve may stop short.
_SOLVERS_SHARE = 1e-2
# A mesh aims at this share of the wanted gap: to miss it narrowly would cost a whole round.
# The gap of a large one falls a little more slowly.
_AIM, _AIM_IF_LARGE, _LARGE = 0.8, 0.7, 1500
# Up to so many triangles a mesh is still finding the mechanism, and gains more by a new round than by size.
_SETTLED = 500
# So is one that seems to need this many times more.
_UNFORESEEN = 12
_LEAST_GROWTH, _EARLY_GROWTH, _GREATEST_GROWTH = 1.25, 1.9, 3.6
# About 4 GB for the two sides together.
_MOST_TRIANGLES = 40_000
# Rounds in a row that may pass without the bracket closing.
_PATIENCE = 4
# A solve that only has to show that the ground stands may stop this far short.
_ROUGH = 0.01
# After a round of so many seconds the next is far off, so a bracket of this many percent is proved if it can be.
_SLOW_SECONDS, _USABLE = 8, 5
# A lower bound is stuck under this share of the upper: on a safety factor, and on a load.
_STUCK, _STUCK_LOAD = 0.88, 0.4
# Once the places that held it back have been refined, it is first tried at this share of the upper bound.
_MENDED = 0.88


def bracket_rounds(
    section: Section, solver: Solver, record: Record, gap: float, pool: ThreadPoolExecutor
) -> Iterator[Status | None]:
    """Yields after each round: `None` to go on, and at last the status. The `pool` needs two threads."""
    fans, detail = Fans.of(section), surface_detail(section)
    nodes, rays = _START
    mesh = starting_mesh(section, fans, detail, nodes, rays)
    degree = _degree(section, mesh)
    # Where a load ends on bare sand, no refinement will bring a lower bound.
    hopeless = hopeless_edges(section)
    patience = 1 if len(hopeless.vertex) else _PATIENCE
    # But for that of no load at all, if that load is multiplied.
    can_stand = all(section.sources[each].multiplied for each in hopeless.source)
    factors, idle = (1.0, 1.0), 0.0
    cap, guide, (moving, carrying) = Cap.of(section), Guide(section), elements_of(section)
    earlier: tuple[float, float] | None = None
    # A layer that slides on sand needs several edges along its face.
    _offer_thin_layers(section, first_mesh(section) if section.soils.cohesionless.any() else mesh, record)
    if record.carries_nothing(section):
        record.end_round(len(mesh.points), len(mesh.triangles))
        yield "unstable"
        return
    while True:
        started, before = record.clock.elapsed, record.gap
        check_mesh(section, mesh)
        velocities = moving(section, mesh, degree, fans.nodes(mesh), rigid=cap.blocks, guide=guide)
        elements = velocities, carrying(cap.weakened, mesh, degree - 1, guide)
        sides = Sides(*elements, solver, record, slack=_SOLVERS_SHARE * min(gap, 1) / 100, least_load=record.lower or 0)
        if can_stand:
            # The stress takes the longer to solve, so its assembly must not share the interpreter with the other's.
            sides.stresses.program(Goal("margin"))
            futures = pool.submit(sides.lower, factors[0]), pool.submit(sides.upper, factors[1], record.lower is None)
            lower, upper = map(outcome_of, futures)
        else:
            lower, upper = None, sides.upper(factors[1], True)
        if section.quantity == "safety_factor":
            is_slow = record.clock.elapsed - started > _SLOW_SECONDS
            aim = _USABLE if is_slow and gap < reachable_gap(section, lower, upper) < _USABLE else gap
            lower, upper = confirm(sides, lower, upper, aim, pool)
        estimates, reachable = (
            estimates_of(section, lower, upper),
            min(reachable_gap(section, lower, upper), record.gap),
        )
        record.end_round(len(mesh.points), len(mesh.triangles))
        spent = record.clock.elapsed - started
        record.spent.append(sum(record.spent[-1:]) + spent)

        idle = 0 if record.gap < 0.98 * before else idle + 1
        if status := verdict(section, record, upper, gap):
            yield status
            return
        if len(mesh.triangles) > _MOST_TRIANGLES / _LEAST_GROWTH:
            record.last_failure, idle = f"The mesh has reached its limit of {_MOST_TRIANGLES} triangles.", math.inf
        elif record.is_creeping:
            record.last_failure, idle = "Finer meshes have all but stopped narrowing the bracket.", math.inf
        if idle > patience:
            yield "stalled"
            return
        # A first bracket must not wait for this, but later ones are judged by it.
        if len(record.steps) == 1:
            yield None
        shortfall = None
        if can_stand and _is_stuck(section, record, estimates) and record.upper is not None:
            shortfall = find_shortfall(sides.stresses, record.upper, solver)
        record.held_back = None if shortfall is None else mesh.corners[shortfall.lacks.argmax()].mean(axis=0)
        if len(record.steps) > 1:
            yield None

        # The gap falls about in proportion to the number of triangles, and the time grows a little faster.
        affordable = (0.85 * max(record.clock.remaining, 0) / spent) ** 0.75
        aim = gap * (_AIM if len(mesh.triangles) < _LARGE else _AIM_IF_LARGE)
        growth = _growth(reachable / aim, len(mesh.triangles), affordable)
        # A fan's error goes with the square of the angle between its rays, and grows with friction.
        rays = min(
            rays, math.sqrt(_FANS_SHARE * max(reachable / 2, gap) / 100 / (0.15 + 0.8 * section.soils.friction.max()))
        )
        if record.lower is None:
            fans = fans.sharpened()
        gain = 0.25
        if estimates and earlier:
            gain = (earlier[1] - estimates[1]) / max(estimates[1] - estimates[0], 1e-12)
        earlier = estimates
        if lower is not None:
            cap = cap.after(mesh.zones, sides.stresses.flow_shares(lower.outcome))
            field = sides.stresses.field(lower.outcome, lower.goal)
            guide = Guide(section, field, section.on_soil(lower.goal.factor), max(reachable / growth, gap))
        mesh = next_mesh(sides, fans, detail, lower, upper, growth, rays, gain, shortfall)
        if section.quantity == "safety_factor":
            factors = next_factors(factors, lower, upper, gap, within_reach=reachable / growth < 1.15 * gap)
            if shortfall is not None and record.upper is not None:
                # The new mesh was made to stand at far more than the last.
                factors = max(factors[0], _MENDED * min(record.upper, factors[1])), factors[1]


def _is_stuck(section: Section, record: Record, estimates: tuple[float, float] | None) -> bool:
    """Whether the lower bound is far below the upper, as it is when a few places hold it back."""
    if record.upper is None or record.upper <= 0 or section.on_members:
        return False
    lower, upper = estimates or (0, record.upper)
    # A load on sand starts wide, and closes by itself.
    share = _STUCK if section.quantity == "safety_factor" else _STUCK_LOAD
    return max(record.lower or 0, lower) < share * min(record.upper, upper)


def first_mesh(section: Section) -> Mesh:
    return starting_mesh(section, Fans.of(section), surface_detail(section), *_ONLY_MESH)


def starting_mesh(section: Section, fans: Fans, detail: Grading, nodes: int, rays: float) -> Mesh:
    return fans.opened(triangulate(section, first_sizes(section, nodes, 2, detail), section.nodes), rays)


def try_to_stand(section: Section, mesh: Mesh, factor: float, solver: Solver, record: Record) -> None:
    """One solve for a lower bound on the safety factor, just above `factor`. That is far quicker than a round."""
    degree, (moving, carrying) = _degree(section, mesh), elements_of(section)
    elements = moving(section, mesh, degree, mesh.outline[:0]), carrying(Cap.of(section).weakened, mesh, degree - 1)
    Sides(*elements, solver, record, patient=False, slack=_ROUGH).lower_above(factor)


def _degree(section: Section, mesh: Mesh) -> int:
    # Strength that follows a surveyed surface is bounded by a plane in each triangle, which no degree improves.
    is_surveyed = any(each.kinks_x.size > _MANY_KINKS for each in section.soils.cohesion if each.is_enclosed)
    size = math.inf if is_surveyed else len(mesh.triangles)
    return next(degree for most, degree in _DEGREES if size <= most)


def _offer_thin_layers(section: Section, mesh: Mesh, record: Record) -> None:
    for field, factor in (*thin_layers(section, mesh), *bursts(section, mesh)):
        with suppress(VerificationError):
            flow = verify_velocity(section, field, round_up(factor))
            if section.quantity != "safety_factor" and flow.balance.collapses(section):
                record.early_collapse = flow
            elif factor < GREATEST_FACTOR:
                record.offer_upper(upper_bound(section, flow.balance), flow)


def _growth(needed: float, triangles: int, affordable: float) -> float:
    """Reach the `needed` multiple of the triangles in the fewest equal steps."""
    most = _EARLY_GROWTH
    if triangles > _SETTLED and 1 < needed < _UNFORESEEN:
        most = needed ** (1 / math.ceil(math.log(needed, _GREATEST_GROWTH)))
    return max(min(needed, most, affordable, _MOST_TRIANGLES / triangles), _LEAST_GROWTH)
