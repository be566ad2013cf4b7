"""Failure at the very surface: that it is foreseen, named and held by a skin; and line loads."""

import re

import numpy as np
import pytest
import shapely
from problems import FILL, box, changed, embankment, one_soil, soil

import ublim
from ublim.section.advice import foreseen
from ublim.section.build import build_section


def skin_of(problem):
    section = build_section(problem)
    return shapely.transform(shapely.union_all(np.array(section.zones)[section.soils.skin]), section.frame.to_user)


def test_a_skin_is_the_region_that_one_would_draw():
    drawn = shapely.Polygon(FILL) & shapely.LineString([(-11, 3), (0, 3), (10, -1)]).buffer(0.5, join_style="mitre")
    found = skin_of(embankment(skin={"depth": 0.5, "cohesion": 5}))
    # The clay is stronger than the skin already, and its own surface ends at the toe.
    assert found.symmetric_difference(drawn).area < 1e-6


def test_a_skin_keeps_out_of_tunnels_and_from_under_bodies():
    problem = one_soil(
        box(-10, -8, 10, 0),
        soil(0, 30, 18),
        [box(-1, -5, 1, -3)],
        bodies=[{"name": "pad", "line": [(2, 0), (5, 0)]}],
        skin={"depth": 0.5, "cohesion": 5},
    )
    assert skin_of(problem).area == pytest.approx(0.5 * 17)


def test_a_skin_raises_a_varying_cohesion_only_where_it_is_less():
    problem = one_soil(
        box(0, -4, 9, 0), soil({"value": 0, "gradient": 10, "datum": 0}), skin={"depth": 1, "cohesion": 4}
    )
    section, random = build_section(problem), np.random.default_rng(3)
    raised = section.soils.cohesion[int(section.soils.skin.argmax())]
    corners, weights = random.uniform((0, -1), (9, 0), (50, 3, 2)), random.dirichlet([0.5] * 3, 200)
    low, high = (each @ weights.T * section.frame.stress for each in raised.envelope(section.frame.to_local(corners)))
    exact = np.maximum(-10 * (weights @ corners)[..., 1], 4)
    assert (low <= exact + 1e-9).all()
    assert (high >= exact - 1e-9).all()


def test_the_advice_on_a_loads_edge_leads_to_the_deep_failure(tmp_path):
    (warning,) = build_section(embankment()).warnings
    assert "'traffic' ends abruptly" in warning
    depth = float(re.search(r"\[skin\] and depth = ([\d.]+)", warning)[1])
    chosen = ublim.solve(embankment(skin={"depth": depth}), gap=6)
    strong = ublim.solve(embankment(skin={"depth": depth, "cohesion": 10}), gap=6)
    assert not chosen.warnings
    # Prandtl's Nc at φ = 34° divided by 1.7 is 16.5, so the edge needs 20 × 1.7 / 16.5 = 2.1.
    assert 2.1 < chosen.problem.skin.cohesion < 2 * 2.1
    assert chosen.lower <= strong.upper < 1.1 * chosen.lower
    assert 0 < chosen.verification["mechanism_skin_share"] < strong.verification["mechanism_skin_share"] < 0.1
    chosen.save(tmp_path)
    assert ublim.load_result(tmp_path).summary() == chosen.summary()
    assert "The skin's share of the dissipation" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", ["bracket", "dlo"])
def test_the_edge_of_a_load_is_named_before_and_after_the_solve(method, two_rounds):
    problem = embankment(cohesion=0.5)
    assert "edge of the load 'traffic'" in foreseen(problem, build_section(problem))[0].text
    warnings = ublim.solve(problem, method, clear_of=5, overall=False).warnings
    assert re.search(r"only the edge of the load 'traffic', at \[-[16], 3\].*\[skin\]", " ".join(warnings))
    assert not list(foreseen(embankment(8), build_section(embankment(8))))


def test_a_thin_layer_is_foreseen_and_a_surcharge_beside_a_load_holds_its_edge():
    problem = embankment(loads=[])
    assert "thin layer at a safety factor of about 1.69" in foreseen(problem, build_section(problem))[0].text
    loads = [{"line": [(-9, 0), (9, 0)], "pressure": 10}, {"line": [(-1, 0), (1, 0)], "pressure": 20}]
    assert not build_section(one_soil(box(-9, -5, 9, 0), soil(0, 30, 18), loads=loads)).warnings


def test_a_line_load_is_its_force_over_its_width():
    line = embankment(loads=[{"force": (6, -30), "at": (-3, 3), "width": 0.6}])
    strip = embankment(loads=[{"line": [(-3.3, 3), (-2.7, 3)], "traction": (10, -50)}])
    assert build_section(line).fixed.tractions == pytest.approx(build_section(strip).fixed.tractions)
    section = build_section(changed(line, loads=[{"force": (6, -30), "at": (0.1, 2.96), "width": 2}]))
    total = section.lengths @ section.fixed.tractions.mean(axis=1) * section.frame.length * section.frame.stress
    assert total == pytest.approx([6, -30])


@pytest.mark.parametrize(
    ("load", "message"),
    [
        ({"at": (-3, 3)}, r"loads\[0\]\.width \(in 'crane'\): is missing"),
        ({"width": 1}, "has no place"),
        ({"at": (-3, 4), "width": 1}, r"\(in 'crane'\): is not on the outline"),
        ({"at": (-9.9, 3), "width": 1}, "sharp corner"),
        ({"at": (-3, 3), "width": 1, "moment": 2}, "does not apply"),
    ],
)
def test_a_line_load_that_is_unclear_is_refused_by_its_name(load, message):
    with pytest.raises(ublim.InputError, match=message):
        build_section(embankment(loads=[{"name": "crane", "force": (0, -30)} | load]))


def test_a_skin_that_holds_up_a_cut_in_sand_is_warned_of_and_does_not_grow_with_its_own_effect():
    cut = one_soil([(-3, -2), (6, -2), (6, 3), (0, 3), (0, 0), (-3, 0)], soil(0, 30, 18), skin={"depth": 1})
    result = ublim.solve(cut, gap=15)
    assert any("rests on the skin" in each for each in result.warnings)
    assert result.problem.skin.cohesion < 3 * 18
