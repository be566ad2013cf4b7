"""Verification rejects the fields of walls, piles, struts and heads that prove nothing."""

from dataclasses import replace

import numpy as np
import pytest
from problems import factor_on, soil
from structures import excavation, held

import ublim
from ublim.section.build import build_section
from ublim.section.members.bodies import Links
from ublim.verify.balance import upper_bound
from ublim.verify.stress import verify_stress
from ublim.verify.velocity import verify_velocity

# Every member is weak enough to yield, and holds up the same face.
PROBLEM = excavation(
    soil(12, 0, 18),
    analysis=factor_on("gravity"),
    walls=[{"name": "wall", "line": [(0, 5), (0, -4)], "plastic_moment": 20}],
    piles=[{"name": "pile", "line": [(1.5, 4), (1.5, -5)], "spacing": 2, "plastic_moment": 9, "lateral_resistance": 9}],
    struts=[{"line": [(0, 3), (-3, 3)], "compression": 5}],
    reinforcement=[
        {"line": [(0, 2), (14, 0)], "capacity": 99, "bond": 20, "free_length": 8, "head": {"on": "wall", "capacity": 5}}
    ],
    restraints=[held("wall", (0, -4), ["y"])],
)
SECTION = build_section(PROBLEM)


@pytest.fixture(scope="module")
def fields():
    result = ublim.solve(PROBLEM, gap=10)
    return {each.role: each.field for each in result.proofs}


def altered(field, name, change):
    return replace(field, members={**field.members, name: change(field.members[name])})


def scaled(kind, name, share=0.5):
    own = getattr(SECTION, kind)
    if name == "grip":
        return replace(SECTION, beams=replace(own, spans=replace(own.spans, grip=share * own.spans.grip)))
    return replace(SECTION, **{kind: replace(own, **{name: share * getattr(own, name)})})


LIMITS = [("beams", "capacity"), ("beams", "grip"), ("struts", "capacity"), ("bars", "head_capacity")]


@pytest.mark.parametrize("name", ["beam_axial", "beam_shear", "beam_moment", "pile_forces", "strut_forces"])
def test_a_force_that_is_out_of_balance_is_rejected(fields, name):
    assert verify_stress(SECTION, fields["lower"], 1).bound > 0
    with pytest.raises(ublim.VerificationError, match="not in equilibrium"):
        verify_stress(SECTION, altered(fields["lower"], name, lambda each: 0.9 * each), 1)
    with pytest.raises(ublim.VerificationError, match="does not give"):
        verify_stress(SECTION, altered(fields["lower"], name, lambda each: each[1:]), 1)


@pytest.mark.parametrize(("kind", "name"), LIMITS)
def test_a_force_beyond_its_limit_is_rejected_and_a_greater_limit_dissipates_more(fields, kind, name):
    with pytest.raises(ublim.VerificationError, match="exceeds the strength"):
        verify_stress(scaled(kind, name), fields["lower"], 1)
    given, doubled = (verify_velocity(each, fields["upper"], 1) for each in (SECTION, scaled(kind, name, 2)))
    # By far more than rounding.
    assert doubled.balance.dissipation > 1.0001 * given.balance.dissipation


@pytest.mark.parametrize("name", ["beam_velocities", "beam_rotations", "beam_nodes"])
def test_a_wall_that_stretches_or_shears_without_a_capacity_is_rejected(fields, name):
    with pytest.raises(ublim.VerificationError, match="flow rule"):
        upper_bound(SECTION, verify_velocity(SECTION, altered(fields["upper"], name, np.zeros_like), 1).balance)


def test_members_that_are_joined_must_move_together(fields):
    joined = replace(SECTION, links=Links(np.array([[0, 1]]), SECTION.beams.nodes.points[:1], np.ones((1, 3), bool)))
    with pytest.raises(ublim.VerificationError, match="flow rule"):
        upper_bound(joined, verify_velocity(joined, fields["upper"], 1).balance)
    with pytest.raises(ublim.VerificationError, match="not in equilibrium"):
        verify_stress(
            joined, replace(fields["lower"], members={**fields["lower"].members, "link_forces": np.eye(1, 3, 2)}), 1
        )


def test_a_wall_that_leaves_its_restraint_is_rejected(fields):
    with pytest.raises(ublim.VerificationError, match="where it is held"):
        verify_velocity(SECTION, altered(fields["upper"], "beam_nodes", lambda each: each + 1e-9), 1)
