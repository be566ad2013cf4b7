"""SHANSEP clay, rigid ground and a material's own piezometric line, as they are read."""

import numpy as np
import pytest
import shapely
from problems import box, changed, one_soil

import ublim
from ublim.section.build import build_section, design_sections

WATER = 9.81
CLAY = {"unit_weight": 18, "shansep": {"ratio": 0.25}}
POND = {"table": [(0, 3), (20, 3)]}
STRIP = {"line": [(8, 0), (12, 0)], "pressure": 50}


def ground(material=CLAY, **tables):
    return one_soil(box(0, -10, 20, 0), material, **tables)


def layered(top, bottom, **tables):
    regions = [{"material": "top", "polygon": box(0, -2, 20, 0)}, {"material": "soil", "polygon": box(0, -10, 20, -2)}]
    return ublim.Problem(materials={"top": top, "soil": bottom}, regions=regions, **tables)


def values(section, point):
    """The cohesion and the pore pressure."""
    local = section.frame.to_local([point])
    zone = np.flatnonzero(shapely.intersects_xy(section.zones, *local[0]))[:1]
    return section.soils.at(zone, local)[0] * section.frame.stress


def codes(problem):
    return {each.code for each in build_section(problem).notices}


# The vertical effective stress at (10, −4), by hand.
STRESSES = {
    "dry": (ground(), 72),
    "under a table": (
        ground(CLAY | {"saturated_unit_weight": 20}, water={"table": [(0, -1), (20, -1)]}),
        78 - 3 * WATER,
    ),
    "under a pond": (ground(water=POND), 72 - 4 * WATER),
    "in total stress": (ground(CLAY | {"total_stress": True}, water=POND), 72 - 4 * WATER),
    "under a body in a pond": (ground(water=POND, bodies=[{"name": "mat", "line": STRIP["line"]}]), 72 - 4 * WATER),
    "under a new load": (ground(loads=[STRIP]), 72),
    "under an old load": (ground(loads=[STRIP | {"consolidated": True}]), 122),
    "beside an old load": (ground(loads=[{"line": [(2, 0), (9.9, 0)], "pressure": 50, "consolidated": True}]), 72),
    "under old fill": (layered({"unit_weight": 20, "friction_angle": 30}, CLAY), 76),
    "under new fill": (layered({"unit_weight": 20, "friction_angle": 30, "consolidated": False}, CLAY), 36),
    "under new fill in a pond": (
        layered({"unit_weight": 20, "friction_angle": 30, "consolidated": False}, CLAY, water=POND),
        36 - 2 * WATER,
    ),
    "with ru": (ground(CLAY | {"ru": 0.25}), 54),
    "with ru under new fill": (
        layered({"unit_weight": 20, "cohesion": 9, "consolidated": False}, CLAY | {"ru": 0.25}),
        27,
    ),
    "with its own line": (ground(CLAY | {"water_table": [(0, -2), (20, -2)]}), 72 - 2 * WATER),
    "with a given pore pressure": (ground(water={"pore_pressure": {"value": 0, "gradient": 5, "datum": 0}}), 52),
    "in an earthquake": (ground(seismic={"kh": 0.1, "kv": 0.1}), 72),
}


@pytest.mark.parametrize(("problem", "stress"), STRESSES.values(), ids=STRESSES)
def test_shansep_follows_the_vertical_effective_stress(problem, stress):
    assert values(build_section(problem), (10, -4))[0] == pytest.approx(0.25 * stress)


@pytest.mark.parametrize(
    ("law", "strength"),
    [({"ocr": 2}, 18 * 2**0.8), ({"pop": 72}, 18 * 2**0.8), ({"pop": 0}, 18), ({"ocr": 1, "minimum": 25}, 25)],
)
def test_the_stress_history(law, strength):
    problem = ground(CLAY | {"shansep": {"ratio": 0.25, "exponent": 0.8} | law})
    assert values(build_section(problem), (10, -4))[0] == pytest.approx(strength)


def test_a_design_check_divides_the_strength_and_leaves_the_stress():
    problem = ground(loads=[STRIP | {"consolidated": True, "action": "variable"}], design={"approach": "DA1-2"})
    ((section, _),) = design_sections(problem).values()
    assert values(section, (10, -4))[0] == pytest.approx(0.25 * 122 / 1.4)


