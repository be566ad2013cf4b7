"""Geogrids, nails and ground anchors."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ublim.errors import InputError
from ublim.problem.members.beams import WithDepth
from ublim.problem.table import NonNegative, Positive, Straight, Table


class Head(Table):
    """What holds the first point of reinforcement: the body, wall or pile that it is `on`, or a rigid plate of this
    `width` on the ground. `capacity` is the most that the connection can take."""

    on: str | None = None
    width: Positive | None = None
    capacity: Positive | None = None

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if (self.on is None) == (self.width is None):
            raise InputError("a head is on a body, wall or pile, or is a plate. Give one of 'on' and 'width'.")
        return self


def _by_name(value: object) -> object:
    return {"on": value} if isinstance(value, str) else value


class Reinforcement(Table):
    """A straight geogrid, or a row of nails or anchors, which takes tension up to its `capacity`.

    `bond` is the most that its force can change per unit of its own length, and may vary with depth. Without it, the
    bar does not pull out. Its ends carry no force, unless the first has a `head`. There is no bond on the `free_length`
    from there. With a `spacing`, the forces are those of one nail; without, they are per unit length out of plane.
    A safety factor on the soil divides the bond, unless `divided` lists what it divides.
    """

    name: str | None = None
    line: Straight
    capacity: Positive
    bond: WithDepth | None = None
    head: Annotated[Head, BeforeValidator(_by_name, json_schema_input_type=Head | str)] | None = None
    free_length: NonNegative | None = None
    spacing: Positive | None = None
    divided: tuple[Literal["bond", "capacity"], ...] | None = Field(
        default=None, json_schema_extra={"default": ["bond"]}
    )

    @field_validator("bond")
    @classmethod
    def _check_bond(cls, value: object) -> object:
        if value == 0:
            raise ValueError("is too small. Give more than 0, or leave it out for a bar that cannot pull out.")
        return value

    def is_divided(self, key: str) -> bool:
        """By a safety factor on the soil."""
        return key in (("bond",) if self.divided is None else self.divided)
