"""From a problem to its checked, dimensionless section."""

from dataclasses import replace

import numpy as np
import shapely

from ublim.arrays import Bools, Floats, Ints, norm, turn_left
from ublim.errors import InputError, Key, key_name
from ublim.model.cutting import add_vertices, find_zones
from ublim.model.design import UNFACTORED, Combination, combinations
from ublim.model.doubts import doubts, drawn_regions
from ublim.model.inclusions import body_centre, body_segments, insert, inside_segments
from ublim.model.linework import Linework, components, node_regions
from ublim.model.loading import apply_loads
from ublim.model.outline import Stretch, cover, default_supports, place
from ublim.model.problem import FREEDOMS, Analysis, Problem
from ublim.model.section import NONE, Bars, Contacts, Frame, Loading, Section, Soils
from ublim.model.soils import build_soils, cut_at_kinks, water_table


def build_sections(problem: Problem) -> dict[str, Section]:
    """One section for each way in which an earthquake may push; a single one, under "", if there is no choice."""
    seismic = problem.seismic
    if seismic is None or not seismic.kh or seismic.direction is not None:
        return {"": build_section(problem)}
    return {way: build_section(problem, way) for way in ("left", "right")}


def design_sections(problem: Problem) -> dict[str, Section]:
    """One section for each combination of partial factors, whose safety factor must be at least 1."""
    if problem.design is None:
        return {}
    heavy = any(body.unit_weight for body in problem.bodies)
    # A body that was moved for a reaction is now left to its loads.
    bodies = tuple(body.model_copy(update={"velocity": None}) for body in problem.bodies)
    plain = problem.model_copy(update={"analysis": Analysis(), "bodies": bodies})
    return {name: build_section(plain, factors=each) for name, each in combinations(problem.design, heavy).items()}


def build_section(problem: Problem, way: str = "left", factors: Combination = UNFACTORED) -> Section:
    """Check the geometry and place everything on it. Raises `InputError` for what does not fit."""
    notes = list(problem.imported.notes if problem.imported else ())
    frame = _frame(problem)
    linework, stretches = insert(problem, frame, node_regions(problem, frame, notes), notes)
    for name in ("supports", "loads"):
        for index, entry in enumerate(getattr(problem, name)):
            if entry.line is not None:
                stretches[name, index] = place(entry.line, (name, index, "line"), linework, frame, notes)
                linework = add_vertices(linework, stretches[name, index].points)
    table = water_table(problem, frame, linework)
    linework = cut_at_kinks(problem, frame, linework, table)

    zones, sides, voids = find_zones(linework)
    soils = build_soils(problem, frame, linework, zones, sides, table)
    frame = replace(frame, stress=_typical_stress(soils, zones))
    claims = _Claims(np.full(len(sides), NONE), [])
    contacts = _contacts(problem, stretches, linework, zones, frame, claims, notes)
    cracks = [
        claims.take(stretches["cracks", i], inside_segments(stretches["cracks", i], linework))
        for i in range(len(problem.cracks))
    ]
    slit = contacts.present & (sides[:, 1] != NONE)
    for segments in cracks:
        slit[segments] = True
    modes, free = _freedoms(problem)
    unloaded = Loading(np.zeros(2), np.zeros(0), np.zeros(0), 0)
    section = Section(
        frame=frame,
        quantity=problem.analysis.find,
        vertices=linework.vertices,
        segments=linework.segments,
        sides=sides,
        slit=slit,
        zones=tuple(zones),
        voids=voids,
        soils=soils.in_units_of(frame.stress).weakened(
            factors.ground.friction, factors.ground.cohesion, factors.ground.undrained
        ),
        contacts=contacts,
        bars=_bars(problem, stretches, linework, frame, claims, factors.ground.friction),
        body_centres=np.array([body_centre(stretches["bodies", i]) for i in range(len(free))]).reshape(-1, 2),
        body_modes=modes,
        body_free=free,
        fixed=unloaded,
        multiplied=unloaded,
        applied=np.zeros(0),
        nodes=frame.to_local(np.reshape(problem.imported.nodes if problem.imported else (), (-1, 2))),
        notes=(),
        warnings=(),
    )
    sway = -1 if ((problem.seismic.direction if problem.seismic else None) or way) == "left" else 1
    section = apply_loads(problem, section, stretches, linework, table, cracks, sway, factors)
    _refuse_loose_parts(problem, section)
    if problem.water is not None and any(region.holes for region in problem.regions):
        notes.append("Cavities are dry: no water presses on their walls.")
    return replace(section, notes=tuple(notes), warnings=doubts(problem, section))


