"""Slip lines and blocks with a gap to aim at, and so with a lower bound beside them."""

import pytest
from problems import VERTICAL_CUT, box, one_soil, soil, vertical_cut

import ublim

pytestmark = pytest.mark.usefixtures("two_rounds", "no_pictures")
WEDGE = {"blocks": [{"polygon": [(0, 0), (1, 1), (0, 1)]}]}


def reopened(result, folder):
    result.save(folder)
    return ublim.load_result(folder)


@pytest.mark.parametrize("method", ["dlo", "blocks"])
def test_it_stops_at_the_gap_with_its_own_mechanism(method, tmp_path):
    result = reopened(ublim.solve(vertical_cut(), method, gap=10), tmp_path)
    assert (result.status, result.warnings) == ("converged", ())
    assert result.lower <= VERTICAL_CUT[1]
    assert VERTICAL_CUT[0] <= result.upper
    assert result.gap_percent <= 10
    assert not result.mechanism.shear_rates.any()
    assert result.stress is not None


def test_the_method_is_not_refined_where_the_lower_bound_alone_can_close_the_gap():
    steps = ublim.solve(vertical_cut(), "dlo", gap=2).history
    assert steps[-1].upper == steps[0].upper


def test_a_mechanism_that_is_too_high_for_the_gap_is_named_as_the_cause(tmp_path):
    result = reopened(ublim.solve(vertical_cut(**WEDGE), "blocks", gap=3), tmp_path)
    assert result.upper == pytest.approx(4, rel=1e-4)  # Culmann's wedge, to the solver's tolerance
    assert 0.97 * VERTICAL_CUT[0] < result.lower <= VERTICAL_CUT[1]
    assert result.status == "stalled"
    assert "mechanisms of this method get no closer" in result.warnings[0]


@pytest.mark.parametrize(("cohesion", "verdict"), [(0.45, "passes"), (0.3, "fails")])
def test_it_decides_a_design(cohesion, verdict, tmp_path):
    """The cut needs a cohesion of 1.4 / 3.776 = 0.371."""
    problem = vertical_cut(soil(cohesion, 0, 1), analysis={"find": "safety_factor"}, design={"approach": "DA1-2"})
    assert reopened(ublim.solve(problem, "dlo", gap=10), tmp_path).verdict == verdict


def test_a_collapse_that_the_drawn_blocks_miss_is_not_hidden(tmp_path):
    """Sand cannot stand in a vertical face. The block is in the corner of the supports, where it is locked."""
    locked = [{"polygon": [(1.5, 0), (2, 0), (2, 0.5)]}]
    problem = one_soil([(-1, -1), (2, -1), (2, 1), (0, 1), (0, 0), (-1, 0)], soil(0, 30, 1), blocks=locked)
    assert reopened(ublim.solve(problem, "blocks", gap=10), tmp_path).status == "unstable"


def test_no_collapse_is_then_proved_by_a_stress_field(tmp_path):
    result = reopened(ublim.solve(one_soil(box(0, 0, 2, 1), soil(1, 0, 1)), "dlo", gap=10), tmp_path)
    assert result.status == "no_collapse"
    assert [each.role for each in result.proofs] == ["lower"]
