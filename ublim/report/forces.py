"""The forces on each body by source, as they were derived, in the user's units."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ublim.base.arrays import NONE, Floats, cross
from ublim.problem.members.bodies import Body
from ublim.problem.problem import SEISMIC, Problem
from ublim.report.text import plain, units_of
from ublim.section.loading import on_members, resultants
from ublim.section.reading import placed_as_bodies
from ublim.section.section import Pressures, Section
from ublim.section.verticals import pore_at, pressures_on_faces

# The pore pressure is taken as linear on so many parts of each segment.
_PARTS = 8
# What is left of pressures that cancel.
_ROUNDING = 1e-13
_PORE = "pore pressure, where it touches the soil"
_IN_CONTACT = "more water, if its contact opens"


@dataclass(frozen=True)
class Force:
    """The `parts` are x, y and the anticlockwise moment about the body's centre."""

    source: str
    parts: tuple[str, ...]


def pore_pressures(section: Section, on_supports: bool = False, with_contact_water: bool = True) -> Pressures:
    """On the faces of bodies in the soil, or else on its supports, as heads of water."""
    on_bodies = section.contacts.body != NONE
    touched = section.contacts.present & ~on_bodies if on_supports else on_bodies
    found = pressures_on_faces(section, touched, partial(pore_at, section), with_contact_water)
    return found.take(np.abs(found.head).max(axis=1, initial=0) > 1e-5)


def forces_on_bodies(problem: Problem, section: Section) -> dict[str, list[Force]]:
    """By the name of each body. The water in its contact comes last, as it is a part of the ground's own reaction."""
    frame = section.frame
    rows: dict[str, Floats] = {}
    scale = frame.force * np.array([1, 1, frame.length])
    either_way = problem.seismic is not None and problem.seismic.kh and problem.seismic.direction is None
    names = {
        "weight": "its weight",
        "water": "open water",
        "earthquake": "the earthquake" + ", to the left" * bool(either_way),
        "hydrodynamic": "Westergaard's pressure" + ", to the left" * bool(either_way),
    }
    for source in section.sources:
        load = problem.loads[source.number] if source.kind == "load" else None
        name = (
            names.get(source.kind, "")
            if load is None
            else f"loads[{source.number}]" + f" {load.name!r}" * bool(load.name)
        )
        wrenches = on_members(section, source.loading) * source.factor
        wrenches[:, 2] += cross(section.bodies.pivots - section.bodies.centres, wrenches)
        name += (
            ", with its inertia"
            if load and load.mass and problem.seismic and SEISMIC not in problem.analysis.on
            else ""
        )
        name += " × load factor" * source.multiplied
        rows[name] = rows.get(name, 0) + wrenches * (np.abs(wrenches) > _ROUNDING) * scale
    in_soil = pore_pressures(section)
    whole, pore = (
        resultants(section, each, section.bodies.centres) * section.water.unit_weight / frame.stress
        for each in (in_soil, pore_pressures(section, with_contact_water=False))
    )
    # It is read just off each face, so pressures that cancel leave a trace.
    greatest = np.abs(in_soil.head).max(initial=0) * section.water.unit_weight / frame.stress
    trace = 1e-5 * max(section.soils.greatest_pore, greatest) * section.bodies.units
    for name, forces in ((_PORE, pore), (_IN_CONTACT, whole - pore)):
        rows[name] = forces * (np.abs(forces) > trace) * scale
    if section.space == "axisymmetric":
        # What acts outwards all round adds up to nothing.
        rows = {name: each * [0, 1, 0] for name, each in rows.items()}
    found = {}
    for number, body in _listed(problem).items():
        levers = np.array([1, 1, section.bodies.sizes[number] * frame.length])
        own = {
            name: np.where(np.abs(each[number]) > 1e-5 * np.abs(each[number] / levers).max() * levers, each[number], 0)
            for name, each in rows.items()
        }
        found[body.name] = [Force(name, _figures(each)) for name, each in own.items() if each.any()]
    return found


def _listed(problem: Problem) -> dict[int, Body]:
    """The bodies and walls, by their numbers."""
    placed = enumerate(placed_as_bodies(problem).items())
    return {number: body for number, (key, body) in placed if key[0] != "reinforcement"}


def _figures(parts: Floats) -> tuple[str, ...]:
    return tuple(f"{float(f'{each:.4g}'):.10g}" for each in parts)


def headings(problem: Problem) -> tuple[str, ...]:
    units = units_of(problem)
    return f"x ({units['force']})", f"y ({units['force']})", f"moment ({units['moment']})"


def force_lines(problem: Problem, section: Section) -> list[str]:
    """The same as a table for a terminal."""
    lines = []
    for number, (name, forces) in zip(_listed(problem), forces_on_bodies(problem, section).items(), strict=True):
        title = f"Forces on {name!r}, about {section.frame.near(section.bodies.centres[number])}"
        if not forces:
            lines.append(f"No load is put on {name!r}.")
            continue
        rows = [(plain(title), *headings(problem)), *((f"  {plain(each.source)}", *each.parts) for each in forces)]
        width = max(len(row[0]) for row in rows)
        lines += [f"{source:{width}} {x:>11} {y:>11} {moment:>18}" for source, x, y, moment in rows]
    return lines
