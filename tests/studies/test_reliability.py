"""Random clay, and the probability of failure."""

import json
import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from problems import PRANDTL, SQUEEZED_BLOCK, box, footing, one_soil, soil, squeezed_block
from scipy.stats import binomtest

import ublim
from ublim.section.variations import values_at
from ublim.studies.random_clay import sample


@pytest.mark.parametrize("correlation", ["exponential", "gaussian"])
def test_a_field_has_its_mean_variance_and_correlation_lengths(correlation):
    field = ublim.RandomField(cov=0.5, horizontal=8, vertical=1, correlation=correlation)
    problem = one_soil(box(0, 0, 80, 10), soil(20))
    grids = [sample({"soil": field}, 1, number, problem).materials["soil"].cohesion.grid for number in range(30)]
    values = np.array(grids)[..., 2].reshape(30, 41, 41)
    # 3,000 independent patches: three standard errors are 3% of the mean, and about 0.05 of a correlation.
    assert values.mean() == pytest.approx(20, rel=0.03)
    assert values.std() == pytest.approx(10, rel=0.08)
    normal = (np.log(values) - np.log(values).mean()) / np.log(values).std()
    at_half_a_length = math.exp(-1 if correlation == "exponential" else -math.pi / 4)
    assert (normal[:, 2:] * normal[:, :-2]).mean() == pytest.approx(at_half_a_length, abs=0.05)
    assert (normal[:, :, 2:] * normal[:, :, :-2]).mean() == pytest.approx(at_half_a_length, abs=0.05)


def test_without_variance_a_field_is_its_mean_profile():
    profile = ublim.Variation(profile=[(0, 30), (1.3, 12), (4, 20), (4, 50), (11, 60)], datum=10)
    fields = {"soil": ublim.RandomField(cov=0, horizontal=50, vertical=5)}
    made = sample(fields, 0, 0, one_soil(box(0, 0, 80, 10), soil(profile))).materials["soil"].cohesion
    points = np.random.default_rng(0).random((200, 2)) * [80, 10]
    assert values_at(made, points) == pytest.approx(values_at(profile, points), rel=1e-9)


def test_the_probability_is_that_of_the_lognormal_where_the_clay_is_all_alike(command, tmp_path):
    """With endless correlation lengths each sample is uniform, and fails if 2c < 1."""
    (tmp_path / "block.toml").write_text(SQUEEZED_BLOCK.replace("cohesion = 10", "cohesion = 0.55"))
    arguments = ("reliability", "block.toml", "--cov", "0.3", "--horizontal", "1e9", "--vertical", "1e9", "--seed", "4")
    assert command(*arguments, "--samples", "6").exit_code == 0
    assert "6 had been saved before" in command(*arguments, "--samples", "20").stdout
    assert "seed has since changed" in command(*arguments, "--seed", "5").stderr
    saved = json.loads((tmp_path / "block-reliability/summary.json").read_text())

    field = ublim.RandomField(cov=0.3, horizontal=1e9, vertical=1e9)
    study = ublim.reliability("block.toml", {"clay": field}, samples=20, seed=4, out="block-reliability")
    weak = [study.sample(number).materials["clay"].cohesion.grid[0][2] < 0.5 for number in range(20)]
    assert [run.verdict == "fails" for run in study.runs] == weak
    assert saved["probability"] == pytest.approx([sum(weak) / 20] * 2)
    assert saved["interval"] == pytest.approx(list(binomtest(sum(weak), 20).proportion_ci()))
    variance = math.log1p(0.3**2)
    exact = (1 + math.erf((math.log(0.5 / 0.55) + variance / 2) / math.sqrt(2 * variance))) / 2
    assert saved["interval"][0] < exact < saved["interval"][1]


def test_undecided_and_failed_samples_widen_the_probability():
    endings = [("converged", "fails"), ("converged", "undecided"), ("failed", None), ("converged", "passes")]
    runs = tuple(ublim.Run({"sample": 0}, status, verdict=verdict) for status, verdict in endings)
    study = ublim.Reliability(runs, squeezed_block(), {}, 0, (), 0)
    assert study.probability == (0.25, 0.75)
    assert study.interval == pytest.approx((binomtest(1, 4).proportion_ci().low, binomtest(3, 4).proportion_ci().high))


@pytest.mark.parametrize("value", [1, 50])
def test_a_solve_stops_once_it_is_clear_of_a_value(value):
    result = ublim.solve(footing(), gap=0.01, clear_of=value)
    assert (result.status, len(result.history)) == ("converged", 1)
    assert result.lower <= PRANDTL <= result.upper


def test_a_footing_tends_to_prandtls_as_the_variance_goes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/random_clay.py"))
    brackets = example["main"](covs=(0, 0.3), samples=2, gap=20)
    assert ((brackets[0][:, 0] <= PRANDTL) & (brackets[0][:, 1] >= PRANDTL)).all()
    assert np.abs(brackets[0.3] - PRANDTL).max() > 2 * np.abs(brackets[0] - PRANDTL).max()


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (("--material", "caly"), "Did you mean 'clay'"),
        (("--cov", "0.1"), "--cov"),
        (("--samples", "0"), "--samples"),
        (("--seed", "-1"), "--seed"),
        (("--correlation", "smooth"), "--correlation"),
    ],
)
def test_bad_options_are_refused(command, tmp_path, more, words):
    (tmp_path / "block.toml").write_text(SQUEEZED_BLOCK)
    done = command("reliability", "block.toml", "--cov", "0.3", "--horizontal", "5", "--vertical", "1", *more)
    assert (done.exit_code, words in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("problem", "length", "words"),
    [
        (ublim.standard.trapdoor(), 1, "no value at which the ground fails"),
        (footing(soil(0, 30, 18)), 1, "no cohesion"),
        (footing(), 1e-3, "longer correlation lengths"),
    ],
)
def test_what_cannot_be_sampled_is_refused(problem, length, words):
    with pytest.raises(ublim.InputError, match=words):
        ublim.reliability(problem, {"soil": {"cov": 0.3, "horizontal": length, "vertical": length}})
