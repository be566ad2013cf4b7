"""Dropping the points of a survey that hardly change the section, as each one costs several triangles."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim.base.arrays import Bools, Floats
from ublim.base.shapes import as_lines, as_points
from ublim.notices import of_ground
from ublim.section.linework import Linework
from ublim.section.reading import Reading
from ublim.section.water_table import rounding


def thinned(reading: Reading, linework: Linework, tolerance: float) -> Linework:
    """No line moves by more than the local `tolerance`, and none at all where anything is placed on it."""
    segments, count = linework.segments, len(linework.vertices)
    leaving = np.zeros(count, np.intp)
    leaving[segments[:, 0]] = np.arange(len(segments))
    stays = (np.bincount(segments[:, 0], minlength=count) != 1) | (np.bincount(segments[:, 1], minlength=count) != 1)
    stays[segments[_bearing_anything(reading, linework, tolerance)]] = True
    # A ring with no point that must stay, such as a tunnel, is kept whole.
    chains, first = [], np.flatnonzero(stays[segments[:, 0]])
    in_chain = np.zeros(len(segments), bool)
    for segment in first.tolist():
        chain = [segment]
        while not stays[end := segments[chain[-1], 1]]:
            chain.append(leaving[end])
        chains.append(np.append(segments[chain, 0], end))
        in_chain[chain] = True
    first = np.append(first, np.flatnonzero(~in_chain))
    chains += list(segments[~in_chain])
    whole = shapely.MultiLineString([linework.vertices[each] for each in chains])
    # This keeps the lines from crossing one another, however thin the layers between them.
    points, chain_of = shapely.get_coordinates(shapely.get_parts(whole.simplify(tolerance)), return_index=True)
    numbers, joined = np.asarray(KDTree(linework.vertices).query(points)[1]), chain_of[:-1] == chain_of[1:]
    used, kept = np.unique(np.column_stack([numbers[:-1], numbers[1:]])[joined], return_inverse=True)
    if len(used) < count:
        reading.notices.append(of_ground.survey_thinned(count - len(used), count, tolerance * reading.frame.length))
    return Linework(linework.vertices[used], kept.reshape(-1, 2), linework.materials[first][chain_of[:-1][joined]])


def _bearing_anything(reading: Reading, linework: Linework, tolerance: float) -> Bools:
    """The segments that a load, support or member touches or that a water table follows; and the sides and base."""
    problem, frame, lines = reading.problem, reading.frame, as_lines(linework.ends)
    placed = [shapely.buffer(shapely.LineString(frame.to_local(each)), tolerance) for each in _placed_lines(reading)]
    placed += [
        shapely.Point(frame.to_local(each.at)).buffer(each.width / frame.length) for each in problem.loads if each.width
    ]
    found = np.asarray(shapely.intersects(lines, shapely.union_all(placed)))
    tables = [each.water_table for each in problem.materials.values()]
    for table in filter(None, [*tables, problem.water.table if problem.water else None]):
        line = shapely.LineString(frame.to_local(table))
        found |= shapely.dwithin(line, as_points(linework.ends), rounding(linework)).all(axis=1)
    outline, (start, end) = linework.outline, linework.ends[linework.outline, :, 0].T
    # With the soil on its left, ground that faces the sky runs leftwards.
    found[outline[end >= start]] = True
    return found


def _placed_lines(reading: Reading) -> Iterator[Floats]:
    problem = reading.problem
    of_water = (*problem.seepage.heads, *problem.seepage.drains) if problem.seepage else ()
    members = (*problem.bodies, *problem.beams, *problem.reinforcement)
    entries: list[Any] = [*problem.loads, *problem.supports, *problem.cracks, *members, *of_water]
    for each in entries:
        if each.line is not None:
            yield np.array(each.line)
    yield from (np.array([*each.polygon, each.polygon[0]]) for each in problem.bodies if each.polygon)
