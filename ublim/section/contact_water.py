"""The water in a contact that can open, where its pressure is more than the pore pressure of the soil beside it.

It comes from open water that reaches an unbonded body or wall, or from the pores of rigid ground. On such a contact it
takes the place of the pore pressure, so the contact never carries less.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints, any_in_row, as_complex, norm
from ublim.notices import of_water
from ublim.section.distributions import Gradient
from ublim.section.faces import STEEP
from ublim.section.linework import SAME_POINT
from ublim.section.members.bodies import JOINT
from ublim.section.reading import Reading
from ublim.section.scope import zones_inside
from ublim.section.section import Section
from ublim.section.spatial import AtLeast, Spatial

# As a share of the water's pressure: a smaller excess over the pore pressure is the rounding of the data.
_TRACE = 1e-3
# Where two pressures are compared along a segment.
_SHARES = np.linspace(0.01, 0.99, 9)[:, None]


@dataclass(frozen=True)
class Reach:
    """The level (segments, 2 sides) of the open water that reaches each face of a contact, or −∞.

    It `is_direct` as far as the water runs down and along from where it enters. Where it must rise again, as behind a
    wall, it stands no higher than the outlet on that side.
    """

    levels: Floats
    is_direct: Bools

    @classmethod
    def of(cls, section: Section, open_to_water: Bools) -> Self:
        """Along the segments that are `open_to_water`."""
        reach = cls(np.full(section.sides.shape, -np.inf), np.zeros(section.sides.shape, bool))
        if not len(section.water.pressures.body) or not open_to_water.any():
            return reach
        for segments, sides, is_closed in _runs(section, open_to_water):
            ends = face_ends(section, segments, sides)
            body, mouths = section.contacts.body[segments[0]], (ends[0, 0], ends[-1, 1])
            fed = [-np.inf if is_closed[end] else _level_at(section, body, mouths[end], end) for end in (0, 1)]
            for end, way in ((0, 1), (1, -1)):
                outlet = np.inf if is_closed[1 - end] else max(fed[1 - end], mouths[1 - end][1])
                direct = _runs_down(ends[::way], way)[::way]
                levels = np.where(direct, fed[end], min(fed[end], outlet))
                reach.levels[segments, sides] = np.maximum(reach.levels[segments, sides], levels)
                reach.is_direct[segments, sides] |= direct & np.isfinite(fed[end])
        return reach


def with_contact_water(reading: Reading, section: Section) -> Section:
    """Of a whole section. A contact with rigid ground that gets water can open, and so is no longer bonded."""
    found = dict(_of_open_water(reading, section)) | dict(_of_rigid_ground(reading, section))
    if not found:
        return section
    # A face of a wall that the water does not reach is open to the air.
    waters = tuple(dict.fromkeys([Spatial.uniform(0), *found.values()]))
    numbers = np.full(section.sides.shape, NONE)
    numbers[[segment for segment, _ in found]] = 0
    for face, water in found.items():
        numbers[face] = waters.index(water)
    contacts = replace(section.contacts, bonded=section.contacts.bonded & (numbers[:, 0] == NONE), water=numbers)
    return replace(section, contacts=contacts, contact_waters=waters)


def face_ends(section: Section, segments: Ints, sides: Ints) -> Floats:
    """The ends (k, 2, 2) of these sides of segments, in the order that has that side's soil on the left."""
    return np.where(sides[:, None, None] == 0, section.ends[segments], section.ends[segments, ::-1])


_Found = Iterator[tuple[tuple[int, int], Spatial]]


def _of_open_water(reading: Reading, section: Section) -> _Found:
    """Drained soil keeps its stated pore pressure under a base, and wherever it has no cohesion to hold a gap open."""
    soils, reach = section.soils, Reach.of(section, ~section.contacts.bonded)
    undrained = soils.frictionless | [reading.problem.materials[name].total_stress for name in soils.names]
    cohesive, steep = (soils.typical_cohesion > 0) & ~soils.skin, np.abs(section.inwards[:, :1]) > STEEP
    takes_it = undrained[section.sides] | (cohesive[section.sides] & steep & reach.is_direct)
    weight, named = section.water.unit_weight / section.frame.stress, set()
    waters: dict[float, Spatial] = {}
    for segment, side in np.argwhere(np.isfinite(reach.levels) & takes_it).tolist():
        level, body = round(float(reach.levels[segment, side]), 14), int(section.contacts.body[segment])
        water = waters.setdefault(level, AtLeast(Gradient(0, weight, level, 1), 0))
        if _exceeds(section, segment, side, water):
            yield (segment, side), water
            named.add(body)
    reading.notices.extend(of_water.water_in_contact(reading.body(each)) for each in sorted(named))


