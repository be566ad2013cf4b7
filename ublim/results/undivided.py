"""Limits that a safety factor does not divide, and of whose margin it therefore says nothing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ublim.meshing.edges import BarEdges
from ublim.notices import of_members, of_solves
from ublim.notices.notice import Notice
from ublim.section.section import Section
from ublim.verify.mechanisms import verify_mechanism
from ublim.verify.plane_strain import Circle
from ublim.verify.residuals import Strength
from ublim.verify.slip_lines import Blocks
from ublim.verify.stress import Standing
from ublim.verify.velocity import Flow

# A capacity is at its limit from this share of it.
_AT_LIMIT = 0.95


def undivided_limits(section: Section, moving: Blocks | Flow, standing: Standing | None) -> Iterator[Notice]:
    """Each shows in the lower bound's field, or by the work that the mechanism does against it."""
    yield from _of_bars(section, moving, standing)
    yield from _of_cutoffs(section, moving, standing)


def _gives_way(moving: Blocks | Flow, weakened: Section) -> bool:
    less = verify_mechanism(weakened, moving.field, moving.balance.factor).balance.dissipation
    return moving.balance.dissipation - less > 0.01 * moving.balance.fixed_work


def _of_bars(section: Section, moving: Blocks | Flow, standing: Standing | None) -> Iterator[Notice]:
    bars, full = section.bars, np.empty(0, np.intp)
    if standing is not None:
        bar, tension = BarEdges.of(section, standing.field.mesh).bar, standing.field.members["bar_forces"]
        full = np.unique(bar[np.maximum(tension.mean(axis=1), tension[:, 0]) > _AT_LIMIT * bars.capacity[bar]])
    broken = replace(section, bars=replace(bars, capacity=0 * bars.capacity))
    if len(full) or (len(bars.capacity) and _gives_way(moving, broken)):
        yield of_members.bar_at_limit(full.tolist())


def _of_cutoffs(section: Section, moving: Blocks | Flow, standing: Standing | None) -> Iterator[Notice]:
    soils = section.soils
    limited = np.isfinite(soils.cutoff) & (soils.cutoff > soils.suction)
    for name in dict.fromkeys(np.array(soils.names)[limited].tolist()):
        own, stretched = np.array(soils.names) == name, False
        if standing is not None:
            mesh, circle = standing.field.mesh, Circle.of(Strength(section, standing.field).effective.mean(axis=1))
            near = circle.major > _AT_LIMIT * soils.cutoff[mesh.zones]
            stretched = mesh.areas[near & own[mesh.zones]].sum() > 1e-3 * section.area
        cracked = replace(section, soils=replace(soils, cutoff=np.where(own, soils.suction, soils.cutoff)))
        if stretched or _gives_way(moving, cracked):
            yield of_solves.cutoff_at_limit(name)
