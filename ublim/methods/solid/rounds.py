"""Both bounds of a solid, round by round: first with low degrees, then on ever more tetrahedra."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from ublim.base.arrays import NONE, Floats, Ints
from ublim.conic.retries import Solver
from ublim.errors import InputError, MeshError
from ublim.methods.elements.sides import Sides
from ublim.methods.elements.steering import confirm, next_factors, outcome_of, reachable_gap, verdict
from ublim.methods.elements.strong import Cap
from ublim.methods.solid.mitred import Patch
from ublim.methods.solid.part import Part
from ublim.methods.solid.prisms import prisms
from ublim.methods.solid.refine import refined, with_fans
from ublim.methods.solid.sections import adapted, in_plane
from ublim.methods.solid.stress import SolidStresses
from ublim.methods.solid.velocity import SolidVelocities
from ublim.section.section import Section
from ublim.verify.record import Record, Status

# The triangles to sweep, and the angles in radians between the rays of their fans and between the planes of any fan.
_TRIANGLES, _RAYS, _WIDEST = 60, 0.45, 0.7
# The share by which a solve may stop short, and that is kept back from the strength.
_SLACK = 1e-3
# The degree of the velocity, in the first round and after it. The stress has one less. A degree more gains no more than
# the tetrahedra that its time and memory would buy.
_FIRST_DEGREE, _USUAL_DEGREE = 2, 3
# The time goes with this power of the tetrahedra, and they with that of the gap.
_TIME, _GAP = 1.6, -1.9
_LEAST_GROWTH, _GREATEST_GROWTH = 1.15, 2.0
# About 6.5 GB for the two sides together.
_MOST_TETRAHEDRA = 3000
_PATIENCE = 3


def solid_rounds(
    section: Section, solver: Solver, record: Record, gap: float, pool: ThreadPoolExecutor
) -> Iterator[Status | None]:
    """Yields after each round: `None` to go on, and at last the status."""
    part, factor = first_part(section, solver)
    factors, degree, cap, idle = (factor, factor), _FIRST_DEGREE, Cap.of(section), 0
    while True:
        started, before, size = record.clock.elapsed, record.gap, len(part.solid.zones)
        sides = _sides(part, degree, cap, solver, record)
        futures = (
            pool.submit(sides.lower, factors[0]),
            pool.submit(sides.upper, factors[1], record.lower is None and bool(record.steps)),
        )
        lower, upper = map(outcome_of, futures)
        spent = record.clock.elapsed - started
        if section.quantity == "safety_factor":
            lower, upper = confirm(sides, lower, upper, gap, pool)
        record.end_round(len(part.solid.points), size)
        idle = 0 if record.gap < 0.99 * before else idle + 1
        if status := verdict(section, record, upper, gap):
            yield status
            return
        if size * _LEAST_GROWTH > _MOST_TETRAHEDRA:
            record.last_failure, idle = f"The mesh has reached its limit of {_MOST_TETRAHEDRA} tetrahedra.", _PATIENCE
        if idle >= _PATIENCE:
            yield "stalled"
            return
        yield None

        affordable = 0.8 * max(record.clock.remaining, 0) / spent
        needed = (0.93 * gap / max(min(reachable_gap(section, lower, upper), record.gap, 100), gap)) ** _GAP
        if degree < _USUAL_DEGREE:
            degree += 1
        else:
            growth = min(needed, _GREATEST_GROWTH, affordable ** (1 / _TIME), _MOST_TETRAHEDRA / size)
            part = refined(sides, lower, upper, max(growth, _LEAST_GROWTH))
        if section.quantity == "safety_factor":
            factors = next_factors(factors, lower, upper, gap, within_reach=False)


def try_solid_to_stand(section: Section, factor: float, solver: Solver, record: Record) -> None:
    """A solve or two for a lower bound on the safety factor, just above `factor`. That is far quicker than a round."""
    part, cap = first_part(section, solver)[0], Cap.of(section)
    for degree in (_FIRST_DEGREE, _USUAL_DEGREE):
        if (record.lower or 0) < 1:
            _sides(part, degree, cap, solver, record).lower_above(factor)


def _sides(part: Part, degree: int, cap: Cap, solver: Solver, record: Record) -> Sides[SolidVelocities, SolidStresses]:
    elements = SolidVelocities(part, degree, cap.blocks != NONE), SolidStresses(cap.weakened, part, degree - 1)
    return Sides(*elements, solver, record, False, _SLACK, record.lower or 0, greatest_room=_SLACK)


def first_part(section: Section, solver: Solver) -> tuple[Part, float]:
    """With a factor on strength to start from."""
    part, factor = _swept(section, solver)
    if (size := len(part.solid.zones)) > _MOST_TETRAHEDRA:
        reason = f"need {size} tetrahedra, where {_MOST_TETRAHEDRA} fit in memory. Draw the section with fewer points."
        raise InputError(reason, ("regions",))
    return part, factor


def _swept(section: Section, solver: Solver) -> tuple[Part, float]:
    if (patch := Patch.of(section)) is not None:
        with suppress(InputError, MeshError):
            profile = patch.profile
            return _first_that_fits(section, patch.meshes(profile, adapted(profile, _TRIANGLES, _RAYS, solver))), 1
    plane = adapted(in_plane(section), _TRIANGLES, _RAYS, solver)
    return with_fans(_first_that_fits(section, prisms(section, plane)), _WIDEST), plane.factor


def _first_that_fits(section: Section, meshes: Iterable[tuple[Floats, Ints, Floats]]) -> Part:
    failure = MeshError("No mesh fits the solid.")
    for each in meshes:
        try:
            part = Part.of(section, *each)
            for source in section.sources:
                part.whole.tractions(source.loading)
            if part.is_symmetric:
                return part
        except MeshError as error:
            failure = error
    raise failure
