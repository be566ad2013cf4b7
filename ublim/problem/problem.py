"""A problem as the engineer states it. The classes mirror the tables of the problem file.

In the section, x is to the right and y up. Angles are in degrees, and all else in any consistent units.
"""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    PlainValidator,
    PrivateAttr,
    SerializeAsAny,
    StrictBool,
    WrapValidator,
    field_validator,
    model_validator,
)

from ublim.base import limits
from ublim.errors import InputError, Key, entry_name, key_name, naming_entries, suggest
from ublim.problem.design import Design
from ublim.problem.geometry import Geometry, Imported, make_regions
from ublim.problem.layers import Ground
from ublim.problem.materials import Material, Water
from ublim.problem.members.beams import Pile, Wall
from ublim.problem.members.bodies import Body, Restraint
from ublim.problem.members.names import check_divided, check_names
from ublim.problem.members.reinforcement import Reinforcement
from ublim.problem.members.struts import Strut
from ublim.problem.named_points import refuse_names
from ublim.problem.origin import Origin
from ublim.problem.seepage import Seepage
from ublim.problem.site_data import asks_for_site_data
from ublim.problem.spaces import Extrusion, Space, check_space
from ublim.problem.table import (
    Line,
    NonNegative,
    Number,
    Outline,
    Outlines,
    Place,
    Point,
    Positive,
    Ring,
    Table,
    as_number,
    as_pair,
    one_or_two,
    or_name,
)
from ublim.problem.varying import Variation

FORMAT = 1
GRAVITY, SEISMIC = "gravity", "seismic"
# The tables that are lists of entries.
LISTS = (
    *("regions", "supports", "bodies", "walls", "piles", "struts", "reinforcement"),
    *("restraints", "loads", "cracks", "blocks"),
)


def _scope(value: object) -> object:
    if not isinstance(value, list | tuple | np.ndarray):
        raise ValueError("must be a range of x, as [from, to], or the corners of a polygon.")
    if any(isinstance(each, list | tuple | np.ndarray) for each in value):
        if len(value) < 3:
            raise ValueError("has too few corners for a polygon. Give at least three; or a range of x, as [from, to].")
        return tuple(tuple(map(as_number, as_pair(each))) for each in value)
    start, end = map(as_number, as_pair(value, "[from, to]"))
    if start >= end:
        raise ValueError("is an empty range of x. Give the smaller x first.")
    return start, end


Scope = Annotated[
    tuple[float, float] | tuple[tuple[float, float], ...],
    PlainValidator(_scope, json_schema_input_type=tuple[float, float] | Ring),
]


class Analysis(Table):
    """What to find: the factor that divides the soil's strength, or else the capacities of the members in `on`;
    that on the loads in `on`; or the force of that body.

    Failure is sought only `within` a range of x or a polygon, if one is given: the ground outside is rigid and at rest.
    A failure at the surface that is shallower than `skin_depth` is passed over for the overall answer, whose skin is
    that deep. Without it, the depth is chosen.
    """

    find: Literal["safety_factor", "load_factor", "reaction"] = "safety_factor"
    on: tuple[str, ...] = ()
    within: Scope | None = None
    skin_depth: Positive | None = None

    @model_validator(mode="after")
    def _check_on(self) -> Self:
        if self.find == "load_factor" and not self.on:
            raise InputError("a load factor needs loads to multiply. List their names, or 'gravity'.", ("on",))
        if self.find == "reaction" and len(self.on) != 1:
            raise InputError("a reaction is found for one body. Give its name.", ("on",), self.on)
        return self

    @property
    def divides_soil(self) -> bool:
        return self.find == "safety_factor" and not self.on

    @property
    def divided_members(self) -> tuple[str, ...]:
        return self.on if self.find == "safety_factor" else ()


class Region(Table):
    """A polygon of one material, drawn in either direction."""

    material: str
    polygon: Outline
    holes: Outlines = ()


class Support(Table):
    """A rigid stretch of the outline: "fixed" is rough and "roller" is smooth.

    An upright roller at the far left or right is a line of `symmetry`, unless that is false: bodies, walls and
    reinforcement that end on it go on through it.
    """

    line: Line
    type: Literal["fixed", "roller"] = "fixed"
    symmetry: StrictBool | None = None

    @model_validator(mode="after")
    def _check_symmetry(self) -> Self:
        if self.symmetry and self.type != "roller":
            raise InputError('is for a smooth support. Give type = "roller", or remove this.', ("symmetry",), True)
        return self


