"""Rigid blocks, seeded and drawn."""

import csv
import math

import pytest
from problems import PRANDTL, VERTICAL_CUT, box, changed, footing, one_soil, slope, soil, vertical_cut

import ublim
from ublim.classical import hansen
from ublim.validation.problems import drawn_wedges

pytestmark = pytest.mark.usefixtures("two_rounds")
WEDGE = {"blocks": [{"polygon": [(0, 0), ("entry", 1), (0, 1)]}], "free_coordinates": {"entry": 1.6}}


@pytest.mark.parametrize("friction_angle", [0, 25])
def test_one_drawn_wedge_gives_culmanns_value_and_plane(friction_angle):
    result = ublim.solve(vertical_cut(soil(1, friction_angle, 1), **WEDGE), "blocks")
    steepness = math.tan(math.radians(45 + friction_angle / 2))
    assert 4 * steepness <= result.upper <= 4 * steepness * 1.0001
    assert result.free_coordinates["entry"] == pytest.approx(1 / steepness, rel=0.01)  # the minimum is flat
    assert "entry = " in result.summary()


def test_a_wedge_can_be_checked_by_hand(tmp_path):
    result = ublim.solve(vertical_cut(soil(30, 20, 18), analysis={}, **WEDGE), "blocks")
    result.save(tmp_path)
    with (tmp_path / "joints.csv").open() as file:
        (joint,) = ({key: float(value) for key, value in row.items()} for row in csv.DictReader(file))
    entry, factor = result.free_coordinates["entry"], result.upper
    assert sorted([joint["left"], joint["right"]]) == [0, 1]
    assert joint["length"] == pytest.approx(math.hypot(1, entry))
    assert joint["opening"] == pytest.approx(abs(joint["slip"]) * math.tan(math.radians(20)) / factor, rel=1e-4)
    assert joint["dissipation"] == pytest.approx(30 / factor * abs(joint["slip"]) * joint["length"], rel=1e-4)
    assert joint["dissipation"] == pytest.approx(-18 * entry / 2 * (joint["left_y"] + joint["right_y"]), rel=1e-3)
    assert (tmp_path / "hodograph.png").stat().st_size > 10_000


def test_drawn_wedges_approach_prandtls_value():
    """Validation has three and six."""
    bounds = [ublim.solve(drawn_wedges(count), "blocks").upper for count in (2, 8)]
    assert bounds == pytest.approx([hansen.wedges(0, count).value for count in (2, 8)], rel=2e-3)
    assert PRANDTL < bounds[-1] < 1.005 * PRANDTL


def test_a_drawn_edge_stays_straight_across_layers():
    """The mean strength of the plane is 1.5 at any angle, so Culmann's value is 6."""
    regions = [{"material": "a", "polygon": box(0, 0, 2, 0.5)}, {"material": "b", "polygon": box(0, 0.5, 2, 1)}]
    problem = changed(vertical_cut(**WEDGE), materials={"a": soil(1, 0, 1), "b": soil(2, 0, 1)}, regions=regions)
    assert ublim.solve(problem, "blocks").upper == pytest.approx(6, rel=1e-4)


def test_seeded_blocks_beat_the_slip_circle_and_improve_step_by_step():
    result = ublim.solve(vertical_cut(), "blocks")
    bounds = [step.upper for step in result.history]
    assert VERTICAL_CUT[0] <= result.upper < 3.83
    assert bounds == sorted(bounds, reverse=True)
    assert 1 < result.mechanism.pieces.max() < 40


def test_blocks_turn():
    """No translational mechanism of this slope is known below 16.6; the log spiral gives 16.16."""
    outline = [(-1, -0.6), (2.6, -0.6), (2.6, 1), (1, 1), (0, 0), (-1, 0)]
    problem = one_soil(outline, soil(1, 20, 1), analysis={"find": "load_factor", "on": ["gravity"]})
    assert 16.02 < ublim.solve(problem, "blocks").upper < 16.55


def test_blocks_on_real_ground_stay_above_the_lower_bound(two_rounds):
    material = soil({"value": 8, "gradient": 0.5, "datum": 35}, 22, 19) | {"tension_cutoff": 0}
    problem = slope(material, water={"table": [(20, 26), (70, 30)]}, seismic={"kh": 0.1, "direction": "left"})
    lower = ublim.solve(problem, gap=3).lower
    assert lower < ublim.solve(problem, "blocks").upper < 1.06 * lower


def test_locked_blocks_give_no_bound_and_say_why():
    result = ublim.solve(changed(footing(), blocks=[{"polygon": box(-0.5, -1, 0.5, 0)}]), "blocks")
    assert (result.status, result.upper) == ("stalled", None)
    assert "locked" in result.warnings[0]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"free_coordinates": {"entry": 2.5}}, r"blocks\[0\].polygon .* leaves the soil"),
        ({"free_coordinates": {"entri": 1}}, "Did you mean 'entri'"),
        ({"free_coordinates": {"entry": 1, "spare": 1}}, "spare: is used by no block"),
        ({"blocks": [*WEDGE["blocks"], {"polygon": box(0, 0, 1, 1)}]}, r"overlaps blocks\[0\]"),
    ],
)
def test_bad_blocks_are_named(tables, words):
    with pytest.raises(ublim.InputError, match=words):
        ublim.solve(vertical_cut(**WEDGE | tables), "blocks")


def test_other_methods_say_that_they_pass_over_drawn_blocks():
    assert "drawn blocks" in ublim.solve(vertical_cut(**WEDGE), gap=10).warnings[0]
