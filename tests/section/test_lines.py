"""Values along lines, a material's own pore pressure, and the yield stress of SHANSEP clay."""

import numpy as np
import pytest
from problems import box, one_soil

import ublim
from ublim.methods.elements.rounds import first_mesh
from ublim.section.along_lines import AlongLines
from ublim.section.build import build_section
from ublim.section.cutting import add_vertices, find_zones
from ublim.section.ground import Ground
from ublim.section.linework import Linework

# Planes are read a billionth of a triangle inside it.
ROUNDING = 1e-6
WEIGHTS = np.random.default_rng(0).dirichlet([0.4] * 3, 300)


def random_lines(chance, scale=1):
    """They have a step, and two of them touch."""
    x = np.sort(np.r_[-1, 0.2, 0.2, chance.uniform(-1, 1, 4), 1])
    levels = np.sort(chance.uniform(-1, 1, (4, len(x))), axis=0)[::-1]
    levels[1, 1], levels[-1] = levels[0, 1], -1
    return [np.column_stack([x, each, chance.uniform(0, scale, len(x))]) for each in levels]


@pytest.mark.parametrize("seed", range(5))
def test_the_planes_enclose_the_value(seed):
    chance = np.random.default_rng(seed)
    spatial = AlongLines(tuple(random_lines(chance))).spatial
    corners = chance.uniform(-0.7, 0.7, (200, 1, 2)) + chance.uniform(-0.3, 0.3, (200, 3, 2))
    values = spatial.at((WEIGHTS @ corners).reshape(-1, 2)).reshape(200, -1)
    low, high = (each @ WEIGHTS.T for each in spatial.envelope(corners))
    assert (low <= values + ROUNDING).all()
    assert (values <= high + ROUNDING).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_planes_enclose_the_strength_of_clay_under_a_surveyed_surface(seed):
    chance = np.random.default_rng(seed)
    surface = np.column_stack([np.linspace(1, -1, 50), 0.5 + np.cumsum(chance.normal(0, 0.02, 50))])
    law = {"ratio": 0.25, "exponent": 0.9, "yield_stress": {"lines": random_lines(chance, 30)}}
    clay = {"unit_weight": 18, "shansep": law} | ({"pore_pressure": {"lines": random_lines(chance, 5)}} if seed else {})
    section = build_section(one_soil([(-1, -1), (1, -1), *surface], clay))
    mesh = first_mesh(section)
    corners = mesh.points[mesh.triangles]
    weights = WEIGHTS[WEIGHTS.min(axis=1) > 1e-4]
    values = section.soils.at(mesh.zones.repeat(len(weights)), (weights @ corners).reshape(-1, 2))[:, 0].reshape(
        len(corners), -1
    )
    low, high = (
        Ground.over(section, corners, mesh.zones, strong).values[..., 0] @ weights.T for strong in (False, True)
    )
    assert (low <= values + ROUNDING).all()
    assert (values <= high + ROUNDING).all()
    assert seed or low.max(axis=1).all()


def test_a_value_is_linear_on_verticals_and_holds_above_the_first_line():
    lines = [[(0, 4, 10), (10, 2, 20)], [(0, 0, 30), (5, 0, 30), (5, 0, 60), (10, 0, 60)]]
    spatial = AlongLines(tuple(map(np.array, lines))).spatial
    assert spatial.at(np.array([(0, 1), (0, 9), (10, 1), (5.000001, 1.5)])) == pytest.approx(
        [25, 10, 40, 37.5], rel=1e-6
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"cohesion": {"lines": [[(0, 0, 1), (9, 0, 1)], [(0, 5, 1), (9, 5, 1)]]}}, "from the top down"),
        ({"cohesion": {"lines": [[(0, 5, 1), (9, 5, 1)], [(0, 0, 1), (8, 0, 1)]]}}, "as the first does"),
        ({"cohesion": {"lines": [[(0, 5, 1), (8, 5, 1)], [(0, 0, 1), (8, 0, 1)]]}}, "do not reach"),
        ({"cohesion": {"lines": [[(0, 5, 1), (9, 5, 1)], [(0, 0, 1), (4, 1, 1), (9, 0, 1)]]}}, "do not reach"),
        ({"cohesion": {"lines": [[(0, 5, -1), (9, 5, 1)], [(0, 0, 1), (9, 0, 1)]]}}, "negative"),
        ({"pore_pressure": 5, "ru": 0.2}, "contradicts 'ru'"),
        ({"pore_pressure": {"grid": "u.csv"}}, "site data"),
        ({"shansep": {"ratio": 0.2, "exponent": 0.8, "pop": 5, "yield_stress": 50}}, "contradicts 'pop'"),
        ({"shansep": {"ratio": 0.2, "yield_stress": 50}}, "exponent"),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(ublim.InputError, match=words):
        build_section(one_soil(box(0, 0, 9, 5), keys))


def test_a_point_near_the_tip_of_a_thin_wedge_closes_the_tip():
    """It lies on one side of the wedge, and within the tolerance of the other."""
    corners = np.array([(0, 0), (0.4, 0), (0.4, 0.004), (0.4, 0.2), (0, 0.2), (0, -0.2), (0.4, -0.2)])
    segments = np.array([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 0), (0, 5), (5, 6), (6, 1)])
    materials = np.array([(1, 0), (2, 1), (1, -1), (2, -1), (2, -1), (2, -1), (0, -1), (0, -1), (0, -1)])
    cut = add_vertices(Linework(corners, segments, materials), np.array([(5e-5, 0)]))
    (tip,) = np.flatnonzero(cut.ends[..., 0].max(axis=1) == 5e-5)
    assert (cut.materials[tip].tolist(), len(find_zones(cut)[0])) == ([2, 0], 3)
