"""Models that are turned about an axis or extruded, and what has no meaning in them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from ublim.errors import InputError, Key
from ublim.problem.members.names import YIELDING
from ublim.problem.table import Positive, Table

if TYPE_CHECKING:
    from ublim.problem.problem import Problem

Space = Literal["plane", "axisymmetric", "3d"]

# Of the model's size: a point so near the axis is on it.
_ON_AXIS = 1e-9


class Extrusion(Table):
    """The `length` of the whole model along z, and whether its two `ends` are "fixed" or smooth."""

    length: Positive
    ends: Literal["fixed", "roller"] = "fixed"


def check_space(problem: "Problem") -> None:
    if problem.space != "3d":
        given = [(key, index, "length") for key, index, _ in _limited(problem)]
        for key in [("extrusion",)] * (problem.extrusion is not None) + given:
            raise InputError('is for a model in three dimensions. Add space = "3d" at the top, or remove it.', key)
    if problem.space != "plane":
        model = "an axisymmetric model" if problem.space == "axisymmetric" else "three dimensions"
        for refused, remedy in _not_in_space(problem):
            raise InputError(f"cannot be used in {model}. {remedy}", refused)
    if problem.space == "axisymmetric":
        _check_radii(problem)
    if problem.space == "3d":
        _check_lengths(problem)


def _limited(problem: "Problem") -> list[tuple[str, int, float]]:
    entries = [(key, index, each) for key in ("bodies", "loads") for index, each in enumerate(getattr(problem, key))]
    return [(key, index, each.length) for key, index, each in entries if each.length is not None]


def _not_in_space(problem: "Problem") -> Iterator[tuple[Key, str]]:
    for table in (*YIELDING, "blocks"):
        if getattr(problem, table):
            yield (table,), "Remove them, or use rigid bodies." if table != "blocks" else "Remove them."
    for index, restraint in enumerate(problem.restraints):
        if restraint.to is not None:
            yield ("restraints", index, "to"), "Draw the two as one body."
    yield from _not_round(problem) if problem.space == "axisymmetric" else _not_solid(problem)


def _not_round(problem: "Problem") -> Iterator[tuple[Key, str]]:
    if problem.seismic is not None and problem.seismic.kh:
        yield ("seismic", "kh"), 'A horizontal earthquake is not the same all round. Use space = "3d".'
    upright = "A rigid disc or ring can only move along the axis."
    for index, body in enumerate(problem.bodies):
        if body.velocity is not None and body.velocity[0]:
            yield ("bodies", index, "velocity"), f"{upright} Give it no x."
    for index, load in enumerate(problem.loads):
        if load.body is not None and load.force is not None and load.force[0]:
            yield ("loads", index, "force"), f'{upright} For a horizontal force, use space = "3d".'
        if load.body is None and load.force is not None and load.force[0]:
            yield (
                ("loads", index, "force"),
                'It has an x. For a shear outwards all round, give a traction; or use "3d".',
            )
        if load.body is not None and load.moment:
            yield ("loads", index, "moment"), f'{upright} For a moment, use space = "3d".'


def _not_solid(problem: "Problem") -> Iterator[tuple[Key, str]]:
    for name in dict.fromkeys(region.material for region in problem.regions):
        material = problem.materials[name]
        for key in ("anisotropy", material.curve_key):
            if key is not None and getattr(material, key) is not None:
                yield ("materials", name, key), "Give a cohesion and a friction angle."
    if problem.seepage is not None:
        yield ("seepage",), "Give a water table, or the pore pressure."
    if problem.cracks:
        yield ("cracks",), "Give the soil a tension_cutoff."


def _check_radii(problem: "Problem") -> None:
    size = _ON_AXIS * np.ptp(np.vstack([each.polygon for each in problem.regions]), axis=0).max()
    shapes: dict[Key, object] = {
        ("regions", index, "polygon"): each.polygon for index, each in enumerate(problem.regions)
    }
    lines: dict[Key, object] = {("cracks", index, "line"): each.line for index, each in enumerate(problem.cracks)}
    for index, body in enumerate(problem.bodies):
        (lines if body.line else shapes)["bodies", index, "line" if body.line else "polygon"] = (
            body.line or body.polygon
        )
    for table in ("heads", "drains") if problem.seepage else ():
        lines |= {
            ("seepage", table, index, "line"): each.line for index, each in enumerate(getattr(problem.seepage, table))
        }
    for index, load in enumerate(problem.loads):
        if load.width is not None and isinstance(load.at, tuple) and load.at[0] < load.width / 2 - size:
            reason = "takes the load across the axis. For a disc, give its radius as the width, and half of that as x."
            raise InputError(reason, ("loads", index, "width"), load.width)
    for key, points in (shapes | lines).items():
        radii = np.array(points)[:, 0]
        if radii.min() < -size:
            reason = f"reaches x = {radii.min():g}, but x is the radius. Draw only the half to the right of x = 0."
            raise InputError(reason, key)
        if key in lines and (np.maximum(radii[:-1], radii[1:]) <= size).any():
            raise InputError("runs along the axis, where it has no area. Give it a radius.", key)


def _check_lengths(problem: "Problem") -> None:
    if problem.extrusion is None:
        raise InputError("is missing. A model in three dimensions needs its length.", ("extrusion",))
    whole = problem.extrusion.length
    for table, index, length in _limited(problem):
        key = (table, index, "length")
        if length > whole:
            raise InputError(f"is more than the model's. Give {whole:g} or less.", key, length)
        if table == "loads" and problem.loads[index].body is not None:
            raise InputError("does not apply to a load on a body. Give it to the body.", key, length)
        if table == "loads" and problem.loads[index].consolidated and length < whole:
            raise InputError("cannot be used with 'consolidated'. Remove one of them.", key, length)
        if table == "bodies" and problem.skin is not None and length < whole:
            raise InputError("cannot be used with a skin. Draw a layer with some cohesion instead.", key, length)
