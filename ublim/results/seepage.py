"""What a steady seepage came to, in the problem's units; and its field in a certificate."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ublim.base.arrays import Floats, cross
from ublim.errors import VerificationError
from ublim.problem.problem import Problem
from ublim.section.build import build_section, frame_of
from ublim.section.flow import Flow
from ublim.section.flows import keep_flow, kept_flow
from ublim.section.water_table import water_weight

# The names of its arrays in the file of fields begin with this.
PREFIX = "seepage"


@dataclass(frozen=True)
class Exit:
    """A stretch by which water leaves, from its `lowest` to its `highest` point. `gradient` is the greatest at which it
    does so, averaged within 1% of the model's height, and `gradient_at` the place of that."""

    lowest: tuple[float, float]
    highest: tuple[float, float]
    discharge: float
    gradient: float
    gradient_at: tuple[float, float]


@dataclass(frozen=True)
class Discharge:
    """The `discharge` that enters and the `outflow` that leaves, per unit length or all round, and the `exits`.

    From a coarser mesh, the discharge changed by the share `discharge_change`, and the pore pressure by
    up to `pressure_change`.
    """

    discharge: float
    outflow: float
    exits: tuple[Exit, ...]
    discharge_change: float
    pressure_change: float


def discharge_of(problem: Problem) -> Discharge | None:
    if problem.seepage is None:
        return None
    if kept_flow(problem) is None:
        build_section(problem)  # which solves it
    flow, frame = kept_flow(problem), frame_of(problem)
    assert flow is not None
    scale = frame.length * frame.breadth

    def point(local: Floats) -> tuple[float, float]:
        x, y = frame.exactly(local).tolist()
        return x, y

    entering, leaving = (float(np.maximum(sign * flow.inflow, 0).sum()) * scale for sign in (1, -1))
    exits = tuple(
        Exit(point(row[:2]), point(row[2:4]), float(row[4]) * scale, float(row[5]), point(row[6:]))
        for row in flow.exits
    )
    return Discharge(entering, leaving, exits, *(flow.changes * [1, water_weight(problem) * frame.length]).tolist())


def flow_arrays(problem: Problem) -> dict[str, Any]:
    flow = kept_flow(problem)
    return {} if flow is None else {f"{PREFIX}.{each.name}": getattr(flow, each.name) for each in fields(Flow)}


def restore_flow(problem: Problem, arrays: dict[str, Any]) -> None:
    """So that the bounds are derived again for the pore pressure that they were found with."""
    if (problem.seepage is None) != (not arrays):
        raise VerificationError("Its problem and its fields disagree on whether there is seepage.")
    if arrays:
        keep_flow(problem, Flow(**arrays))


def check_flow(problem: Problem) -> None:
    """A restored seepage must cover the soil that it gives a pore pressure."""
    if (flow := kept_flow(problem)) is not None:
        areas = cross(flow.corners[:, 1] - flow.corners[:, 0], flow.corners[:, 2] - flow.corners[:, 0]) / 2
        sound = np.isfinite(flow.depths).all() and (areas > 0).all()
        if not sound or abs(areas.sum() / build_section(problem).area - 1) > 1e-5:
            raise VerificationError("Its seepage does not give a pore pressure in all the soil.")
