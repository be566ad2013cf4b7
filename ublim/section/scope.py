"""Confining failure to a part of the section: `analysis.within`.

The whole section is read first, so that pore pressure, open water and stress history are its own. The ground outside
the scope is then taken away, and a fixed support put in its place. Where that ground holds a member, it stays, as
rigid ground at rest.
"""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import NONE, Bools, Floats, Ints, any_in_row
from ublim.base.shapes import as_pieces
from ublim.errors import InputError
from ublim.notices import of_scope
from ublim.notices.notice import Notice
from ublim.section.cutting import add_lines, find_zones
from ublim.section.faces import Contacts
from ublim.section.linework import Linework, check_ring
from ublim.section.reading import Reading
from ublim.section.section import RIGID, Loading, Section, Soils
from ublim.section.spatial import Spatial

_KEY = ("analysis", "within")
# Of the model's size: a limit this close to a corner is moved onto it, as the sliver between could not be meshed.
_NEAR_CORNER = 1e-4
# The local y beyond which no section reaches.
_BEYOND = 2


def place_scope(reading: Reading, linework: Linework) -> tuple[Linework, shapely.Polygon | None]:
    """The linework cut along the border of the scope, and the scope in the section's units."""
    within, frame = reading.problem.analysis.within, reading.frame
    if within is None:
        return linework, None
    if np.ndim(within) == 1:
        limits, corners = (np.array(within) - frame.origin[0]) / frame.length, linework.vertices[:, 0]
        nearest = corners[np.abs(corners - limits[:, None]).argmin(axis=1)]
        left, right = np.clip(np.where(np.abs(nearest - limits) < _NEAR_CORNER, nearest, limits), -_BEYOND, _BEYOND)
        scope = shapely.box(left, -_BEYOND, right, _BEYOND)
    else:
        check_ring(within, _KEY, frame)
        typed = shapely.Polygon(frame.to_local(within))
        scope = shapely.snap(typed, shapely.MultiPoint(linework.vertices), _NEAR_CORNER)
    if not (shapely.area(shapely.intersection(scope, find_zones(linework)[0])) > _NEAR_CORNER**2).any():
        raise InputError("holds none of the ground. Give the part in which failure is to be sought.", _KEY, within)
    return add_lines(linework, as_pieces(shapely.get_coordinates(scope))), scope


def confined(section: Section) -> Section:
    """The part of a whole section that is meshed and solved."""
    inside = zones_inside(section)
    if inside.all():
        return section
    beside = np.append(inside, False)[section.sides]
    # A crack along the border must stay open.
    holding = with_members(section) | (section.slit & beside.any(axis=1))
    kept = inside | np.isin(np.arange(len(inside)), section.sides[holding])
    sides = _renumbered(kept)[section.sides]
    own = (sides != NONE).any(axis=1)
    turned = sides[own, :1] == NONE
    ends, sides = (np.where(turned, each[own, ::-1], each[own]) for each in (section.segments, sides))
    used, segments = np.unique(ends, return_inverse=True)
    vertices, segments = section.vertices[used], segments.reshape(-1, 2)

    was_inner, in_scope = section.sides[own, 1] != NONE, beside[own].sum(axis=1)
    contacts, cut_off = section.contacts, was_inner | (in_scope == 0)
    fixed = (sides[:, 1] == NONE) & cut_off & (contacts.body[own] == NONE) & ~section.on_axis[own]
    bodies, beams, still = section.bodies, section.beams, _holders_at_rest(section, inside)
    idle_spans = still[beams.holders[beams.spans.beam]]

    def cropped(loading: Loading) -> Loading:
        return replace(
            loading,
            tractions=loading.tractions[own] * ~fixed[:, None, None],
            drops=loading.drops[:, own] * ~fixed[:, None, None],
            on_spans=loading.on_spans * ~idle_spans[:, None, None],
        )

    zones = tuple(zone for zone, stays in zip(section.zones, kept, strict=True) if stays)
    return replace(
        section,
        vertices=vertices,
        segments=segments,
        sides=sides,
        slit=section.slit[own] & ~fixed,
        surface=section.surface[own] & ~fixed,
        zones=zones,
        voids=find_zones(Linework(vertices, segments, sides))[2],
        soils=_soils_kept(section.soils, kept, inside),
        contacts=Contacts(
            contacts.present[own] | fixed,
            contacts.body[own],
            np.where(fixed, 1, contacts.roughness[own]),
            contacts.bonded[own] | (fixed & ~contacts.is_wet(np.flatnonzero(own))),
            np.where(turned, contacts.water[own, ::-1], contacts.water[own]) if len(contacts.water) else contacts.water,
        ),
        bars=replace(section.bars, of_segment=section.bars.of_segment[own]),
        bodies=replace(bodies, free=bodies.free & ~still[: len(bodies.free), None]),
        beams=replace(
            beams,
            spans=replace(beams.spans, segment=_renumbered(own)[beams.spans.segment]),
            nodes=replace(beams.nodes, fixed=beams.nodes.fixed | still[beams.holders[beams.nodes.beam], None]),
        ),
        sources=tuple(replace(each, loading=cropped(each.loading)) for each in section.sources),
        fixed=cropped(section.fixed),
        multiplied=cropped(section.multiplied),
        applied=section.applied[own] * ~fixed[:, None],
        nodes=section.nodes[shapely.contains_xy(shapely.union_all(zones), *section.nodes.T)],
        scope_edge=was_inner & (in_scope == 1),
    )


