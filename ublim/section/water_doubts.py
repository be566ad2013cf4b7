"""Water that is allowed, but is more often a slip than meant."""

from collections.abc import Iterator

import numpy as np
import shapely

from ublim.base.arrays import dot
from ublim.errors import InputError
from ublim.notices import of_water
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.problem.varying import Variation
from ublim.section.linework import SAME_POINT
from ublim.section.reading import Reading
from ublim.section.section import Section
from ublim.section.shallow import bursting_pressure
from ublim.section.soils import least, takes_water
from ublim.section.water_table import WaterTable, water_weight

# The heaviest soil or rock of a section is between so many times as heavy as water.
_LIGHTEST, _HEAVIEST = 1, 5
# As a share of the greatest pore pressure: less is the rounding of the data.
_TRACE = 1e-3
# Of a soil's area.
_BEYOND = 0.005
# In degrees.
_STEEP_TABLE = 30


def water_doubts(reading: Reading, section: Section) -> Iterator[Notice]:
    problem = reading.problem
    yield from _of_units(problem, section)
    yield from _of_level(problem, section)
    yield from _of_own_tables(problem, section)
    yield from _of_suction(problem, section)
    yield from _of_ru(problem, section)
    yield from _of_phreatic_correction(problem)
    yield from _of_scattered_points(problem, section)
    yield from _of_dry_faces(section)
    yield from _of_uplift(reading, section)


def _of_units(problem: Problem, section: Section) -> Iterator[Notice]:
    from_table = (len(section.water.table) or _has_other_levels(problem)) and section.soils.greatest_pore
    heaviest, water = (
        section.soils.unit_weight.max() * section.frame.stress / section.frame.length,
        water_weight(problem),
    )
    if (
        (from_table or len(section.water.pressures.body))
        and heaviest
        and not _LIGHTEST <= heaviest / water <= _HEAVIEST
    ):
        yield of_water.water_units(water, heaviest)


def _of_level(problem: Problem, section: Section) -> Iterator[Notice]:
    water, table = problem.water, section.water.table
    if water is None or len(section.water.pressures.body):
        return
    if water.table is None and water.pore_pressure is None:
        if not problem.cracks and not _has_other_levels(problem):
            yield of_water.empty_water()
    elif len(table) and WaterTable(table).depths(section.vertices[:, None], section.vertices[:, 0]).max() < SAME_POINT:
        if water.pore_pressure is None:
            yield of_water.table_below_soil()
    elif not len(table) and not section.soils.greatest_pore:
        yield of_water.idle_pore_pressure()


def _has_other_levels(problem: Problem) -> bool:
    own = any(each.water_table or each.pore_pressure is not None for each in problem.materials.values())
    return problem.seepage is not None or own


def _of_own_tables(problem: Problem, section: Section) -> Iterator[Notice]:
    soils, frame = section.soils, section.frame
    for name, material in problem.materials.items():
        own = [zone for zone, each in enumerate(soils.names) if each == name]
        if own and material.water_table and not material.total_stress:
            weights = soils.unit_weight[[zone for zone in own if soils.pore[zone].constant != 0]]
            saturated = material.saturated_unit_weight
            if not len(weights):
                yield of_water.own_table_below(name)
            elif saturated is not None and not np.allclose(weights * frame.stress / frame.length, saturated):
                yield of_water.own_table_adds_no_weight(name)


def _of_phreatic_correction(problem: Problem) -> Iterator[Notice]:
    if problem.water is None or not problem.water.phreatic_correction:
        return
    yield of_water.phreatic_correction()
    tables = [problem.water.table, *(each.water_table for each in problem.materials.values())]
    across, up = np.abs(np.vstack([np.diff(each, axis=0) for each in tables if each])).T
    if (steepest := float(np.arctan2(up, across)[across > 0].max(initial=0))) > np.radians(_STEEP_TABLE):
        yield of_water.steep_phreatic_correction(float(np.degrees(steepest)), float(np.cos(steepest) ** 2))


