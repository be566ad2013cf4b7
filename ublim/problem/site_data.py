"""Site data as the engineer asks for it, and what is kept of it once it has been read."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from ublim.errors import InputError
from ublim.problem.design_line import DesignLine
from ublim.problem.kept_notices import KeptWarning
from ublim.problem.table import NonNegative, Number, Point, Positive, Table, as_number

# The keys that may name a file.
FILES = ("profile", "grid", "cone")
CONE_KEYS = ("nkt", "unit_weight", "overburden", "area_ratio")
_FILE_KEYS = ("columns", "sheet", "borehole", "test")

Rows = Annotated[tuple[Point, ...], Field(min_length=2)]


def _path_or_rows(value: object, check: ValidatorFunctionWrapHandler) -> object:
    return Path(value) if isinstance(value, str | os.PathLike) else check(value)


def _names(value: object) -> object:
    """One name or several. A borehole or a sheet may be called by a number."""
    return [_name(each) for each in value] if isinstance(value, list | tuple) else [_name(value)]


def _name(value: object) -> object:
    return str(value) if type(value) is int else value


def _datum(value: object) -> object:
    if isinstance(value, str) and value != "file":
        raise ValueError('is no level. Give a number without quotes, or "file" for the ground level that the file has.')
    return value if isinstance(value, str) else as_number(value)


def _columns(value: object) -> object:
    names = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else [None]
    if not all(type(each) in (str, int) for each in names):
        raise ValueError('must list headings, each in quotes, or give their roles: { depth = "z", value = "su" }.')
    return value


def _weights(value: object, check: ValidatorFunctionWrapHandler) -> object:
    layers = check(value if isinstance(value, list | tuple) else [(0, value)])
    tops = [top for top, _ in layers]
    if tops[:1] != [0] or tops != sorted(set(tops)) or min(weight for _, weight in layers) < 0:
        raise ValueError("must be a weight, or rows of the depth of each layer's top and its weight, from 0 down.")
    return layers


_Test = Literal["vane", "lab_vane", "triaxial", "consolidated_triaxial"]
_Columns = tuple[str | int, ...] | dict[str, str | int]


class Sounding(Table):
    """Where readings down a hole come from, and how they become a profile.

    A `profile` gives the values themselves; a `cone` gives su = (qt − σv0) / `nkt`, where σv0 is `overburden` and the
    `unit_weight` of the soil above. `between` gives two levels: readings beyond them are left out, and where there
    are none the last value is held. Depths count down from `datum`.
    """

    x: Number | None = None
    profile: Annotated[Rows, WrapValidator(_path_or_rows, json_schema_input_type=Rows | str)] | None = None
    cone: Path | None = None
    datum: (
        Annotated[float | Literal["file"], PlainValidator(_datum, json_schema_input_type=float | Literal["file"])]
        | None
    ) = None
    columns: Annotated[_Columns, PlainValidator(_columns, json_schema_input_type=_Columns)] | None = None
    sheet: Annotated[str, BeforeValidator(_name, json_schema_input_type=str | int)] | None = None
    borehole: (
        Annotated[tuple[str, ...], BeforeValidator(_names, json_schema_input_type=str | int | list[str | int])] | None
    ) = None
    test: Annotated[tuple[_Test, ...], BeforeValidator(_names, json_schema_input_type=_Test | list[_Test])] | None = (
        None
    )
    nkt: Positive | None = None
    unit_weight: (
        Annotated[tuple[Point, ...], WrapValidator(_weights, json_schema_input_type=float | list[Point])] | None
    ) = None
    overburden: NonNegative | None = None
    area_ratio: Annotated[Positive, Field(le=1)] | None = None
    factor: Positive | None = None
    between: Point | None = None
    design_line: DesignLine | None = None

    synonyms = {"cpt": "cone", "file": "profile", "gamma": "unit_weight", "nk": "nkt", "location": "borehole"}  # noqa: RUF012

    def check_whole(self) -> None:
        """Called once the keys that several soundings share have been added."""
        if (self.profile is None) == (self.cone is None):
            raise InputError("needs one source of readings. Give one of 'profile' and 'cone'.")
        unused = () if self.cone else CONE_KEYS if isinstance(self.profile, Path) else CONE_KEYS + _FILE_KEYS
        for key in (each for each in unused if getattr(self, each) is not None):
            raise InputError(f"applies only to a {'cone' if key in CONE_KEYS else 'file'}. Remove it.", (key,))
        if self.cone and self.nkt is None:
            raise InputError("is missing. Give the cone factor of this clay: su = (qt − σv0) / nkt.", ("nkt",))
        if self.cone and self.unit_weight is None:
            reason = "is missing. Give the total unit weight of the ground where the cone was pushed, for σv0."
            raise InputError(reason, ("unit_weight",))
        if self.between is not None and self.between[0] == self.between[1]:
            raise InputError("must be two different levels y. Give the top and the base.", ("between",), self.between)


class SiteData(Sounding):
    """One sounding, a `grid` from a file, or several `soundings`, which share the keys that are given here."""

    grid: Path | None = None
    soundings: Annotated[tuple[Sounding, ...], Field(min_length=2)] | None = None
    units: Literal["SI", "US"] | None = None

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.x is not None:
            raise InputError("places one of several soundings. List them in 'soundings', or remove it.", ("x",), self.x)
        for key, value in self if self.grid else ():
            if value is not None and key not in ("grid", "columns", "sheet", "datum", "units"):
                raise InputError("does not apply to a grid. Remove it.", (key,))
        return self


class Source(Table):
    """What is kept of one file or sounding: its `name`, `how` it was read, and for which `quantity`, if it said.

    Where the profile was derived from them, the `readings` are kept, as depth below the datum and value. `sand` has
    the depths between which a cone seems to have been in sand. One of several soundings has its `x` and its `top`.
    """

    name: str
    how: str
    warnings: tuple[KeptWarning, ...] = ()
    quantity: str | None = None
    x: Number | None = None
    top: Number | None = None
    readings: tuple[Point, ...] = ()
    sand: tuple[Point, ...] = ()
    design_line: DesignLine | None = None


def names_a_file(data: dict[str, Any]) -> bool:
    return any(isinstance(data.get(key), str | os.PathLike) for key in FILES)


def asks_for_site_data(data: dict[str, Any]) -> bool:
    """Whether the keys of a value that varies have to be read, and are not yet the plain numbers."""
    derived = SiteData.model_fields.keys() - {"profile", "grid", "datum", "columns", "units"}
    return names_a_file(data) or any(data.get(key) is not None for key in derived)
