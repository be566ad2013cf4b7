"""A result's sections as JSON, and how two readings of one problem differ.

The text is a list of records, each with its `kind` and the fields of that class. A record refers to an earlier one by
its place in the list, so what zones share is stored once. The last record is the whole.
"""

import json
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import shapely
from pydantic import BaseModel

from ublim.problem.strengths import HoekBrown, PowerLaw
from ublim.section import along_lines, consolidation, curves, distributions, faces, flow, section, spatial
from ublim.section.extent import Extent
from ublim.section.frame import Frame
from ublim.section.lifts import Lift
from ublim.section.members import beams, bodies, reinforcement, struts
from ublim.section.scenarios import Scenarios

# Only these are ever made from a file. Their names and fields are a part of the format.
_KINDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Scenarios, Lift, section.Section, Frame, Extent, section.Soils, faces.Contacts, faces.Faces, faces.Supports),
        *(section.Loading, section.Source, section.OpenWater, section.Pressures, flow.Flow, flow.PressureHead),
        *(bodies.Bodies, bodies.Abutments, bodies.Holds, bodies.Links, beams.Beams, beams.Nodes, beams.Spans),
        *(reinforcement.Bars, struts.Struts, curves.Curve, curves.Trace, HoekBrown, PowerLaw),
        *(spatial.Uniform, spatial.Scaled, spatial.AtLeast, along_lines.AlongLines, along_lines.Lined),
        *(distributions.Gradient, distributions.Profile, distributions.Grid, distributions.DepthBelow),
        *(distributions.Overburden, consolidation.EffectiveStress, consolidation.UndrainedStrength),
    )
}
_NUMBERS: dict[str, Any] = {"f": np.float64, "i": np.intp, "b": np.bool_}
# Sections are of order one, and another machine may round their last digits otherwise.
_SAME = 1e-9


def sections_text(scenarios: Scenarios) -> str:
    """A Python function cannot be stored, and is written as null."""
    records: list[dict[str, Any]] = []
    places: dict[int, int] = {}

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return [plain(each) for each in value]
        if isinstance(value, dict):
            return {"named": {name: plain(each) for name, each in value.items()}}
        if not isinstance(value, np.ndarray | shapely.Geometry) and not _is_record(value):
            return value.item() if isinstance(value, np.generic) else value
        if id(value) not in places:
            records.append(record(value))
            places[id(value)] = len(records) - 1
        return {"record": places[id(value)]}

    def record(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return {"kind": "array", "of": value.dtype.kind, "shape": value.shape, "values": value.ravel().tolist()}
        if isinstance(value, shapely.Geometry):
            return {"kind": "shape", "wkb": shapely.to_wkb(value, hex=True)}
        if type(value).__name__ not in _KINDS:
            return None
        return {"kind": type(value).__name__, "fields": {name: plain(each) for name, each in _parts(value).items()}}

    plain(scenarios)
    return json.dumps(records, separators=(",", ":"))


def sections_of(text: str) -> Scenarios:
    """Raises `ValueError`, `LookupError` or `TypeError` if the text is damaged."""
    made: list[Any] = []

    def value(plain: Any) -> Any:
        if isinstance(plain, list):
            return tuple(map(value, plain))
        if not isinstance(plain, dict):
            return plain
        return made[plain["record"]] if "record" in plain else {key: value(own) for key, own in plain["named"].items()}

    for record in json.loads(text):
        if record["kind"] == "array":
            made.append(np.array(record["values"], _NUMBERS[record["of"]]).reshape(record["shape"]))
        elif record["kind"] == "shape":
            made.append(shapely.from_wkb(record["wkb"]))
        else:
            made.append(_KINDS[record["kind"]](**{name: value(each) for name, each in record["fields"].items()}))
    if not isinstance(made[-1], Scenarios):
        raise ValueError("its sections are missing")
    return made[-1]


def first_difference(stored: object, today: object) -> str | None:
    """The path to the first part in which two sections, or two sets of scenarios, differ, such as `soils.friction`."""
    alike: set[tuple[int, int]] = set()

    def compare(first: Any, second: Any, path: tuple[str, ...]) -> tuple[str, ...] | None:
        if _is_record(first):
            if (id(first), id(second)) in alike:
                return None
            alike.add((id(first), id(second)))
            if type(first) is not type(second):
                return path
            pairs = [(own, _parts(second)[name], (*path, name)) for name, own in _parts(first).items()]
        elif isinstance(first, dict):
            if first.keys() != second.keys():
                return path
            pairs = [(own, second[name], path) for name, own in first.items()]
        elif isinstance(first, tuple):
            if not isinstance(second, tuple) or len(first) != len(second):
                return path
            pairs = [(own, other, path) for own, other in zip(first, second, strict=True)]
        else:
            return None if _are_equal(first, second) else path
        return next(filter(None, (compare(*each) for each in pairs)), None)

    path = compare(stored, today, ())
    return (path and ".".join(path[1:3] or path)) or None


def _is_record(value: object) -> bool:
    return is_dataclass(value) or isinstance(value, BaseModel)


def _parts(record: Any) -> dict[str, Any]:
    """A section's notices are left out: the result records their words."""
    if isinstance(record, BaseModel):
        return record.model_dump(exclude_unset=True)
    return {each.name: getattr(record, each.name) for each in fields(record) if each.name != "notices"}


def _are_equal(first: Any, second: Any) -> bool:
    if isinstance(first, shapely.Geometry):
        first, second = shapely.get_coordinates(first), shapely.get_coordinates(second)
    if not isinstance(first, np.ndarray | int | float) or not isinstance(second, np.ndarray | np.number | int | float):
        return bool(first is second or (isinstance(first, str | bool) and first == second))
    return np.shape(first) == np.shape(second) and np.allclose(first, second, _SAME, _SAME, equal_nan=True)
