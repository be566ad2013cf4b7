"""What was derived from a problem, and a mechanism, as plain shapes in the user's coordinates."""

from typing import Any

import numpy as np
import shapely

from ublim.base.arrays import Floats, norm, turn_left
from ublim.problem.problem import Problem
from ublim.report.draw_fields import FLOW_RANGE, relative_flow
from ublim.report.draw_mechanism import as_shown, moving_extent, moving_members
from ublim.report.draw_section import soil_colours
from ublim.report.draw_water import ponds_in_view
from ublim.report.forces import pore_pressures
from ublim.report.motion import in_zones
from ublim.report.text import units_of
from ublim.results.mechanism import Mechanism
from ublim.section.excavation import excavated_levels
from ublim.section.flows import kept_flow
from ublim.section.scope import outside_scope
from ublim.section.section import Pressures, Section

# Of the typical speed: a slip line that is slower is not shown.
_SLIPS = 0.02


def scene_of(problem: Problem, section: Section) -> dict[str, Any]:
    zones, names, flow = np.array(section.zones), np.array(section.soils.names), kept_flow(problem)

    def lines(geometries: object) -> list[Any]:
        parts = shapely.get_parts(np.asarray(geometries, dtype=object))
        return [section.frame.to_user(shapely.get_coordinates(each)).tolist() for each in parts if not each.is_empty]

    def rings(areas: object) -> list[Any]:
        return lines(shapely.boundary(np.asarray(areas, dtype=object)))

    areas = {name: shapely.union_all(zones[names == name]) for name in dict.fromkeys(section.soils.names)}
    faces, colours = section.supports.faces, soil_colours(problem)
    return {
        "units": units_of(problem),
        "soils": [
            {
                "name": name,
                "colour": colours[name],
                "rings": rings([area]),
                "inside": lines([area.point_on_surface()])[0][0],
            }
            for name, area in areas.items()
        ],
        "skin": rings([shapely.union_all(zones[section.soils.skin])]) if section.soils.skin.any() else [],
        "outside": [] if (outside := outside_scope(section)) is None else rings([outside]),
        "ponds": rings(ponds_in_view(section)),
        "free_surface": lines(flow.free_surface(section.ends[section.sides[:, 1] < 0])) if flow else [],
        "supports": [
            {"ends": ends.tolist(), "outwards": outwards.tolist(), "rough": bool(rough)}
            for ends, outwards, rough in zip(
                section.frame.to_user(faces.ends), faces.outwards, section.supports.rough, strict=True
            )
        ],
        "water": _pressing(section, section.water.pressures),
        # That on the supports is turned, to be drawn outside the soil.
        "pore": _pressing(section, pore_pressures(section)) + _pressing(section, pore_pressures(section, True), -1),
        "loads": _loads(section),
        "forces": _forces(problem, section),
        "stored": [each.surface for each in problem.origin.results if each.surface] if problem.origin else [],
        "excavation": [each.tolist() for each in excavated_levels(problem, section)],
        "axis": problem.space == "axisymmetric",
    }


def _pushes(ends: Floats, tractions: Floats) -> list[dict[str, Any]]:
    return [{"ends": own, "tractions": each} for own, each in zip(ends.tolist(), tractions.tolist(), strict=True)]


def _pressing(section: Section, pressures: Pressures, sign: int = 1) -> list[dict[str, Any]]:
    chords = pressures.ends[:, 1] - pressures.ends[:, 0]
    sizes = sign * pressures.head * section.water.unit_weight
    return _pushes(
        section.frame.to_user(pressures.ends), sizes[..., None] * (turn_left(chords) / norm(chords)[:, None])[:, None]
    )


def _loads(section: Section) -> list[dict[str, Any]]:
    """Those on the ground."""
    tractions = sum(
        (each.loading.tractions for each in section.sources if each.kind == "load"), np.zeros(section.ends.shape)
    )
    loaded = tractions.any(axis=(1, 2))
    return _pushes(section.frame.to_user(section.ends[loaded]), tractions[loaded] * section.frame.stress)


def _forces(problem: Problem, section: Section) -> list[dict[str, Any]]:
    """Those on bodies and members, at their points. A load along a member is shown at its middle."""
    middles = {
        each.name: shapely.LineString(each.line).interpolate(0.5, normalized=True).coords[0] for each in problem.beams
    }
    middles |= dict(
        zip(
            (each.name for each in problem.bodies), section.frame.to_user(section.bodies.centres).tolist(), strict=False
        )
    )
    return [
        {"at": load.at or middles[load.body], "force": load.force or load.traction}
        for load in problem.loads
        if load.body is not None and any(load.force or load.traction or ())
    ]


def motion_of(problem: Problem, section: Section, mechanism: Mechanism) -> dict[str, Any]:
    """Each point has its x and y, and how far it travels. Each triangle has its zone, and its flow from 0 to 1."""
    size = float(np.ptp(moving_extent(mechanism), axis=0).max()) or section.frame.length
    decimals = 4 - int(np.floor(np.log10(size)))

    def travelling(points: Floats, velocities: Floats) -> Any:
        return np.column_stack([points, as_shown(velocities) * 0.06 * size]).round(decimals).tolist()

    points, velocities, triangles, zones = in_zones(section, mechanism)
    flow, colours = np.zeros(len(triangles)), soil_colours(problem)
    if (found := relative_flow(mechanism)) is not None:
        flow = 1 + np.log(np.clip(found[0].mean(axis=1), 1 / FLOW_RANGE, 1)) / np.log(FLOW_RANGE)
    slipping = mechanism.slip_speeds > _SLIPS
    return {
        "points": travelling(points, velocities),
        "triangles": triangles.tolist(),
        "colours": [colours[each] for each in section.soils.names],
        "zones": zones.tolist(),
        "flow": flow.round(2).tolist(),
        "slips": mechanism.slip_lines[slipping].round(decimals).tolist(),
        "speeds": mechanism.slip_speeds[slipping].round(2).tolist(),
        "members": [travelling(*each) for each in moving_members(section, mechanism)],
        "yields": [list(each.point) for each in mechanism.yields],
    }
