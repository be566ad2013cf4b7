"""The unknowns of a layout: each is the rate of one fixed jump in rigid motion across one line.

A jump is the motion on the left less that on the right, and all outside the soil counts as at rest.
"""

from dataclasses import dataclass, replace

import numpy as np

from ublim.base.arrays import (
    NONE,
    Bools,
    Columns,
    Complexes,
    Floats,
    Ints,
    as_complex,
    as_vectors,
    cross,
    dot,
    norm,
    turn_left,
    velocity_at,
)
from ublim.meshing.edges import waters_beside
from ublim.methods.abutments import abutment_strength
from ublim.methods.dlo.candidates import Candidates
from ublim.methods.dlo.spirals import spirals
from ublim.methods.dlo.strength import (
    OPENINGS,
    along_arc,
    in_direction,
    is_anisotropic,
    openings,
    tension_limit,
)
from ublim.methods.dlo.tangents import on_contacts, tangent_at
from ublim.methods.goal import Goal, contact_strength, scaled_loadings
from ublim.section.ground import pore_on_contacts
from ublim.section.section import Section

# As shares of a line's length.
_GAUSS = 0.5 + np.array([-1, 1]) / np.sqrt(12)


@dataclass(frozen=True)
class Slips(Columns):
    """Slip in the soil over a candidate `line`, in the `sense` ±1, along a spiral of the given `bend`.

    A line with a cut-off may instead open, in one of the senses of `OPENINGS`. It is then straight.
    Under a curved envelope each has its own `tangent`.
    """

    line: Ints
    sense: Floats
    bend: Floats
    tangent: Floats

    @classmethod
    def straight(cls, lines: Ints) -> "Slips":
        return cls(np.repeat(lines, 2), np.tile([1.0, -1.0], len(lines)), *np.zeros((2, 2 * len(lines))))

    @classmethod
    def opening(cls, lines: Ints) -> "Slips":
        ways = len(OPENINGS)
        return cls(np.repeat(lines, ways), np.tile(OPENINGS, len(lines)), *np.zeros((2, ways * len(lines))))

    @property
    def opens(self) -> Bools:
        return np.asarray(np.abs(self.sense) != 1)


@dataclass(frozen=True)
class Motions(Columns):
    """The `twist` (k, 3) that a unit rate gives on each `line`, which may be `NONE`, and what that is worth.

    `work` (k, 2) is that of the fixed and of the multiplied loads; `strength` is ∫ local strength × slip.
    """

    line: Ints
    twist: Floats
    dissipation: Floats
    work: Floats
    strength: Floats

    @classmethod
    def none(cls) -> "Motions":
        return cls(np.empty(0, np.intp), np.empty((0, 3)), np.empty(0), np.empty((0, 2)), np.empty(0))

    def cost_and_measure(self, goal: Goal) -> tuple[Floats, Floats]:
        return goal.cost_and_measure(self.dissipation, self.work, self.strength)


def weight_wrench(weight: Floats, acceleration: Floats) -> Floats:
    """The force and the moment about the origin (k, 3) of the lines' weights."""
    return np.column_stack([weight[:, :1] * acceleration, cross(weight[:, 1:], acceleration)])


def soil_motions(section: Section, lines: Candidates, slips: Slips, goal: Goal) -> Motions:
    """Slip along spirals, and the opening of straight lines."""
    cohesion, full_friction = lines.law(section, slips.line, slips.tangent)
    friction, opens = full_friction / goal.factor, slips.opens
    shape = spirals(slips.sense, friction, slips.bend)
    shares = np.column_stack([np.ones(len(friction)), friction])
    amounts, moments = shares * shape.slip[:, None], shares * shape.moment[:, None]
    unit = _Unit(shape.jump, shape.rotation, amounts, moments, shape.slip, shape.lens)

    torn, parted = slips.line[opens], openings(slips.sense[opens], friction[opens])
    unit.jump[opens], unit.rotation[opens] = parted.jump, parted.rotation
    amounts[opens], moments[opens, 1] = np.column_stack([parted.of_cohesion, parted.opened]), parted.rotation / 12
    # A safety factor takes nothing from the cut-off, so parting alone adds nothing to a margin.
    unit.slip[opens] = np.abs(parted.jump.real) if goal.kind == "margin" else 1
    tearing = np.zeros(len(opens))
    tearing[opens] = parted.of_cutoff * tension_limit(lines.cutoff[torn], cohesion[opens], full_friction[opens])

    chord = lines.ends[slips.line, 1] - lines.ends[slips.line, 0]
    clay = is_anisotropic(lines.ellipse[slips.line])
    mean, moment = along_arc(lines.ellipse[slips.line[clay]], _angle(chord[clay]), slips.sense[clay], slips.bend[clay])
    amounts[clay, 0], moments[clay, 0] = amounts[clay, 0] * mean, amounts[clay, 0] * moment

    found = _in_place(section, lines, slips.line, cohesion, goal.factor, unit)
    return replace(found, dissipation=found.dissipation + tearing * norm(chord))


