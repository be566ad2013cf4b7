"""From cone, vane and triaxial tests to the strength of clay."""

import os

import numpy as np
import pytest
from problems import box

import ublim
from ublim.base import limits
from ublim.section.build import build_section
from ublim.section.variations import values_at

NKT, WEIGHT, RATIO = 14, 16, 0.8
DEPTHS = np.arange(1, 501) * 0.02
CONE = {"nkt": NKT, "unit_weight": WEIGHT, "datum": 0}


def true_strength(depths):
    return 12 + 1.8 * depths


def readings(scatter=0.0):
    """Depth, qc, u2 and fs, in m and MPa, of a cone in that clay."""
    strength = true_strength(DEPTHS) * (1 + scatter * np.random.default_rng(1).standard_normal(len(DEPTHS)))
    corrected, pore = (NKT * strength + WEIGHT * DEPTHS) / 1000, 0.03 * DEPTHS
    return np.column_stack([DEPTHS, corrected - (1 - RATIO) * pore, pore, 0.04 * corrected])


def as_csv(rows):
    return "Depth (m),qc (MPa),u2 (MPa),fs (MPa)\n" + "\n".join(",".join(f"{each:.7f}" for each in row) for row in rows)


def as_gef(rows, more=""):
    head = f"""#GEFID= 1, 1, 0
#TESTID= Sondering één
#COLUMN= 4
#COLUMNINFO= 1, m, sondeerlengte, 1
#COLUMNINFO= 2, MPa, conusweerstand, 2
#COLUMNINFO= 3, kPa, waterspanning, 6
#COLUMNINFO= 4, MPa, wrijving, 3
#COLUMNVOID= 2, -9999
#COLUMNVOID= 4, -9999
#LASTSCAN= {len(rows)}
#ZID= 31000, 2.5
#MEASUREMENTVAR= 3, {RATIO}, -, a
{more}#REPORTCODE= GEF-CPT-Report, 1, 1, 2
#EOH=
"""
    return head + "\n".join(" ".join(f"{each:.7f}" for each in row) for row in rows * [1, 1, 1000, 1])


def as_ags(**groups):
    """Each group as its headings with their units, and then its rows."""
    lines = []
    for name, (headings, *rows) in groups.items():
        lines += [["GROUP", name], ["HEADING", *headings], ["UNIT", *headings.values()]]
        lines += [*(["DATA", *row] for row in rows), []]
    return "\r\n".join(",".join(f'"{cell}"' for cell in line) for line in lines)


def cone_as_ags(rows):
    units = {"LOCA_ID": "", "SCPT_DPTH": "m", "SCPT_RES": "MN/m2", "SCPT_PWP2": "MPa", "SCPT_FRES": "MPa"}
    return as_ags(
        SCPG=[{"LOCA_ID": "", "SCPG_CAR": ""}, ["C1", RATIO], ["C2", 0.5]],
        SCPT=[units, *(["C1", *row] for row in rows), ["C2", 1, 9, 9, 9]],
    )


SPECIMEN = {"LOCA_ID": "", "SAMP_TOP": "m", "SPEC_DPTH": "m"}
TESTED = as_ags(
    LOCA=[{"LOCA_ID": "", "LOCA_GL": "m"}, ["A", 0], ["B", -1]],
    IVAN=[
        {"LOCA_ID": "", "IVAN_DPTH": "m", "IVAN_IVAN": "kPa"},
        ["A", 6, 30],
        ["A", 2, 20],
        ["B", 3, 24],
        ["B", 5, ">130"],
    ],
    TRIG=[SPECIMEN | {"TRIG_COND": ""}, ["A", 7, "", "REMOULDED"]],
    TRIT=[
        SPECIMEN | {"TRIT_DEVF": "kPa", "TRIT_CU": "kPa"},
        ["A", 1, 1.2, "", 18],
        ["A", 5, "", 56, ""],
        ["A", 7, "", "", 4],
    ],
    TREG=[SPECIMEN | {"TREG_TYPE": ""}, ["A", 3, 3, "CUM"], ["A", 4, 4, "CD"]],
    TRET=[
        SPECIMEN | {"TRET_TESN": "", "TRET_DEVF": "kPa"},
        ["A", 3, 3, 2, 200],
        ["A", 3, 3, 1, 70],
        ["A", 4, 4, 1, 300],
    ],
)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="site.txt", encoding="cp1252"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


