"""Finding the slips that the dual solution violates: on which its forces do more work than is dissipated."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, as_complex, cross, dot, norm
from ublim.methods.dlo.candidates import Candidates
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Slips, weight_wrench
from ublim.methods.dlo.spirals import WIDEST_ANGLE, spirals, widest_angle
from ublim.methods.dlo.strength import OPENINGS, Openings, along_arc, is_anisotropic, openings, tension_limit
from ublim.methods.dlo.tangents import tangent_at
from ublim.methods.goal import Goal, scaled_loadings
from ublim.section.section import Loading, Section

# The bends that are tried on each line. Two neighbours slipping together stand for those in between.
_TURNS = np.array([0.04, 0.1, 0.2, 0.32, 0.45, 0.6, 0.8, 1.0, 1.25, 1.55, 1.9, 2.3])
_BENDS = np.tile(np.concatenate([[0], _TURNS, -_TURNS]), 2)
_SENSES = np.repeat([1.0, -1.0], len(_BENDS) // 2)
# The strength of anisotropic clay is tabled at so many directions of a chord, which gives it to 0.1%.
_DIRECTIONS = 1440


def violated_slips(layout: Layout, forces: Floats, goal: Goal, tolerance: float) -> Slips:
    """The worst slip of each line that exceeds its strength by more than `tolerance` of it, worst first."""
    in_bars, goal = partial(_in_bars, layout, goal), goal.for_soil(layout.section)
    lines, actions, scale = _actions(layout, forces, goal)
    tangents = lines.friction * (lines.curve != NONE)
    free = np.zeros(len(scale), bool)
    free[layout.free] = True
    found: list[tuple[Slips, Floats]] = []
    for friction in np.unique(lines.friction):
        frictions = np.full(len(_BENDS), friction / goal.factor)
        shape, angle = spirals(_SENSES, frictions, _BENDS), widest_angle(_SENSES, frictions, _BENDS)
        table = np.array(
            [
                shape.jump.real,
                shape.jump.imag,
                shape.rotation,
                shape.lens.real,
                shape.lens.imag,
                -shape.slip,
                -shape.moment.real,
                -shape.moment.imag,
            ]
        )
        table = np.where(angle <= WIDEST_ANGLE, table / shape.slip, 0)
        line = np.flatnonzero((lines.friction == friction) & ~free)
        excess = (actions[line] / scale[line, None]) @ table
        clay = is_anisotropic(lines.ellipse[line])
        if clay.any() and goal.kind != "movement":
            excess[clay] += _relief(lines.take(line[clay])) / (goal.factor * scale[line[clay], None])
        suspect = excess.max(axis=1) > tolerance
        line, excess = line[suspect], excess[suspect]
        excess -= in_bars(line, table[:3, None]) / scale[line, None]
        excess[angle > layout.room(line)[:, (_BENDS > 0).astype(np.intp)]] = 0
        kind = excess.argmax(axis=1)
        found.append((Slips(line, _SENSES[kind], _BENDS[kind], tangents[line]), excess.max(axis=1)))
    line = np.flatnonzero(np.isfinite(lines.cutoff) & ~free)
    parted = openings(OPENINGS, lines.friction[line, None] / goal.factor)
    excess = _opening_excess(layout.section, lines.take(line), actions[line], forces[-1], goal, parted)
    jumps = np.array(np.broadcast_arrays(parted.jump.real, parted.jump.imag, parted.rotation))
    excess = (excess - in_bars(line, jumps)) / scale[line, None]
    found.append(
        (Slips(line, OPENINGS[excess.argmax(axis=1)], np.zeros(len(line)), tangents[line]), excess.max(axis=1))
    )
    worst = np.concatenate([each for _, each in found])
    return Slips.join(*(each for each, _ in found)).take(np.argsort(-worst, kind="stable")[: (worst > tolerance).sum()])


def _in_bars(layout: Layout, goal: Goal, line: Ints, jumps: Floats) -> Floats:
    """What the bars dissipate (k, ways) in the `jumps` (3, k or 1, ways) of these lines, given in the chords' axes."""
    dissipation = np.zeros((len(line), jumps.shape[2]))
    crossings = layout.crossings.take(np.isin(layout.crossings.line, line) & (goal.kind != "movement"))
    row = np.searchsorted(line, crossings.line)
    pull = np.array(_in_chord_axes(layout.candidates.ends[crossings.line], crossings.pull))[..., None]
    stretch = (pull * np.broadcast_to(jumps, (3, *dissipation.shape))[:, row]).sum(axis=0)
    np.add.at(dissipation, row, crossings.limits(layout.section, goal.factor)[:, None] * np.maximum(stretch, 0))
    return dissipation