def _of_scattered_points(problem: Problem, section: Section) -> Iterator[Notice]:
    for name, material in problem.materials.items():
        pore = problem.water.pore_pressure if problem.water and takes_water(material) else material.pore_pressure
        zones = [zone for zone, each in zip(section.zones, section.soils.names, strict=True) if each == name]
        for what, given in (("pore pressure", pore), ("cohesion", material.cohesion)):
            if zones and isinstance(given, Variation) and given.points and not material.rigid:
                hull = shapely.MultiPoint(section.frame.to_local(np.array(given.points)[:, :2])).convex_hull
                if not shapely.intersects(section.zones, hull).any():
                    is_own = given is material.cohesion or given is material.pore_pressure
                    key = (*(("materials", name) if is_own else ("water",)), what.replace(" ", "_"), "points")
                    raise InputError("all lie outside the section. Check their coordinates.", key)
                share = float(shapely.area(shapely.difference(zones, hull)).sum() / shapely.area(zones).sum())
                yield from [of_water.beyond_the_points(name, what, share)] if share > _BEYOND else []


def _of_suction(problem: Problem, section: Section) -> Iterator[Notice]:
    if not problem.gives_pore_pressure:
        return
    soils = section.soils
    # Suction does nothing for undrained clay, unless that can crack or part from a body.
    matters = (soils.friction > 0) | np.isfinite(soils.cutoff)
    matters[section.sides[~section.contacts.bonded, 0]] = True
    lowest = np.array([least(each, zone) for each, zone in zip(soils.pore, section.zones, strict=True)]) * matters
    if lowest.min() < -_TRACE * soils.greatest_pore:
        zone = int(lowest.argmin())
        corners = shapely.get_coordinates(section.zones[zone])
        place = section.frame.roughly(corners[soils.pore[zone].at(corners).argmin()])
        yield of_water.suction(soils.names[zone], place)


def _of_ru(problem: Problem, section: Section) -> Iterator[Notice]:
    soils, pressures = section.soils, section.water.pressures
    # What stands on a body that lies on the ground bears on the soil below it too.
    on_top = pressures.ends[
        (pressures.ends[:, 1, 0] < pressures.ends[:, 0, 0]) & (pressures.head.max(axis=1) > SAME_POINT)
    ]
    if len(on_top):
        under = shapely.union_all(shapely.polygons(np.concatenate([on_top, on_top[:, ::-1] - [0, 1e3]], axis=1)))
        for name in dict.fromkeys(soils.names):
            zones = [zone for zone, own in zip(section.zones, soils.names, strict=True) if own == name]
            if problem.materials[name].ru and shapely.area(shapely.intersection(zones, under)).sum() > SAME_POINT:
                yield of_water.ru_under_water(name)


def _of_uplift(reading: Reading, section: Section) -> Iterator[Notice]:
    """A step runs straight down, so it need not part the pressures on a wall as the wall itself would."""
    problem, table = reading.problem, WaterTable(section.water.table)
    for step in table.steps if problem.water and problem.water.pore_pressure is None else ():
        (x, first), (_, second) = table.corners[step : step + 2]
        for number in np.unique(section.contacts.body[section.slit & section.contacts.present]):
            across, up = section.ends[section.slit & (section.contacts.body == number)].reshape(-1, 2).T
            aside = np.abs(across - x)
            if aside.min() < SAME_POINT and aside.max() > 0.02 * np.ptp(up) and section.soils.greatest_pore:
                yield of_water.step_beside_wall(reading.body(number))
        for body in (each for each in problem.bodies if each.polygon):
            corners = section.frame.to_local(body.polygon)
            (left, bottom), right = corners.min(axis=0), corners[:, 0].max()
            drained = (x - left if second > first else right - x) / (right - left)
            if 0.6 < drained < 1.001 and right - left > 0.1 * (max(first, second) - bottom) > 0:
                yield of_water.step_near_wet_face(body.name)


def _of_dry_faces(section: Section) -> Iterator[Notice]:
    """Pore pressure that nothing balances: where it bursts the face, or lifts the floor of a dry space."""
    soils, segments = section.soils, np.flatnonzero(section.bare)
    points, loading = section.ends[segments].mean(axis=1), section.loading_at(1)
    pore = soils.at(section.sides[segments, 0], points)[:, 1]
    unbalanced = pore - dot(section.traction_at(loading, segments, points), section.inwards[segments])
    bursts = bursting_pressure(section, loading, segments, points) > 0
    lifts = section.surface[segments] & (soils.friction[section.sides[segments, 0]] > 0) & bool(len(section.water.dry))
    for worst in np.flatnonzero(bursts | (lifts & (unbalanced > 0.01 * soils.greatest_pore)))[:1]:
        yield of_water.unbalanced_pore_pressure(
            section.frame.roughly(points[worst]), pore[worst] * section.frame.stress, bursts[worst]
        )
