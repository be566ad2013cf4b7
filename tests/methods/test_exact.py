"""Families with exact answers, over wide ranges of units, water depth, friction and contrast.

The exact value must lie inside every bracket, so nothing has a tolerance.
"""

import math

import pytest
from awkward import layers
from hypothesis import given
from hypothesis import strategies as st
from problems import box, changed, factor_on, footing, soil, transformed
from random_sections import steps

import ublim

WATER = 9.81

units = st.fixed_dictionaries(
    {
        "stress": st.sampled_from([1, 1e-3, 20.885, 1e3, 1e6]),
        "length": st.sampled_from([1, 1 / 0.3048, 1e3, 1e-2]),
        "mirror": st.booleans(),
    }
)
# Of the water over the highest ground; None for no water.
depths = st.sampled_from([None, 0, 3, 50, 2000, 6000])
# The cohesion of the rock below, as a multiple of the soil's stresses; None for none.
contrasts = st.sampled_from([None, 1e2, 1e4, 1e7, 1e10])


def on_rock(material, outline, contrast, depth, **tables):
    """The first two corners of the outline are those of its base."""
    (left, first), (right, second) = outline[:2]
    materials, polygons = {"soil": material}, [outline]
    if contrast:
        materials["rock"] = soil(100 * contrast, 0, 25)
        polygons.append([(left, first - 1), (right, second - 1), (right, second), (left, first)])
    if depth is not None:
        level = max(y for _, y in outline) + depth
        tables["water"] = {"table": [(left - 1, level), (right + 1, level)]}
    return layers(materials, polygons, **tables)


def assert_inside(problem, exact, change):
    result = ublim.solve(transformed(problem, **change), gap=10, time_limit=40, cores=1)
    exact *= change["stress"] * change["length"] if result.quantity == "reaction" else 1
    assert result.lower <= exact <= result.upper
    assert result.status == "converged"


@given(friction=steps(15, 45), angle=steps(2, 35), weight=steps(12, 22), depth=depths, contrast=contrasts, change=units)
def test_infinite_slopes(friction, angle, weight, depth, contrast, change):
    rise = 30 * math.tan(math.radians(angle))
    problem = on_rock(soil(0, friction, weight), [(0, -3), (30, rise - 3), (30, rise), (0, 0)], contrast, depth)
    assert_inside(problem, math.tan(math.radians(friction)) / math.tan(math.radians(angle)), change)


@given(
    friction=steps(0, 45),
    cohesion=steps(0, 10),
    sense=st.sampled_from([-1, 1]),
    depth=depths,
    contrast=contrasts,
    change=units,
)
def test_rankines_walls(friction, cohesion, sense, depth, contrast, change):
    """Smooth and bonded, 4 high, with the same water on both faces. Rankine's field needs no shear on the base."""
    cohesion += not friction
    root = math.tan(math.radians(45 + sense * friction / 2))
    thrust = root**2 * (20 - WATER * (depth is not None)) * 8 + sense * 2 * cohesion * root * 4
    wall = {"name": "wall", "line": [(0, 0), (0, 4)], "free": ["x"], "velocity": (sense, 0)}
    problem = on_rock(
        soil(cohesion, friction, 20),
        box(0, 0, 14, 4),
        contrast,
        depth,
        analysis={"find": "reaction", "on": ["wall"]},
        bodies=[wall | {"interface": {"roughness": 0, "bonded": True}}],
    )
    assert_inside(problem, sense * thrust, change)


@given(
    friction=steps(0, 40, 5),
    surcharge=steps(0, 20, 10),
    factor=st.booleans(),
    depth=depths,
    contrast=contrasts,
    change=units,
)
def test_prandtls_footings(friction, surcharge, factor, depth, contrast, change):
    """c Nc + q Nq on a width of 1. Frictional soil must have no effective weight; that of clay does no work."""
    tangent = math.tan(math.radians(friction))
    on_surcharge = math.exp(math.pi * tangent) * math.tan(math.radians(45 + friction / 2)) ** 2
    capacity = 10 * ((on_surcharge - 1) / tangent if friction else 2 + math.pi) + surcharge * on_surcharge
    material = soil(10, friction, WATER * (depth is not None)) if friction else soil(10, 0, 16) | {"total_stress": True}
    reach = 3 + friction / 4
    loads = [{"line": [(side * 0.5, 0), (side * reach, 0)], "pressure": surcharge} for side in (-1, 1)]
    loads.append({"name": "column", "body": "pad", "force": (0, -1 if factor else -capacity)})
    problem = on_rock(
        material,
        box(-reach, -reach / 2, reach, 0),
        contrast,
        depth,
        analysis=factor_on("column") if factor else {},
        bodies=[{"name": "pad", "line": [(-0.5, 0), (0.5, 0)]}],
        loads=loads,
    )
    assert_inside(problem, capacity if factor else 1, change)


def test_the_lower_bound_of_an_ordinary_footing_has_no_residual():
    result = ublim.solve(footing(soil(10, 20, 18), interface={"roughness": 0.5}), gap=10)
    assert (result.lower_proof, result.verification["stress_yield_residual"] < 1e-14) == ("exact", True)
    assert result.verification["stress_equilibrium_residual"] < 1e-12


@pytest.mark.parametrize("method", ["bracket", "dlo", "blocks"])
def test_a_mudmat_that_is_pulled_up_holds_by_the_pressure_of_the_water(method, two_rounds):
    """Nothing gets under a bonded mudmat, so it leaves clay without tension when the pull exceeds the 2 on its back."""
    problem = footing(soil(1) | {"total_stress": True, "tension_cutoff": 0}, force=(0, 1))
    result = ublim.solve(changed(problem, water={"table": [(-3, 0.2), (3, 0.2)], "unit_weight": 10}), method)
    assert (result.lower or 0) <= 2 <= result.upper < 2.02
    unbonded = changed(
        result.problem, bodies=[result.problem.bodies[0].model_copy(update={"interface": ublim.Interface()})]
    )
    # Water gets under it, so that it holds nothing, but for the solver's tolerance.
    lifted = ublim.solve(unbonded, method)
    assert lifted.status == "unstable" or lifted.upper < 1e-4


def test_the_stresses_under_deep_water_include_its_pressure():
    stress = ublim.solve(changed(footing(soil(1, 0, 16)), water={"table": [(-3, 2000), (3, 2000)]}), gap=10).stress
    far = (stress.points[:, 1] > -1e-9) & (abs(stress.points[:, 0]) > 1)
    # A triangle that touches the surface with a corner alone need not have its traction, but is within 2c of σxx.
    assert stress.stresses[far, 1] == pytest.approx(-2000 * WATER, abs=4)


def test_ground_that_is_capped_at_first_gets_its_strength_when_it_yields():
    """A footing on rock, in a model that is mostly a trough of mud."""
    tables = footing().model_dump(include={"analysis", "bodies", "loads"})
    problem = layers({"rock": soil(1e3), "mud": soil(1)}, [box(-3, -2, 3, 0), box(4, -2, 20, 0)], **tables)
    supports = [{"line": [(left, 0), (left, -2), (right, -2), (right, 0)]} for left, right in ((-3, 3), (4, 20))]
    result = ublim.solve(changed(problem, supports=supports), gap=10)
    assert result.lower <= 1e3 * (2 + math.pi) <= result.upper < 1.11 * result.lower
