"""From loads, weight, earthquakes and water to a section's sources of load, and its two loadings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ublim.base.arrays import NONE, Floats, cross, dot, norm, path_length, turn_left
from ublim.base.shapes import as_pieces
from ublim.errors import InputError, Key
from ublim.problem.design import Combination
from ublim.problem.problem import GRAVITY, SEISMIC, Load, Problem, Seismic
from ublim.section.faces import Faces
from ublim.section.frame import Frame
from ublim.section.hydrodynamic import hydrodynamic_heads, is_shaken
from ublim.section.linework import ROUND_OFF, SAME_POINT, THIRDS, Linework, distances_along
from ublim.section.members.beams import Beams
from ublim.section.members.bodies import JOINT, Shapes, body_heading
from ublim.section.members.fastenings import load_line, load_point
from ublim.section.outline import Stretch, cover
from ublim.section.reading import Reading
from ublim.section.section import Loading, Pressures, Section, Source


def find_sources(
    reading: Reading,
    section: Section,
    stretches: dict[Key, Stretch],
    linework: Linework,
    shapes: Shapes,
    head: Floats,
    sway: float,
) -> tuple[Source, ...]:
    """Without partial factors. `head` (segments, 2) is that of the open water on the soil, and `sway` is −1 or +1 for
    an earthquake that pushes left or right."""
    problem = reading.problem
    on = problem.analysis.on if problem.analysis.find == "load_factor" else ()
    sources, of_masses = [], []
    for index, load in enumerate(problem.loads):
        stretch = stretches.get(("loads", index))
        loading = (
            _on_member(reading, section, index) if stretch is None else _on_ground(reading, section, stretch, linework)
        )
        if load.mass and problem.seismic is not None:
            inertia = _inertia(reading, section, index, loading, problem.seismic, sway)
            if SEISMIC in on:
                of_masses.append(Source("earthquake", inertia, True, number=index))
            else:
                # As a part of its load, it takes every factor on that.
                loading = loading.plus(inertia)
        sources.append(Source("load", loading, load.name in on, number=index, line=stretch.points if stretch else None))
    masses = np.array(
        [(body.unit_weight or 0) * each.area for body, each in zip(reading.bodies, shapes.geometries, strict=True)]
    )
    masses = masses * section.frame.length / section.frame.stress
    masses *= section.frame.girth(shapes.centres) * reading.length_shares
    weights = section.beams.weight[section.beams.spans.beam, None, None] * np.ones((2, 1))

    def of_members(acceleration: Floats) -> Loading:
        on_bodies = _wrenches(masses[:, None] * acceleration, section.bodies.centres - section.bodies.pivots)
        return replace(_nothing(section), on_bodies=on_bodies, on_spans=weights * acceleration)

    down = np.array([0.0, -1])
    sources += [
        Source("soil", replace(_nothing(section), acceleration=down), GRAVITY in on),
        Source("weight", of_members(down), GRAVITY in on),
        Source("water", _of_water(section, head), GRAVITY in on),
    ]
    if problem.seismic is not None:
        for shaking, sign in ((np.array([problem.seismic.kh, 0.0]), sway), (problem.seismic.kv * down, 1)):
            loading = replace(of_members(shaking), acceleration=shaking)
            sources.append(Source("earthquake", loading, SEISMIC in on, sign if shaking.any() else 1))
        if problem.seismic.hydrodynamic:
            moving = _of_moving_water(section, head).times(problem.seismic.kh)
            sources.append(Source("hydrodynamic", moving, SEISMIC in on, sway))
    return (*sources, *of_masses)


def pushes_down(loading: Loading) -> bool:
    parts = loading.tractions, loading.on_bodies[:, :2], loading.on_spans, loading.on_nodes[:, :2]
    return any((each[..., 1] < -SAME_POINT * np.abs(each).max(initial=0)).any() for each in parts)


def load_factors(problem: Problem, factors: Combination, index: int) -> tuple[float, float]:
    """A load's factor if it is unfavourable, and if it is favourable. They are the same if the user has said which."""
    load = problem.loads[index]
    structural = load.body is not None if load.structural is None else load.structural
    own = factors.structural if structural else factors.ground
    return own.on_load(load.action, load.favourable is True), own.on_load(load.action, load.favourable is not False)


