"""Rigid blocks, seeded and drawn."""

import csv
import math

import pytest
from problems import PRANDTL, VERTICAL_CUT, box, changed, footing, one_soil, slope, soil, vertical_cut

import ublim
from ublim.classical import fang_hirst, hansen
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


def curved(start=1.3):
    block = {"polygon": [(0, 0), ("entry", 1), (0, 1)], "edges": ["curved", "straight", "straight"]}
    return {"blocks": [block], "free_coordinates": {"entry": start}}


def test_a_drawn_spiral_can_be_checked_by_hand(tmp_path, small_pictures):
    """In metres and kilopascals, with the strength divided by the safety factor."""
    block = {"polygon": [(0, 0), ("entry", 5), (0, 5)], "edges": ["curved", "straight", "straight"]}
    supports = [{"line": [(0, 0), (10, 0), (10, 5)]}]
    problem = one_soil(
        box(0, 0, 10, 5), soil(30, 20, 18), supports=supports, blocks=[block], free_coordinates={"entry": 6}
    )
    result = ublim.solve(problem, "blocks")
    (joint,), factor = result.joints, result.upper
    friction = math.tan(math.radians(20)) / factor
    near, far = sorted(
        math.hypot(x - joint.centre_x, y - joint.centre_y) for x, y in ((joint.x0, joint.y0), (joint.x1, joint.y1))
    )
    assert joint.length == pytest.approx((far - near) * math.hypot(1, friction) / friction)
    # The factor is rounded up in its sixth digit, after being raised by 2e-5.
    assert joint.dissipation == pytest.approx(
        30 / factor * abs(joint.rotation) * (far**2 - near**2) / (2 * friction), rel=1e-4
    )
    assert joint.opening == pytest.approx(abs(joint.slip) * friction, rel=1e-4)
    assert 18 * 5 * factor / 30 == pytest.approx(
        fang_hirst.log_spiral(90, math.degrees(math.atan(friction))).value, rel=1e-4
    )
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).joints == pytest.approx(result.joints)


def test_a_drawn_curve_keeps_one_centre_across_layers():
    regions = [{"material": name, "polygon": box(0, level, 2, level + 0.5)} for name, level in (("a", 0), ("b", 0.5))]
    problem = changed(vertical_cut(**curved()), materials={"a": soil(1, 10, 1), "b": soil(1, 30, 1)}, regions=regions)
    result = ublim.solve(problem, "blocks")
    first, second = result.joints
    assert (first.centre_x, first.centre_y) == pytest.approx((second.centre_x, second.centre_y))
    assert fang_hirst.log_spiral(90, 10).value < result.upper < fang_hirst.log_spiral(90, 30).value


def test_a_drawn_curve_gets_past_a_corner_of_the_water_table(tmp_path, no_pictures):
    """The chord passes above that corner, and the best spiral below it. Shaken both ways, it is solved twice."""
    block = {"polygon": [(30, 25), ("entry", 35), (50, 35)], "edges": ["curved", "straight", "straight"]}
    tables = {"water": {"table": [(20, 24), (30, 24.5), (38, 27), (70, 28)]}, "seismic": {"kh": 0.05}}
    problem = slope(soil(10, 28, 19), **tables)
    result = ublim.solve(changed(problem, blocks=[block], free_coordinates={"entry": 53}), "blocks")
    assert result.mechanism.pieces.max() == 1
    assert result.upper < 1.02 * ublim.solve(problem, gap=2).upper  # one spiral is within 1% on such slopes
    result.save(tmp_path)
    assert ublim.load_result(tmp_path).upper == result.upper


def test_a_curved_block_that_falls_without_the_load_is_unstable():
    far = {"name": "q", "line": [(1.8, 1), (2, 1)], "pressure": 1}
    problem = vertical_cut(soil(0.1, 0, 1), analysis={"find": "load_factor", "on": ["q"]}, loads=[far], **curved())
    assert ublim.solve(problem, "blocks").status == "unstable"


def test_drawn_numbers_stay_and_names_move_together():
    blocks = [
        {"polygon": [(0, 0), ("a", 0.18), (0, "a")], "edges": ["curved", "curved", "straight"]},
        {
            "polygon": [("a", 0.18), ("entry", 1), (0, 1), (0, "a")],
            "edges": ["curved", "straight", "straight", "curved"],
        },
    ]
    result = ublim.solve(vertical_cut(blocks=blocks, free_coordinates={"a": 0.3, "entry": 0.9}), "blocks")
    (between,), a = [each for each in result.joints if each.right > 0], result.free_coordinates["a"]
    assert sorted([(between.x0, between.y0), (between.x1, between.y1)]) == [
        pytest.approx(each, abs=1e-6) for each in ((0, a), (a, 0.18))
    ]
    assert VERTICAL_CUT[0] < result.upper < fang_hirst.log_spiral(90, 0).value


def test_a_few_blocks_come_within_one_per_cent_of_the_vertical_cut():
    result = ublim.solve(vertical_cut(), "blocks")
    assert VERTICAL_CUT[0] <= result.upper < 1.01 * VERTICAL_CUT[0]
    assert 1 < result.mechanism.pieces.max() < 10
    assert sum(each.dissipation for each in result.joints) == pytest.approx(result.mechanism.slip_dissipation.sum())


def test_blocks_turn():
    """No translational mechanism of this slope is known below 16.6; the log spiral gives 16.161."""
    outline = [(-1, -0.6), (2.6, -0.6), (2.6, 1), (1, 1), (0, 0), (-1, 0)]
    result = ublim.solve(
        one_soil(outline, soil(1, 20, 1), analysis={"find": "load_factor", "on": ["gravity"]}), "blocks"
    )
    assert 16.02 < result.upper < 16.162
    assert result.mechanism.pieces.max() <= 3


def test_blocks_on_real_ground_stay_above_the_lower_bound(two_rounds):
    material = soil({"value": 8, "gradient": 0.5, "datum": 35}, 22, 19) | {"tension_cutoff": 0}
    problem = slope(material, water={"table": [(20, 26), (70, 30)]}, seismic={"kh": 0.1, "direction": "left"})
    lower = ublim.solve(problem, gap=3).lower
    assert lower < ublim.solve(problem, "blocks").upper < 1.04 * lower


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
        ({"blocks": [WEDGE["blocks"][0] | {"edges": ["curved"]}]}, r"blocks\[0\].edges.* each of the polygon's 3"),
        (
            {"blocks": [WEDGE["blocks"][0] | {"edges": ["straight", "curved", "straight"]}]},
            r"edges\[1\].* on the outline",
        ),
    ],
)
def test_bad_blocks_are_named(tables, words):
    with pytest.raises(ublim.InputError, match=words):
        ublim.solve(vertical_cut(**WEDGE | tables), "blocks")


def test_other_methods_say_that_they_pass_over_drawn_blocks():
    assert "drawn blocks" in ublim.solve(vertical_cut(**WEDGE), gap=10).warnings[0]
