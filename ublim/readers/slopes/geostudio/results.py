"""What SLOPE/W stored of a solved analysis: its critical slip surface, and the pore pressures that it was given."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.readers.slopes.archive import Archive, damaged
from ublim.readers.slopes.entry import Entry
from ublim.readers.slopes.model import Slices, Stored
from ublim.readers.text import decode

# A surface that could not be solved has the code of its error, from 983 up, in place of a factor.
_ERRORS = 900
# The tables of slices, of 2022 on and of 2021: their columns for the level of each end of the base, and the weight.
_SLICES = {
    "column": ("YBackBotLeft", "YBackBotRight", "ColumnWeight"),
    "slice": ("YBotLeft", "YBotRight", "SliceWeight"),
}
_NODES = re.compile(
    rb"element version 1\s+(?:property ushort \w+\s+){2}element node (\d+)\s+(?:property double \w+\s+){3}element"
)


@dataclass(frozen=True)
class Results:
    archive: Archive
    analysis: str

    @cached_property
    def steps(self) -> list[str]:
        """Their folders. That of an analysis has & and a code for each letter that Windows forbids."""
        spelt = "".join("&." if each in '\\/:*?"<>|&' else re.escape(each) for each in self.analysis.rstrip("."))
        pattern = re.compile(rf"({spelt}(?:&-|\.)*/[^/]+/)slip_surface\.csv", re.IGNORECASE)
        return sorted(found[1] for name in self.archive.names(".csv") if (found := pattern.fullmatch(name)))

    @cached_property
    def critical(self) -> tuple[str, Entry] | None:
        """The step and the surface with the least factor."""
        # All are unpacked first, so that too many rows are refused before any is parsed.
        tables = [(step, self._table(f"{step}slip_surface.csv")) for step in self.steps]
        solved = ((step, row) for step, rows in tables for row in rows if 0 < row.number("SlipFOS", 0) < _ERRORS)
        return min(solved, key=lambda each: each[1].number("SlipFOS"), default=None)

    def stored(self, method: str) -> list[Stored]:
        if self.critical is None:
            return []
        step, row = self.critical
        for name, (left, right, weight) in _SLICES.items():
            columns = _listed(self._table(f"{step}{name}_{row.text('SlipNum')}.csv"), limits.SLICES, "slices")
            if columns and columns[0].has(left):
                return [self._with_slices(method, row, columns, ("XLeft", left, "XRight", right), weight)]
        return [Stored(method, row.number("SlipFOS"), np.empty((0, 2)))]

    @staticmethod
    def _with_slices(method: str, row: Entry, columns: list[Entry], base: tuple[str, ...], weight: str) -> Stored:
        def column(key: str) -> Floats:
            return np.array([each.number(key, np.nan) for each in columns])

        ends = np.array([[each.number(key, 0) for key in base] for each in columns])
        corners = np.unique(ends.reshape(-1, 2).round(9), axis=0)
        values = {
            "weight": column(weight),
            "pore pressure": np.maximum(column("PoreWaterPressure"), 0),
            "cohesion": column("CohesiveStrength"),
            "friction": column("FrictionalStrength")
            / np.where((normal := column("NormalEffectiveStress")) > 0, normal, np.nan),
        }
        slices = Slices((ends[:, :2] + ends[:, 2:]) / 2, np.abs(ends[:, 2] - ends[:, 0]), values)
        return Stored(method, row.number("SlipFOS"), corners, slices)

    def document(self) -> Entry | None:
        """The copy of the model that was solved."""
        names = self.archive.names(".xml", self.critical[0].split("/")[0] + "/") if self.critical else []
        return next((Entry.of_xml(name, self.archive.read(name)) for name in names if name.count("/") == 1), None)

    def nodal_pressures(self) -> tuple[Floats, Floats] | None:
        """The nodes, and their pore pressures at the critical step."""
        if self.critical is None or not (
            rows := _listed(self._table(f"{self.critical[0]}node.csv"), limits.NODES, "nodes")
        ):
            return None
        for name in self.archive.names("/mesh.ply", self.critical[0].split("/")[0] + "/")[:1]:
            head, _, body = self.archive.read(name).partition(b"end_header\n")
            if b"binary_little_endian" not in head or not (found := _NODES.search(head)):
                return None
            numbers, count = np.array([int(each.number("Node")) - 1 for each in rows]), int(found[1][:9])
            if len(body) < 4 + 24 * count or not ((numbers >= 0) & (numbers < count)).all():
                raise damaged(f"its member {name!r} does not fit its pore pressures")
            nodes = np.frombuffer(body, "<f8", 3 * count, offset=4).reshape(-1, 3)[numbers, :2]
            return nodes, np.array([each.number("PoreWaterPressure", 0) for each in rows])
        return None

    def _table(self, name: str) -> Iterator[Entry]:
        return next((_rows(found, self.archive.read(found)) for found in self.archive.names(name, name)), iter(()))


def _listed(rows: Iterator[Entry], most: int, what: str) -> list[Entry]:
    if len(found := list(islice(rows, most + 1))) > most:
        raise InputError(f"has over {most:,} {what} in a result, which is the limit. Save it without its results.")
    return found


def _rows(name: str, content: bytes) -> Iterator[Entry]:
    try:
        yield from (Entry(name, row) for row in csv.DictReader(io.StringIO(decode(content)[0])))
    except csv.Error:
        raise damaged(f"its member {name!r} is no table") from None
