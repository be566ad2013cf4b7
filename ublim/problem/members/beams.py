"""Members that bend: walls, and rows of piles."""

from typing import Annotated, ClassVar, Self

from pydantic import PlainSerializer, PlainValidator, field_validator, model_validator

from ublim.errors import InputError
from ublim.problem.members.bodies import Interface
from ublim.problem.table import Line, NonNegative, Positive, Straight, Table, as_number
from ublim.problem.varying import Variation, dumped


def _with_depth(value: object) -> float | Variation:
    """Files of site data hold stresses, so none is read for a force per length."""
    given = dumped(value)
    if not isinstance(given, dict):
        if (number := as_number(given)) < 0:
            raise ValueError("is too small. Give 0 or more.")
        return number
    if given.keys() - {"value", "gradient", "datum", "minimum", "profile"} or not isinstance(
        given.get("profile", ()), list | tuple
    ):
        raise InputError(
            "may vary with depth alone. Give value, gradient and datum; or the rows of a profile, and datum."
        )
    found = Variation(**given)
    if any(row[1] < 0 for row in found.profile or ()):
        raise InputError("has a negative resistance. Give 0 or more.", ("profile",))
    return found


WithDepth = Annotated[
    float | Variation, PlainValidator(_with_depth, json_schema_input_type=float | Variation), PlainSerializer(dumped)
]


class Beam(Table):
    """A hinge forms wherever the `plastic_moment` is reached. A capacity that is left out has no limit."""

    name: str
    plastic_moment: Positive | None = None
    axial_capacity: Positive | None = None
    shear_capacity: Positive | None = None
    weight: NonNegative | None = None

    synonyms: ClassVar[dict[str, str]] = {"mp": "plastic_moment", "np": "axial_capacity", "unit_weight": "weight"}


class Wall(Beam):
    """A sheet pile, lining, facing or slab along a `line`, which is a ring if it ends where it began.

    Its capacities are per unit length out of plane, and its `weight` is per unit area of its face.
    """

    plastic_moment: Positive
    line: Line
    interface: Interface = Interface()


class Pile(Beam):
    """A row of piles, `spacing` apart, between which the soil can flow. All else is that of one pile.

    The soil can put the `lateral_resistance` across each unit of its length, and the `bond` along it. A pile with a
    `shear_capacity` may leave out that resistance and its `plastic_moment`: it then gives way in shear alone.
    """

    line: Straight
    spacing: Positive
    lateral_resistance: WithDepth | None = None
    bond: WithDepth | None = None
    base_resistance: NonNegative | None = None

    @field_validator("lateral_resistance")
    @classmethod
    def _check_resistance(cls, value: float | Variation | None) -> float | Variation | None:
        if value == 0:
            raise ValueError("leaves the pile free to move through the soil. Give more than 0.")
        return value

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        for key in ("plastic_moment", "lateral_resistance"):
            if getattr(self, key) is None and self.shear_capacity is None:
                raise InputError("is missing. Give it, or a shear_capacity for a pile that gives way in shear.", (key,))
        return self
