"""Soils and water, as the engineer states them."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, StrictBool, field_validator, model_validator

from ublim.arrays import Floats, Ints
from ublim.errors import InputError
from ublim.model.table import NonNegative, Number, Point, Polyline, Table, as_number
from ublim.readers.spreadsheet import read_table

Positive = Annotated[NonNegative, Field(gt=0)]


class Variation(Table):
    """A value that changes from place to place, in one of three ways.

    - `value` at the level `datum`, gaining `gradient` for each unit of depth.
    - A `profile` of (depth below `datum`, value), linear in between. A depth given twice is a step.
    - A `grid` of (x, y, value) with every x at every y, bilinear in between. An x or y given twice is a step.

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
            for row in _misplaced(np.array(self.profile)[:, 0])[:1]:
                reason = f"is out of order at depth {self.profile[row + 1][0]:g}. List the depths from the top down."
                raise InputError(reason, ("profile",))
        if self.grid is not None:
            grid_table(self.grid)
        return self


def _misplaced(levels: Floats) -> Ints:
    """The places after which rising levels fall, or repeat other than once and between two others."""
    steps = np.diff(levels)
    return np.flatnonzero((steps < 0) | ((steps == 0) & (np.append(0, steps[:-1]) * np.append(steps[1:], 0) == 0)))


def grid_table(grid: tuple[tuple[float, float, float], ...]) -> tuple[Floats, Floats, Floats]:
    """The rising x and y of a grid, and its values (x, y). Only the order of its rows tells a step's sides apart."""
    rows = np.array(grid)
    x, y = (np.unique(each) for each in rows[:, :2].T)
    if min(len(x), len(y)) > 1 and len(x) * len(y) == len(np.unique(rows[:, :2], axis=0)):
        if len(rows) == len(x) * len(y):
            return x, y, rows[np.lexsort(rows[:, 1::-1].T), 2].reshape(len(x), len(y))
        for count in np.flatnonzero(len(rows) % np.arange(1, len(rows)) == 0) + 1:
            for table in (rows.reshape(-1, count, 3), rows.reshape(-1, count, 3).transpose(1, 0, 2)):
                table = table[:: 1 if table[0, 0, 0] < table[-1, 0, 0] else -1]
                table = table[:, :: 1 if table[0, 0, 1] < table[0, -1, 1] else -1]
                along, up = table[:, 0, 0], table[0, :, 1]
                regular = (table[..., 0] == along[:, None]).all() and (table[..., 1] == up).all()
                if regular and not len(_misplaced(along)) and not len(_misplaced(up)):
                    return along, up, table[..., 2]
    reason = (
        f"has {len(rows)} points on {len(x)} x and {len(y)} y. Give every x at every y, once each. For a step, "
        "give that whole row or column twice, and list all points in order, row by row or column by column."
    )
    raise InputError(reason, ("grid",))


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

    Open water stands where the table is drawn over air, but not in a space closed by soil or supports. `dry` and
    `wet` overrule that, each with a point in every such space.
    """

    table: Polyline | None = None
    pore_pressure: Varying | None = None
    unit_weight: Positive | None = None
    dry: tuple[Point, ...] = ()
    wet: tuple[Point, ...] = ()

    @field_validator("table")
    @classmethod
    def _check_table(cls, value: Polyline | None) -> Polyline | None:
        if value is not None:
            across, up = np.diff(value, axis=0).T
            if not across.any():
                raise ValueError("is vertical. Draw it across the section.")
            backwards = across * across[across != 0][0] < 0
            backwards[1:] |= (across[1:] == 0) & (across[:-1] == 0) & (up[1:] * up[:-1] < 0)
            for point in np.flatnonzero(backwards)[:1]:
                raise ValueError(f"doubles back at {list(value[point])}. Give it one level for each x, or a step.")
        return value

    @model_validator(mode="after")
    def _check_spaces(self) -> Self:
        for key in ("dry", "wet"):
            if getattr(self, key) and self.table is None:
                raise InputError("has no effect without a table. Give one, or remove this.", (key,), getattr(self, key))
        return self
