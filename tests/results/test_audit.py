"""What an answer is said to rest on, and what is said of a model that may not mean what its engineer means."""

import pytest
from problems import box, changed, factor_on, one_soil, slope, soil, vertical_cut

import ublim
from ublim.report.figures import mechanism_figure
from ublim.section.advice import foreseen
from ublim.section.build import build_section

SHANSEP = {"ratio": 0.25, "exponent": 0.8}


def said(problem, **options):
    return {each.code: each for each in ublim.solve(problem, gap=5, **options).notices}


def read(problem):
    section = build_section(problem)
    return {each.code: each for each in (*section.notices, *foreseen(problem, section))}


def layered(materials, surface, tops, **tables):
    layers = [
        {"material": name} | ({} if top is None else {"top": top}) for name, top in zip(materials, tops, strict=True)
    ]
    return ublim.Problem(materials=materials, ground={"surface": surface, "base": -8, "layers": layers}, **tables)


def test_ground_that_hangs_on_chalk_is_named_and_marked():
    chalk = soil(20, 35, 21) | {"water_table": [(0, 5), (30, 5)]}
    materials = {"clay": soil(50, 0, 18) | {"total_stress": True}, "chalk": chalk}
    result = ublim.solve(layered(materials, [(0, 0), (10, 0), (19, 6), (30, 6)], [None, -3]), gap=10)
    (data,) = (each.data for each in result.notices if each.code == "ground_lifted")
    assert (data["pressure"], data["weight"]) == pytest.approx((8 * 9.81, 54))
    # The cover is heavy enough from 1.36 up the slope.
    assert (data["start"][0], data["end"][0]) == pytest.approx((0, 12.04), abs=0.1)
    labels = [each.get_text() for each in mechanism_figure(result).axes[-1].get_legend().get_texts()]
    assert "pore pressure above the overburden" in labels


@pytest.mark.parametrize(
    ("material", "codes"),
    [
        (soil(0.35, 0, 1), {"stands_by_tension"}),
        (soil(1, 0, 1), {"helped_by_tension"}),
        (soil(1, 0, 1) | {"tension_cutoff": 0}, set()),
    ],
)
def test_tension_is_a_warning_only_where_the_ground_needs_it(material, codes):
    """A vertical cut stands to 3.77 c/γ, and without tension to 2 c/γ (Drucker 1953)."""
    assert {each for each in said(vertical_cut(material)) if "tension" in each} == codes


def test_an_ordinary_slope_rests_on_nothing():
    assert not ublim.solve(slope(soil(10, 25, 20), water={"table": [(20, 24), (70, 30)]}), gap=5).warnings


@pytest.mark.parametrize("bonded", [True, False])
def test_a_contact_that_keeps_a_flood_out(bonded):
    wall = {"name": "wall", "line": [(0, 3.5), (0, -5)], "interface": {"bonded": bonded}}
    water = {"table": [(-15, 3), (0, 3), (0, 0), (15, 0)]}
    found = said(one_soil(box(-15, -10, 15, 0), soil(20, 0, 17) | {"total_stress": True}, bodies=[wall], water=water))
    assert ("contact_below_water" in found, "water_in_contact" in found) == (bonded, not bonded)


def test_sand_keeps_its_own_pore_pressure_under_a_dam():
    dam = {"name": "dam", "polygon": box(0, 0, 6, 5), "unit_weight": 24}
    water = {"table": [(-10, 4), (0, 4), (6, 0), (16, 0)]}
    for material, has_water in ((soil(0, 35, 20), False), (soil(10, 30, 20), False), (soil(60, 0, 20), True)):
        assert (
            bool(build_section(one_soil(box(-10, -6, 16, 0), material, bodies=[dam], water=water)).contact_waters)
            == has_water
        )


@pytest.mark.parametrize(("law", "warns"), [({}, True), ({"minimum": 10}, False)])
def test_fill_on_clay_without_strength(law, warns):
    materials = {
        "fill": soil(10, 32, 20) | {"consolidated": False},
        "clay": {"unit_weight": 16, "shansep": SHANSEP | {"ocr": 2} | law},
    }
    found = said(layered(materials, [(-10, 0), (0, 0), (6, 2), (20, 2)], [None, 0]), overall=False, time_limit=10)
    assert ("clay_without_strength" in found) == warns


