"""What a slope program's model holds, in plain numbers and whatever its format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats, norm
from ublim.base.shapes import as_pieces
from ublim.base.verticals import on_both_sides
from ublim.errors import InputError
from ublim.notices.notice import listed
from ublim.readers.slopes.outlines import areas_of, beyond, level_at, size_of, spanning, top_of, weight_above

DOWN = np.array([0.0, -1.0])
WATER_WEIGHTS = {"SI": 9.807, "US": 62.4}
_NAMESAKES = {
    "a model of D-Settlement": rb"(?i)D-Settlement|MSettle",
    "a STIX file of cyber threats": rb'STIX_Package|"spec_version"|"type"\s*:\s*"bundle"',
    "a model of D-Geo Stability": rb"(?i)D-Geo Stability|MStab",
    "a slice file for 3D printing": rb"^(EOS|!SLICE)",
}
PARTIAL_FACTORS = "Its partial factors are left out, though its program applies them. Give a [design]."


@dataclass(frozen=True)
class Soil:
    """Where it lies, and the `keys` of its table in a problem file."""

    area: BaseGeometry
    keys: dict[str, Any]


@dataclass(frozen=True)
class Strip:
    """A load on `pieces` (k, 2 ends, 2) of the ground, with the `tractions` at their ends, per unit of their length."""

    name: str
    pieces: Floats
    tractions: Floats
    consolidated: bool = False


@dataclass(frozen=True)
class LineLoad:
    name: str
    at: Floats
    force: Floats


@dataclass(frozen=True)
class Bar:
    """Either end of its `line` may be the one at the face, which holds up to `at_face`. Only the `bonded` length at
    the other end has any `bond`; if that is infinite, the whole capacity is there wherever it is crossed."""

    name: str
    line: Floats
    capacity: float
    bond: float
    at_face: float = 0
    bonded: float = np.inf
    spacing: float = 1
    is_divided: bool = False


@dataclass(frozen=True)
class Slices:
    """What the program stored of their "weight", and of the "pore pressure", "cohesion" and "friction" (tanφ) at the
    `points` (n, 2) in the middle of their bases."""

    points: Floats
    widths: Floats
    values: dict[str, Floats]


@dataclass(frozen=True)
class Stored:
    """The program's own factor, and its slip `surface`, which may be empty."""

    method: str
    factor: float
    surface: Floats
    slices: Slices | None = None


@dataclass(frozen=True)
class Doubt:
    """A reading of the format that only stored slices can confirm, by their value `of` one kind within the `area`."""

    text: str
    area: BaseGeometry
    of: Literal["weight", "pore pressure", "cohesion"] = "cohesion"


