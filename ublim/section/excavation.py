"""The unplanned excavation of a design check: the same problem, with some of its bare ground lower."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from ublim.base.arrays import Bools, Floats
from ublim.base.shapes import as_lines, as_pieces
from ublim.base.verticals import on_both_sides
from ublim.errors import InputError
from ublim.problem.problem import Load, Problem, Region
from ublim.problem.seepage import WaterHead
from ublim.section.linework import SAME_POINT
from ublim.section.members.bodies import JOINT
from ublim.section.section import Section

KEY = ("design", "unplanned_excavation")
# Where it ends in open ground, it runs out over so many times its depth.
_RUN_OUT = 3
_Points = tuple[tuple[float, float], ...]


def excavated_ranges(problem: Problem, section: Section) -> Floats:
    """Those of x (k, 2), in the user's units. By default, all in front of each member that retains ground."""
    assert problem.design is not None and problem.design.unplanned_excavation is not None
    stops, (left, right) = _stops(section), np.sort(section.ends[section.surface, :, 0], axis=None)[[0, -1]]
    if (between := problem.design.unplanned_excavation.between) is not None:
        typed = (np.array(between) - section.frame.origin[0]) / section.frame.length
        nearest = stops[np.abs(stops - typed[:, None]).argmin(axis=1)]
        found = [np.clip(np.where(np.abs(nearest - typed) < JOINT, nearest, typed), left, right)]
    else:
        found = []
        for _, x, sense, _ in _fronts(section):
            beyond = stops[(stops - x) * sense > JOINT]
            found += [np.sort([x, each]) for each in beyond[np.argsort(np.abs(beyond - x))][:1]]
    ranges = np.unique(np.reshape(found, (-1, 2)), axis=0)
    if not len(ranges) and between is None:
        reason = "is missing. No wall or body retains ground here, so give the range of x that is dug."
        raise InputError(reason, (*KEY, "between"))
    if (np.diff(ranges) < JOINT).any():
        raise InputError(
            "holds none of the ground's surface. Give the range of x that is dug.", (*KEY, "between"), between
        )
    return np.asarray(ranges * section.frame.length + section.frame.origin[0])


def _fronts(section: Section) -> Iterator[tuple[int, float, float, float]]:
    """Each body or wall that retains ground: the x of its foot, the way that it faces, and the height retained."""
    for body in range(len(section.bodies.free)):
        own = np.intersect1d(section.segments[section.contacts.body == body], section.segments[section.surface])
        points = section.vertices[own]
        if len(points) and (height := float(np.ptp(points[:, 1]))) > JOINT:
            foot = own[points[:, 1].argmin()]
            beside = section.ends[section.surface & (section.segments == foot).any(axis=1), :, 0]
            x = float(section.vertices[foot, 0])
            yield body, x, float(np.sign(beside.mean() - x)), height


def not_dug_before(problem: Problem, section: Section) -> list[int]:
    """The bodies and walls before which most of the ground is left, as far out as they retain it high."""
    ranges = (excavated_ranges(problem, section) - section.frame.origin[0]) / section.frame.length
    fronts, found = list(_fronts(section)), []
    ends = np.array([*np.sort(section.vertices[:, 0])[[0, -1]], *(x for _, x, _, _ in fronts)])
    for body, x, sense, height in fronts:
        ahead = (ends - x) * sense
        reach = ahead[ahead > JOINT].min(initial=height)
        if np.diff(np.clip(ranges, *np.sort([x, x + sense * reach]))).sum() < reach / 2:
            found.append(body)
    return found


def excavated(problem: Problem, section: Section) -> Problem:
    """`section` is the problem's own, whole. What lay on the old surface lies on the new one."""
    for start, end in excavated_ranges(problem, section).tolist():
        problem = _Dig.of(problem, section, start, end).applied_to(problem)
    return problem


