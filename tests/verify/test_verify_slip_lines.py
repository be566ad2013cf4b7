"""Verification of mechanisms drawn by hand, whose answers are known, and of corrupted ones."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from problems import box, factor_on, one_soil, soil, vertical_cut

from ublim.base.arrays import cross, norm, velocity_at
from ublim.errors import VerificationError
from ublim.meshing.sizes import first_sizes
from ublim.meshing.triangulate import triangulate
from ublim.section.build import build_section
from ublim.verify.balance import round_down, round_up, upper_bound
from ublim.verify.fields import SlipLines
from ublim.verify.slip_lines import verify_slip_lines


def one_block(problem, corners, velocity=(0, 0), pole=None):
    """A block with these corners, anticlockwise, that translates, or turns clockwise about `pole` on its first edge."""
    section = build_section(problem)
    corners = section.frame.to_local(corners)
    mesh = triangulate(section, first_sizes(section, 30, per_load=2), corners)
    nodes = norm(mesh.points[:, None] - corners).argmin(axis=0)
    lines = []
    for start, end in zip(nodes, np.roll(nodes, -1), strict=True):
        chord, offsets = (
            mesh.points[end] - mesh.points[start],
            mesh.points[mesh.sides[mesh.outline]] - mesh.points[start],
        )
        along = offsets @ chord / (chord @ chord)
        under = ((abs(cross(chord, offsets)) < 1e-12) & (abs(along - 0.5) < 0.5 + 1e-9)).all(axis=1)
        lines += mesh.sides[mesh.outline[under]].tolist() or [[start, end]]
    twist = [*velocity, 0] if pole is None else [*(section.frame.to_local(pole)[::-1] * [-1, 1]), -1]
    curved = (np.arange(len(lines)) == 0) & (pole is not None)
    return section, SlipLines(
        mesh,
        np.array(lines),
        np.tile(twist, (len(lines), 1)).astype(float),
        curved,
        {"body_velocities": np.zeros((0, 3))},
    )


def bound(section, field, factor=1):
    return upper_bound(section, verify_slip_lines(section, field, factor).balance)


def wedge(friction_angle=0, dilation=None, **tables):
    angle = math.radians(45 + friction_angle / 2)
    heading = angle - math.radians(friction_angle if dilation is None else dilation)
    corners = [(0, 0), (1 / math.tan(angle), 1), (0, 1)]
    problem = vertical_cut(soil(1, friction_angle, 1), **tables)
    return one_block(problem, corners, velocity=(-math.cos(heading), -math.sin(heading)))


def circle():
    """Through the toe and the crest, about a point near the best one."""
    x, y = -1.41, 2.21
    crest = x + math.sqrt(x**2 + y**2 - (y - 1) ** 2)
    return one_block(vertical_cut(), [(0, 0), (crest, 1), (0, 1)], pole=(x, y))


@pytest.mark.parametrize("friction_angle", [0, 20, 40])
def test_a_plane_wedge_gives_culmanns_value(friction_angle):
    exact = 4 * math.tan(math.radians(45 + friction_angle / 2))
    assert exact <= bound(*wedge(friction_angle)) <= exact * (1 + 1e-5)  # rounded up to six digits


def test_the_slip_circle_gives_taylors_value():
    assert bound(*circle()) == pytest.approx(3.83, abs=0.002)  # published to three digits


def test_only_the_soil_of_an_overhang_counts_as_its_weight():
    """A ledge 2 long and 1 thick shears off when γ × 2 = c × 1, whatever lies under it."""
    problem = one_soil(
        [(0, 0), (5, 0), (5, 4), (1, 4), (1, 3), (3, 3), (3, 1), (0, 1)],
        soil(unit_weight=1),
        analysis=factor_on("gravity"),
    )
    assert bound(*one_block(problem, [(3, 3), (3, 4), (1, 4), (1, 3)], (0, -1))) == pytest.approx(0.5, rel=1e-5)


def test_a_plug_falls_into_a_cavity():
    """Its two sides resist 2cH against γBH and the pressure on the roof: (2 + 0.25 × 4) / 4."""
    problem = one_soil(
        box(0, 0, 8, 4),
        soil(unit_weight=1),
        holes=[box(2, 1, 6, 3)],
        analysis=factor_on("gravity"),
        loads=[{"line": [(2, 3), (6, 3)], "pressure": 0.25}],
    )
    assert bound(*one_block(problem, box(2, 3, 6, 4), (0, -1))) == pytest.approx(0.75, rel=1e-5)


def test_a_safety_factor_needs_a_collapse_at_that_very_factor():
    section, field = wedge(analysis={})
    assert bound(section, field, 4.001) == 4.001
    with pytest.raises(VerificationError, match="does not collapse"):
        bound(section, field, 3.999)


def nudged(field, row, change):
    twists = field.twists.copy()
    twists[row] += change
    return replace(field, twists=twists)


@pytest.mark.parametrize(
    "corrupt",
    [
        lambda field: nudged(field, 0, [0.01, 0, 0]),
        lambda field: nudged(field, -1, [0, -0.01, 0]),
        lambda field: nudged(field, slice(None), [0, -0.01, 0]),
        lambda field: nudged(field, 1, [np.nan, 0, 0]),
        lambda field: replace(field, twists=-field.twists),
        lambda field: replace(field, twists=0 * field.twists),
        lambda field: replace(field, curved=~field.curved),
        lambda field: replace(field, lines=field.lines[1:], twists=field.twists[1:], curved=field.curved[1:]),
    ],
    ids=["slip", "surface", "flow rule", "nan", "reversed", "at rest", "shape", "line left out"],
)
@pytest.mark.parametrize("mechanism", [wedge, circle])
def test_a_corrupted_mechanism_is_rejected(mechanism, corrupt):
    section, field = mechanism()
    with pytest.raises(VerificationError):
        bound(section, corrupt(field))


def test_too_little_dilation_is_rejected():
    with pytest.raises(VerificationError, match="flow rule"):
        bound(*wedge(30, dilation=29))


def test_a_tiny_breach_is_charged_against_the_bound():
    assert bound(*wedge(30, dilation=29.9999)) > bound(*wedge(30)) * (1 + 1e-4)


def test_sinking_through_the_supports_is_rejected():
    with pytest.raises(VerificationError, match="support"):
        bound(*one_block(vertical_cut(), box(0, 0, 2, 1), (0, -1)))


def test_a_curve_may_not_leave_the_soil():
    section, field = one_block(vertical_cut(), [(0, 0), (1.5, 1), (0, 1)], pole=(0.25, 1.25))
    assert abs(norm(velocity_at(field.twists[0], field.mesh.points[field.lines[0]])) @ [1, -1]) < 1e-12  # a circle
    with pytest.raises(VerificationError, match="leaves"):
        bound(section, field)


def test_rounding_is_outwards():
    assert (round_down(1.2345678), round_up(1.2345612)) == (1.23456, 1.23457)
    assert (round_down(-1.2345612), round_up(-1.2345678)) == (-1.23457, -1.23456)
    assert round_up(0.1) == round_down(0.1) == 0.1


def test_verification_imports_no_method_and_no_solver():
    script = (
        "import importlib, pkgutil, sys, ublim.verify as package\n"
        "for each in pkgutil.iter_modules(package.__path__): importlib.import_module('ublim.verify.' + each.name)\n"
        "print([name for name in sys.modules if name.startswith(('ublim.methods', 'ublim.conic', 'cvxpy', 'gmsh'))])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def bar(start=0, end=1.5, capacity=0.2, bond=10):
    return [{"line": [(start, 0.5), (end, 0.5)], "capacity": capacity, "bond": bond}]


def with_slides(section, field, *slides):
    rows = np.reshape(slides, (-1, 4)) / [1, section.frame.length, section.frame.length, 1]
    return section, replace(field, members=field.members | {"bar_slides": rows})


@pytest.mark.parametrize(("tables", "force"), [({}, 0.2), ({"bond": 0.1}, 0.05), ({"end": 0.7, "bond": 0.1}, 0.02)])
def test_a_bar_across_a_wedge_breaks_or_pulls_out_at_its_shorter_end(tables, force):
    """The wedge at 45° weighs γ/2, and crosses the bar at x = 0.5. So γ = 4c + 2T."""
    assert bound(*with_slides(*wedge(reinforcement=bar(**tables)))) == pytest.approx(4 + 2 * force, rel=1e-5)


def test_a_bar_pays_for_the_sliding_that_it_is_given():
    """Left behind by the wedge, it slides over 0.5 and is not stretched. The other way, twice as much."""
    model = wedge(reinforcement=bar(capacity=1, bond=0.1))
    assert bound(*with_slides(*model, (0, 0, 0.5, 0.5**0.5))) == pytest.approx(4.1, rel=1e-5)
    assert bound(*with_slides(*model, (0, 0, 0.5, -(0.5**0.5)))) == pytest.approx(4.3, rel=1e-5)
    with pytest.raises(VerificationError, match="sliding of the reinforcement"):
        bound(*model)


def test_a_line_may_not_cross_a_crack():
    with pytest.raises(VerificationError, match="runs through a crack"):
        bound(*wedge(cracks=[{"line": [(0.33, 0.1), (0.33, 0.6)]}]))


def test_a_curve_may_not_cross_a_bar():
    corners, tables = [(0, 0), (0.9, 1), (0, 1)], {"reinforcement": bar()}
    with pytest.raises(VerificationError, match="curved slip line runs through"):
        bound(*with_slides(*one_block(vertical_cut(**tables), corners, pole=(-1.55, 2.3))))


def test_a_buried_body_cannot_be_left_behind():
    """Without lines on its faces, the wedge round it would seem not to touch it."""
    body = {"name": "plate", "line": [(0.1, 0.7), (0.3, 0.8)], "free": [], "interface": {"bonded": True}}
    section, field = wedge(bodies=[body])
    with pytest.raises(VerificationError, match="flow rule"):
        bound(section, replace(field, members={"body_velocities": np.zeros((1, 3))}))
