"""The shortest wall or pile of a sweep that passes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ublim.problem.problem import Problem
from ublim.report.text import UNITS
from ublim.studies.run import Run
from ublim.studies.words import label
from ublim.verify.record import Verdict


@dataclass(frozen=True)
class Shortest:
    run: Run | None
    words: str


def find_shortest(
    problem: Problem, grid: Mapping[str, Sequence[Any]], runs: Sequence[Run], lengths: Sequence[float]
) -> list[Shortest]:
    """To pass is to pass the design check if there is one, and otherwise to have a safety factor of 1 or more."""
    if not any(lengths) or (problem.design is None and problem.analysis.find != "safety_factor"):
        return []
    table = np.reshape(lengths, [len(each) for each in grid.values()])
    changing = [axis for axis in range(table.ndim) if np.ptp(table, axis=axis).max() > 1e-9 * table.max()]
    if not changing:
        return []
    rows = np.moveaxis(np.arange(table.size).reshape(table.shape), changing[-1], -1).reshape(
        -1, table.shape[changing[-1]]
    )
    test = "passes the design check" if problem.design else "has a safety factor of 1 or more"
    found = []
    for row in (sorted(each, key=lengths.__getitem__) for each in rows.tolist()):
        verdicts = [_verdict(problem, runs[each].answer) for each in row]
        if "passes" not in verdicts:
            found.append(Shortest(None, f"No length is shown to pass, up to that with {label(runs[row[-1]])}."))
            continue
        first = verdicts.index("passes")
        length = f"{lengths[row[first]]:.6g} {UNITS[problem.units]['length']}{' in all' * (len(problem.beams) > 1)}"
        words = f"The shortest that {test} is {length}, with {label(runs[row[first]])}."
        if first == 0:
            words += " It is the shortest that was tried."
        elif "undecided" in verdicts[:first]:
            words += " A shorter one is undecided."
        if "fails" in verdicts[first:]:
            words += " A longer one fails."
        found.append(Shortest(runs[row[first]], words))
    return found


def _verdict(problem: Problem, run: Run) -> Verdict:
    if problem.design is not None:
        return run.verdict or "undecided"
    if run.status == "unstable" or (run.upper is not None and run.upper < 1):
        return "fails"
    return "passes" if run.status == "no_collapse" or (run.lower or 0) >= 1 else "undecided"