def excavated_levels(problem: Problem, section: Section) -> list[Floats]:
    """The new surface in each range, as polylines in the user's units. There are none without an excavation."""
    if problem.design is None or problem.design.unplanned_excavation is None:
        return []
    digs = (_Dig.of(problem, section, *each) for each in excavated_ranges(problem, section).tolist())
    return [each.lowered(each.old).reshape(-1, 2) for each in digs]


def _stops(section: Section) -> Floats:
    """The x at which the surface meets a body, a wall or the edge of the model."""
    met = np.intersect1d(section.segments[section.contacts.present], section.segments[section.surface])
    return np.unique(np.append(section.vertices[met, 0], np.sort(section.vertices[:, 0])[[0, -1]]))


@dataclass(frozen=True)
class _Dig:
    """The `old` surface (k, 2, 2) from left to right, and the rows of x and `depths` (n, 2) by which it is lowered.

    All is in the user's units. What is within the `tolerance` of the surface lies on it.
    """

    old: Floats
    depths: Floats
    tolerance: float

    @classmethod
    def of(cls, problem: Problem, section: Section, start: float, end: float) -> Self:
        assert problem.design is not None and problem.design.unplanned_excavation is not None
        frame, depth = section.frame, problem.design.unplanned_excavation.depth
        stops, run = _stops(section) * frame.length + frame.origin[0], min(_RUN_OUT * depth, (end - start) / 3)
        first, last = (np.abs(stops - each).min() < SAME_POINT * frame.length for each in (start, end))
        depths = np.array([(start, depth * first), (start + run, depth), (end - run, depth), (end, depth * last)])
        depths = depths[[True, not first, not last, True]]
        tops = frame.to_user(section.ends[section.surface & (section.inwards[:, 1] < -SAME_POINT), ::-1])
        pieces = np.vstack([np.empty((0, 2, 2)), *(as_pieces(_split(each, depths[:, 0])) for each in tops)])
        middles = pieces[..., 0].mean(axis=1)
        pieces = pieces[
            (middles > start) & (middles < end) & (np.ptp(pieces[..., 0], axis=1) > SAME_POINT * frame.length)
        ]
        if not len(pieces):
            raise InputError("holds no bare ground. Give the range of x that is dug.", (*KEY, "between"), [start, end])
        return cls(pieces[np.argsort(pieces[:, 0, 0])], depths, JOINT / 5 * frame.length)

    def applied_to(self, problem: Problem) -> Problem:
        changes: dict[str, Any] = {
            "regions": tuple(part for region in problem.regions for part in self._left_of(region)),
            "supports": tuple(each.model_copy(update={"line": self._line(each.line)}) for each in problem.supports),
            "loads": tuple(map(self._load, problem.loads)),
            "imported": problem.imported and problem.imported.model_copy(update={"nodes": ()}),
        }
        if problem.water is not None and problem.water.table is not None:
            changes["water"] = problem.water.model_copy(update={"table": self._table(np.array(problem.water.table))})
        if (seepage := problem.seepage) is not None:
            drains = tuple(each.model_copy(update={"line": self._line(each.line)}) for each in seepage.drains)
            changes["seepage"] = seepage.model_copy(
                update={"heads": tuple(map(self._head, seepage.heads)), "drains": drains}
            )
        return problem.model_copy(update=changes)

    def lowered(self, points: Floats) -> Floats:
        return np.asarray(points - np.interp(points[..., 0], *self.depths.T)[..., None] * [0, 1])

    @cached_property
    def _cut(self) -> shapely.Geometry:
        """It reaches a little into the air, so that rounding leaves no film of soil."""
        corners = np.concatenate([self.old + np.array([0, self.tolerance]), self.lowered(self.old)[:, ::-1]], axis=1)
        return shapely.union_all(shapely.polygons(corners))

    def _is_on_surface(self, points: Floats) -> Bools:
        return np.asarray(
            shapely.dwithin(shapely.multilinestrings(as_lines(self.old)), shapely.points(points), self.tolerance)
        )

    def _left_of(self, region: Region) -> list[Region]:
        whole = shapely.Polygon(region.polygon, region.holes)
        if (whole & self._cut).area < self.tolerance**2:
            return [region]
        parts = [each for each in shapely.get_parts(whole - self._cut) if each.area > self.tolerance**2]
        return [
            Region(
                material=region.material,
                polygon=each.exterior.coords[:-1],
                holes=tuple(ring.coords[:-1] for ring in each.interiors),
            )
            for each in parts
        ]

    def _line(self, line: Any) -> _Points:
        """Its parts on the surface go down with that, and an upright part that starts there is shortened."""
        pieces = np.vstack([as_pieces(_split(each, self.depths[:, 0])) for each in as_pieces(np.array(line))])
        upright = np.ptp(pieces[..., 0], axis=1) < self.tolerance
        on_top = self._is_on_surface(pieces.mean(axis=1)) & ~upright
        tops = pieces[np.arange(len(pieces)), pieces[..., 1].argmax(axis=1)]
        floors = np.where(upright & self._is_on_surface(tops), self.lowered(tops)[:, 1], np.inf)
        pieces[on_top] = self.lowered(pieces[on_top])
        pieces[..., 1] = np.minimum(pieces[..., 1], floors[:, None])
        return _without_repeats(pieces.reshape(-1, 2))

    def _load(self, load: Load) -> Load:
        if load.body is not None:
            return load
        if load.line is not None:
            return load.model_copy(update={"line": self._line(load.line)})
        point = np.array(load.at)
        return (
            load.model_copy(update={"at": tuple(self.lowered(point).tolist())}) if self._is_on_surface(point) else load
        )

    def _head(self, head: WaterHead) -> WaterHead:
        """One that kept the old floor dry keeps the new one dry."""
        line = self._line(head.line)
        own = self.old[
            shapely.dwithin(shapely.LineString(head.line), shapely.points(self.old.mean(axis=1)), self.tolerance)
        ]
        is_pumped = len(own) and head.level < own[..., 1].min() + self.tolerance
        level = min(head.level, float(self.lowered(own)[..., 1].min())) if is_pumped else head.level
        return head.model_copy(update={"line": line, "level": level})

    def _table(self, table: Floats) -> _Points:
        """Kept under the new surface, unless open water stood on the old one."""
        table = table[:: 1 if table[0, 0] < table[-1, 0] else -1]
        old, new = self.old.reshape(-1, 2), self.lowered(self.old).reshape(-1, 2)
        start, end = old[[0, -1], 0]
        crossings = shapely.get_coordinates(shapely.LineString(table) & shapely.LineString(new))
        x = np.unique(np.concatenate([table[:, 0], old[:, 0], crossings[:, 0]]))
        x = x[np.diff(x, prepend=-np.inf) > self.tolerance * SAME_POINT]
        near = np.stack([x - self.tolerance * SAME_POINT, x + self.tolerance * SAME_POINT])
        levels, before, after = (on_both_sides(each, near.ravel())[0].reshape(2, -1) for each in (table, old, new))
        inside = (near > start) & (near < end)
        if (levels > before + self.tolerance)[inside].any():
            return _without_repeats(table)
        levels = np.where(inside, np.minimum(levels, after), levels)
        levels[1] = np.where(np.abs(levels[1] - levels[0]) < self.tolerance / 100, levels[0], levels[1])
        return _without_repeats(np.column_stack([np.repeat(x, 2), levels.T.ravel()]))


def _split(piece: Floats, x: Floats) -> Floats:
    """The ends of a straight piece (2, 2), with its points at each x between them."""
    run = piece[1, 0] - piece[0, 0]
    shares = np.sort((x - piece[0, 0]) / run) if run else np.empty(0)
    shares = shares[(shares > SAME_POINT) & (shares < 1 - SAME_POINT), None]
    return np.vstack([piece[0], piece[0] + shares * (piece[1] - piece[0]), piece[1]])


def _without_repeats(points: Floats) -> _Points:
    return tuple((x, y) for x, y in points[np.append(True, np.diff(points, axis=0).any(axis=1))].tolist())
