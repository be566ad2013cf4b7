"""Finding the slips that the dual solution violates: on which its forces do more work than is dissipated."""

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, as_complex, cross, dot
from ublim.methods.dlo.layout import LEVER, Layout
from ublim.methods.dlo.motions import Slips, weight_wrench
from ublim.methods.dlo.spirals import WIDEST_ANGLE, spirals, widest_angle
from ublim.methods.goal import Goal, scaled_loadings

# The bends that are tried on each line. Two neighbours slipping together stand for those in between.
_TURNS = np.array([0.04, 0.1, 0.2, 0.32, 0.45, 0.6, 0.8, 1.0, 1.25, 1.55, 1.9, 2.3])
_BENDS = np.tile(np.concatenate([[0], _TURNS, -_TURNS]), 2)
_SENSES = np.repeat([1.0, -1.0], len(_BENDS) // 2)


def violated_slips(layout: Layout, forces: Floats, goal: Goal, tolerance: float) -> Slips:
    """The worst slip of each line that exceeds its strength by more than `tolerance` of it, worst first."""
    lines = layout.candidates
    actions, scale = _actions(layout, forces, goal)
    free = np.zeros(len(scale), bool)
    free[layout.outline] = ~layout.section.contacts.present[lines.segment[layout.outline]]
    found: list[tuple[Ints, Ints, Floats]] = []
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
        suspect = excess.max(axis=1) > tolerance
        line, excess = line[suspect], excess[suspect]
        excess[angle > layout.room(line)[:, (_BENDS > 0).astype(np.intp)]] = 0
        found.append((line, excess.argmax(axis=1), excess.max(axis=1)))
    line, kind, worst = (np.concatenate(part) for part in zip(*found, strict=True))
    order = np.argsort(-worst, kind="stable")[: (worst > tolerance).sum()]
    return Slips(line[order], _SENSES[kind[order]], _BENDS[kind[order]])


def _actions(layout: Layout, forces: Floats, goal: Goal) -> tuple[Floats, Floats]:
    """Force, moment, weight of a unit lens, resistance and its slope (k, 8) in each chord's axes; and its strength."""
    section, lines, objective = layout.section, layout.candidates, forces[-1]
    fixed, multiplied = scaled_loadings(section)
    loading = {"load_factor": fixed.plus(multiplied.times(objective)), "movement": multiplied}.get(goal.kind, fixed)
    driving = loading.acceleration
    wrenches = forces[:-1].reshape(-1, 3).copy()
    wrenches[:, 2] = LEVER * wrenches[:, 2] + cross(layout.places, wrenches[:, :2])
    wrenches = layout.incidence @ wrenches + weight_wrench(lines.weight, driving)
    chord = as_complex(lines.ends[:, 1] - lines.ends[:, 0])
    length = np.abs(chord)
    force = as_complex(wrenches) * length / chord
    moment = (wrenches[:, 2] - cross(lines.ends[:, 0], wrenches)) / length
    lens = (
        as_complex(driving) * length**3 / chord * np.where(lines.zone == NONE, 0, section.soils.unit_weight[lines.zone])
    )
    worth = np.column_stack([np.full(len(length), goal.kind != "movement"), -loading.water * lines.friction])
    resistance = dot(lines.ground, worth) - lines.strength * objective * (goal.kind != "load_factor")
    rising = (as_complex(lines.slopes) * worth).sum(axis=1) * chord.conj()
    resisting = np.column_stack([resistance, rising.real, rising.imag]) * length[:, None] / goal.factor
    actions = np.column_stack([force.real, force.imag, moment, lens.real, lens.imag, resisting])
    return actions, (lines.strength * length + np.abs(force.imag) * lines.friction) / goal.factor