@pytest.mark.parametrize(
    ("surface", "second", "warns"),
    [
        ([(-10, 0), (0, 0), (8, 4), (20, 4)], False, True),
        ([(-10, 0), (0, 0), (8, 4), (20, 4)], None, False),
        ([(-10, 2), (0, 2), (8, 4), (20, 4)], False, False),
    ],
    ids=["second lift", "one lift", "natural crust"],
)
def test_a_pop_under_two_stages(surface, second, warns):
    clay = {"unit_weight": 16, "shansep": SHANSEP | {"pop": 25}}
    materials = {"second": soil(2, 35, 20) | {"consolidated": second}, "first": soil(2, 35, 20), "clay": clay}
    assert ("pop_under_stages" in read(layered(materials, surface, [None, 2, 0]))) == warns


@pytest.mark.parametrize(
    ("cohesion", "level", "factor"), [(0, None, 1.40), (0, 60, 1.40), (0.01, None, 1.40), (5, None, None)]
)
def test_a_thin_slide_is_foreseen(cohesion, level, factor):
    """Wet or dry, an endless slope of 1 in 2 has tan 35° / 0.5."""
    water = {} if level is None else {"water": {"table": [(20, level), (70, level)]}}
    found = read(slope(soil(cohesion, 35, 20), **water)).get("face_may_slide")
    assert (found and found.data["factor"]) == (factor and pytest.approx(factor, abs=0.01))


def test_an_earthquake_says_what_it_leaves_out():
    loads = [{"name": "stock", "line": [(55, 35), (65, 35)], "pressure": 10}]
    problem = slope(soil(40, 0, 20), loads=loads, water={"table": [(20, 30), (70, 30)]}, seismic={"kh": 0.1})
    assert {"loads_without_inertia", "water_without_inertia"} <= read(problem).keys()
    told = changed(problem, loads=[loads[0] | {"mass": False}], seismic={"kh": 0.1, "hydrodynamic": True})
    assert {"loads_without_inertia", "water_without_inertia", "westergaard"} & read(told).keys() == {"westergaard"}
    assert "idle_hydrodynamic" in read(changed(told, water=None))
    assert "idle_mass" in read(changed(problem, loads=[loads[0] | {"mass": True}], seismic=None))


def test_mass_is_refused_where_it_has_no_meaning():
    load = {"name": "wind", "line": [(55, 35), (65, 35)], "traction": (5, 0), "mass": True}
    with pytest.raises(ublim.InputError, match="does not push down"):
        build_section(slope(soil(40, 0, 20), loads=[load], seismic={"kh": 0.1}))
    with pytest.raises(ublim.InputError, match="both this load and the earthquake"):
        slope(soil(40, 0, 20), loads=[load], seismic={"kh": 0.1}, analysis=factor_on("wind", "seismic"))


@pytest.mark.parametrize("kh", [1, 0.5])
def test_a_factor_on_the_earthquake_is_a_yield_acceleration(kh):
    problem = slope(soil(10, 25, 20), seismic={"kh": kh, "direction": "left"}, analysis=factor_on("seismic"))
    result = ublim.solve(problem, gap=10)
    assert result.yield_acceleration == pytest.approx((kh * result.lower, kh * result.upper), rel=1e-5)
    summary = result.summary()
    assert "The yield acceleration is between" in summary
    assert "fails" not in summary
    assert ("yields in that earthquake" in summary) == (kh != 1)


def test_a_roller_that_is_no_line_of_symmetry_holds_nothing():
    def problem(**roller):
        supports = [{"line": [(0, 0), (0, -4)], "type": "roller"} | roller, {"line": [(0, -4), (8, -4), (8, 0)]}]
        bars = [{"line": [(0, y), (5, -1.5 + y / 2)], "capacity": 50, "bond": 10} for y in (-3, -1)]
        return one_soil(
            box(0, -4, 8, 0),
            soil(20),
            supports=supports,
            bodies=[{"name": "pad", "line": [(0, 0), (1, 0)]}],
            reinforcement=bars,
        )

    codes = {"body_goes_on", "bar_goes_on", "bar_kinks_at_symmetry"}
    assert codes <= read(problem()).keys()
    section = build_section(problem(symmetry=False))
    assert section.bodies.free.all()
    assert not section.bars.anchored.any()
    assert "half_body_free" in read(changed(problem(), seismic={"kh": 0.1}))
    with pytest.raises(ublim.InputError, match="smooth support"):
        problem(type="fixed", symmetry=True)
