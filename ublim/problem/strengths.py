"""Strengths that take the place of a cohesion and a friction angle."""

import math
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.problem.table import NonNegative, Number, Positive, Table, as_pair
from ublim.problem.varying import Listed

# As a share of a table's greatest strength: less is rounding.
_ROUNDING = 1e-9
# A point that lies under a concave table by less than this share of its strength was only typed with few digits.
_TYPED = 2e-3


class Shansep(Table):
    """An undrained strength of `ratio` × σ′v × OCR^`exponent`, and at least `minimum`.

    The clay is normally consolidated unless it has an `ocr`, a past pressure that was greater by `pop`, or that
    past pressure itself as its `yield_stress`.
    """

    ratio: Positive
    exponent: Annotated[NonNegative, Field(le=1)] | None = None
    ocr: Annotated[Number, Field(ge=1)] | None = None
    pop: NonNegative | None = None
    minimum: NonNegative = 0
    yield_stress: Listed | None = None

    @model_validator(mode="after")
    def _check_history(self) -> Self:
        given = [key for key in ("ocr", "pop", "yield_stress") if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(f"contradicts {given[0]!r}. Give one of the two.", (given[1],))
        past = self.yield_stress
        if min([past] if isinstance(past, float) else [row[-1] for row in past.rows] if past else [], default=0) < 0:
            raise InputError("is negative. Give 0 or more.", ("yield_stress",))
        if self.exponent is None and (self.pop or past or (self.ocr or 1) > 1):
            raise InputError("is missing. Overconsolidated clay needs it; 0.8 is usual.", ("exponent",))
        return self


class HoekBrown(Table):
    """A rock mass by the generalised criterion of 2002: σ1 = σ3 + σci (`mb` σ3/σci + `s`)^`a`.

    σci is the `intact_strength`, in the problem's own unit of stress. The `disturbance` is D.
    """

    intact_strength: Positive
    gsi: Number
    mi: Positive
    disturbance: Annotated[NonNegative, Field(le=1)] = 0

    synonyms: ClassVar[dict[str, str]] = {
        "ucs": "intact_strength",
        "sigci": "intact_strength",
        "sigma_ci": "intact_strength",
        "d": "disturbance",
    }

    @property
    def mb(self) -> float:
        return self.mi * math.exp((self.gsi - 100) / (28 - 14 * self.disturbance))

    @property
    def s(self) -> float:
        return math.exp((self.gsi - 100) / (9 - 3 * self.disturbance))

    @property
    def a(self) -> float:
        return 0.5 + (math.exp(-self.gsi / 15) - math.exp(-20 / 3)) / 6

    @property
    def tension(self) -> float:
        return self.s * self.intact_strength / self.mb

    @field_validator("gsi")
    @classmethod
    def _check_index(cls, value: float) -> float:
        if not 1 <= value <= 100:
            raise ValueError("is out of range. Give a geological strength index from 1 to 100.")
        return value


class PowerLaw(Table):
    """A shear strength of `coefficient` × (σ′ + `tension`)^`exponent`, in the problem's own unit of stress."""

    coefficient: Positive
    exponent: Annotated[Positive, Field(le=1)]
    tension: NonNegative = 0


def sides_of_table(table: tuple[tuple[float, float], ...]) -> tuple[Floats, Floats]:
    """The cohesion and the slope of each side of its concave hull. Points on a straight stretch make no new one."""
    pressure, shear = np.array(table).T
    corners = [0]
    for point in range(1, len(table)):
        while len(corners) > 1:
            last, either_side = corners[-1], [corners[-2], point]
            if (
                shear[last] - np.interp(pressure[last], pressure[either_side], shear[either_side])
                > _ROUNDING * shear[-1]
            ):
                break
            corners.pop()
        corners.append(point)
    pressure, shear = pressure[corners], shear[corners]
    slopes = np.diff(shear) / np.diff(pressure)
    cohesions = shear[:-1] - slopes * pressure[:-1]
    return np.where(np.abs(cohesions) > _ROUNDING * shear[-1], cohesions, 0), slopes


def dips_of_table(table: tuple[tuple[float, float], ...]) -> Floats:
    """How far each point lies under that hull."""
    (pressure, shear), (cohesions, slopes) = np.array(table).T, sides_of_table(table)
    dips = (cohesions + np.outer(pressure, slopes)).min(axis=1) - shear
    return np.where(dips > 2 * _ROUNDING * shear[-1], dips, 0)


def _row(value: object) -> object:
    return as_pair(value, "[normal stress, shear strength]")


def _concave(table: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    pressure, shear = np.array(table).T
    for row in np.flatnonzero(np.diff(pressure) <= 0)[:1] + 1:
        reason = "must have more normal stress than the point before it. For no tension, give a tension_cutoff."
        raise InputError(reason, (int(row),), table[row])
    for row in np.flatnonzero(np.diff(shear) < 0)[:1] + 1:
        raise InputError("has less strength than the point before it. Give as much or more.", (int(row),), table[row])
    dips = dips_of_table(table)
    for row in np.flatnonzero(dips > _TYPED * shear)[:1]:
        reason = (
            f"lies under the line between other points, at {shear[row] + dips[row]:.6g}, but the envelope must be "
            "concave. Check that each point is [normal stress, shear strength], or leave this one out."
        )
        raise InputError(reason, (int(row),), table[row])
    cohesions, slopes = sides_of_table(table)
    if cohesions[0] < 0:
        reason = (
            f"has a first side that comes down to no strength at a normal stress of {-cohesions[0] / slopes[0]:.3g}."
        )
        raise InputError(f"{reason} Begin the table at a normal stress of 0, and keep it concave.")
    return table


# Points (σ′, τ), with pressure positive. The first and the last side go on.
StrengthTable = Annotated[
    tuple[Annotated[tuple[Number, NonNegative], BeforeValidator(_row)], ...],
    Field(min_length=2, max_length=1000),
    AfterValidator(_concave),
]
