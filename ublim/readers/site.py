"""What is asked of a file of site data, and what it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ublim.base.arrays import Floats
from ublim.errors import InputError, suggest
from ublim.notices.notice import Notice, listed
from ublim.readers.headings import Heading
from ublim.readers.units import Dimension, Unit, own_unit, unit_names


@dataclass(frozen=True)
class Request:
    """`units` are the problem's. `quantity` is what the values are for, if that is known yet."""

    units: str
    quantity: str | None = None
    columns: Sequence[str | int] | Mapping[str, str | int] | None = None
    sheet: str | None = None
    boreholes: tuple[str, ...] = ()
    tests: tuple[str, ...] = ()
    has_datum: bool = False
    # Whether the datum is the file's own ground level.
    needs_ground: bool = False


@dataclass
class Log:
    """Columns of `values` in the problem's units, by role, with nan where there is no reading.

    The place is "depth" or "level"; for layers, that is their top and "base" their base. "ground" is the level of the
    ground at each row's hole, and "area_ratio" that of the cone which made the row.
    `told` says how it was read, and `converted` whether the file gave units.
    """

    values: dict[str, Floats] = field(default_factory=dict)
    told: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    converted: bool = False
    quantity: str | None = None
    # Whether rows at one depth are separate tests, and not the two sides of a step.
    are_tests: bool = False
    water_depth: float | None = None


def choose_boreholes(present: Sequence[str], wanted: tuple[str, ...], pools: bool = True) -> list[str]:
    names = list(dict.fromkeys(present))
    if not wanted and len(names) > 1:
        shown = listed(names[:20]) + ", …" * (len(names) > 20)
        several = ", or a list to pool several" if pools else ""
        raise InputError(f"has data from {shown}. Choose: borehole = {names[0]!r}{several}.")
    by_case = {name.casefold(): name for name in names} | {name: name for name in names}
    for name in wanted:
        if name not in by_case and name.casefold() not in by_case:
            raise InputError(f"has no such data from {name!r}. {suggest(name, names[:20])}")
    return [by_case.get(name) or by_case[name.casefold()] for name in wanted] or names


def unit_of(heading: Heading, dimension: Dimension, remedy: str) -> Unit | None:
    """The one unit that a heading gives. A strength may be said to be at some depth, which is no unit of its own."""
    own = [each for each in heading.units if each.dimension == dimension]
    if heading.unclear or len(own) > 1 or (heading.units and not own):
        raise InputError(
            f"gives {heading.text!r} in a unit that is not known for it, or not clear. "
            f"Use one of {unit_names(dimension)}. {remedy}".strip()
        )
    return own[0] if own else None


def spell_unit(unit: Unit | None, dimension: Dimension, system: str) -> str:
    own = own_unit(system, dimension)
    if unit is None:
        return f"with no unit, so in {own.name}"
    return f"in {unit.name}" + f", converted to {own.name}" * (unit != own)
