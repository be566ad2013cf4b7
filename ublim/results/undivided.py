"""Limits that a safety factor does not divide, and of whose margin it therefore says nothing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ublim.notices import of_members, of_solves
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.results.member_forces import MemberForces, member_forces
from ublim.results.yields import Yield
from ublim.section.section import Section
from ublim.verify.mechanisms import verify_mechanism
from ublim.verify.plane_strain import Circle
from ublim.verify.residuals import Strength
from ublim.verify.slip_lines import Blocks
from ublim.verify.stress import Standing
from ublim.verify.velocity import Flow

# A capacity is at its limit from this share of it.
_AT_LIMIT = 0.95
# Or if it takes this share of the work in the mechanism.
_GIVES_WAY = 0.01


def undivided_limits(
    problem: Problem, section: Section, moving: Blocks | Flow, yields: tuple[Yield, ...], standing: Standing | None
) -> Iterator[Notice]:
    """Each shows in the lower bound's field, or by the work that the mechanism does against it."""
    reached = {(each.table, each.index, each.key) for each in yields if each.share > _GIVES_WAY}
    for member in () if standing is None else member_forces(problem, section, standing.field):
        reached |= {(member.table, member.index, key) for key in _reached(problem, member)}
    divided = problem.analysis.divided_members
    undivided = sorted(each for each in reached if getattr(problem, each[0])[each[1]].name not in divided)
    bars = [index for table, index, key in undivided if table == "reinforcement" and key != "bond"]
    if bars := [index for index in bars if section.on_members or problem.reinforcement[index].divided is None]:
        yield of_members.bar_at_limit(list(dict.fromkeys(bars)))
    for table, index, key in undivided:
        if table != "reinforcement" and key not in ("bond", "lateral_resistance"):
            yield of_members.member_at_limit(problem.spell((table, index)), key)
    yield from () if section.on_members else _of_cutoffs(section, moving, standing)


def _reached(problem: Problem, member: MemberForces) -> list[str]:
    entry = getattr(problem, member.table)[member.index]
    forces = {
        "plastic_moment": np.abs(member.moment),
        "shear_capacity": np.abs(member.shear),
        "axial_capacity": np.abs(member.axial),
        "compression": -member.axial,
        "tension": member.axial,
        "capacity": member.axial,
    }
    found = [key for key, force in forces.items() if force.max() > _AT_LIMIT * (getattr(entry, key, None) or np.inf)]
    head = getattr(entry, "head", None)
    return found + ["head.capacity"] * bool(head and member.axial[0] > _AT_LIMIT * (head.capacity or np.inf))


def _gives_way(moving: Blocks | Flow, weakened: Section) -> bool:
    less = verify_mechanism(weakened, moving.whole, moving.balance.factor).balance.dissipation
    return moving.balance.dissipation - less > _GIVES_WAY * moving.balance.fixed_work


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
