"""Steady seepage, as the engineer states it."""

from typing import Annotated, ClassVar

from pydantic import Field

from ublim.problem.table import Number, Polyline, Table


class WaterHead(Table):
    """Water stands at this `level` against the part of the `line` that is under it. Above that, it may seep out."""

    line: Polyline
    level: Number

    synonyms: ClassVar[dict[str, str]] = {"head": "level", "value": "level"}


class Drain(Table):
    """A `line` in the soil or on its outline, which takes water at the pressure of the air and gives none."""

    line: Polyline


class Seepage(Table):
    """The pore pressure follows from steady flow between the `heads`, the `drains` and the bare ground."""

    heads: Annotated[tuple[WaterHead, ...], Field(min_length=1)]
    drains: tuple[Drain, ...] = ()