def _of_rigid_ground(reading: Reading, section: Section) -> _Found:
    soils, named = section.soils, []
    rigid = (soils.rigid | ~zones_inside(section))[section.sides]
    joined = (section.sides[:, 1] != NONE) & ~section.slit & (rigid[:, 0] != rigid[:, 1])
    for segment in np.flatnonzero(joined).tolist():
        side = int(rigid[segment, 0])
        soil, rock = section.sides[segment, [side, 1 - side]].tolist()
        if soils.pore[rock].constant != 0 and _exceeds(section, segment, side, soils.pore[rock]):
            yield from (((segment, each), soils.pore[rock]) for each in (0, 1))
            named.append((soils.names[soil], soils.names[rock]))
    reading.notices.extend(of_water.water_on_rigid_ground(*each) for each in dict.fromkeys(named))


def _exceeds(section: Section, segment: int, side: int, water: Spatial) -> bool:
    """Whether the water's pressure is above the pore pressure of the soil anywhere on this side of a segment."""
    start, end = section.ends[segment]
    points, aside = start + _SHARES * (end - start), 1e-8 * (1 - 2 * side) * section.inwards[segment]
    own, pore = water.at(points - aside), section.soils.pore[section.sides[segment, side]].at(points + aside)
    return bool((own - np.maximum(pore, 0)).max() > max(_TRACE * own.max(), SAME_POINT * section.soils.greatest_pore))


def _runs(section: Section, wanted: Bools) -> Iterator[tuple[Ints, Ints, tuple[bool, bool]]]:
    """The segments and sides of each unbroken contact of one body, with the soil on the left as they follow one
    another; and whether a support closes its start and its end. A buried ring, which has no ends, is left out."""
    contacts = section.contacts
    near = any_in_row(np.isin(section.segments, section.segments[wanted]))
    segment, side = np.nonzero(
        np.column_stack([(section.sides[:, 1] == NONE) | section.slit, section.slit]) & near[:, None]
    )
    start, end = section.segments[segment, side], section.segments[segment, 1 - side]
    way = as_complex(section.vertices[end] - section.vertices[start])
    # At a corner, the soil's boundary goes on along the first face that lies clockwise of the way back.
    earlier, later = np.nonzero(end[:, None] == start)
    turn = (np.angle(-way[earlier] / way[later]) - SAME_POINT) % (2 * np.pi)
    order = np.argsort(-turn)
    following, before = np.full((2, len(segment)), NONE)
    following[earlier[order]] = later[order]
    before[following[following != NONE]] = np.flatnonzero(following != NONE)

    body = np.append(np.where(wanted, contacts.body, NONE)[segment], NONE)
    is_support = np.append((contacts.present & (contacts.body == NONE))[segment], False)
    for first in np.flatnonzero((body[:-1] != NONE) & (body[before] != body[:-1])).tolist():
        run = [first]
        while body[following[run[-1]]] == body[first]:
            run.append(following[run[-1]])
        yield segment[run], side[run], (bool(is_support[before[first]]), bool(is_support[following[run[-1]]]))


def _level_at(section: Section, body: int, point: Floats, end: int) -> float:
    """That of the water at the start (0) or the `end` (1) of a contact: on the body there, or on the ground beside."""
    pressures = section.water.pressures
    own, rows = np.where(pressures.body == NONE, 1 - end, end), np.arange(len(pressures.body))
    points, heads = pressures.ends[rows, own], pressures.head[rows, own]
    meets = np.isin(pressures.body, (body, NONE)) & (norm(points - point) < JOINT / 10) & (heads > SAME_POINT)
    return float((points[:, 1] + heads)[meets].max(initial=-np.inf))


def _runs_down(ends: Floats, way: int) -> Bools:
    """Which of these faces come before the first that rises steeply, or that lies on top of a member once the water
    has passed under it. They are passed forwards if `way` is 1, and backwards if it is −1."""
    chords = ends[:, 1] - ends[:, 0]
    across, up = (chords / norm(chords)[:, None]).T
    # With the soil on its left, a face that runs to the right has the soil above it.
    stops = (way * up > STEEP) | ((across > STEEP) & (np.cumsum(across < -STEEP) > 0))
    return np.asarray(np.cumsum(stops) == 0)