def footing(cohesion, top=0, **tables):
    return ublim.Problem(
        analysis={"find": "reaction", "on": ["footing"]},
        materials={"clay": {"unit_weight": WEIGHT, "cohesion": cohesion}},
        regions=[{"material": "clay", "polygon": box(-8, -5, 8, top)}],
        bodies=[{"name": "footing", "line": [[-1.5, top], [1.5, top]], "velocity": [0, -1]}],
        **tables,
    )


def warnings_of(cohesion, **keys):
    return " ".join(build_section(footing(cohesion, **keys)).warnings)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("write", "keys"), [(as_csv, {"area_ratio": RATIO}), (as_gef, {}), (cone_as_ags, {"borehole": "C1"})]
)
def test_a_cone_gives_the_strength_that_made_it(saved, write, keys, encoding):
    given = CONE | keys | {"cone": saved(write(readings()), encoding=encoding)}
    depths, values = np.array(ublim.Variation(**given).profile).T
    assert depths == pytest.approx([0, *DEPTHS])
    # The files have seven decimals of a MPa.
    assert values[1:] == pytest.approx(true_strength(DEPTHS), abs=1e-4)
    assert warnings_of(given) == ""


def test_a_cone_in_us_units_and_under_layers_and_water(saved):
    foot, psf = 0.3048, 0.04788025898
    given = {"cone": saved(as_gef(readings())), "nkt": NKT, "datum": "file", "units": "US", "overburden": 14 / psf}
    variation = ublim.Variation(**given, unit_weight=[[0, WEIGHT * foot / psf], [4 / foot, 9 * foot / psf]])
    depths, values = (np.array(variation.profile) * [foot, psf])[1:].T
    assert variation.datum == pytest.approx(2.5 / foot)
    assert values == pytest.approx(true_strength(depths) - 1 + np.maximum(depths - 4, 0) / 2, abs=1e-4)


def test_voids_the_predrilled_hole_and_leaning_in_a_gef(saved):
    rows = readings()
    rows[200, 1] = rows[-1, 3] = -9999
    predrilled = ublim.Variation(**CONE, cone=saved(as_gef(rows, "#MEASUREMENTVAR= 13, 1.01, m, hole\n")))
    assert [depth for depth, _ in predrilled.profile] == pytest.approx(np.delete(DEPTHS, 200)[50:])
    rows[:, 3] = 60
    rows[100, 3] = -9999
    leaning = ublim.Variation(**CONE, cone=saved(as_gef(rows).replace("MPa, wrijving, 3", "graden, helling, 8")))
    assert leaning.profile[-1][0] == pytest.approx(0.02 + 9.98 / 2)


def test_a_design_line_is_the_trend_less_the_scatter():
    noise = np.random.default_rng(2).standard_normal(len(DEPTHS))
    rows = np.column_stack([DEPTHS, true_strength(DEPTHS) + noise])
    # A window has 200 readings. At its end the trend has a standard error of 0.14, and the fractile one of 0.15.
    for fractile, expected in ((None, 0), (0.05, -1.645)):
        line = ublim.Variation(profile=rows, datum=0, design_line={"length": 4, "fractile": fractile}).profile
        depths, values = np.array(line).T
        assert values - true_strength(depths) == pytest.approx(expected, abs=0.5)


def test_a_noisy_sounding_closes_and_is_saved_whole(saved, small_pictures, tmp_path):
    path = saved(as_gef(readings(scatter=0.15)))
    result = ublim.solve(footing(CONE | {"cone": path, "design_line": {"length": 2}}))
    exact = ublim.solve(footing({"value": 12, "gradient": 1.8, "datum": 0}), gap=2)
    assert (result.status, result.gap_percent <= 1) == ("converged", True)
    # The trend at the surface, from 100 readings, has a standard error of 3%.
    assert result.lower == pytest.approx(exact.lower, rel=0.06)
    result.save(tmp_path / "out")
    assert (tmp_path / "out/profiles.png").is_file()
    path.unlink()
    assert ublim.load_result(tmp_path / "out").notes == result.notes
    assert "su = (qt − σv0) / 14" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_sand_is_pointed_out_and_kept_out_of_the_clay(saved):
    rows = readings()
    rows[DEPTHS < 1, 1:] = 8, 0, 0.04
    given = CONE | {"cone": saved(as_gef(rows)), "design_line": {"length": 1}}
    assert "seems to be in sand" in warnings_of(given)
    assert "between = [-1, -5]" in warnings_of(given, top=-1)
    assert warnings_of(given | {"between": [-1, -5]}, top=-1) == ""


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[: text.index("\n7.0")], "may be cut off"),
        (lambda text: text.replace("kPa, waterspanning, 6", "s, tijd, 12"), "qc stands for qt"),
        (lambda text: text.replace("#EOH", "#MEASUREMENTVAR= 15, 30, m, water\n#EOH"), "under 30 of water"),
        (lambda text: text.replace("2, MPa", "2, kPa"), "qt is below σv0"),
    ],
)
def test_a_doubtful_cone_gets_a_warning(saved, change, words):
    assert words in warnings_of(CONE | {"cone": saved(change(as_gef(readings())))})


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"borehole": "A", "test": "vane"}, [(2, 20), (6, 30)]),
        ({"borehole": "A", "test": "triaxial"}, [(1.2, 18), (5, 28)]),
        ({"borehole": ["A", "B"], "test": "vane", "datum": "file"}, [(2, 20), (4, 24), (6, 30)]),
        ({"borehole": "B", "between": [0, -5]}, [(0, 24), (3, 24), (5, 24)]),
        ({"test": "consolidated_triaxial", "between": [0, -5]}, [(0, 35), (3, 35), (5, 35)]),
    ],
)
def test_strengths_from_ags(saved, keys, expected):
    assert list(ublim.Variation(**{"profile": saved(TESTED), "datum": 0} | keys).profile) == expected