class Skin(Table):
    """The soil within `depth` of the bare ground surface has at least this `cohesion`, so that deep failure is found.

    Without a cohesion, about the least is chosen that keeps failure out of the skin. With a `tolerance`, the points of
    a survey are dropped as far as that moves no line of the section further. The materials in `leave_out` get no skin.
    """

    depth: Positive
    cohesion: Positive | None = None
    tolerance: Positive | None = None
    leave_out: tuple[str, ...] | None = None


class Crack(Table):
    """An open crack along a `line` in the soil. Water stands in it up to `water_level`, to the top if `filled`,
    and otherwise up to the water table."""

    line: Line
    water_level: Number | None = None
    filled: StrictBool = False

    @model_validator(mode="after")
    def _check_water(self) -> Self:
        if self.filled and self.water_level is not None:
            raise InputError("contradicts 'filled'. Give one of the two.", ("water_level",), self.water_level)
        return self


def _coordinate(value: object) -> object:
    return value if isinstance(value, str) else as_number(value)


Coordinate = Annotated[float | str, PlainValidator(_coordinate, json_schema_input_type=float | str)]
_Corners = Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=3)]


class Block(Table):
    """A rigid block of soil for the method "blocks". A coordinate may be the name of one of `free_coordinates`.

    `edges` says which are curved, starting with that from the first corner to the second.
    """

    polygon: Annotated[_Corners, WrapValidator(or_name, json_schema_input_type=_Corners | str), SerializeAsAny()]
    edges: tuple[Literal["straight", "curved"], ...] | None = Field(default=None, json_schema_extra={"x-ordered": True})


class Seismic(Table):
    """Pseudo-static accelerations as shares of gravity: `kh` towards `direction`, and `kv` downwards.

    Without a direction, both are solved and the worse is reported. With `hydrodynamic`, open water adds Westergaard's
    pressure.
    """

    kh: NonNegative = 0
    kv: Number = 0
    direction: Literal["left", "right"] | None = None
    hydrodynamic: StrictBool | None = None

    @property
    def ways(self) -> tuple[str, ...]:
        """The directions that are solved; or a single empty one, if there is no choice."""
        return ("left", "right") if self.kh and self.direction is None else ("",)


class Load(Table):
    """A `pressure` or `traction` along a `line` of the outline, a `force` and `moment` on a `body`, or a `force`
    spread over a `width` of the ground around the point `at`.

    A pressure pushes in, and a pair of them varies linearly along the line. A moment is anticlockwise.
    A force on a body acts `at` a point, by default its centre. The body may be a wall or a pile, which can also take
    a traction or a pressure, all along it or on its part under the `line`. That pressure pushes to the line's right.
    `action`, `favourable` and `structural` choose the partial factor in a design check.
    Without `favourable` both are tried; a load on a body is by default structural.
    A load on the ground that is `consolidated` adds to the strength of SHANSEP clay beneath it.
    One with `mass` is a weight, and so has inertia in an earthquake.
    In three dimensions it may have a `length`, centred on the middle plane.
    """

    name: str | None = None
    line: Line | None = None
    pressure: tuple[Number, Number] | None = None
    traction: Point | None = None
    body: str | None = None
    force: Point | None = None
    moment: Number | None = None
    at: Place | None = None
    width: Positive | None = None
    action: Literal["permanent", "variable"] = "permanent"
    favourable: StrictBool | None = None
    structural: StrictBool | None = None
    consolidated: StrictBool | None = None
    length: Positive | None = None
    mass: StrictBool | None = None

    @field_validator("pressure", mode="before")
    @classmethod
    def _spread_pressure(cls, value: object) -> object:
        return None if value is None else one_or_two(value, "Write [at the start, at the end] for one that varies.")

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.consolidated and self.body is not None:
            reason = "is for a load on the ground. For the past pressure of a body, give the clay under it a 'pop'."
            raise InputError(reason, ("consolidated",), True)
        if self.line is None and self.body is None and self.force is not None:
            return self._check_line_load()
        if self.line is None and self.body is None:
            raise InputError("a load acts on a line or on a body. Give one of 'line' and 'body'.")
        place, amounts = ("line", ("pressure", "traction")) if self.body is None else ("body", ("force", "moment"))
        choice = " or ".join(map(repr, amounts))
        for key in ("force", "moment", "at", "width") if self.body is None else ("width",):
            if getattr(self, key) is not None:
                raise InputError(f"does not apply to a load on a {place}. Use {choice}.", (key,), getattr(self, key))
        if all(getattr(self, key) is None for key in ("pressure", "traction", "force", "moment")):
            raise InputError(f"the load has no size. Give {choice}.")
        if self.line is not None and self.pressure is None and self.traction is None:
            raise InputError("a load acts on a line or on a body. Give one of 'line' and 'body'.")
        if self.at is not None and self.force is None and self.moment is None:
            raise InputError("places a force, but there is none. Give 'force', or remove it.", ("at",), self.at)
        return self

    def _check_line_load(self) -> Self:
        if self.at is None:
            raise InputError("the force has no place. Give its 'body', or 'at' and 'width' for one on the ground.")
        if self.width is None:
            reason = "is missing. A point of the ground can carry nothing: give the width that bears, or a 'body'."
            raise InputError(reason, ("width",))
        for key in ("pressure", "traction", "moment"):
            if getattr(self, key) is not None:
                reason = "does not apply to a force on the ground. Give it as a load of its own."
                raise InputError(reason, (key,), getattr(self, key))
        return self


