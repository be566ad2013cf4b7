"""Monte Carlo on spatially variable clay, with the probability of failure bracketed."""

import json
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from scipy.special import betaincinv

from ublim.base import limits
from ublim.base.plotting import axes_or_new
from ublim.errors import InputError, require_whole
from ublim.notices import of_solves
from ublim.problem.problem import Problem
from ublim.report.text import plain
from ublim.section.build import build_sections
from ublim.solving.solve import check_options
from ublim.studies.journal import fingerprint, overall_identity
from ublim.studies.random_clay import RandomField, check_fields, sample
from ublim.studies.run import Job, Run
from ublim.studies.runner import Settings, open_study
from ublim.studies.sources import problem_of
from ublim.studies.words import tally
from ublim.verify.balance import round_down, round_up

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Left out at each end of the sampling interval.
_TAIL = 0.025


@dataclass(frozen=True)
class Reliability:
    """The `runs` of the samples, in order. One fails only by its upper bound, and passes only by its lower."""

    runs: tuple[Run, ...]
    problem: Problem
    fields: Mapping[str, RandomField]
    seed: int
    notes: tuple[str, ...]
    resumed: int

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(run.answer.verdict or "undecided" for run in self.runs)
        return {verdict: found[verdict] for verdict in ("fails", "undecided", "passes")}

    @property
    def probability(self) -> tuple[float, float]:
        """The share of the samples that are proved to fail, and of those that are not proved to stand."""
        return self.counts["fails"] / len(self.runs), 1 - self.counts["passes"] / len(self.runs)

    @property
    def interval(self) -> tuple[float, float]:
        """That bracket, widened for sampling to at least 95% confidence (Clopper and Pearson)."""
        return _least_share(self.counts["fails"], len(self.runs)), 1 - _least_share(
            self.counts["passes"], len(self.runs)
        )

    def sample(self, number: int) -> Problem:
        """The problem of one sample, to solve or draw by itself."""
        require_whole("number", number, 0)
        return sample(self.fields, self.seed, number, self.problem)

    def summary(self) -> str:
        counts, (least, most) = self.counts, self.probability
        share = f"{100 * least:.3g}%" if not counts["undecided"] else _percentages(least, most)
        lines = [
            self.problem.title,
            f"The probability of failure is {_percentages(*self.interval)}, with 95% confidence.",
            f"In the samples it is {share}: {counts['fails']} fail, {counts['passes']} stand "
            f"and {counts['undecided']} are undecided.",
            *tally(self.runs, self.resumed),
            *(f"Note: {note}" for note in self.notes),
        ]
        return "\n".join(plain(line) for line in lines if line)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The distribution of the factor lies between those of the samples' two bounds."""
        from ublim.studies.charts import draw_distribution

        return draw_distribution(axes_or_new(ax), self.problem, self.runs)


def reliability(
    problem: Problem | str | os.PathLike[str],
    fields: Mapping[str, RandomField | Mapping[str, Any]],
    *,
    samples: int = 100,
    seed: int = 0,
    refine_all: bool = False,
    gap: float | None = None,
    time_limit: float = 120,
    solver: str | None = None,
    overall: bool = True,
    **settings: Unpack[Settings],
) -> Reliability:
    """Find how likely the safety factor or load factor is to be under 1, with a random field on each named material.

    A sample stops once its bracket is clear of 1 or as close as `gap`; with `refine_all`, only at the latter.
    """
    check_options("bracket", gap, time_limit, None if settings.get("scheduler") else solver)
    require_whole("samples", samples, 1)
    require_whole("seed", seed, 0)
    limits.require_at_most(samples, limits.RUNS, "runs", ("samples",))
    problem, notes = problem_of(problem), []
    if problem.analysis.find == "reaction":
        reason = "has no value at which the ground fails. Find a safety factor or a load factor."
        raise InputError(reason, ("analysis", "find"), "reaction")
    if problem.design is not None:
        problem = Problem(**problem.model_dump(exclude_unset=True, exclude={"design"}))
        notes.append(of_solves.samples_unfactored().text)
    checked = _checked_fields(fields)
    build_sections(problem)
    check_fields(problem, checked)

    mark = fingerprint(problem)
    options = {"gap": gap, "time_limit": time_limit, "solver": solver, "clear_of": None if refine_all else 1}
    options["overall"] = overall

    def jobs() -> Iterator[Job]:
        return (Job({"sample": n}, mark, problem, options, partial(sample, checked, seed, n)) for n in range(samples))

    identity = {"kind": "reliability", "problem": mark, "seed": int(seed), "gap": gap, "solver": solver}
    identity |= {"random_field": {name: each.model_dump() for name, each in checked.items()}, "refinement": refine_all}
    identity |= overall_identity(overall)
    with open_study(identity, ["sample"], **settings) as runner:
        result = Reliability(tuple(runner.run(jobs)), problem, checked, int(seed), tuple(notes), runner.resumed)
        figures = {"probability": result.probability, "interval": result.interval, "samples": int(samples)}
        content = figures | result.counts | {"seed": result.seed, "fields": identity["random_field"], "notes": notes}
        runner.write("summary.json", lambda: json.dumps(content, indent=1).encode())
        runner.write("chart.png", lambda: _chart(result))
    return result


def _checked_fields(fields: Mapping[str, RandomField | Mapping[str, Any]]) -> dict[str, RandomField]:
    named = isinstance(fields, Mapping) and all(isinstance(each, RandomField | Mapping) for each in fields.values())
    if not named or not fields:
        raise InputError("must give a RandomField for each material that varies, by its name.", ("fields",), fields)
    return {name: each if isinstance(each, RandomField) else RandomField(**each) for name, each in fields.items()}


def _least_share(count: int, total: int) -> float:
    return float(betaincinv(count, total - count + 1, _TAIL)) if count else 0.0


def _percentages(least: float, most: float) -> str:
    return f"between {round_down(round(100 * least, 9), 3):g}% and {round_up(round(100 * most, 9), 3):g}%"


def _chart(result: Reliability) -> bytes:
    from ublim.studies.charts import reliability_chart

    return reliability_chart(
        result.problem, result.runs, f"Probability of failure {_percentages(*result.interval)} (95% confidence)"
    )