def _in_chord_axes(ends: Floats, wrenches: Floats) -> tuple[Floats, Floats, Floats]:
    """The force along and across each chord, and its moment about the start over the length."""
    chord = ends[:, 1] - ends[:, 0]
    length = norm(chord)
    moment = wrenches[:, 2] - cross(ends[:, 0], wrenches)
    return dot(chord, wrenches) / length, cross(chord, wrenches) / length, moment / length


def _relief(lines: Candidates) -> Floats:
    """How much less than isotropic clay each line dissipates in a unit of each slip (k, bends)."""
    chord = as_complex(lines.ends[:, 1] - lines.ends[:, 0])
    direction = np.rint(np.angle(chord) / np.pi * _DIRECTIONS).astype(np.intp) % _DIRECTIONS
    shares = np.empty((len(chord), len(_BENDS)))
    for ellipse in np.unique(lines.ellipse, axis=0):
        own = (lines.ellipse == ellipse).all(axis=1)
        shares[own] = _shares_by_direction(*ellipse)[direction[own]]
    return np.asarray((lines.ground[:, 0] * np.abs(chord))[:, None] * (1 - shares))


@lru_cache(maxsize=32)
def _shares_by_direction(*ellipse: float) -> Floats:
    return along_arc(np.array(ellipse), np.arange(_DIRECTIONS)[:, None] * np.pi / _DIRECTIONS, _SENSES, _BENDS)[0]


def _opening_excess(
    section: Section, lines: Candidates, actions: Floats, objective: float, goal: Goal, parted: Openings
) -> Floats:
    """The work of the forces, less the cost, of each way (k, openings) in which these lines can open."""
    chord = lines.ends[:, 1] - lines.ends[:, 0]
    cohesion, pore = lines.ground.T[..., None]
    tension = tension_limit(lines.cutoff, lines.ground[:, 0], lines.friction)[:, None]
    dissipation = parted.of_cohesion * cohesion / goal.factor + parted.of_cutoff * tension
    pore_work = pore * parted.opened + dot(lines.slopes[:, 1], chord)[:, None] * parted.rotation / 12
    measured = np.abs(parted.jump.real) if goal.kind == "margin" else goal.kind != "load_factor"
    cost = dissipation * (goal.kind != "movement") - _loading(section, objective, goal).water * pore_work
    cost -= objective * measured * lines.strength[:, None] / goal.factor
    along, across, moment = actions[:, :3].T[..., None]
    work = along * parted.jump.real + across * parted.jump.imag + moment * parted.rotation
    return np.asarray(work - cost * norm(chord)[:, None])


def _loading(section: Section, objective: float, goal: Goal) -> Loading:
    fixed, multiplied = scaled_loadings(section)
    return {"load_factor": fixed.plus(multiplied.times(objective)), "movement": multiplied}.get(goal.kind, fixed)


def _actions(layout: Layout, forces: Floats, goal: Goal) -> tuple[Candidates, Floats, Floats]:
    """Force, moment, weight of a unit lens, resistance and its slope (k, 8) in each chord's axes; and its strength.

    Before them come the lines. One under a curve has the tangent at its own mean pressure, which it violates the most.
    """
    section, lines, objective = layout.section, layout.candidates, forces[-1]
    loading = _loading(section, objective, goal)
    driving = loading.acceleration
    wrenches = layout.sums.on_lines(forces[:-1]) + weight_wrench(lines.weight, driving)
    chord = as_complex(lines.ends[:, 1] - lines.ends[:, 0])
    length = np.abs(chord)
    along, across, moment = _in_chord_axes(lines.ends, wrenches)
    if section.soils.curved.any():
        tangent = tangent_at(section.soils, lines.curve, -across / length - loading.water * lines.ground[:, 1])
        cohesion, friction = lines.law(section, np.arange(len(tangent)), tangent)
        lines = replace(lines, friction=friction, ground=np.column_stack([cohesion, lines.ground[:, 1]]))
    lens = (
        as_complex(driving) * length**3 / chord * np.where(lines.zone == NONE, 0, section.soils.unit_weight[lines.zone])
    )
    worth = np.column_stack([np.full(len(length), goal.kind != "movement"), -loading.water * lines.friction])
    resistance = dot(lines.ground, worth) - lines.strength * objective * (goal.kind != "load_factor")
    rising = (as_complex(lines.slopes) * worth).sum(axis=1) * chord.conj()
    resisting = np.column_stack([resistance, rising.real, rising.imag]) * length[:, None] / goal.factor
    actions = np.column_stack([along, across, moment, lens.real, lens.imag, resisting])
    return lines, actions, (lines.strength * length + np.abs(across) * lines.friction) / goal.factor
