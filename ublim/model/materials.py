"""Soils and water, as the engineer states them."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, StrictBool, field_validator, model_validator

from ublim.errors import InputError
from ublim.model.table import NonNegative, Number, Point, Polyline, Table, as_number
from ublim.readers.spreadsheet import read_table

Positive = Annotated[NonNegative, Field(gt=0)]


class Variation(Table):
    """A value that changes from place to place, in one of three ways.

    - `value` at the level `datum`, gaining `gradient` for each unit of depth.
    - A `profile` of (depth below `datum`, value), linear in between. A depth given twice is a step.
    - A `grid` of (x, y, value) with every x at every y, bilinear in between.

    A profile or grid may be the path of a CSV or xlsx file, whose `columns` may be named. Where its headings give
    units, the values are converted to `units`, which are those of the problem.
    """

    value: Number | None = None
    gradient: Number | None = None
    datum: Number | None = None
    profile: Annotated[tuple[Point, ...], Field(min_length=2)] | None = None
    grid: Annotated[tuple[tuple[Number, Number, Number], ...], Field(min_length=4)] | None = None
    columns: tuple[str, ...] | None = None
    units: Literal["SI", "US"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_files(cls, data: dict[str, Any]) -> dict[str, Any]:
        for key, places in (("profile", ("depth",)), ("grid", ("x", "y"))):
            if isinstance(path := data.get(key), str | os.PathLike):
                try:
                    return data | _from_file(Path(path), key, places, data)
                except InputError as error:
                    raise InputError(error.reason, (key,), Path(path).name) from None
        return data

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        given = {key for key, value in self if value is not None} - {"units"}
        if given not in ({"value", "gradient", "datum"}, {"profile", "datum"}, {"grid"}):
            raise InputError(
                f"has the keys {', '.join(sorted(given)) or 'none'}. Give value, gradient and datum; or profile and "
                "datum; or grid. Name columns only for a file."
            )
        if self.profile is not None:
            steps = np.diff(np.array(self.profile)[:, 0])
            for row in np.flatnonzero(
                (steps < 0) | ((steps == 0) & (np.append(0, steps[:-1]) * np.append(steps[1:], 0) == 0))
            )[:1]:
                reason = f"is out of order at depth {self.profile[row + 1][0]:g}. List the depths from the top down."
                raise InputError(reason, ("profile",))
        if self.grid is not None:
            places = np.array(self.grid)[:, :2]
            columns, rows = (len(np.unique(each)) for each in places.T)
            if min(columns, rows) < 2 or not columns * rows == len(places) == len(np.unique(places, axis=0)):
                reason = f"has {len(places)} points on {columns} x and {rows} y. Give every x at every y, once each."
                raise InputError(reason, ("grid",))
        return self


def _from_file(path: Path, key: str, places: tuple[str, ...], data: dict[str, Any]) -> dict[str, Any]:
    units, named = "US" if data.get("units") == "US" else "SI", data.get("columns")
    if named is not None and not (isinstance(named, list | tuple) and all(isinstance(each, str) for each in named)):
        raise InputError("'columns' must be a list of headings. Put each in quotes.")
    table = read_table(path, places, None if named is None else tuple(named), units)
    found: dict[str, Any] = {key: table.rows, "columns": None, "units": units if table.converted else None}
    if key == "profile" and table.elevations:
        datum = found["datum"] = as_number(data.get("datum", 0))
        found[key] = [[datum - level, value] for level, value in table.rows]
    if key == "profile" and found[key][0][0] > found[key][-1][0]:
        found[key] = found[key][::-1]
    return found


def _varying(value: object) -> object:
    if isinstance(value, dict):
        return Variation(**value)
    return value if isinstance(value, Variation) or callable(value) else as_number(value)


def _dumped(value: object) -> object:
    return value.model_dump(exclude_none=True) if isinstance(value, Variation) else value


Varying = Annotated[
    float | Variation | Callable[..., Any],
    PlainValidator(_varying, json_schema_input_type=float | Variation),
    PlainSerializer(_dumped),
]


class Anisotropy(Table):
    """The undrained strengths in `extension` and `simple_shear`, as shares of that in vertical compression."""

    extension: Positive
    simple_shear: Positive


class Material(Table):
    """A Mohr-Coulomb soil, or a Tresca soil where `friction_angle` is 0.

    `cohesion` is a number, a `Variation`, or a function of x and y. `tension_cutoff` is the greatest tensile
    effective stress. `ru` sets the pore pressure as a share of the overburden; with `total_stress` there is none.
    """

    unit_weight: NonNegative = 0
    saturated_unit_weight: NonNegative | None = None
    cohesion: Varying = 0.0
    friction_angle: Number = 0
    dilation_angle: NonNegative | None = None
    tension_cutoff: NonNegative | None = None
    anisotropy: Anisotropy | None = None
    ru: Annotated[NonNegative, Field(le=1)] | None = None
    total_stress: StrictBool = False

    synonyms: ClassVar[dict[str, str]] = {
        "phi": "friction_angle",
        "psi": "dilation_angle",
        "gamma": "unit_weight",
        "density": "unit_weight",
        "c": "cohesion",
        "cu": "cohesion",
        "su": "cohesion",
    }

    @property
    def is_non_associated(self) -> bool:
        return self.dilation_angle is not None and self.dilation_angle < self.friction_angle

    @field_validator("cohesion")
    @classmethod
    def _check_cohesion(cls, value: object) -> object:
        if isinstance(value, float) and value < 0:
            raise ValueError("is too small. Give 0 or more.")
        if isinstance(value, Variation):
            for row in value.profile or value.grid or ():
                if row[-1] < 0:
                    raise InputError(f"has a negative strength in the row {list(row)}. Give 0 or more.")
        return value

    @field_validator("friction_angle")
    @classmethod
    def _check_angle(cls, value: float) -> float:
        if not 0 <= value < 90:
            raise ValueError("is out of range. Give an angle in degrees, from 0 up to but not including 90.")
        return value

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.dilation_angle or 0) > self.friction_angle:
            raise InputError(
                "exceeds the friction angle. Give no more than that.", ("dilation_angle",), self.dilation_angle
            )
        if self.anisotropy is not None and (self.friction_angle or self.tension_cutoff is not None):
            reason = "is for undrained clay without a cut-off. Remove it, or the friction angle and tension_cutoff."
            raise InputError(reason, ("anisotropy",))
        if self.total_stress and self.ru is not None:
            raise InputError("has no effect in total stress. Remove it, or total_stress.", ("ru",), self.ru)
        return self


class Water(Table):
    """A water `table`, from whose vertical depth the pore pressure follows unless `pore_pressure` gives it.

    Where the table is above the ground, the water presses on it.
    """

    table: Polyline | None = None
    pore_pressure: Varying | None = None
    unit_weight: Positive | None = None

    @field_validator("table")
    @classmethod
    def _check_table(cls, value: Polyline | None) -> Polyline | None:
        if value is not None:
            steps = np.diff(np.array(value)[:, 0])
            for point in np.flatnonzero(steps * steps[0] <= 0)[:1]:
                raise ValueError(f"doubles back or is vertical at {list(value[point])}. Give it one level for each x.")
        return value
