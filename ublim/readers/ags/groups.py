"""The groups of an AGS file. A fault in a row is kept with it, and counts only when the row is used."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ublim.base.arrays import Bools
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.notices.notice import Notice
from ublim.readers.cone_columns import Column
from ublim.readers.headings import read_heading
from ublim.readers.numbers import as_numbers, is_number, is_void
from ublim.readers.site import spell_unit, unit_of
from ublim.readers.units import Dimension, Unit

# AGS3's HOLE_ID is read under this name too.
HOLE = "LOCA_ID"
# A number whose comma cannot stand between thousands.
_DECIMAL_COMMA = re.compile(r"-?(?:0,\d+|\d+,(?:\d{1,2}|\d{4,}))")


@dataclass(eq=False)
class Table:
    """One run of rows under the same headings. A file may have several of one group, each with its own `units`."""

    group: str
    places: dict[str, int] = field(default_factory=dict)
    repeated: set[str] = field(default_factory=set)
    width: int = 0
    units: "Row | None" = None


@dataclass(slots=True)
class Row:
    """A row with a `fault` does not fit its headings. If it `is_lost`, not even its first cells can be trusted."""

    table: Table
    line: int
    cells: list[str]
    fault: str = ""
    is_lost: bool = False

    def text(self, heading: str) -> str:
        place = self.table.places.get(heading, len(self.cells))
        return self.cells[place].strip() if place < len(self.cells) else ""


@dataclass(frozen=True)
class Group:
    rows: list[Row]

    def where(self, kept: Iterable[bool] | Bools) -> "Group":
        return Group([row for row, own in zip(self.rows, kept, strict=True) if own])

    def texts(self, heading: str) -> list[str]:
        return [row.text(heading) for row in self.rows]

    def has(self, heading: str) -> bool:
        return any(row.text(heading) for row in self.rows)

    def having(self, *headings: str) -> "Group":
        """The rows that stand under any of these headings, or under none at all."""
        return self.where(not row.table.places or not row.table.places.keys().isdisjoint(headings) for row in self.rows)

    def holes(self) -> list[str]:
        return [row.text(HOLE) for row in self.rows if not row.is_lost]

    def at(self, holes: Iterable[str]) -> "Group":
        """A lost row that names no hole could be of any."""
        names = set(holes)
        return self.where(row.text(HOLE) in names or (row.is_lost and not row.text(HOLE)) for row in self.rows)

    def check(self, *headings: str) -> list[Notice]:
        """Refuses a row in which these headings cannot be found, and warns of one that was only read by its order."""
        tables = dict.fromkeys(row.table for row in self.rows)
        for table in tables:
            for heading in table.repeated.intersection(headings):
                raise InputError(f"has the heading {heading} twice in {table.group}. Remove one of the two columns.")
        faulty = [row for row in (*(each.units for each in tables), *self.rows) if row and row.fault]
        for row in faulty:
            if row.is_lost or any(row.table.places.get(each, -1) >= len(row.cells) for each in headings):
                raise InputError(f"line {row.line} {row.fault}. Correct that line, or remove it.")
        return [of_site_data.uneven_rows(len(faulty), faulty[0].line)] if faulty else []

    def _decimal_comma(self, numbers: list[str]) -> list[str]:
        """One entry of these rows, if any, which shows that the comma in numbers such as 1,450 marks decimals."""
        if not any("," in each for each in numbers) or any("." in each for each in numbers):
            return []
        return list(islice((each for row in self.rows for each in row.cells if _DECIMAL_COMMA.fullmatch(each)), 1))

    def column(self, heading: str, dimension: Dimension | None, system: str, usual: str = "") -> Column:
        """The numbers under a heading. What is no number, such as >130, is left out with a warning.

        Without a `dimension` they are taken as they are. The `usual` unit stands in for a missing one, with a warning.
        """
        warnings, texts = self.check(heading), self.texts(heading)
        # A long sounding has few different readings.
        filled = {each: is_number(each) for each in dict.fromkeys(texts) if not is_void(each)}
        plain = [each for each, is_plain in filled.items() if is_plain]
        numbers = dict(zip(plain, as_numbers([plain, self._decimal_comma(plain)], "", [False, False])[0], strict=True))
        if odd := [each for each in texts if not filled.get(each, True)]:
            warnings.append(of_site_data.not_plain_numbers(len(odd), heading, odd[0][:20]))
        values = np.array([numbers.get(each, np.nan) for each in texts])
        if dimension is None:
            return Column(heading, values, "as given", tuple(warnings))
        units: dict[Table, Unit] = {}
        for table in dict.fromkeys(row.table for row in self.where(np.isfinite(values)).rows):
            stated = table.units.text(heading) if table.units else ""
            unit = unit_of(read_heading(f"{heading} ({stated or usual})"), dimension, "")
            if unit is None:
                raise InputError(f"gives no unit for {heading}. Add it to the row of units in {table.group}.")
            if not stated:
                warnings.append(of_site_data.unit_assumed(heading, unit.name))
            units[table] = unit
        factors = {table: unit.factor(system) for table, unit in units.items()}
        spelt = " and ".join(dict.fromkeys(spell_unit(each, dimension, system) for each in units.values()))
        values = values * np.array([factors.get(row.table, np.nan) for row in self.rows])
        return Column(heading, values, spelt, tuple(warnings))


@dataclass(frozen=True)
class AgsFile:
    """The data rows of each group, and what is wrong with any line, by its number."""

    is_ags3: bool
    rows: dict[str, list[Row]] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)

    def group(self, name: str) -> Group:
        return Group(self.rows.get(name, []))

    def usual_unit(self, dimension: Dimension) -> str:
        """Of depths and strengths in AGS3, whose earlier files leave the units to its dictionary."""
        return {"length": "m", "stress": "kN/m2"}[dimension] if self.is_ags3 else ""
