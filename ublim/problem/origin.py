"""Where an imported model came from, what could not come with it, and what its own program found."""

import hashlib
import json
from typing import TYPE_CHECKING

from ublim.problem.table import Point, Positive, Table

if TYPE_CHECKING:
    from ublim.problem.problem import Problem


class StoredResult(Table):
    """The safety `factor` that the program found by this `method`, and its slip `surface`."""

    method: str
    factor: Positive
    surface: tuple[Point, ...] = ()


class Origin(Table):
    """The `program` and the `source` of an imported model.

    What is `unresolved` has no counterpart and bears on the answer, so nothing is solved until it is removed. What is
    `assumed` is warned of in every result. The `digest` shows whether the model is still that of the stored `results`.
    """

    program: str
    source: str = ""
    unresolved: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    digest: str | None = None
    results: tuple[StoredResult, ...] = ()


def digest_of(problem: "Problem") -> str:
    """Of all that the program's own factor rests on. A skin and a scope only stand in for the limits of its search."""
    data = problem.model_dump(exclude_defaults=True, exclude={"title", "origin", "skin", "imported", "analysis"})
    if question := problem.analysis.model_dump(exclude_defaults=True, include={"find", "on"}):
        data["analysis"] = question
    text = json.dumps(data, sort_keys=True, default=lambda each: type(each).__name__)
    return hashlib.sha256(text.encode()).hexdigest()[:12]
