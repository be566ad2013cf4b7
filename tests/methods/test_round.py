"""Axisymmetric models: exact answers, two statements of one problem, and fields that must be rejected."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from problems import PRANDTL, box, changed, factor_on, one_soil, soil
from twins import assert_agree, bracket, drained

import ublim
from ublim.errors import VerificationError
from ublim.section.build import build_section
from ublim.verify.balance import upper_bound
from ublim.verify.mechanisms import verify_mechanism, verify_standing

ROUND = {"space": "axisymmetric"}
ROCK = ublim.HoekBrown(intact_strength=300, gsi=60, mi=10)
CLAY = soil(10) | {"anisotropy": {"extension": 0.4, "simple_shear": 0.7}}


def footing(inner=0, width=0.5, roughness=0):
    """Its load factor is the mean pressure."""
    return one_soil(
        box(max(inner - 2, 0), -1.2, inner + width + 2, 0),
        soil(),
        analysis=factor_on("column"),
        bodies=[{"name": "pad", "line": [(inner, 0), (inner + width, 0)], "interface": {"roughness": roughness}}],
        loads=[{"name": "column", "body": "pad", "force": (0, -math.pi * width * (2 * inner + width))}],
        **ROUND,
    )


def sample(material, squeezed):
    """A cylinder on a smooth base, pressed on its top or all round."""
    line = [(0, 2), (1, 2)] if squeezed == "top" else [(1, 0), (1, 2)]
    supports, loads = [{"line": [(0, 0), (1, 0)], "type": "roller"}], [{"name": "p", "line": line, "pressure": 1}]
    return one_soil(
        box(0, 0, 1, 2), {"unit_weight": 0} | material, analysis=factor_on("p"), supports=supports, loads=loads, **ROUND
    )


TUBE = one_soil(
    box(1, 0, 3, 1),
    soil(5),
    analysis=factor_on("p"),
    supports=[{"line": [(1, y), (3, y)], "type": "roller"} for y in (0, 1)],
    loads=[{"name": "p", "line": [(1, 0), (1, 1)], "pressure": 1}],
    **ROUND,
)
EXACT = {
    "compression": (sample(soil(10, 30), "top"), 20 * math.sqrt(3)),
    "extension": (sample(soil(10, 30), "side"), 20 * math.sqrt(3)),
    "anisotropic compression": (sample(CLAY, "top"), 20),
    "anisotropic extension": (sample(CLAY, "side"), 8),
    "rock": (sample({"hoek_brown": ROCK}, "side"), 300 * ROCK.s**ROCK.a),
    "thick tube": (TUBE, 10 * math.log(3)),
    # By the method of characteristics; Shield (1955) has 5.69.
    "smooth circle": (footing(), 5.689),
    "a ring far from the axis": (footing(inner=2000, width=1), PRANDTL),
}


@pytest.mark.parametrize(("problem", "exact"), EXACT.values(), ids=EXACT)
def test_an_exact_answer_lies_in_the_bracket(problem, exact):
    result = ublim.solve(problem, gap=2)
    assert result.status == "converged"
    assert result.lower <= exact <= result.upper


def test_a_heap_of_sand_stands_to_its_angle_of_friction():
    result = ublim.solve(one_soil([(0, 0), (20, 0), (0, 12)], soil(0, 35, 18), **ROUND), time_limit=20)
    assert result.lower <= math.tan(math.radians(35)) / 0.6 <= result.upper < 1.01 * result.lower


@given(material=drained)
def test_a_flooded_shaft_and_a_buoyant_one(material):
    buoyant = ublim.standard.shaft(soil=material | {"unit_weight": material["unit_weight"] - 10}, seismic={"kv": 0.1})
    heavier = 0.1 * (material["unit_weight"] - 10) / material["unit_weight"]
    flooded = ublim.standard.shaft(
        soil=material, water={"table": [(0, 7), (30, 7)], "unit_weight": 10}, seismic={"kv": heavier}
    )
    assert_agree(bracket(buoyant, gap=5), bracket(flooded, gap=5))


@pytest.fixture(scope="module")
def solved():
    problem = footing(roughness=1)
    result = ublim.solve(problem, gap=5)
    return problem, result, {each.role: each.field for each in result.proofs}


def test_a_saved_result_opens_again(solved, tmp_path, small_pictures):
    solved[1].save(tmp_path)
    again = ublim.load_result(tmp_path)
    assert (again.lower, again.upper, again.warnings) == (solved[1].lower, solved[1].upper, ())
    assert again.plot().get_xlabel() == "radius, x (m)"


@pytest.mark.parametrize(
    ("components", "load", "fault"),
    [([1, 1, 1, 1.01], 1, "equilibrium"), ([1, 1, 1, 1], 1.01, "equilibrium"), ([1.01] * 4, 1.01, "strength")],
    ids=["hoop", "load", "all"],
)
def test_a_changed_stress_is_rejected(solved, components, load, fault):
    field = solved[2]["lower"]
    changed_field = replace(field, coefficients=field.coefficients * components, load_factor=field.load_factor * load)
    with pytest.raises(VerificationError, match=fault):
        verify_standing(build_section(solved[0]), changed_field, 1)


def test_a_mechanism_of_the_plane_is_rejected_round_an_axis(solved):
    """It keeps its area, and so not its volume."""
    problem = solved[0]
    supports = [{"line": [(0, 0), (0, -1.2)], "type": "roller"}, {"line": [(0, -1.2), (2.5, -1.2), (2.5, 0)]}]
    plane = changed(problem, space="plane", supports=supports, bodies=[dict(problem.bodies[0]) | {"free": ["y"]}])
    fields = {each.role: each.field for each in ublim.solve(plane, gap=20).proofs}
    section = build_section(problem)
    with pytest.raises(VerificationError, match="flow rule"):
        upper_bound(section, verify_mechanism(section, fields["upper"], 1).balance)
    with pytest.raises(VerificationError, match="polynomial for each"):
        verify_standing(section, fields["lower"], 1)