def factored(problem: Problem, sources: Sequence[Source], factors: Combination) -> tuple[Source, ...]:
    """An earthquake keeps its own factor, which is its direction."""
    of_kind = {"soil": factors.soil_weight, "water": factors.soil_weight, "weight": factors.body_weight}
    found = []
    for each in sources:
        factor = load_factors(problem, factors, each.number)[0] if each.kind == "load" else of_kind.get(each.kind)
        found.append(each if factor is None else replace(each, factor=factor))
    return tuple(found)


def loaded(section: Section, sources: tuple[Source, ...]) -> Section:
    """The section with these sources, and their sums."""
    fixed, multiplied = (_total(section, [each for each in sources if each.multiplied == which]) for which in (0, 1))
    sizes = (np.abs(each.loading.tractions).sum(axis=2) * each.factor for each in sources if each.kind == "load")
    applied = sum(sizes, np.zeros(section.segments.shape))
    return replace(section, sources=sources, fixed=fixed, multiplied=multiplied, applied=applied)


def as_given(section: Section) -> Section:
    """For the safety factor under the loads as they were given."""
    sources = tuple(replace(each, multiplied=False) for each in section.sources)
    return replace(loaded(section, sources), quantity="safety_factor")


def with_reaction(problem: Problem, section: Section) -> Section:
    """With a unit force along the velocity of the body that is moved.

    The reaction is all the force that must be put on it that way, so its own loads, weight and inertia are a part of
    that. Open water is not: like the soil, it is one of the things that the body pushes against.
    """
    fixed, multiplied = section.fixed.on_bodies.copy(), np.zeros(section.bodies.free.shape)
    own = _total(section, [each for each in section.sources if each.kind not in ("water", "hydrodynamic")]).on_bodies
    for number, heading in enumerate(map(body_heading, problem.bodies)):
        if heading is not None:
            unit = _wrenches(heading, section.bodies.centres[number] - section.bodies.pivots[number])
            multiplied[number] = unit / section.frame.force
            fixed[number] -= unit * (heading @ own[number, :2])
    return replace(
        section,
        fixed=replace(section.fixed, on_bodies=fixed),
        multiplied=replace(section.multiplied, on_bodies=multiplied),
    )


def resultants(section: Section, pressures: Pressures, about: Floats) -> Floats:
    """The force and moment (bodies, 3) of the heads on each body, about its point, for water of unit weight."""
    own = pressures.take(pressures.body != NONE)
    forces = own.head[..., None] * turn_left(own.ends[:, 1] - own.ends[:, 0])[:, None] / 2
    points = THIRDS @ own.ends
    shares = section.frame.girth(points) if section.frame.rim else section.bodies.shares[own.body, None]
    forces, arms = forces * shares[..., None], points - about[own.body, None]
    total = np.zeros((len(about), 3))
    np.add.at(total, own.body, _wrenches(forces, arms).sum(axis=1))
    return total


def on_members(section: Section, loading: Loading) -> Floats:
    """The resultants (bodies, 3) of the loads on bodies and walls, about their pivots."""
    beams, total = section.beams, np.zeros((len(section.holder_widths), 3))
    points = np.vstack([(THIRDS @ beams.ends).reshape(-1, 2), beams.nodes.points])
    on_spans = (loading.on_spans * beams.lengths[:, None, None] / 2).reshape(-1, 2)
    wrenches = np.vstack([np.pad(on_spans, [(0, 0), (0, 1)]), loading.on_nodes])
    wrenches[:, 2] += cross(points, wrenches)
    np.add.at(total, beams.holders[np.append(np.repeat(beams.spans.beam, 2), beams.nodes.beam)], wrenches)
    total = total[: len(section.bodies.pivots)]
    total[:, 2] -= cross(section.bodies.pivots, total)
    return total + loading.on_bodies


def pressing(section: Section, pressures: Pressures) -> Loading:
    """What the heads put on bodies and walls, for water of unit weight."""
    beams, loading = section.beams, _nothing(section)
    on_walls = np.isin(pressures.body, beams.holders)
    loading.on_bodies[:] = resultants(section, pressures.take(~on_walls), section.bodies.pivots)
    on_faces, given = beams.on_faces(pressures.body, pressures.ends, pressures.head), pressures.take(on_walls)
    # Verification cannot see a load that was lost between two nodes.
    lost = norm(given.ends[:, 1] - given.ends[:, 0]) @ given.head.sum(axis=1) - beams.lengths @ on_faces.sum(
        axis=(1, 2)
    )
    if abs(lost) > 2 * JOINT * np.abs(given.head).sum():
        reason = "the water cannot be placed on them as they are drawn. Give each a point where the water on it ends."
        raise InputError(reason, ("walls",))
    loading.on_spans[:] = beams.pushed(on_faces)
    return loading