def scope_notices(reading: Reading, section: Section) -> Iterator[Notice]:
    """Of a whole section. Raises `InputError` if what the analysis is about lies outside the scope."""
    problem, inside = reading.problem, zones_inside(section)
    if section.scope is None:
        return
    if inside.all():
        yield of_scope.idle_scope()
        return
    yield of_scope.confined_to(problem.analysis.within or ())
    still, names = _holders_at_rest(section, inside), list(reading.holders.values())
    at_rest = [names[each] for each in np.flatnonzero(still) if list(reading.holders)[each][0] != "reinforcement"]
    in_scope = any_in_row(np.append(inside, False)[section.sides])
    loads = {each.number: each.loading.tractions.any(axis=(1, 2)) for each in section.sources if each.line is not None}
    outside = [number for number, under in loads.items() if under.any() and not (under & in_scope).any()]
    outside += [number for number, load in enumerate(problem.loads) if load.body in at_rest]
    active = {load.name for number, load in enumerate(problem.loads) if number not in outside}
    bars = section.bars.of_segment
    active |= {bar.name for number, bar in enumerate(problem.reinforcement) if in_scope[bars == number].any()}
    idle = {problem.loads[each].name for each in outside} | {each.name for each in problem.reinforcement} | {*at_rest}
    for name in (each for each in problem.analysis.on if each in idle - active):
        reason = f"leaves out {name!r}, which the analysis is about. Widen it."
        raise InputError(reason, _KEY, problem.analysis.within)
    if outside or at_rest:
        yield of_scope.outside_scope([problem.loads[each].name or each for each in sorted(outside)], at_rest)
    for holder in np.flatnonzero(_touching(section, ~inside) & ~still).tolist():
        if holder < section.bodies.stated and section.bodies.free[holder].any():
            reason = f"cuts through the ground that {names[holder]!r} rests on, which would hold it fast. Widen it."
            raise InputError(reason, _KEY, problem.analysis.within)
        yield of_scope.member_leaves_scope(names[holder])


def outside_scope(section: Section) -> BaseGeometry | None:
    """The ground of a whole section that is rigid and at rest, if there is any."""
    outside = ~zones_inside(section)
    return shapely.union_all(np.array(section.zones)[outside]) if outside.any() else None


def zones_inside(section: Section) -> Bools:
    """Those of a whole section in which failure is sought."""
    if section.scope is None:
        return np.ones(len(section.zones), bool)
    return np.asarray(shapely.contains(section.scope, shapely.point_on_surface(section.zones)))


def _renumbered(kept: Bools) -> Ints:
    """The new number of each, or `NONE`; and one more entry, so that `NONE` stays so."""
    return np.append(np.where(kept, np.cumsum(kept) - 1, NONE), NONE)


def with_members(section: Section) -> Bools:
    """The segments on which a body, a wall, a pile or reinforcement lies."""
    in_soil = np.isin(np.arange(len(section.segments)), section.beams.spans.segment)
    return np.asarray((section.contacts.body != NONE) | (section.bars.of_segment != NONE) | in_soil)


def _touching(section: Section, zones: Bools) -> Bools:
    """Which bodies, walls and piles touch any of these zones."""
    beside, beams = np.append(np.append(zones, False)[section.sides].any(axis=1), False), section.beams
    holders = np.append(
        section.contacts.body[beside[:-1]], beams.holders[beams.spans.beam[beside[beams.spans.segment]]]
    )
    return np.isin(np.arange(len(section.holder_widths) - 1), holders)


def _holders_at_rest(section: Section, inside: Bools) -> Bools:
    """The bodies, walls and piles that stand outside the scope. One that touches no soil goes by its x."""
    assert section.scope is not None
    piles = [line for line, is_pile in zip(section.beams.lines, section.beams.is_pile, strict=True) if is_pile]
    lines: list[Floats] = [*section.bodies.outlines, *piles]
    left, _, right, _ = section.scope.bounds
    aside = np.array([each[:, 0].max() < left or each[:, 0].min() > right for each in lines], dtype=bool)
    return np.asarray(~_touching(section, inside) & (_touching(section, ~inside) | aside))


def _soils_kept(soils: Soils, kept: Bools, inside: Bools) -> Soils:
    """Of the zones that are `kept`, with those that are not `inside` made rigid."""
    rock = Spatial.uniform(RIGID)
    rigid = replace(
        soils,
        cohesion=tuple(each if own else rock for each, own in zip(soils.cohesion, inside, strict=True)),
        curves=tuple(each if own else None for each, own in zip(soils.curves, inside, strict=True)),
        typical_cohesion=np.where(inside, soils.typical_cohesion, RIGID),
        friction=soils.friction * inside,
        cutoff=np.where(inside, soils.cutoff, np.inf),
        ellipse=np.where(inside[:, None], soils.ellipse, [1, 1, 0]),
        skin=soils.skin & inside,
        lifted=soils.lifted & inside,
        rigid=soils.rigid | ~inside,
    )

    def taken(values: Any) -> Any:
        if isinstance(values, tuple):
            return tuple(each for each, stays in zip(values, kept, strict=True) if stays)
        return values[kept] if isinstance(values, np.ndarray) else values

    return Soils(*(taken(getattr(rigid, each.name)) for each in fields(rigid)))
