"""What to tell the engineer of failure at the very surface, before a solve or after it."""

from collections.abc import Iterator

import numpy as np

from ublim.problem.problem import Problem
from ublim.section.section import Section
from ublim.section.shallow import edges_fail, hopeless_edges, layer_stresses, local_edges, skin_depth

# A shallow failure at a safety factor below this is likely to come before a deep one.
_LIKELY = 2
_THIN = 1e-5


def load_name(problem: Problem, number: int) -> str:
    name = problem.loads[number].name
    return f"loads[{number}]" if name is None else f"the load {name!r}"


def skin_remedy(problem: Problem, section: Section, size: float, at_surface: bool = True) -> str:
    """For a load or a face of this size."""
    if not at_surface:
        return "A skin does not reach into a closed space: draw a lining there, as a body or a stronger soil."
    if problem.skin is not None:
        return "If only deep failure matters, give the skin more cohesion or depth."
    return (
        f"If only deep failure matters, add the lines [skin] and depth = {skin_depth(section, size):g} "
        "to the end of the file; its cohesion is then chosen."
    )


def edge_remedy(problem: Problem, section: Section, source: int, vertex: int) -> str:
    size = section.sources[source].length
    at_surface = bool((section.segments[section.surface] == vertex).any())
    return f"{skin_remedy(problem, section, size, at_surface)} A load that is stiff belongs on a body."


def hopeless_edge(problem: Problem, section: Section, source: int, vertex: int) -> str:
    return (
        f"At {section.frame.near(section.vertices[vertex])}, {load_name(problem, section.sources[source].number)} ends "
        "abruptly on cohesionless soil, which carries nothing at that point. The exact answer is zero, and there is "
        f"no lower bound. {edge_remedy(problem, section, source, vertex)}"
    )


def foreseen(problem: Problem, section: Section) -> Iterator[str]:
    """Warnings of what a solve is likely to find. The solve itself warns only if it does."""
    edges, safety = local_edges(section), section.quantity == "safety_factor"
    growing = np.array([section.sources[each].multiplied for each in edges.source], dtype=bool)
    likely = growing | edges_fail(section, edges, 1, _LIKELY if safety else 1)
    edges = edges.take(likely & ~np.isin(edges.source, hopeless_edges(section).source))
    for first in np.unique(edges.source, return_index=True)[1][:3]:
        source, vertex = edges.source[first], edges.vertex[first]
        yield (
            f"The edge of {load_name(problem, section.sources[source].number)} at "
            f"{section.frame.near(section.vertices[vertex])} may fail before the ground does, and the answer would "
            f"then tell only of that. {edge_remedy(problem, section, source, vertex)}"
        )
    zones = section.sides[:, 0]
    faces = np.flatnonzero(
        section.bare & (section.soils.typical_cohesion[zones] == 0) & (section.applied == 0).all(axis=1)
    )
    shear, pressure = layer_stresses(section, faces, _THIN, 1)
    factors = np.divide(
        np.maximum(pressure, 0) * section.soils.friction[zones[faces]],
        shear,
        np.full(len(faces), np.inf),
        where=shear > 0,
    )
    if factors.min(initial=np.inf) < (_LIKELY if safety else 1):
        face = faces[factors.argmin()]
        start, end = map(section.frame.near, section.ends[face])
        yield (
            f"The cohesionless face from {start} to {end} slides in a thin layer at a safety factor of about "
            f"{factors.min():.2f}, which may be all that the answer tells. "
            f"{skin_remedy(problem, section, section.lengths[faces].sum(), bool(section.surface[face]))}"
        )
