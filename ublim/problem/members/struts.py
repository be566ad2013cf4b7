"""Struts, props and tie rods."""

from typing import ClassVar, Self

from pydantic import model_validator

from ublim.errors import InputError
from ublim.problem.table import NonNegative, Positive, Straight, Table


class Strut(Table):
    """A pin-ended member that takes `compression` and `tension` up to these forces, and does not touch the soil.

    Each end is fastened to the body, wall or pile that it touches, or else fixed in space. With a `spacing`, the
    forces are those of one strut.
    """

    name: str | None = None
    line: Straight
    compression: NonNegative = 0
    tension: NonNegative = 0
    spacing: Positive | None = None

    synonyms: ClassVar[dict[str, str]] = {"capacity": "compression"}

    @model_validator(mode="after")
    def _check_capacity(self) -> Self:
        if not self.compression and not self.tension:
            raise InputError("the strut can carry nothing. Give its 'compression', its 'tension' or both.")
        return self
