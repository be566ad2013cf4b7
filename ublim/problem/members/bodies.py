"""Rigid bodies, and what holds them."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, StrictBool, model_validator

from ublim.errors import InputError
from ublim.problem.table import Line, NonNegative, Outline, Place, Point, Positive, Table

_Freedom = Literal["x", "y", "rotation"]
FREEDOMS: tuple[_Freedom, ...] = get_args(_Freedom)


class Interface(Table):
    """A body's contact with the soil: `roughness` times the soil's c and tanφ, and no tension unless `bonded`.

    `friction_angle` is that against another body or a fixed support.
    """

    roughness: Annotated[NonNegative, Field(le=1)] = 1
    bonded: StrictBool = False
    friction_angle: Annotated[NonNegative, Field(lt=90)] | None = None


class Body(Table):
    """A rigid footing, wall, anchor or trapdoor: a `line` on the outline or in the soil, or a `polygon`.

    A polygon takes the place of any soil inside it, and may have a `unit_weight`. For a reaction, the body is
    moved along its `velocity`; in other ways it moves as `free` allows.
    In three dimensions it may have a `length`, centred on the middle plane.
    """

    name: str
    line: Line | None = None
    polygon: Outline | None = None
    unit_weight: NonNegative | None = None
    free: tuple[_Freedom, ...] = FREEDOMS
    interface: Interface = Interface()
    velocity: Point | None = None
    length: Positive | None = None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if (self.line is None) == (self.polygon is None):
            raise InputError("a body has one shape. Give one of 'line' and 'polygon'.")
        if self.line is not None and self.unit_weight is not None:
            raise InputError("a line has no volume. Give its weight as a force.", ("unit_weight",), self.unit_weight)
        if self.velocity is not None:
            moving = [name for name, part in zip(FREEDOMS, self.velocity, strict=False) if part]
            if not moving or not set(moving) <= set(self.free):
                reason = "must move the body, and only in ways that it is free to. Change it, or 'free'."
                raise InputError(reason, ("velocity",), self.velocity)
        return self


class Restraint(Table):
    """Holds the point `at` of the body, wall or pile that it is `on`, both ways, in each freedom that it `fixes`.

    It holds it in space, or else `to` the same point of another member.
    """

    on: str
    at: Place | None = None
    fixes: Annotated[tuple[_Freedom, ...], Field(min_length=1)]
    to: str | None = None

    @model_validator(mode="after")
    def _check_point(self) -> Self:
        if self.to == self.on:
            raise InputError("is the member that the restraint is on. Name another, or remove it.", ("to",), self.to)
        if self.at is None and (set(self.fixes) != {"rotation"} or self.to is not None):
            raise InputError("is missing. Give the point of the body that is held.", ("at",))
        return self