@pytest.mark.parametrize("law", [{"ocr": 3}, {"pop": 40}, {"pop": 15, "minimum": 12}])
def test_the_planes_enclose_the_strength_across_jumps_and_where_it_is_lifted(law):
    clay = CLAY | {"shansep": {"ratio": 0.25, "exponent": 0.8} | law, "water_table": [(0, 6), (20, 0)]}
    section = build_section(ground(clay, loads=[STRIP | {"consolidated": True}]))
    random = np.random.default_rng(0)
    corners = section.frame.to_local(random.uniform((0, -10), (20, 0), (100, 3, 2)))
    weights = random.dirichlet([0.4] * 3, 300)
    strength = section.soils.cohesion[0]
    inside = strength.at((weights @ corners).reshape(-1, 2)).reshape(100, -1)
    low, high = (each @ weights.T for each in strength.envelope(corners))
    # The planes are read a billionth of a triangle within its corners.
    assert (low <= inside + 1e-7).all()
    assert (high >= inside - 1e-7).all()
    assert low.min() >= 0


def test_a_material_s_own_line_replaces_the_table_in_it_alone():
    sand = {"unit_weight": 18, "friction_angle": 30}
    section = build_section(
        layered(sand, sand | {"water_table": [(0, 2), (20, 0)]}, water={"table": [(0, -1), (20, -1)]})
    )
    assert values(section, (10, -1.5))[1] == pytest.approx(0.5 * WATER)
    assert values(section, (10, -4))[1] == pytest.approx(5 * WATER)
    assert not len(section.water.pressures.body)


ROCK = {"unit_weight": 25, "rigid": True}
SAID = {
    "consolidated_under": ground(),
    "normally_consolidated": ground(),
    "large_ratio": ground(CLAY | {"shansep": {"ratio": 25}}),
    "clay_lifted": ground(CLAY | {"water_table": [(0, 12), (20, 12)]}),
    "idle_consolidation": ground({"unit_weight": 18, "cohesion": 20}, loads=[STRIP | {"consolidated": True}]),
    "own_table_below": ground(CLAY | {"water_table": [(0, -12), (20, -12)]}),
    "own_table_adds_no_weight": changed(
        ground(CLAY | {"water_table": [(0, -2), (20, -2)], "saturated_unit_weight": 20}),
        water={"table": [(0, -5), (20, -5)]},
    ),
    "stuck_on_rigid": ground(ROCK, bodies=[{"name": "mat", "line": STRIP["line"]}]),
}


@pytest.mark.parametrize("code", SAID)
def test_what_is_assumed_or_idle_is_said(code):
    assert code in codes(SAID[code])
    assert "no_strength" not in codes(SAID[code])


BAD = {
    "two strengths": (CLAY | {"cohesion": 5}, "cohesion.*second kind of strength"),
    "rigid sand": (ROCK | {"friction_angle": 30}, "friction_angle.*second kind of strength"),
    "rigid ground that cracks": (ROCK | {"tension_cutoff": 0}, "tension_cutoff.*second kind of strength"),
    "two histories": ({"shansep": {"ratio": 0.2, "exponent": 0.8, "ocr": 2, "pop": 9}}, "contradicts 'ocr'"),
    "no exponent": ({"shansep": {"ratio": 0.2, "ocr": 2}}, "exponent.*missing"),
    "an OCR under 1": ({"shansep": {"ratio": 0.2, "exponent": 0.8, "ocr": 0.5}}, "too small"),
    "fresh clay": (CLAY | {"consolidated": False}, "without strength"),
    "a short line": (CLAY | {"water_table": [(0, 0), (15, 0)]}, "does not span the material"),
    "a line and ru": (CLAY | {"water_table": [(0, 0), (20, 0)], "ru": 0.2}, "contradicts 'ru'"),
}


@pytest.mark.parametrize(("material", "message"), BAD.values(), ids=BAD)
def test_bad_materials_are_refused(material, message):
    with pytest.raises(ublim.InputError, match=message):
        build_section(ground(material))
