"""Regions from a ground surface and the tops of its layers."""

import numpy as np
import pytest
from problems import areas, soil

import ublim
from ublim.section.build import build_section

SLOPE = [[0, 4], [10, 4], [16, 10], [30, 10]]
WHOLE = 222


def layered(*tops, surface=SLOPE, base=0):
    layers = [{"material": "a"}, *({"material": name, "top": top} for name, top in zip("bcd", tops, strict=False))]
    ground = {"surface": surface, "base": base, "layers": layers}
    return ublim.Problem(materials={each["material"]: soil() for each in layers}, ground=ground)


@pytest.mark.parametrize(
    ("tops", "expected"),
    [
        ([7], [46.5]),
        ([[[30, 7], [13, 7]]], [46.5]),
        ([[[13.01, 7], [30, 7]]], [46.5]),
        ([[[-5, 2], [35, 2]]], [162]),
        ([3, [[0, 1], [20, 1], [25, 6], [30, 6]]], [112.5, 42]),
        ([[[5, 1], [10, 3], [15, 1]], 1], [182, 10]),
        ([3, [[0, 1], [20, 1], [22, 3]]], [132, 42]),
        ([[[0, 2], [12, 2], [12, 1], [30, 1]]], [180]),
    ],
    ids=["cut", "ends on the face", "nearly", "wide", "pinched", "lens", "rises to the one above", "fault"],
)
def test_layers_fill_the_ground(tops, expected):
    problem = layered(*tops)
    # The end that misses the face by 1 cm is moved.
    assert list(areas(problem).values()) == pytest.approx([*expected, WHOLE - sum(expected)], abs=0.1)
    assert sum(areas(problem).values()) == pytest.approx(WHOLE)
    assert build_section(problem).warnings == ()


@pytest.mark.parametrize("seed", range(20))
def test_crossing_and_nearly_touching_tops_leave_no_gap_or_sliver(seed):
    random, origin = np.random.default_rng(seed), np.array([500_000, 100]) * (seed % 2)
    x = np.linspace(0, 30, 7)
    surface = np.column_stack([x, random.uniform(5, 10, 7)])
    tops = [
        np.column_stack([x, np.where(random.random(7) < 0.4, surface[:, 1], random.uniform(1, 9, 7)).round(3)])
        for _ in "bcd"
    ]
    problem = layered(*(each + origin for each in tops), surface=surface + origin, base=float(origin[1]))
    assert sum(areas(problem).values()) == pytest.approx(np.trapezoid(surface[:, 1], x))
    assert len(build_section(problem).voids) == 0


@pytest.mark.parametrize(
    ("keys", "top", "words"),
    [
        ({}, [[5, 2], [30, 2]], r"layers\[1\]\.top.*ends in the soil, at \[5, 2\]"),
        ({}, [[0, 2], [20, 2], [15, 1], [30, 1]], r"doubles back at \[20, 2\]"),
        ({}, None, "top: is missing"),
        ({}, "rock", "no geometry file"),
        ({"base": 5}, 7, "base = 5: lies above the surface"),
        ({"base": [[0, 0], [20, 0]]}, 7, "shorter than the surface"),
    ],
)
def test_unclear_layers_are_refused(keys, top, words):
    with pytest.raises(ublim.InputError, match=words):
        layered(top, **keys)


@pytest.mark.parametrize("way", [1, -1])
def test_a_top_may_end_on_a_vertical_face(way):
    surface, top = (
        [[way * x, y] for x, y in each] for each in ([[0, 5], [15, 5], [15, 10], [30, 10]], [[15, 7], [30, 7]])
    )
    assert areas(layered(top, surface=surface)) == pytest.approx({"a": 45, "b": 180})


def test_doubtful_layers_get_warnings():
    assert "'b', ground.layers[1], is nowhere" in layered(2, 6).imported.warnings[0].text
    valley = [[0, 10], [6, 4], [10, 4], [16, 10], [30, 10]]
    assert "rises above it again" in layered([[13, 7], [30, 7]], surface=valley).imported.warnings[0].text
