"""Discontinuity layout optimisation: its parts, and its answers against exact ones."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import shapely
from problems import PRANDTL, VERTICAL_CUT, awkward, footing, one_soil, soil, transformed, vertical_cut

import ublim
from ublim.base.arrays import find_pairs
from ublim.base.clock import Clock
from ublim.meshing.sizes import first_sizes
from ublim.meshing.triangulate import triangulate
from ublim.methods.dlo.candidates import find_candidates
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Slips
from ublim.methods.dlo.network import column_weights
from ublim.methods.dlo.pricing import _BENDS, _SENSES, violated_slips
from ublim.methods.goal import Goal
from ublim.section.build import build_section


@pytest.fixture(scope="module")
def layout():
    section = build_section(awkward())
    mesh = triangulate(section, first_sizes(section, 40, per_load=1))
    return Layout(section, mesh.points, find_candidates(section, mesh, np.arange(len(mesh.points)), Clock(60)))


def test_the_candidates_are_all_pairs_that_stay_in_the_soil_and_meet_no_node(layout):
    pairs = np.array(list(itertools.combinations(range(len(layout.points)), 2)))
    lines = shapely.linestrings(layout.points[pairs])
    inside = shapely.covers(shapely.union_all(layout.section.zones).buffer(1e-9), lines)
    clearance = np.sort(shapely.distance(lines[:, None], shapely.points(layout.points)), axis=1)[:, 2]
    # A line that all but touches a third node may go either way.
    clear, possible = (set(map(tuple, pairs[inside & (clearance > least)])) for least in (1e-7, 1e-12))
    assert clear <= set(map(tuple, np.sort(layout.candidates.nodes))) <= possible


@pytest.mark.parametrize("by_columns", [False, True])
def test_weights_round_a_triangle_add_up_to_the_soil_inside_it(layout, by_columns):
    section, lines = layout.section, layout.candidates
    weight = column_weights(section, lines.ends) if by_columns else lines.weight
    nodes, weight = np.vstack([lines.nodes, lines.nodes[:, ::-1]]), np.vstack([weight, -weight])
    corners = np.random.default_rng(1).integers(len(layout.points), size=(6000, 3))
    rows = np.column_stack([find_pairs(corners[:, [i, (i + 1) % 3]], nodes) for i in range(3)])
    triangles = shapely.polygons(layout.points[corners])
    # Round a cavity, the weights that drain to the supports differ by a constant, which moves nothing.
    kept = (rows >= 0).all(axis=1) & shapely.is_ccw(shapely.get_exterior_ring(triangles))
    kept &= ~shapely.contains_xy(triangles, *section.voids[0])
    expected = np.zeros((kept.sum(), 3))
    for zone, unit_weight in zip(section.zones, section.soils.unit_weight, strict=True):
        parts = shapely.intersection(triangles[kept], zone)
        solid = shapely.area(parts) > 0
        centres = np.insert(shapely.get_coordinates(shapely.centroid(parts[solid])), 0, 1, axis=1)
        expected[solid] += unit_weight * shapely.area(parts[solid])[:, None] * centres
    assert len(expected) > 300
    assert weight[rows[kept]].sum(axis=1) == pytest.approx(expected, abs=1e-12)


def test_pricing_finds_exactly_the_lines_whose_constraints_are_violated(layout):
    goal = Goal("margin", 1.3)
    forces = np.random.default_rng(2).normal(size=len(layout.sums.wrench) + 1) * 0.02
    lines = np.unique(layout.straight_slips(np.arange(len(layout.candidates.nodes))).line)
    every = Slips(
        np.repeat(lines, len(_BENDS)),
        np.tile(_SENSES, len(lines)),
        np.tile(_BENDS, len(lines)),
        np.zeros(len(_BENDS) * len(lines)),
    )
    every = every.take(layout.fitted(every, goal).bend == every.bend)
    program = layout.program(every, goal)
    slack = (program.matrix @ forces + program.offset)[-len(every.line) :]
    expected = set(every.line[slack < 0])
    assert 0 < len(expected) < len(lines)
    assert set(violated_slips(layout, forces, goal, 1e-12).line) == expected


def test_prandtls_footing_within_half_a_per_cent():
    result = ublim.solve(footing(soil(10, 0, 18)), "dlo")
    assert 10 * PRANDTL <= result.upper <= 10 * PRANDTL * 1.005
    assert (result.lower, result.gap_percent, result.status, result.warnings) == (None, None, "converged", ())


def test_the_vertical_cut_beats_the_slip_circle(two_rounds):
    assert VERTICAL_CUT[0] <= ublim.solve(vertical_cut(), "dlo").upper < 3.83


def test_a_slope_turns_on_a_log_spiral(two_rounds):
    """For φ = 20° and β = 45° the spiral gives γH/c = 16.16 (Fang and Hirst); translation stays above 16.6."""
    problem = one_soil([(-1, -0.6), (2.6, -0.6), (2.6, 1), (1, 1), (0, 0), (-1, 0)], soil(1, 20, 16.16))
    assert 0.99 < ublim.solve(problem, "dlo").upper < 1.001


def test_the_same_answer_mirrored_moved_and_rescaled(two_rounds):
    original = ublim.solve(awkward(), "dlo").upper
    for change in ({"mirror": True}, {"shift": (512345.678, 6123456.789)}, {"length": 1000, "stress": 1e-3}):
        # The first mesh is identical. Rounding then sends the moving nodes along slightly different paths.
        assert ublim.solve(transformed(awkward(), **change), "dlo").upper == pytest.approx(original, rel=3e-3)


def test_thorough_goes_on_where_a_round_gains_little(monkeypatch):
    monkeypatch.setattr("ublim.methods.dlo.rounds._NODES", (60, 70, 80, 100))
    problem = one_soil([(-1, -0.6), (4, -0.6), (4, 1), (2, 1), (0, 0), (-1, 0)], soil(0.05, 20, 1))
    quick, thorough = (ublim.solve(problem, "dlo", thorough=each) for each in (False, True))
    assert len(quick.history) < len(thorough.history)
    assert thorough.upper < quick.upper


@pytest.mark.parametrize("options", [{}, {"method": "dlo", "gap": 1}])
def test_thorough_is_refused_where_a_gap_decides(options):
    with pytest.raises(ublim.InputError, match=r"thorough.*smaller gap"):
        ublim.solve(vertical_cut(), thorough=True, **options)


def test_a_thin_layer_does_not_hide_a_deeper_failure(two_rounds):
    """The sand's face slides at tan 35° / 0.5 = 1.4004, and the bracket puts the deep failure at 1.347 to 1.360."""
    result = ublim.solve(ublim.load(Path(__file__).parents[2] / "examples/reinforced_embankment.toml"), "dlo")
    assert 1.347 < result.upper < 1.4
