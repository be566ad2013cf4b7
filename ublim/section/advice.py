"""What to tell the engineer of failure at the very surface, before a solve or after it."""

from collections.abc import Iterator

import numpy as np

from ublim.base.arrays import Floats
from ublim.notices import of_ground
from ublim.notices.notice import Notice
from ublim.notices.of_ground import LoadName, SkinAdvice
from ublim.problem.problem import Problem
from ublim.section.lifts import find_lifts, lift_notices
from ublim.section.scope import confined
from ublim.section.section import Section
from ublim.section.shallow import edges_fail, hopeless_edges, layer_stresses, local_edges, relief, skin_depth

# A shallow failure at a safety factor below this is likely to come before a deep one.
_LIKELY = 2
_THIN = 1e-5
# With a cohesion, a layer is as deep as these shares of its face's length and of the relief allow. The cohesion is a
# token one if it is under that share of the layer's weight.
_OF_LENGTH, _OF_RELIEF, _TOKEN = 0.1, 0.06, 0.05


def load_name(problem: Problem, number: int) -> LoadName:
    name = problem.loads[number].name
    return int(number) if name is None else name


def skin_advice(problem: Problem, section: Section, size: float, at_surface: bool) -> SkinAdvice:
    """For a load or a face of this size."""
    if not at_surface:
        return "lining"
    return "stronger" if problem.skin is not None else skin_depth(section, size)


def edge_data(problem: Problem, section: Section, source: int, vertex: int) -> tuple[LoadName, Floats, SkinAdvice]:
    """What each notice of a load's edge tells."""
    load, at_surface = section.sources[source], bool((section.segments[section.surface] == vertex).any())
    advice = skin_advice(problem, section, load.length, at_surface)
    return load_name(problem, load.number), section.frame.roughly(section.vertices[vertex]), advice


def foreseen(problem: Problem, section: Section) -> list[Notice]:
    """Warnings of what a solve is likely to find, and a note of what it then does. It warns only of what it finds."""
    found = list(_likely_failures(problem, confined(section)))
    if any(map(of_ground.advises_skin, (*found, *section.notices))):
        found.append(of_ground.overall_follows())
    return [*found, *lift_notices(find_lifts(problem, section))]


def of_skin_depth(problem: Problem, section: Section) -> Iterator[Notice]:
    depth = problem.analysis.skin_depth
    if depth is not None and section.surface.any() and depth > relief(section) * section.frame.length / 2 > 0:
        yield of_ground.deep_skin(depth)


def _likely_failures(problem: Problem, section: Section) -> Iterator[Notice]:
    edges, safety = local_edges(section), problem.analysis.divides_soil
    growing = np.array([section.sources[each].multiplied for each in edges.source], dtype=bool)
    likely = growing | edges_fail(section, edges, 1, _LIKELY if safety else 1)
    edges = edges.take(likely & ~np.isin(edges.source, hopeless_edges(section).source))
    for first in np.unique(edges.source, return_index=True)[1][:3]:
        yield of_ground.edge_may_fail(*edge_data(problem, section, edges.source[first], edges.vertex[first]))
    zones = section.sides[:, 0]
    cohesion, depths = (
        section.soils.typical_cohesion[zones],
        np.minimum(_OF_LENGTH * section.lengths, _OF_RELIEF * relief(section)),
    )
    is_token = (cohesion < _TOKEN * section.soils.unit_weight[zones] * depths) & (section.soils.friction[zones] > 0)
    faces = np.flatnonzero(section.bare & ((cohesion == 0) | is_token) & (section.applied == 0).all(axis=1))
    shear, pressure = layer_stresses(section, faces, np.where(cohesion > 0, depths, _THIN)[faces], 1)
    factors = np.divide(
        section.soils.strength(zones[faces], cohesion[faces], np.maximum(pressure, 0)),
        shear,
        np.full(len(faces), np.inf),
        where=shear > 0,
    )
    if factors.min(initial=np.inf) < (_LIKELY if safety else 1):
        face = faces[factors.argmin()]
        start, end = section.frame.roughly(section.ends[face])
        advice = skin_advice(problem, section, section.lengths[faces].sum(), bool(section.surface[face]))
        yield of_ground.face_may_slide(start, end, factors.min(), advice)
