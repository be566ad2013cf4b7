"""Soils and water, as the engineer states them."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, field_validator, model_validator

from ublim.errors import InputError
from ublim.problem.strengths import HoekBrown, PowerLaw, Shansep, StrengthTable
from ublim.problem.table import Line, NonNegative, Number, Places, Polyline, Positive, Table, one_or_two
from ublim.problem.varying import Cohesion, Listed, PorePressure, Variation

_CURVES = ("hoek_brown", "power_law", "envelope")


def _both_ways(value: object) -> object:
    return one_or_two(value, "Write [kx, ky] for soil that is anisotropic.")


_Permeability = Annotated[
    tuple[Positive, Positive], BeforeValidator(_both_ways, json_schema_input_type=Positive | tuple[Positive, Positive])
]


def _as_table(value: Polyline | None) -> Polyline | None:
    if value is not None and not isinstance(value, str):
        across, up = np.diff(value, axis=0).T
        if not across.any():
            raise ValueError("is vertical. Draw it across the section.")
        backwards = across * across[across != 0][0] < 0
        backwards[1:] |= (across[1:] == 0) & (across[:-1] == 0) & (up[1:] * up[:-1] < 0)
        for point in np.flatnonzero(backwards)[:1]:
            raise ValueError(f"doubles back at {list(value[point])}. Give it one level for each x, or a step.")
    return value


class Anisotropy(Table):
    """The undrained strengths in `extension` and `simple_shear`, as shares of that in vertical compression."""

    extension: Positive
    simple_shear: Positive


class Material(Table):
    """A Mohr-Coulomb soil, or a Tresca soil where `friction_angle` is 0.

    `cohesion` is a number, a `Variation`, or a function of x and y. `tension_cutoff` is the greatest tensile
    effective stress. `ru` sets the pore pressure as a share of the overburden; with `total_stress` there is none;
    a `water_table` is the material's own piezometric line; and `pore_pressure` gives it outright.
    One of `hoek_brown`, `power_law`, `envelope`, `shansep`
    and `rigid` may take the place of the cohesion and the friction angle.
    If it is not `consolidated`, its weight adds nothing to the strength of SHANSEP clay.
    The `permeability` is one number, or those along x and y.
    """

    unit_weight: NonNegative = 0
    saturated_unit_weight: NonNegative | None = None
    cohesion: Cohesion = 0.0
    friction_angle: Number = 0
    dilation_angle: NonNegative | None = None
    tension_cutoff: NonNegative | None = None
    anisotropy: Anisotropy | None = None
    ru: Annotated[NonNegative, Field(le=1)] | None = None
    total_stress: StrictBool = False
    water_table: Polyline | None = None
    shansep: Shansep | None = None
    consolidated: StrictBool | None = None
    rigid: StrictBool = False
    permeability: _Permeability | None = None
    hoek_brown: HoekBrown | None = None
    power_law: PowerLaw | None = None
    envelope: StrengthTable | None = None
    pore_pressure: Listed | None = None

    synonyms: ClassVar[dict[str, str]] = {
        "phi": "friction_angle",
        "psi": "dilation_angle",
        "gamma": "unit_weight",
        "density": "unit_weight",
        "c": "cohesion",
        "cu": "cohesion",
        "su": "cohesion",
        "bedrock": "rigid",
        "k": "permeability",
        "conductivity": "permeability",
        "piezometric_line": "water_table",
    }

    @property
    def curve_key(self) -> str | None:
        """The key that gives its envelope as a curve, if any does."""
        return next((key for key in _CURVES if getattr(self, key) is not None), None)

    @property
    def is_non_associated(self) -> bool:
        return self.dilation_angle is not None and self.dilation_angle < self.friction_angle

    @field_validator("cohesion")
    @classmethod
    def _check_cohesion(cls, value: object) -> object:
        if isinstance(value, float) and value < 0:
            raise ValueError("is too small. Give 0 or more.")
        if isinstance(value, Variation):
            for row in value.rows:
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
        for key in ("dilation_angle", "anisotropy"):
            if self.curve_key and getattr(self, key) is not None:
                raise InputError(f"cannot be used with {self.curve_key!r}. Remove it.", (key,))
        if (self.dilation_angle or 0) > self.friction_angle:
            raise InputError(
                "exceeds the friction angle. Give no more than that.", ("dilation_angle",), self.dilation_angle
            )
        if self.anisotropy is not None and (self.friction_angle or self.tension_cutoff is not None):
            reason = "is for undrained clay without a cut-off. Remove it, or the friction angle and tension_cutoff."
            raise InputError(reason, ("anisotropy",))
        if self.total_stress and self.ru is not None:
            raise InputError("has no effect in total stress. Remove it, or total_stress.", ("ru",), self.ru)
        given = ["total_stress"] * (self.total_stress and self.shansep is None)
        given += [key for key in ("ru", "water_table", "pore_pressure") if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(f"contradicts {given[0]!r}. Give one of the two.", (given[1],))
        return self

    @model_validator(mode="after")
    def _check_one_strength(self) -> Self:
        given = [key for key in ("rigid", "shansep", *_CURVES, "cohesion", "friction_angle") if getattr(self, key)]
        if self.rigid:
            given += [key for key in ("tension_cutoff", "anisotropy") if getattr(self, key) is not None]
        if len(given) > 1 and given[0] != "cohesion":
            raise InputError(f"is a second kind of strength, beside {given[0]!r}. Give one of the two.", (given[1],))
        if self.shansep is not None and self.consolidated is False:
            raise InputError("leaves the clay without strength. Give it a cohesion instead.", ("consolidated",), False)
        return self

    @field_validator("water_table")
    @classmethod
    def _check_table(cls, value: Polyline | None) -> Polyline | None:
        return _as_table(value)


class Water(Table):
    """A water `table`, from whose vertical depth the pore pressure follows unless `pore_pressure` gives it.

    Open water stands where the table is drawn over air, but not in a space closed by soil or supports. `dry` and
    `wet` overrule that, each with a point in every such space. With the `phreatic_correction`, the pressure under the
    table, and under each material's own, is multiplied by cos² of that line's slope.
    """

    table: Line | None = None
    pore_pressure: PorePressure | None = None
    unit_weight: Positive | None = None
    dry: Places = ()
    wet: Places = ()
    phreatic_correction: bool | None = None

    @field_validator("table")
    @classmethod
    def _check_table(cls, value: Polyline | None) -> Polyline | None:
        return _as_table(value)

    @model_validator(mode="after")
    def _check_spaces(self) -> Self:
        for key in ("dry", "wet"):
            if getattr(self, key) and self.table is None:
                raise InputError("has no effect without a table. Give one, or remove this.", (key,), getattr(self, key))
        return self