def _in_us_units(value: Any) -> Any:
    """The same data, with all site data told which units to read into."""
    if not isinstance(value, dict):
        return value
    return {
        key: {"units": "US"} | each
        if key in ("cohesion", "pore_pressure") and isinstance(each, dict) and asks_for_site_data(each)
        else _in_us_units(each)
        for key, each in value.items()
    }


@dataclass(frozen=True)
class _Kept:
    values: dict[str, Any] = field(default_factory=dict, compare=False)


class Problem(Table):
    """A cross-section with its supports and loads, and the question asked of it.

    A `geometry` file and the layers of the `ground` are read at once: the problem then holds their `regions`, and what
    was `imported`. Its `space` is plane strain, the section turned about x = 0, or the section's `extrusion`.
    """

    format: Annotated[int, Field(strict=True)] = FORMAT
    title: str = ""
    units: Literal["SI", "US"] = "SI"
    analysis: Analysis = Analysis()
    materials: Annotated[dict[str, Material], Field(min_length=1)]
    regions: tuple[Region, ...] = ()
    geometry: Geometry | None = None
    imported: Imported | None = None
    supports: tuple[Support, ...] = ()
    bodies: tuple[Body, ...] = ()
    loads: tuple[Load, ...] = ()
    cracks: tuple[Crack, ...] = ()
    reinforcement: tuple[Reinforcement, ...] = ()
    blocks: tuple[Block, ...] = ()
    free_coordinates: dict[str, Number] = Field(default_factory=dict)
    water: Water | None = None
    seismic: Seismic | None = None
    design: Design | None = None
    restraints: tuple[Restraint, ...] = ()
    skin: Skin | None = None
    ground: Ground | None = None
    walls: tuple[Wall, ...] = ()
    struts: tuple[Strut, ...] = ()
    piles: tuple[Pile, ...] = ()
    seepage: Seepage | None = None
    space: Space = "plane"
    extrusion: Extrusion | None = None
    origin: Origin | None = None

    _kept: _Kept = PrivateAttr(default_factory=_Kept)

    def __init__(self, /, **data: Any) -> None:
        with naming_entries(data):
            super().__init__(**data)

    def spell(self, key: Key) -> str:
        """An entry of a list, by its number and its name: `bodies[0] ('wall')`."""
        name = entry_name(vars(self), key[:2])
        return key_name(key) + f" ({name!r})" * bool(name)

    @property
    def kept(self) -> dict[str, Any]:
        """What was costly to derive from it, by all that it was derived from. Copies share it."""
        return self._kept.values

    @property
    def beams(self) -> tuple[Wall | Pile, ...]:
        return (*self.walls, *self.piles)

    @property
    def gives_pore_pressure(self) -> bool:
        """Outright, for all the ground or for a material."""
        return any(
            each is not None and each.pore_pressure is not None for each in (self.water, *self.materials.values())
        )

    @property
    def has_non_associated_soil(self) -> bool:
        return any(self.materials[region.material].is_non_associated for region in self.regions)

    @model_validator(mode="before")
    @classmethod
    def _read_files(cls, data: dict[str, Any]) -> dict[str, Any]:
        if data.get("units") == "US":
            data = _in_us_units(data)
        return make_regions(data)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if not self.regions:
            raise InputError("is missing. Give regions, the ground and its layers, or a geometry file.", ("regions",))
        refuse_names(vars(self))
        count = sum(len(ring) for region in self.regions for ring in (region.polygon, *region.holes))
        limits.require_at_most(count, limits.VERTICES, "vertices", ("regions",))
        varying = {("materials", name, "cohesion"): each.cohesion for name, each in self.materials.items()}
        for key, each in [*varying.items(), (("water", "pore_pressure"), self.water and self.water.pore_pressure)]:
            if isinstance(each, Variation) and each.units not in (None, self.units):
                raise InputError(
                    f"was read into {each.units} units. Give it units = {self.units!r}, as the problem has.", key
                )
        if self.water is not None and self.water.phreatic_correction:
            by_table = self.water.table is not None and self.water.pore_pressure is None and self.seepage is None
            if not by_table and not any(each.water_table for each in self.materials.values()):
                reason = "has no effect, as no pore pressure follows from a table. Give one, or remove this."
                raise InputError(reason, ("water", "phreatic_correction"))
        if self.design is not None and self.design.seismic is not None and self.seismic is None:
            raise InputError("has no earthquake to check. Add a [seismic] table, or remove it.", ("design", "seismic"))
        return self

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
        for name in (self.skin and self.skin.leave_out) or ():
            if name not in self.materials:
                raise InputError(f"unknown material. {suggest(name, self.materials)}", ("skin", "leave_out"), name)
        for index, load in enumerate(self.loads):
            if load.name in (GRAVITY, SEISMIC):
                raise InputError("this name is reserved. Choose another.", ("loads", index, "name"), load.name)
        check_names(self)
        self._check_on()
        self._check_coordinates()
        if self.seepage is not None:
            self._check_seepage()
        check_space(self)
        return self

    def _check_seepage(self) -> None:
        for name in (region.material for region in self.regions):
            if self.materials[name].permeability is None:
                raise InputError("is missing. Seepage needs it of every soil.", ("materials", name, "permeability"))
        for key in ("table", "pore_pressure"):
            if getattr(self.water, key, None) is not None:
                raise InputError("contradicts [seepage], which finds the water itself. Remove one.", ("water", key))
        if self.cracks:
            raise InputError("cannot be used with [seepage]. Give the soil a tension_cutoff instead.", ("cracks",))

    def _check_coordinates(self) -> None:
        used = set()
        for index, block in enumerate(self.blocks):
            if block.edges is not None and len(block.edges) != len(block.polygon):
                reason = f"must have a word for each of the polygon's {len(block.polygon)} edges."
                raise InputError(reason, ("blocks", index, "edges"), block.edges)
            for name in (each for corner in block.polygon for each in corner if isinstance(each, str)):
                used.add(name)
                if name not in self.free_coordinates:
                    reason = f"is not among the free_coordinates. {suggest(name, self.free_coordinates)}"
                    raise InputError(reason, ("blocks", index, "polygon"), name)
        for name in sorted(set(self.free_coordinates) - used):
            raise InputError("is used by no block. Use it, or remove it.", ("free_coordinates", name))

    def _check_on(self) -> None:
        reaction = self.analysis.find == "reaction"
        known = [GRAVITY, *[SEISMIC] * (self.seismic is not None), *(load.name for load in self.loads if load.name)]
        known = [body.name for body in self.bodies] if reaction else list(dict.fromkeys(known))
        if self.analysis.divided_members:
            check_divided(self)
        for index, load in enumerate(self.loads):
            if load.mass and {load.name, SEISMIC} <= set(self.analysis.on):
                reason = "cannot be used where the factor multiplies both this load and the earthquake. Multiply one."
                raise InputError(reason, ("loads", index, "mass"), True)
        for index, name in enumerate(self.analysis.on):
            if name not in known and not self.analysis.divided_members:
                remedy = "Add a [seismic] table." if name == SEISMIC else suggest(name, known)
                if reaction and any(each.name == name for each in self.beams):
                    remedy = "A reaction is that of a rigid body. Put a load on this member, and find its factor."
                raise InputError(f"unknown {'body' if reaction else 'load'}. {remedy}", ("analysis", "on", index), name)
        for index, body in enumerate(self.bodies):
            moved = reaction and body.name in self.analysis.on
            if moved and body.velocity is None:
                raise InputError("is missing. A reaction needs the body's movement.", ("bodies", index, "velocity"))
            if body.velocity is not None and not moved:
                reason = "applies only to the body whose reaction is found. Remove it, or change the analysis."
                raise InputError(reason, ("bodies", index, "velocity"), body.velocity)
