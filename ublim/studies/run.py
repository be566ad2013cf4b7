"""One run of a study: what is asked, and the row that comes back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from ublim.problem.problem import Problem
from ublim.verify.record import Status, Verdict, gap_percent


@dataclass(frozen=True)
class Run:
    """The verified bounds of one run, and the `values` that set it apart from the others.

    A run that gave no result has the status "failed" and a `reason`. `verdict` is that of a design check, or of a
    sample against 1. `body_velocities` are those of the upper bound's mechanism.

    All that is of the model as stated. If its failure is a small one at the surface, `overall` is the run for the
    ground as a whole. That one has the `skin` that was added, by the keys of a problem file.
    """

    values: Mapping[str, Any]
    status: Status | Literal["failed"]
    lower: float | None = None
    upper: float | None = None
    verdict: Verdict | None = None
    seconds: float = 0
    reason: str = ""
    warnings: tuple[str, ...] = ()
    body_velocities: tuple[tuple[float, ...], ...] = ()
    overall: "Run | None" = None
    skin: Mapping[str, Any] | None = None

    @property
    def answer(self) -> "Run":
        """The overall run if there is one, and otherwise this one. Charts and summaries go by it."""
        return self if self.overall is None else replace(self.overall, values=self.values)

    @property
    def gap_percent(self) -> float | None:
        return gap_percent(self.lower, self.upper)


@dataclass(frozen=True)
class Job:
    """All that a worker needs, so that it reads no file.

    `vary` is called there, to give the problem its random fields. `fingerprint` tells whether a saved run with the
    same `values` was of the same problem. `options` are those of `solve`.
    """

    values: Mapping[str, Any]
    fingerprint: str
    problem: Problem
    options: Mapping[str, Any]
    vary: Callable[[Problem], Problem] | None = None
