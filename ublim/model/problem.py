"""A problem as the engineer states it. The classes mirror the tables of the problem file.

Plane strain, x to the right, y up, angles in degrees, any consistent units.
"""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, field_validator, model_validator

from ublim.errors import InputError, suggest
from ublim.model.table import NonNegative, Number, Point, Polyline, Ring, Table

FORMAT = 1
GRAVITY = "gravity"
_RESERVED_NAMES = (GRAVITY, "seismic")


class Analysis(Table):
    """What to find: the factor that divides the strength, or the factor on the loads named in `on`."""

    find: Literal["safety_factor", "load_factor"] = "safety_factor"
    on: tuple[str, ...] = ()

    @field_validator("find", mode="before")
    @classmethod
    def _refuse_reaction(cls, value: object) -> object:
        if value == "reaction":
            raise ValueError("no method of this version can find a reaction. Load the body and find a 'load_factor'.")
        return value

    @model_validator(mode="after")
    def _check_on(self) -> Self:
        if self.find == "load_factor" and not self.on:
            raise InputError("a load factor needs loads to multiply. List their names, or 'gravity'.", ("on",))
        if self.find == "safety_factor" and self.on:
            reason = "a safety factor multiplies no load. Remove this key, or set find = 'load_factor'."
            raise InputError(reason, ("on",), self.on)
        return self


class Material(Table):
    """A Mohr-Coulomb soil, or a Tresca soil where `friction_angle` is 0."""

    unit_weight: NonNegative = 0
    cohesion: NonNegative = 0
    friction_angle: Number = 0

    unsupported: ClassVar[dict[str, str]] = {
        "saturated_unit_weight": "a saturated unit weight",
        "ru": "pore pressure",
        "tension_cutoff": "a tension cut-off",
        "dilation_angle": "a dilation angle",
    }
    synonyms: ClassVar[dict[str, str]] = {
        "phi": "friction_angle",
        "gamma": "unit_weight",
        "density": "unit_weight",
        "c": "cohesion",
        "cu": "cohesion",
        "su": "cohesion",
    }

    @field_validator("cohesion", mode="before")
    @classmethod
    def _refuse_varying(cls, value: object) -> object:
        if isinstance(value, dict):
            raise ValueError("no method of this version can honour a cohesion that varies. Give one number a layer.")
        return value

    @field_validator("friction_angle")
    @classmethod
    def _check_angle(cls, value: float) -> float:
        if not 0 <= value < 90:
            raise ValueError("is out of range. Give an angle in degrees, from 0 up to but not including 90.")
        return value


class Region(Table):
    """A polygon of one material, drawn in either direction."""

    material: str
    polygon: Ring
    holes: tuple[Ring, ...] = ()


class Support(Table):
    """A rigid stretch of the outline: "fixed" is rough and "roller" is smooth."""

    line: Polyline
    type: Literal["fixed", "roller"] = "fixed"


class Interface(Table):
    """The contact under a body: `roughness` times the soil's c and tanφ, and no tension unless `bonded`."""

    roughness: Annotated[NonNegative, Field(le=1)] = 1
    bonded: StrictBool = False


class Body(Table):
    """A rigid, weightless footing or wall along a stretch of the outline."""

    name: str
    line: Polyline
    free: tuple[Literal["x", "y", "rotation"], ...] = ("x", "y", "rotation")
    interface: Interface = Interface()

    unsupported: ClassVar[dict[str, str]] = {
        "polygon": "a body given as a polygon",
        "unit_weight": "the weight of a body",
        "velocity": "a prescribed movement",
    }


class Load(Table):
    """A `pressure` or `traction` along a `line` of the outline, or a `force` and `moment` on a `body`.

    A pressure pushes in, and a pair of them varies linearly along the line. A moment is anticlockwise.
    A force acts `at` a point, by default the body's centre.
    """

    name: str | None = None
    line: Polyline | None = None
    pressure: tuple[Number, Number] | None = None
    traction: Point | None = None
    body: str | None = None
    force: Point | None = None
    moment: Number | None = None
    at: Point | None = None

    @field_validator("pressure", mode="before")
    @classmethod
    def _spread_pressure(cls, value: object) -> object:
        if value is None:
            return None
        if not isinstance(value, list | tuple | np.ndarray):
            return (value, value)
        if len(value) != 2:
            raise ValueError("must be one number, or two. Write [at the start, at the end] for one that varies.")
        return value

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if (self.line is None) == (self.body is None):
            raise InputError("a load acts on a line or on a body. Give one of 'line' and 'body'.")
        on_line = self.line is not None
        place, amounts = ("line", ("pressure", "traction")) if on_line else ("body", ("force", "moment"))
        choice = " or ".join(map(repr, amounts))
        for key in ("force", "moment", "at") if on_line else ("pressure", "traction"):
            if getattr(self, key) is not None:
                raise InputError(f"does not apply to a load on a {place}. Use {choice}.", (key,), getattr(self, key))
        if all(getattr(self, key) is None for key in amounts):
            raise InputError(f"the load has no size. Give {choice}.")
        if self.at is not None and self.force is None:
            raise InputError("places a force, but there is none. Give 'force', or remove it.", ("at",), self.at)
        return self


class Problem(Table):
    """A cross-section with its supports and loads, and the question asked of it."""

    format: Annotated[int, Field(strict=True)] = FORMAT
    title: str = ""
    units: Literal["SI", "US"] = "SI"
    analysis: Analysis = Analysis()
    materials: Annotated[dict[str, Material], Field(min_length=1)]
    regions: Annotated[tuple[Region, ...], Field(min_length=1)]
    supports: tuple[Support, ...] = ()
    bodies: tuple[Body, ...] = ()
    loads: tuple[Load, ...] = ()

    unsupported: ClassVar[dict[str, str]] = {
        "water": "water",
        "seismic": "seismic load",
        "geometry": "geometry from another file",
    }

    @field_validator("format")
    @classmethod
    def _check_format(cls, value: int) -> int:
        if value != FORMAT:
            raise ValueError(f"this version reads format {FORMAT}. Correct the number, or upgrade ublim.")
        return value

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        for index, region in enumerate(self.regions):
            if region.material not in self.materials:
                reason = f"unknown material. {suggest(region.material, self.materials)}"
                raise InputError(reason, ("regions", index, "material"), region.material)
        bodies = [body.name for body in self.bodies]
        for index, name in enumerate(bodies):
            if name in bodies[:index]:
                raise InputError("another body has this name. Rename one.", ("bodies", index, "name"), name)
        for index, load in enumerate(self.loads):
            if load.name in _RESERVED_NAMES:
                raise InputError("this name is reserved. Choose another.", ("loads", index, "name"), load.name)
            if load.body is not None and load.body not in bodies:
                raise InputError(f"unknown body. {suggest(load.body, bodies)}", ("loads", index, "body"), load.body)
        known = [GRAVITY, *dict.fromkeys(load.name for load in self.loads if load.name is not None)]
        for index, name in enumerate(self.analysis.on):
            if name not in known:
                raise InputError(f"unknown load. {suggest(name, known)}", ("analysis", "on", index), name)
        return self