def _nothing(section: Section) -> Loading:
    on_ground, on_bodies = np.zeros((len(section.segments), 2, 2)), np.zeros(section.bodies.free.shape)
    on_spans, on_nodes = np.zeros(section.beams.ends.shape), np.zeros(section.beams.nodes.fixed.shape)
    return Loading(
        np.zeros(2), on_ground, on_bodies, 0, on_spans, on_nodes, np.zeros((len(section.extent.cuts), *on_ground.shape))
    )


def _total(section: Section, sources: Sequence[Source]) -> Loading:
    return reduce(Loading.plus, (each.loading.times(each.factor) for each in sources), _nothing(section))


def _wrenches(forces: Floats, arms: Floats) -> Floats:
    return np.concatenate([forces, cross(arms, forces)[..., None]], axis=-1)


def _on_member(reading: Reading, section: Section, index: int) -> Loading:
    load, loading, frame, beams = reading.problem.loads[index], _nothing(section), section.frame, section.beams
    holder = reading.holder(load.body or "")
    wrench = np.append(load.force or (0.0, 0.0), (load.moment or 0) / frame.length)
    if reading.bends(holder):
        beam = beams.holders.tolist().index(holder)
        point = load_point(reading, index, beams.lines[beam])
        loading.on_nodes[beams.nodes_at(np.array([holder]), point[None])] = wrench
        loading.on_spans[:] = _along_beam(reading, beams, index, beam) * frame.length
    else:
        point = section.bodies.centres[holder] if load.at is None else frame.to_local(load.at)
        loading.on_bodies[holder] = _wrenches(wrench[:2], point - section.bodies.pivots[holder])
        loading.on_bodies[holder, 2] += wrench[2]
    return loading.times(1 / frame.force)


def _inertia(reading: Reading, section: Section, index: int, weight: Loading, seismic: Seismic, sway: float) -> Loading:
    """That of a load whose downward part is a weight. It acts where the load does."""
    load, frame, found = reading.problem.loads[index], section.frame, _nothing(section)
    if not pushes_down(weight):
        reason = (
            "is for a weight, but this load does not push down. Remove it, or give the weight as a load of its own."
        )
        raise InputError(reason, ("loads", index, "mass"), True)
    shaking = np.array([sway * seismic.kh, -seismic.kv])
    for name in ("tractions", "drops", "on_spans", "on_nodes"):
        getattr(found, name)[..., :2] = -getattr(weight, name)[..., 1:2] * shaking
    points = section.bodies.centres if load.at is None else frame.to_local(load.at)
    return replace(found, on_bodies=_wrenches(-weight.on_bodies[:, 1:2] * shaking, points - section.bodies.pivots))


def _along_beam(reading: Reading, beams: Beams, index: int, beam: int) -> Floats:
    load, line = reading.problem.loads[index], load_line(reading, index, beams.lines[beam])
    distances = distances_along(line)
    # Reversed, as a pressure on a stretch pushes to its left.
    holders, stretches = np.full(len(line) - 1, beams.holders[beam]), as_pieces(line)[:, ::-1]
    covered = beams.on_faces(holders, stretches, np.ones((len(holders), 2))).sum(axis=1)
    if not distances[-1] or abs(covered.mean(axis=1) @ beams.lengths - distances[-1]) > JOINT * len(line):
        reason = f"does not run along {load.body!r}. Give its points in order, with every corner on the way."
        raise InputError(reason, ("loads", index, "line"), load.line)
    pressures = as_pieces(np.interp(distances, distances[[0, -1]], load.pressure or (0, 0)))[:, ::-1]
    tractions = covered[..., None] * np.array(load.traction or (0, 0))
    return np.asarray(tractions + beams.pushed(beams.on_faces(holders, stretches, pressures)))