def interface_motions(section: Section, lines: Candidates, outline: Ints, goal: Goal) -> Motions:
    """Slip and lift-off on contacts that are weaker than the soil beside them."""
    contacts, factor = section.contacts, goal.factor
    wet = np.flatnonzero(contacts.is_wet(lines.segment)) if section.contact_waters else outline[:0]
    # A border with rigid ground is listed with either side on its left.
    touching = np.union1d(outline[contacts.present[lines.segment[outline]]], wet[~section.soils.rigid[lines.zone[wet]]])
    loose = ~contacts.bonded[lines.segment[touching]]
    weaker = (contacts.roughness[lines.segment[touching]] < 1) | (loose & is_anisotropic(lines.ellipse[touching]))
    smooth, lifting = touching[weaker | np.isin(touching, wet)], touching[loose]
    if not len(smooth) and not len(lifting):
        return Motions.none()

    def law(line: Ints, tangent: Floats) -> tuple[Floats, Floats]:
        """The shares of the cohesion, which in anisotropic clay is the less of its two senses', and the friction."""
        roughness, angle = contacts.roughness[lines.segment[line]], _angle(np.diff(lines.ends[line], axis=1))
        least = in_direction(lines.ellipse[line, None], angle, np.array([1.0, -1.0])).min(axis=1)
        return (roughness * least)[:, None], (roughness * lines.friction_of(line, tangent) / factor)[:, None]

    def motions(line: Ints, tangent: Floats, jump: object, rotation: object, dissipation: object) -> Motions:
        columns = np.broadcast_arrays(line[:, None], tangent[:, None], *map(np.asarray, (jump, rotation, dissipation)))
        line, tangent, start, turn, cost = (each.ravel() for each in columns)
        zeros, places = np.zeros(len(line)), (lines.zone[line], lines.segment[line], lines.ends[line].mean(axis=1))
        slip = zeros + 1
        if goal.kind == "margin":
            grip = contact_strength(section, *places, *lines.ground[line].T) / lines.strength[line]
            slip = grip * np.abs(start.real)
        amounts, moments = np.column_stack([cost, start.imag + turn / 2]), np.column_stack([zeros, turn / 12]) + 0j
        unit = _Unit(start, turn, amounts, moments, slip, zeros + 0j)
        found = _in_place(section, lines, line, lines.law(section, line, tangent)[0], factor, unit)
        length = norm(lines.ends[line, 1] - lines.ends[line, 0])
        held = section.suction_on(lines.zone[line], lines.segment[line]) * amounts[:, 1] * length
        lifted = (_lift(section, lines, line) * (start.imag[:, None] + turn[:, None] * _GAUSS)).mean(axis=1) * length
        work = found.work + np.outer(lifted, [each.water for each in scaled_loadings(section)])
        return replace(found, dissipation=found.dissipation + held, work=work)

    place, tangent = on_contacts(section.soils, lines.curve[smooth])
    adhesion, friction = law(smooth[place], tangent)
    sliding = motions(smooth[place], tangent, np.array([1, -1]) + 1j * friction, 0.0, adhesion)
    tangent = tangent_at(section.soils, lines.curve[lifting], np.zeros(len(lifting)))
    adhesion, friction = law(lifting, tangent)
    parted = openings(OPENINGS, friction)
    return Motions.join(sliding, motions(lifting, tangent, parted.jump, parted.rotation, adhesion * parted.of_cohesion))


def _lift(section: Section, lines: Candidates, line: Ints) -> Floats:
    """By how much the water in each line's contact exceeds the pore pressure, at the two Gauss points."""
    ends = lines.ends[line]
    points = ends[:, :1] + _GAUSS[:, None] * (ends[:, 1:] - ends[:, :1])
    pore = lines.ground[line, 1:] + dot(lines.slopes[line, 1:], points - ends.mean(axis=1, keepdims=True))
    waters = waters_beside(section, lines.segment[line], ends)
    return pore_on_contacts(section, lines.zone[line], waters, ends, points, pore, strong=True) - pore