def test_a_reading_beyond_the_vane_is_left_out_with_a_warning(saved):
    assert "'>130'" in warnings_of({"profile": saved(TESTED), "datum": 0, "borehole": "B", "between": [0, -5]})


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (TESTED, {"profile": ..., "datum": 0}, "borehole = 'A'"),
        (TESTED, {"profile": ..., "datum": 0, "borehole": "A"}, "test = 'vane'"),
        (TESTED, CONE | {"cone": ...}, "no cone test"),
        (TESTED.replace('"24"', '"24","1"'), {"profile": ..., "datum": 0}, "number of entries"),
        ('"**PROJ"\n"*PROJ_ID"', CONE | {"cone": ...}, "AGS3"),
        (as_gef(readings()), {"profile": ..., "datum": 0}, "cone = 'site.txt'"),
        (as_gef(readings()), CONE | {"cone": ..., "datum": None}, "ground at 2.5"),
        (as_gef(readings()), CONE | {"cone": ..., "nkt": None}, "nkt: is missing"),
        (as_gef(readings()), CONE | {"cone": ..., "between": [2, 8]}, "levels y, not depths"),
        (as_gef(readings()), CONE | {"cone": ..., "nkT": 3}, "Did you mean 'nkt'"),
        (as_gef(readings()).replace("GEF-CPT", "GEF-BORE"), CONE | {"cone": ...}, "log of a borehole"),
        (as_csv(readings()), CONE | {"cone": ...}, "area_ratio: is missing"),
        (as_csv(readings()).replace("qc (MPa)", "qc"), CONE | {"cone": ...}, r"qc = 'qc \(UNIT\)'"),
        ("0,20\n9,30", CONE | {"profile": ...}, "nkt: applies only to a cone"),
    ],
    ids=lambda each: each[-24:] if isinstance(each, str) else "",
)
def test_site_data_that_cannot_be_used_is_refused(saved, text, keys, words):
    with pytest.raises(ublim.InputError, match=words):
        ublim.Variation(**{key: saved(text) if each is ... else each for key, each in keys.items()})


@pytest.mark.parametrize("write", [as_gef, cone_as_ags])
def test_the_limits_hold(saved, monkeypatch, write):
    given = CONE | {"cone": saved(write(readings()))}
    monkeypatch.setattr(limits, "ROWS", 50)
    with pytest.raises(ublim.InputError, match="rows, and the limit is 50"):
        ublim.Variation(**given)
    os.truncate(given["cone"], limits.FILE_BYTES + 1)
    with pytest.raises(ublim.InputError, match="bytes, and the limit"):
        ublim.Variation(**given)


def test_soundings_give_a_field_between_them(saved):
    soundings = [
        {"x": 4, "profile": [[0, 30], [3, 30], [3, 50], [9, 50]], "datum": 1},
        {"x": -4, "cone": saved(as_gef(readings()))},
    ]
    problem = footing(CONE | {"soundings": soundings})
    points = np.array([[-7, -1], [-4, -3], [0, -1], [0, -3], [7, -1.99], [7, -2.01]])
    expected = [13.8, 17.4, (13.8 + 30) / 2, (17.4 + 50) / 2, 30, 50]
    assert values_at(problem.materials["clay"].cohesion, points) == pytest.approx(expected, abs=1e-4)
    assert ublim.Problem(**problem.model_dump(exclude_unset=True)) == problem
    assert "first reading is at" in warnings_of(CONE | {"soundings": [soundings[0] | {"datum": -1}, soundings[1]]})