@dataclass
class Model:
    """One scenario or analysis.

    `notes` do not bear on the answer. What is `assumed` does, but is the nearest counterpart; what is `unresolved` has
    none. The program's search keeps to the range of x in `reach`, and passes over slips that are shallower than
    `least_depth`.
    """

    name: str
    program: str
    ground: BaseGeometry
    units: Literal["SI", "US"] = "SI"
    soils: dict[str, Soil] = field(default_factory=dict)
    water: dict[str, Any] = field(default_factory=dict)
    seismic: dict[str, Any] = field(default_factory=dict)
    strips: list[Strip] = field(default_factory=list)
    line_loads: list[LineLoad] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    cracks: list[dict[str, Any]] = field(default_factory=list)
    results: list[Stored] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    unresolved: list[str] = field(default_factory=list)
    reach: tuple[float, float] | None = None
    least_depth: float = 0

    def __post_init__(self) -> None:
        if not self.ground.area:
            raise InputError("has no soil. Give its regions their materials in its program.")
        self.surface = top_of(self.ground)

    def add_soil(self, name: str, area: BaseGeometry, keys: dict[str, Any], apart: bool = False) -> str:
        """Unless it is kept `apart`, it joins one of the same name and keys. Gives the name that it got."""
        for count in range(1, len(self.soils) + 2):
            own = (name or "soil") + f" ({count})" * (count > 1)
            if own not in self.soils or (not apart and _are_alike(self.soils[own].keys, keys)):
                break
        self.soils[own] = Soil(area.union(self.soils[own].area) if own in self.soils else area, keys)
        return own

    def doubt_water(self, text: str, area: BaseGeometry | None = None) -> None:
        self.doubts.append(Doubt(text, self.ground if area is None else area, "pore pressure"))

    def soil_weight_above(self, points: Floats) -> Floats:
        areas = [each.area for each in self.soils.values()]
        weights = [each.keys["unit_weight"] for each in self.soils.values()]
        for each in self.soils.values():
            if "table" in self.water and "saturated_unit_weight" in each.keys:
                areas.append(areas_of(each.area & beyond(spanning(self.water["table"], self.ground), self.ground, -1)))
                weights.append(each.keys["saturated_unit_weight"] - each.keys["unit_weight"])
        return weight_above(areas, weights, points)

    def pond_above(self, x: Floats) -> Floats:
        """The pressure of the water that stands on the ground."""
        if "table" not in self.water:
            return np.zeros(len(x))
        depth = level_at(self.water["table"], x) - level_at(self.surface, x)
        return np.asarray(self.water["unit_weight"] * np.maximum(depth, 0))

    def unknown(self, what: str, keys: Sequence[str]) -> None:
        if keys:
            self.unresolved.append(f"Not known, and left out of {what}: {listed(keys)}.")

    def has_slips_between(self, left: float, right: float) -> bool:
        """Whether there are stored slip surfaces, and all lie in this range of x."""
        x = np.concatenate([np.empty(0), *(each.surface[:, 0] for each in self.results if len(each.surface))])
        miss = 1e-3 * size_of(self.ground)
        return bool(len(x) and left - miss <= x.min() and x.max() <= right + miss)

    def check_units(self, stated: str, water_weight: float, agree: bool = True) -> None:
        if not agree or abs(water_weight / WATER_WEIGHTS[self.units] - 1) > 0.1:
            self.unresolved.append(
                f"Its units are {stated!r}, but water weighs {water_weight:g}. Check the units that are written."
            )

    def shake(self, horizontal: float, downwards: float, direction: str | None = None) -> None:
        if horizontal or downwards:
            self.seismic = {"kh": abs(horizontal)} | ({"kv": downwards} if downwards else {})
        if horizontal and direction:
            self.seismic["direction"] = direction
        elif horizontal:
            self.notes.append("The earthquake is tried both ways, and not only that of the program's slip surface.")

    def press_down(
        self, name: str, across: Floats, pressure: Callable[[Floats], Floats], consolidated: bool = False
    ) -> None:
        """A vertical load per unit of width, which is linear between the x of `across` on straight ground."""
        x = np.unique(np.clip(across, *self.surface[[0, -1], 0]))
        x = np.union1d(x, self.surface[(self.surface[:, 0] > x[0]) & (self.surface[:, 0] < x[-1]), 0])
        before, after = on_both_sides(self.surface, x)[..., 0]
        pieces = np.stack([as_pieces(x), np.column_stack([after[:-1], before[1:]])], axis=-1)
        chords = pieces[:, 1] - pieces[:, 0]
        sizes = pressure(pieces.reshape(-1, 2)).reshape(-1, 2) * (chords[:, 0] / norm(chords))[:, None]
        if (loaded := sizes.any(axis=1) & (chords[:, 0] > 1e-6 * size_of(self.ground))).any():
            self.strips.append(Strip(name, pieces[loaded], sizes[loaded, :, None] * DOWN, consolidated))
        else:
            self.notes.append(f"The load {name!r} puts nothing on the ground, and is left out.")

    def crack_down_to(self, line: Floats, share_of_water: float) -> None:
        """Slices end in a crack wherever they meet its `line`. It is opened where the critical surface did."""
        surfaces = [each.surface for each in sorted(self.results, key=lambda each: each.factor) if len(each.surface)]
        for surface in surfaces[:1]:
            # It may be stored with the crack, or without.
            on_line = np.abs(surface[:, 1] - level_at(line, surface[:, 0])) < 1e-4 * size_of(self.ground)
            depths = level_at(self.surface, surface[:, 0]) - surface[:, 1]
            at_end = np.isin(surface[:, 0], surface[[0, -1], 0]) & on_line & (depths > 1e-4 * size_of(self.ground))
            for (x, y), depth in list(zip(surface[at_end], depths[at_end], strict=True))[:1]:
                water = {"water_level": y + share_of_water * depth} if share_of_water else {}
                self.cracks.append({"line": np.array([[x, y + depth], [x, y]])} | water)
                self.assumed.append(
                    f"The tension crack is opened at x = {x:.5g} alone, where the stored slip surface has it. "
                    "Another place may be worse."
                )
                return
        self.unresolved.append(
            "The tension crack is left out, as no stored slip surface shows where it opens. Add it under [[cracks]], "
            "or give the soil a tension_cutoff of 0 for dry cracks anywhere."
        )


def unknown_model(soil: str, model: str, known: Sequence[str]) -> InputError:
    return InputError(
        f"the soil {soil!r} has the strength model {model!r}, which is not known. These are: {listed(known)}."
    )


def another_format(program: str, content: bytes) -> InputError:
    """For a file that has the suffix of this program's, and nothing else of them."""
    known = next((name for name, mark in _NAMESAKES.items() if re.search(mark, content[:2000])), None)
    what = known or "of another program that uses the same suffix, or of a release that is too old"
    return InputError(f"is not a model of {program}. It seems to be {what}, and is not read.")


def unknown_version(program: str, version: str, known: str) -> InputError:
    return InputError(f"is of {program}'s format {version!r}, which is not known. Save it from {known}.")


def _are_alike(first: dict[str, Any], second: dict[str, Any]) -> bool:
    with np.printoptions(threshold=10**9, precision=12):
        return repr(first) == repr(second)


# The names of a file's models, each with what reads it.
Contents = list[tuple[str, Callable[[], Model]]]
