"""How the runs of a study ended, in words."""

from collections import Counter
from collections.abc import Sequence

from ublim.report.text import plain
from ublim.studies.run import Run
from ublim.studies.table import spell

_ENDINGS = {
    "converged": "converged",
    "time_limit": "ran out of time",
    "stalled": "stalled",
    "no_collapse": "did not collapse",
    "unstable": "had already collapsed",
    "failed": "failed",
}
_MOST_LISTED = 8


def label(run: Run) -> str:
    return plain(", ".join(f"{key} = {spell(value)[:40]}" for key, value in run.values.items()))


def tally(runs: Sequence[Run], resumed: int) -> list[str]:
    """A line of counts, then each distinct failure and warning."""
    surface_first, runs = sum(run.overall is not None for run in runs), [run.answer for run in runs]
    counts: Counter[str] = Counter(run.status for run in runs)
    endings = ", ".join(f"{counts[status]} {words}" for status, words in _ENDINGS.items() if counts[status])
    lines = [f"{_runs(len(runs))}: {endings}." + f" {resumed} had been saved before." * bool(resumed)]
    if surface_first:
        lines.append(
            f"In {_runs(surface_first)} a small part of the surface fails first. The overall answer is used there, "
            "with a skin; results.csv has both."
        )
    remarks: dict[tuple[str, str], list[Run]] = {}
    for run in runs:
        for remark in [("Failure", run.reason)] * bool(run.reason) + [("Warning", each) for each in run.warnings]:
            remarks.setdefault(remark, []).append(run)
    for (kind, text), own in sorted(remarks.items(), key=lambda each: (each[0][0], -len(each[1])))[:_MOST_LISTED]:
        where = f"at {label(own[0])}" if len(own) == 1 else f"in {_runs(len(own))}"
        lines.append(plain(f"{kind} {where}: {text}"))
    return lines + [f"{len(remarks) - _MOST_LISTED} more are in the rows."] * (len(remarks) > _MOST_LISTED)


def _runs(count: int) -> str:
    return f"{count} run{'s' * (count != 1)}"