class _Claims:
    """Which support, body, crack or reinforcement has each segment."""

    def __init__(self, owner: Ints, keys: list[Key]) -> None:
        self._owner, self._keys = owner, keys

    def take(self, stretch: Stretch, segments: Ints, shared: Bools | bool = False) -> Ints:
        for other in self._owner[segments[(self._owner[segments] != NONE) & ~np.asarray(shared)]][:1]:
            raise stretch.error(f"overlaps {key_name(self._keys[other])}. Shorten one of them.")
        self._owner[segments] = len(self._keys)
        self._keys.append(stretch.key[:2])
        return segments


def _frame(problem: Problem) -> Frame:
    corners = np.vstack([region.polygon for region in problem.regions])
    size = float(np.ptp(corners, axis=0).max())
    return Frame((corners.min(axis=0) + corners.max(axis=0)) / 2, size or 1)


def _typical_stress(soils: Soils, zones: list[shapely.Polygon]) -> float:
    """A mean strength. It is harmonic, because the weak layers decide and a rock must not swamp them."""
    areas = shapely.area(zones)
    strength = soils.typical_cohesion + soils.friction * areas.sum() / 2 * np.average(soils.unit_weight, weights=areas)
    strong = strength > 0
    return float(1 / np.average(1 / strength[strong], weights=areas[strong])) if strong.any() else 1.0


def _contacts(
    problem: Problem,
    stretches: dict[Key, Stretch],
    linework: Linework,
    zones: list[shapely.Polygon],
    frame: Frame,
    claims: _Claims,
    notes: list[str],
) -> Contacts:
    count = len(linework.segments)
    contacts = Contacts(np.zeros(count, bool), np.full(count, NONE), np.ones(count), np.ones(count, bool))
    for index, support in enumerate(problem.supports):
        stretch, roughness = stretches["supports", index], float(support.type == "fixed")
        segments = cover(stretch, linework, frame)[0]
        claims.take(stretch, segments, shared=contacts.roughness[segments] == roughness)
        contacts.present[segments], contacts.roughness[segments] = True, roughness
    for index, body in enumerate(problem.bodies):
        segments = claims.take(
            stretches["bodies", index], body_segments(stretches["bodies", index], linework, frame, notes)
        )
        contacts.present[segments], contacts.body[segments] = True, index
        contacts.roughness[segments], contacts.bonded[segments] = body.interface.roughness, body.interface.bonded
    if not problem.supports:
        contacts.present[default_supports(linework, zones)] = True
        notes.append("No supports were given, so the base and any vertical edge at the far left or right are fixed.")
    return contacts


def _bars(
    problem: Problem, stretches: dict[Key, Stretch], linework: Linework, frame: Frame, claims: _Claims, factor: float
) -> Bars:
    of_segment, ends = np.full(len(linework.segments), NONE), np.zeros((len(problem.reinforcement), 2, 2))
    for index in range(len(ends)):
        stretch = stretches["reinforcement", index]
        of_segment[claims.take(stretch, inside_segments(stretch, linework))], ends[index] = index, stretch.points
    chords = ends[:, 1] - ends[:, 0]
    return Bars(
        of_segment,
        tangents=chords / norm(chords)[:, None],
        lengths=norm(chords),
        capacity=np.array([each.capacity for each in problem.reinforcement]) / (frame.stress * frame.length),
        bond=np.array([each.bond for each in problem.reinforcement]) / (frame.stress * factor),
    )


def _freedoms(problem: Problem) -> tuple[Floats, Bools]:
    """A slanting velocity ties x and y together, into one mode along it."""
    modes = np.tile(np.eye(3), (len(problem.bodies), 1, 1))
    free = np.array([[name in body.free for name in FREEDOMS] for body in problem.bodies], dtype=bool).reshape(-1, 3)
    for index, body in enumerate(problem.bodies):
        if body.velocity is not None and all(body.velocity):
            heading = np.array(body.velocity) / np.hypot(*body.velocity)
            modes[index, :2, :2], free[index, 1] = [heading, turn_left(heading)], False
    return modes, free


def _refuse_loose_parts(problem: Problem, section: Section) -> None:
    part = components(len(section.zones), section.sides[section.sides[:, 1] != NONE])
    restrained = np.append(~section.body_free.all(axis=1), True)
    held = part[section.sides[section.contacts.present & restrained[section.contacts.body], 0]]
    for zone in np.flatnonzero(~np.isin(part, held))[:1]:
        inside = shapely.get_coordinates(section.zones[zone].point_on_surface())[0]
        index = int(shapely.distance(drawn_regions(problem, section.frame), shapely.Point(inside)).argmin())
        reason = (
            f"the part around {section.frame.spell(inside)} has no support. "
            "Give it one, or join it to the rest along an edge."
        )
        raise InputError(reason, ("regions", index, "polygon"), problem.regions[index].polygon)