def abutment_jumps(section: Section, factor: float) -> tuple[Ints, Floats]:
    """The ways (k, opening and slip) in which the abutments can move, and the abutment of each."""
    friction = section.bodies.abutments.friction
    slipping = np.repeat(np.flatnonzero(np.isfinite(friction)), 2)
    slips = np.column_stack([friction[slipping] / factor, (-1.0) ** np.arange(len(slipping))])
    return np.append(np.arange(len(friction)), slipping), np.vstack([np.tile([1.0, 0], (len(friction), 1)), slips])


def abutment_motions(section: Section, goal: Goal) -> Motions:
    """They move no soil."""
    if not len(section.bodies.abutments.points):
        return Motions.none()
    abutment, jumps = abutment_jumps(section, goal.factor)
    grip = abutment_strength(section)[abutment] * np.abs(jumps[:, 1]) / goal.factor if goal.kind == "margin" else 1
    count, strength = len(abutment), grip * section.bodies.abutment_widths[abutment]
    return Motions(np.full(count, NONE), np.zeros((count, 3)), np.zeros(count), np.zeros((count, 2)), strength)


def body_cost_and_measure(section: Section, goal: Goal) -> tuple[Floats, Floats]:
    """What the loads on the bodies add, in each of their free modes. A body need not touch the soil."""
    work = np.column_stack(
        [section.bodies.along_modes(each.on_bodies)[section.bodies.free] for each in scaled_loadings(section)]
    )
    return goal.cost_and_measure(np.zeros(len(work)), work, np.zeros(len(work)))


def outline_motions(section: Section, lines: Candidates, outline: Ints) -> Motions:
    """Three for each edge of the outline: its body's modes, or along x, along y and turning about its middle."""
    segment, ends = lines.segment[outline], lines.ends[outline]
    body, middle, chord = section.contacts.body[segment], ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    centre = np.where((body == NONE)[:, None], middle, np.vstack([section.bodies.pivots, [0, 0]])[body])
    twists = np.concatenate([section.bodies.modes, np.eye(3)[None]])[body]
    twists[:, 2, :2] = -turn_left(centre)
    # Two Gauss points are exact for a linear traction on a rigid motion.
    points = [middle + chord * offset for offset in np.array([-1, 1]) / np.sqrt(12)]
    # The two faces of a crack get opposite tractions.
    length = (norm(chord) * np.sign(dot(chord, section.ends[segment, 1] - section.ends[segment, 0])))[:, None]
    work = [
        sum(dot(section.traction_at(loading, segment, at)[:, None], velocity_at(twists, at[:, None])) for at in points)
        * (length / 2)
        + np.einsum("kij,kj->ki", twists, weight_wrench(lines.weight[outline], loading.acceleration))
        for loading in scaled_loadings(section)
    ]
    zeros = np.zeros(3 * len(outline))
    return Motions(np.repeat(outline, 3), twists.reshape(-1, 3), zeros, np.stack(work, axis=-1).reshape(-1, 2), zeros)


@dataclass(frozen=True)
class _Unit:
    """Motions on the chord from 0 to 1, as in `Spirals`.

    `amounts` (k, 2) are the dissipation for a unit cohesion and the volume opened, and `moments` their first moments.
    """

    jump: Complexes
    rotation: Floats
    amounts: Floats
    moments: Complexes
    slip: Floats
    lens: Complexes


def _angle(vectors: Floats) -> Floats:
    return np.asarray(np.arctan2(vectors[..., 1], vectors[..., 0]))


def _in_place(section: Section, lines: Candidates, line: Ints, cohesion: Floats, factor: float, unit: _Unit) -> Motions:
    start, end = as_complex(lines.ends[line]).T
    length = np.abs(end - start)
    tangent, rotation = (end - start) / length, unit.rotation / length
    twist = np.column_stack([as_vectors(unit.jump * tangent - 1j * rotation * start), rotation])
    carried = as_vectors(unit.lens * tangent * length**2 * section.soils.unit_weight[lines.zone[line]])
    varying = dot(lines.slopes[line], as_vectors(unit.moments * (end - start)[:, None]))
    dissipation, pore_work = (np.column_stack([cohesion, lines.ground[line, 1]]) * unit.amounts + varying).T * length
    work = [
        (twist * weight_wrench(lines.weight[line], loading.acceleration)).sum(axis=1)
        + carried @ loading.acceleration
        + loading.water * pore_work
        for loading in scaled_loadings(section)
    ]
    return Motions(
        line, twist, dissipation / factor, np.column_stack(work), unit.slip * lines.strength[line] * length / factor
    )
