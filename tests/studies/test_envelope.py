"""Failure envelopes."""

import csv
import runpy
from pathlib import Path

import numpy as np
import pytest
import shapely
from problems import footing, vertical_cut

import ublim
from ublim.verify.polygons import excess, inner_polygon, outer_polygon

DIAMOND = np.array([(1.0, 0), (0, 1), (-1, 0), (0, -1)])


def test_the_polygons_hold_the_closed_forms_between_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/footing_envelopes.py"))
    bonded, lifting = example["main"](gap=30)
    sliding, tipping = bonded.planes["VH"], lifting.planes["VM"]
    assert max(sliding.gap_percent, tipping.gap_percent) <= 30
    for sign in (1, -1):
        exact = example["green"]() * [1, sign]
        assert (excess(sliding.outer, sliding.origin, exact) <= 0).all()
        assert (excess(sliding.inner, sliding.origin, exact) >= 0).all()
        assert (excess(tipping.inner, tipping.origin, example["lifting_off"]() * [1, sign]) >= 0).all()
        assert (excess(tipping.outer, tipping.origin, example["effective_width"]() * [1, sign]) <= 0).all()
    # Bonded, it can be pulled as hard as pushed; otherwise not at all.
    assert sliding.inner[:, 0].min() < -4.5
    assert tipping.outer[:, 0].min() == pytest.approx(0, abs=0.05)

    with Path("lifting-envelope/envelope.csv").open(newline="") as file:
        saved = [(float(row["V"]), float(row["M"])) for row in csv.DictReader(file) if row["polygon"] == "inner"]
    assert np.array_equal(saved, tipping.inner)
    again = example["main"](gap=30)[1]
    assert again.resumed == len(again.runs) == len(lifting.runs)


def test_h_and_m_have_their_signs_beside_a_slope(command, tmp_path):
    """The slope is on the left. H towards it is the weaker, and so is an anticlockwise M, which presses there."""
    (tmp_path / "pad.toml").write_text(
        """
        materials.clay = { cohesion = 50, unit_weight = 0 }
        regions = [{ material = "clay", polygon = [[96, -4], [108, -4], [108, 0], [100, 0], [97, -3], [96, -3]] }]
        bodies = [{ name = "pad", line = [[100, 0], [102, 0]] }]
        loads = [{ body = "pad", force = [1e9, 0] }]
        """
    )
    done = command("envelope", "pad.toml", "--gap", "20", "--directions", "6")
    assert (done.exit_code, "in place of the analysis and of the loads on it" in done.stdout) == (0, True)
    planes = ublim.envelope("pad.toml", gap=20, directions=6, out="pad-envelope").planes
    for name, weaker in (("VH", -1), ("VM", 1)):
        inner, outer = planes[name].inner, shapely.Polygon(planes[name].outer)
        assert outer.contains(shapely.Polygon(inner))
        assert not shapely.contains_xy(outer, *(inner[inner[:, 1] * weaker < 0] * [1, -1]).T).all()


def test_polygons_of_a_circle():
    inner = inner_polygon(np.vstack([DIAMOND, [(0, 0)]]))
    outer = outer_polygon(inner, DIAMOND, 3 * DIAMOND)
    # The slack is a millionth of the extent.
    assert np.abs(outer) == pytest.approx(np.ones((4, 2)), abs=3e-6)
    assert excess(inner, np.zeros(2), outer) == pytest.approx(np.ones(4), abs=1e-5)
    assert not len(outer_polygon(inner, DIAMOND[:3], DIAMOND[:3]))
    with pytest.raises(ublim.VerificationError):
        outer_polygon(inner, 0.99 * DIAMOND, DIAMOND)


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (vertical_cut(), {}, "one rigid body"),
        (footing(), {}, "holds the body"),
        (footing(free=("x", "y")), {"planes": ["VM"]}, "holds the body"),
        (footing(free=("x", "y")), {"planes": ["HM"]}, "unknown plane"),
        (footing(free=("x", "y")), {"body": "pda"}, "Did you mean 'pad'"),
        (footing(free=("x", "y")), {"worker": 2}, "Did you mean 'workers'"),
    ],
)
def test_what_has_no_envelope_is_refused(problem, options, words):
    with pytest.raises(ublim.InputError, match=words):
        ublim.envelope(problem, **options)
