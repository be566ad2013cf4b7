"""The factors between which a design check must choose for its loads, and the few choices that stand for all.

The loads that ground can carry form a convex set. So of all that some loads can add up to, only the corners of the
convex hull need to be tried: loads on one body, or on one stretch of ground, have far fewer than 2ⁿ.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull

from ublim.base.arrays import Bools, Floats, Ints
from ublim.problem.design import Combination
from ublim.problem.problem import Problem
from ublim.section.linework import ROUND_OFF
from ublim.section.loading import load_factors, loaded
from ublim.section.section import Section

# One for each of the problem's loads.
Factors = tuple[float, ...]


@dataclass(frozen=True)
class Choice:
    """Some `loads` that act in one place, and their factors (k, loads) at each of the `corners`, lightest first."""

    loads: Ints
    corners: Floats


def factor_ranges(problem: Problem, combination: Combination) -> Floats:
    """Each load's factor (loads, 2) as unfavourable and as favourable."""
    return np.reshape([load_factors(problem, combination, index) for index in range(len(problem.loads))], (-1, 2))


def with_factors(section: Section, factors: Factors) -> Section:
    sources = (replace(each, factor=factors[each.number]) if each.kind == "load" else each for each in section.sources)
    # The fans stay at the ends of every load, so that one mesh suits all the choices.
    return replace(loaded(section, tuple(sources)), applied=section.applied)


def find_choices(section: Section, ranges: Floats) -> list[Choice]:
    places: dict[tuple[int, ...], list[tuple[int, Floats]]] = {}
    for source in section.sources:
        if source.kind == "load" and np.ptp(ranges[source.number]):
            on_bodies = section.bodies.along_modes(source.loading.on_bodies) * section.bodies.free
            on_bodies = np.vstack([on_bodies, source.loading.on_nodes])
            on_ground = np.vstack([source.loading.tractions, source.loading.on_spans, *source.loading.drops]).reshape(
                -1, 4
            )
            bodies, segments = np.flatnonzero(on_bodies.any(axis=1)), np.flatnonzero(on_ground.any(axis=1))
            if len(effect := np.append(on_bodies[bodies], on_ground[segments])):
                places.setdefault((*(-1 - bodies), *segments), []).append((source.number, effect))
    found = []
    for members in places.values():
        loads, effects = np.array([number for number, _ in members]), np.array([effect for _, effect in members])
        low, high = np.sort(ranges[loads], axis=1).T
        raised = _hull_corners(effects * (high - low)[:, None])
        raised = raised[np.lexsort([*raised.T, raised.sum(axis=1)])]
        found.append(Choice(loads, high * raised + low * ~raised))
    return found


def _hull_corners(steps: Floats) -> Bools:
    """Which of the steps (n, components) are taken (k, n) to reach each corner of the hull of all their sums."""
    taken = np.zeros((1, len(steps)), dtype=bool)
    for number in range(len(steps)):
        taken = np.vstack([taken, taken | (np.arange(len(steps)) == number)])
        sums = taken @ steps
        axes, sizes, _ = np.linalg.svd(sums - sums.mean(axis=0), full_matrices=False)
        points = axes[:, sizes > ROUND_OFF * sizes[0]]
        corners = ConvexHull(points).vertices if points.shape[1] > 1 else [points.argmin(), points.argmax()]
        taken = taken[np.unique(corners)]
    return taken
