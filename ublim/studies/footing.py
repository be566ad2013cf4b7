"""A body of a problem, loaded along rays in place of its own loads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ublim.base.arrays import Floats, norm
from ublim.errors import InputError, suggest
from ublim.notices import of_solves
from ublim.problem.problem import Problem
from ublim.studies.journal import fingerprint
from ublim.studies.run import Job

# The freedom that each plane needs besides y, and the place of its load in (V, H, M).
PLANES = {"VH": ("x", 1), "VM": ("rotation", 2)}
KEYS = ("plane", "from_V", "along_V", "along_H", "along_M")
_RAY, _START = "envelope: along the ray", "envelope: at its start"


def as_loads(plane: str, points: Floats) -> Floats:
    """(V, H, M) from points (..., 2) of a plane."""
    return np.asarray(points @ np.eye(3)[[0, PLANES[plane][1]]] + 0.0)


@dataclass(frozen=True)
class Footing:
    data: dict[str, Any]
    number: int
    options: dict[str, Any]

    @property
    def name(self) -> str:
        return str(self.data["bodies"][self.number]["name"])

    @property
    def width(self) -> float:
        body = self.data["bodies"][self.number]
        return float(norm(np.ptp(body.get("line") or body["polygon"], axis=0)))

    def job(self, plane: str, start: float, along: Floats) -> Job:
        # Rounded, so that the row holds the very loads that were solved for.
        start, down, right, moment = (float(f"{each:.6g}") + 0.0 for each in (start, *along))
        loads = [{"name": _RAY, "body": self.name, "force": (right, -down), "moment": moment}]
        loads += [{"name": _START, "body": self.name, "force": (0, -start)}] * bool(start)
        data: dict[str, Any] = self.data | {"loads": [*self.data["loads"], *loads]}
        problem = Problem(**data)
        values = dict(zip(KEYS, (plane, start, down, right, moment), strict=True))
        return Job(values, fingerprint(problem), problem, self.options)


def body_number(problem: Problem, body: str | None) -> int:
    if problem.space == "axisymmetric":
        raise InputError('has no horizontal force or moment. For an envelope, use "3d".', ("space",), problem.space)
    names = [each.name for each in problem.bodies]
    if body is None and len(names) != 1:
        raise InputError(f"an envelope is that of one rigid body. {suggest('', names)}", ("body",))
    if body is not None and body not in names:
        raise InputError(f"unknown body. {suggest(str(body), names)}", ("body",), body)
    return names.index(body or names[0])


def chosen_planes(problem: Problem, number: int, planes: Sequence[str] | None, notes: list[str]) -> list[str]:
    body, asked = problem.bodies[number], [planes] if isinstance(planes, str) else planes
    names = list(dict.fromkeys(str(each).upper().replace("-", "") for each in asked or PLANES))
    for name in set(names) - PLANES.keys():
        raise InputError(f"unknown plane. {suggest(name, PLANES)}", ("plane",), name)
    possible = [name for name in names if {"y", PLANES[name][0]} <= set(body.free)]
    if not possible or (asked and possible != names):
        reason = "holds the body. A V-H envelope needs it free in x and y, and a V-M envelope in y and rotation."
        raise InputError(reason, ("bodies", number, "free"), body.free)
    notes += [of_solves.plane_left_out(name, body.name, PLANES[name][0]).text for name in names if name not in possible]
    return possible


def without_loads(problem: Problem, number: int, notes: list[str]) -> dict[str, Any]:
    data, name = problem.model_dump(exclude_unset=True), problem.bodies[number].name
    notes.append(of_solves.envelope_loads(name).text)
    if data.pop("design", None) is not None:
        notes.append(of_solves.envelope_unfactored().text)
    if problem.has_non_associated_soil:
        notes.append(of_solves.envelope_estimate().text)
    return data | {
        "analysis": {"find": "load_factor", "on": [_RAY]},
        "bodies": [each | {"velocity": None} for each in data["bodies"]],
        "loads": [each for each in data.get("loads", ()) if each.get("body") != name],
    }
