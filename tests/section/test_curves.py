"""Curved envelopes, as they are read."""

import numpy as np
import pytest
from problems import box, factor_on, one_soil

import ublim
from ublim.section.advice import foreseen
from ublim.section.build import build_section, design_sections

ROCK = {"intact_strength": 30000, "gsi": 40, "mi": 10}
POWER = {"coefficient": 2, "exponent": 0.8}
TABLE = [(0, 5), (100, 70), (400, 200)]
STRIP = {"name": "strip", "line": [(8, 0), (12, 0)], "pressure": 50}


def ground(material, **tables):
    return one_soil(box(0, -10, 20, 0), {"unit_weight": 20} | material, **tables)


def strength(section, pressure, zone=0):
    scale = section.frame.stress
    return section.soils.curves[zone].strength(np.array(pressure) / scale) * scale


@pytest.mark.parametrize(
    ("material", "message"),
    [
        ({"hoek_brown": ROCK | {"gsi": 140}}, "gsi.*1 to 100"),
        ({"hoek_brown": ROCK | {"gsi": 0.4}}, "gsi.*1 to 100"),
        ({"hoek_brown": ROCK | {"disturbance": 70}}, "disturbance.*too large"),
        ({"hoek_brown": ROCK | {"ucs": 3}}, "intact_strength"),
        ({"hoek_brown": ROCK, "friction_angle": 30}, "friction_angle.*second kind.*hoek_brown"),
        ({"envelope": TABLE, "power_law": POWER}, "envelope.*second kind.*power_law"),
        ({"envelope": TABLE, "cohesion": 5}, "cohesion.*second kind"),
        ({"power_law": POWER, "dilation_angle": 0}, "dilation_angle.*power_law"),
        ({"power_law": POWER | {"exponent": 1.2}}, "exponent.*too large"),
        ({"envelope": [(0, 5), (100, 50), (200, 120)]}, r"envelope\[1\].*62.5.*concave"),
        ({"envelope": [(0, 5), (100, 50), (200, 40)]}, r"envelope\[2\].*less strength"),
        ({"envelope": [(0, 0), (0, 5), (100, 50)]}, "tension_cutoff"),
        ({"envelope": [(50, 10), (100, 50)]}, "no strength at a normal stress of 37.5"),
        ({"envelope": [(0, 5, 1), (100, 50, 1)]}, "normal stress, shear strength"),
    ],
)
def test_a_bad_curve_is_refused(material, message):
    with pytest.raises(ublim.InputError, match=message):
        ground(material)


def test_a_table_goes_on_straight_at_both_ends():
    section = build_section(ground({"envelope": TABLE}))
    assert strength(section, [-5 / 0.65, 50, 250, 700]) == pytest.approx([0, 37.5, 135, 330], abs=1e-9)


@pytest.mark.parametrize(
    "law",
    [
        {"envelope": [(0, 10), (0.3, 10.15), (100, 60)]},
        {"power_law": {"coefficient": 0.5, "exponent": 1, "tension": 20}},
    ],
)
def test_a_straight_envelope_is_mohr_coulomb(law):
    section = build_section(ground(law))
    assert section.soils.curves == (None,)
    assert (section.soils.typical_cohesion[0] * section.frame.stress, section.soils.friction[0]) == pytest.approx(
        (10, 0.5)
    )


def test_a_table_may_be_typed_with_few_digits():
    section = build_section(ground({"envelope": [(0, 0), (50, 28.9), (100, 57.7), (200, 115.5)]}))
    assert strength(section, 100) == pytest.approx(28.9 + 86.6 / 3)
    assert any("by 0.067" in each for each in section.notes)


def test_partial_factors_divide_each_tangent():
    design = {"factors": {"own": {"friction": 1.25, "cohesion": 2}}}
    ((section, _),) = design_sections(ground({"envelope": TABLE}, design=design)).values()
    assert strength(section, [0, 20, 700]) == pytest.approx([2.5, 2.5 + 13 / 1.25, 80 / 3 / 2 + 700 * 13 / 30 / 1.25])


@pytest.mark.parametrize("law", [{"power_law": POWER}, {"envelope": TABLE}])
def test_a_skin_gives_a_curve_its_cohesion(law):
    section = build_section(ground(law, skin={"depth": 1, "cohesion": 8}))
    inside, below = section.soils.skin.argmax(), section.soils.skin.argmin()
    assert strength(section, 0, inside) == pytest.approx(8)
    assert (strength(section, [0, 30, 900], inside) > strength(section, [0, 30, 900], below)).all()


@pytest.mark.parametrize(
    ("problem", "warnings"),
    [
        (ground({"hoek_brown": ROCK}), set()),
        (ground({"hoek_brown": ROCK | {"intact_strength": 30}}), {"unlike_intact_rock"}),
        (ground({"hoek_brown": ROCK | {"intact_strength": 3e7, "mi": 65}}), {"unlike_intact_rock", "large_mi"}),
        (ground({"envelope": [(0, 0), (58, 100)]}), {"steep_table"}),
        (ground({"envelope": TABLE[1:]}), {"table_starts_late"}),
        (ground({"envelope": [(0, 0), (9, 0)]}), {"no_strength"}),
        (ground({"power_law": POWER}, loads=[STRIP]), {"edge_without_bound"}),
        (ground({"envelope": [(0, 0), *TABLE[1:]]}, loads=[STRIP]), {"hopeless_edge"}),
    ],
)
def test_what_is_doubted(problem, warnings):
    assert {each.code for each in build_section(problem).notices if each.level == "warning"} == warnings


@pytest.mark.parametrize(("pressure", "fails"), [(30, False), (120, True)])
def test_the_edge_of_a_load_on_rock_is_judged_by_the_curve(pressure, fails):
    """Prandtl's field carries 0.07725 σci on this rock."""
    rock, load = {"intact_strength": 1000, "gsi": 10, "mi": 10}, STRIP | {"pressure": pressure}
    problem = ground({"hoek_brown": rock}, loads=[load], analysis=factor_on("gravity"))
    assert bool(list(foreseen(problem, build_section(problem)))) == fails


def test_blocks_refuse_a_curve():
    with pytest.raises(ublim.InputError, match=r"soil\.hoek_brown.*'blocks' takes no curved"):
        ublim.solve(ground({"hoek_brown": ROCK}), "blocks")