def _tractions(load: Load, stretch: Stretch, frame: Frame, along: Floats, inwards: Floats) -> Floats:
    """In the user's units, at both ends of segments that lie this far along a load on the ground."""
    pressure, traction = np.interp(along, [0, 1], load.pressure or (0, 0)), np.array(load.traction or (0, 0))
    if load.force is not None:
        lengths = norm(np.diff(stretch.points, axis=0))
        girth = np.average(frame.girth(stretch.pieces.mean(axis=1)), weights=lengths) if frame.rim else 1
        area = path_length(stretch.points) * frame.length * girth * (load.length or frame.breadth)
        traction = np.array(load.force) / area
    return np.asarray(pressure[..., None] * inwards[:, None] + traction)


def consolidating(reading: Reading, stretches: dict[Key, Stretch], linework: Linework) -> Floats:
    """The vertical pressure (segments, 2 ends) of the consolidated loads as given, per unit width."""
    found = np.zeros(linework.segments.shape)
    for index, load in enumerate(reading.problem.loads):
        if load.consolidated:
            segments, along = cover(stretches["loads", index], linework, reading.frame)
            inwards = -Faces.of(linework.ends[segments]).outwards
            upwards = _tractions(load, stretches["loads", index], reading.frame, along, inwards)[..., 1]
            found[segments] += upwards / np.where(np.abs(inwards[:, 1:]) > ROUND_OFF, inwards[:, 1:], np.inf)
    return found


def _on_ground(reading: Reading, section: Section, stretch: Stretch, linework: Linework) -> Loading:
    problem, loading, frame, contacts = reading.problem, _nothing(section), section.frame, section.contacts
    load = problem.loads[int(stretch.key[1])]
    segments, along = cover(stretch, linework, frame)
    covered = np.isin(contacts.body[segments], section.beams.holders)
    # A pressure or a traction may surround a body that is shorter than itself.
    end = section.extent.loads[int(stretch.key[1])]
    around = (np.append(section.extent.bodies, np.inf)[contacts.body[segments]] < end) & (
        load.force is None and not load.consolidated
    )
    for other in contacts.body[segments[contacts.present[segments] & ~covered & ~around]][:1].tolist():
        if other != NONE:
            crossing = " Only a pressure or a traction that is longer, and not consolidated, may surround it." * bool(
                end
            )
            remedy = f"End it there, and put the rest on the body as a force.{crossing}"
            raise stretch.error(f"overlaps {reading.spell(other)}. {remedy}")
        remedy = "Shorten one of them." if problem.supports else "That edge is fixed by default: give the supports."
        raise stretch.error(f"lies on a support, where it could do nothing. {remedy}")
    loading.tractions[segments] = _tractions(load, stretch, frame, along, section.inwards[segments])
    # Where a wall covers the ground, the load is on its back.
    spans = section.beams.spans
    span = np.flatnonzero(np.isin(spans.segment, segments[covered]))
    forwards = dot(section.beams.tangents[span], turn_left(section.inwards[spans.segment[span]])) < 0
    on_back = loading.tractions[spans.segment[span]]
    loading.on_spans[span] = np.where(forwards[:, None, None], on_back, on_back[:, ::-1])
    loading.tractions[segments[covered]] = 0
    tractions, drops = section.extent.placed(loading.tractions, contacts, end)
    return replace(loading, tractions=tractions, drops=drops).times(1 / frame.stress)


def _of_water(section: Section, head: Floats) -> Loading:
    """The pore pressure, and the pressure of open water on the ground, in cracks and on bodies."""
    return replace(_pressed(section, head, section.water.pressures), water=1)


def _of_moving_water(section: Section, head: Floats) -> Loading:
    """What a unit kh to the right adds to that."""
    on_ground = hydrodynamic_heads(section, Pressures(section.ends, head, np.full(len(head), NONE)))
    on_bodies = section.water.pressures.take(section.water.pressures.body != NONE)
    on_bodies = replace(on_bodies, head=hydrodynamic_heads(section, on_bodies))
    return _pressed(section, on_ground * is_shaken(section)[:, None], on_bodies)


def _pressed(section: Section, head: Floats, on_bodies: Pressures) -> Loading:
    weight = section.water.unit_weight / section.frame.stress
    tractions = weight * head[..., None] * section.inwards[:, None]
    tractions, drops = section.extent.placed(tractions, section.contacts, section.extent.end)
    return replace(pressing(section, on_bodies).times(weight), tractions=tractions, drops=drops)
