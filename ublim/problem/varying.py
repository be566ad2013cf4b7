"""A value that changes from place to place, as the engineer states it."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator
from scipy.spatial import KDTree

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.base.verticals import on_both_sides
from ublim.errors import InputError, suggest
from ublim.problem.profiles import misplaced
from ublim.problem.site_data import Rows, SiteData, Source, asks_for_site_data
from ublim.problem.site_reading import read_site_data
from ublim.problem.table import Number, Table, as_number
from ublim.readers.headings import PORE_PRESSURE, STRENGTH

# Of their size: lines may cross, or fall short, by so much, as when they are typed with few digits.
TYPED_SHORT = 1e-4
_SAME_PLACE = 1e-6

_ValuedLine = Annotated[tuple[tuple[Number, Number, Number], ...], Field(min_length=2)]


class Variation(Table):
    """A value that changes from place to place, in one of five ways.

    - `value` at the level `datum`, gaining `gradient` for each unit of depth, and never less than any `minimum`.
    - A `profile` of (depth below `datum`, value), linear in between. A depth given twice is a step.
    - A `grid` of (x, y, value) with every x at every y, bilinear in between. An x or y given twice is a step.
    - `lines` of (x, y, value), from the top down, linear along each and on the verticals between them.
    - Scattered `points` of (x, y, value), linear on the Delaunay triangles between them.

    A profile or grid may be the path of a file, and the keys of `SiteData` may be given too. They are read at once:
    the variation then holds the numbers, and their `sources`. Where a file gives units, the values are converted to
    `units`, which are those of the problem.
    """

    value: Number | None = None
    gradient: Number | None = None
    datum: Number | None = None
    profile: Rows | None = None
    grid: Annotated[tuple[tuple[Number, Number, Number], ...], Field(min_length=4)] | None = None
    lines: Annotated[tuple[_ValuedLine, ...], Field(min_length=2)] | None = None
    minimum: Number | None = None
    points: Annotated[tuple[tuple[Number, Number, Number], ...], Field(min_length=3)] | None = None
    columns: tuple[str, ...] | None = None
    units: Literal["SI", "US"] | None = None
    sources: tuple[Source, ...] | None = None

    @property
    def is_between_soundings(self) -> bool:
        return len(self.sources or ()) > 1

    @property
    def rows(self) -> list[tuple[float, ...]]:
        """Those that were listed, each with its value last."""
        return [*(self.profile or self.grid or self.points or ()), *(row for line in self.lines or () for row in line)]

    @model_validator(mode="before")
    @classmethod
    def _read_files(cls, data: dict[str, Any]) -> dict[str, Any]:
        return _read(data, None)

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        given = {key for key, value in self if value is not None} - {"units", "sources"}
        linear = {"value", "gradient", "datum"}
        if given not in (linear, linear | {"minimum"}, {"profile", "datum"}, {"grid"}, {"lines"}, {"points"}):
            raise InputError(
                f"has the keys {', '.join(sorted(given)) or 'none'}. Give value, gradient and datum, and any "
                "minimum; or profile and datum; or grid; or lines; or points. Name columns only for a file."
            )
        if self.profile is not None:
            for row in misplaced(np.array(self.profile)[:, 0])[:1]:
                reason = f"is out of order at depth {self.profile[row + 1][0]:g}. List the depths from the top down."
                raise InputError(reason, ("profile",))
        if self.grid is not None:
            grid_table(self.grid)
        if self.lines is not None:
            _check_lines([np.array(each) for each in self.lines])
        if self.points is not None:
            _check_points(np.array(self.points))
        return self


def _check_points(rows: Floats) -> None:
    limits.require_at_most(len(rows), limits.SCATTERED_POINTS, "points", ("points",))
    places, size = rows[:, :2] - rows[:, :2].mean(axis=0), np.ptp(rows[:, :2], axis=0).max()
    if np.linalg.svd(places, compute_uv=False)[1] <= TYPED_SHORT * size:
        raise InputError("lie on one line. Give more of them, or a profile.", ("points",))
    for first, second in sorted(KDTree(places).query_pairs(_SAME_PLACE * size)):
        if rows[first, 2] != rows[second, 2]:
            reason = f"has two values at [{rows[first, 0]:.10g}, {rows[first, 1]:.10g}]. Give one."
            raise InputError(reason, ("points", second))


def _check_lines(lines: list[Floats]) -> None:
    rows = np.vstack(lines)
    limits.require_at_most(len(rows), limits.VERTICES, "points", ("lines",))
    for index, line in enumerate(lines):
        if len(misplaced(line[:, 0])) or line[0, 0] == line[-1, 0]:
            raise InputError("must run from left to right. For a step, give an x twice.", ("lines", index))
        if (line[[0, -1], 0] != lines[0][[0, -1], 0]).any():
            reason = f"must run from x = {lines[0][0, 0]:.10g} to {lines[0][-1, 0]:.10g}, as the first does."
            raise InputError(reason, ("lines", index))
        x = np.append(lines[index - 1][:, 0], line[:, 0])
        rise = (on_both_sides(line, x) - on_both_sides(lines[index - 1], x))[..., 0].max(axis=0)
        if index and rise.max() > TYPED_SHORT * np.ptp(rows[:, :2], axis=0).max():
            reason = f"is above the line before it at x = {x[rise.argmax()]:.10g}. List the lines from the top down."
            raise InputError(reason, ("lines", index))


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
                if regular and not len(misplaced(along)) and not len(misplaced(up)):
                    return along, up, table[..., 2]
    reason = (
        f"has {len(rows)} points on {len(x)} x and {len(y)} y. Give every x at every y, once each. For a step, "
        "give that whole row or column twice, and list all points in order, row by row or column by column. "
        "If they are scattered, list them as points."
    )
    raise InputError(reason, ("grid",))


def _read(data: dict[str, Any], quantity: str | None) -> dict[str, Any]:
    known = [*SiteData.model_fields, "value", "gradient", "minimum", "lines", "points"]
    for key in sorted(data.keys() - {*known, "sources"}):
        raise InputError(f"unknown key. {suggest(SiteData.synonyms.get(key.lower(), key), known)}", (key,), data[key])
    for key in ("lines", "points", "minimum"):
        if data.get(key) is not None and asks_for_site_data(data):
            others = ", ".join(each for each in SiteData.model_fields if data.get(each) is not None)
            raise InputError(f"cannot be used with site data, or its keys: {others}. Give one of the two.", (key,))
    return read_site_data(data, quantity) if asks_for_site_data(data) else data


def _varying(quantity: str, value: object) -> object:
    if isinstance(value, dict):
        value = Variation(**_read(value, quantity))
    if not isinstance(value, Variation):
        return value if callable(value) else as_number(value)
    for source in value.sources or ():
        if source.quantity not in (None, quantity):
            raise InputError(f"needs a {quantity}, but {source.name} gave a {source.quantity}. Name the right column.")
    return value


def dumped(value: object) -> object:
    return value.model_dump(exclude_none=True) if isinstance(value, Variation) else value


def _checked_as(quantity: str) -> PlainValidator:
    return PlainValidator(partial(_varying, quantity), json_schema_input_type=float | Variation)


Cohesion = Annotated[float | Variation | Callable[..., Any], _checked_as(STRENGTH), PlainSerializer(dumped)]
PorePressure = Annotated[float | Variation | Callable[..., Any], _checked_as(PORE_PRESSURE), PlainSerializer(dumped)]


def _as_listed(value: object) -> float | Variation:
    given = dumped(value)
    if isinstance(given, dict) and asks_for_site_data(given):
        raise InputError("is not read from site data. List its rows in the problem file.")
    return Variation(**given) if isinstance(given, dict) else as_number(given)


Listed = Annotated[
    float | Variation, PlainValidator(_as_listed, json_schema_input_type=float | Variation), PlainSerializer(dumped)
]
