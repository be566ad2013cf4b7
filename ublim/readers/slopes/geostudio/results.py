"""What SLOPE/W stored of a solved analysis: its critical slip surface, and the pore pressures that it was given."""

import csv
import io
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ublim.base.arrays import Floats
from ublim.readers.slopes.archive import Archive, damaged
from ublim.readers.slopes.entry import Entry
from ublim.readers.slopes.model import Slices, Stored
from ublim.readers.text import decode

# A surface that could not be solved has the code of its error, from 983 up, in place of a factor.
_ERRORS = 900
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
        tried = [(step, row) for step in self.steps for row in self._table(f"{step}slip_surface.csv")]
        solved = [each for each in tried if 0 < each[1].number("SlipFOS", 0) < _ERRORS]
        return min(solved, key=lambda each: each[1].number("SlipFOS"), default=None)

    def stored(self, method: str) -> list[Stored]:
        if self.critical is None:
            return []
        step, row = self.critical
        columns = self._table(f"{step}column_{row.text('SlipNum')}.csv")
        if not columns or not columns[0].has("YBackBotLeft"):
            return [Stored(method, row.number("SlipFOS"), np.empty((0, 2)))]

        def column(key: str) -> Floats:
            return np.array([each.number(key, np.nan) for each in columns])

        ends = np.array(
            [[each.number(key, 0) for key in ("XLeft", "YBackBotLeft", "XRight", "YBackBotRight")] for each in columns]
        )
        corners = np.unique(ends.reshape(-1, 2).round(9), axis=0)
        values = {
            "weight": column("ColumnWeight"),
            "pore pressure": np.maximum(column("PoreWaterPressure"), 0),
            "cohesion": column("CohesiveStrength"),
            "friction": column("FrictionalStrength")
            / np.where((normal := column("NormalEffectiveStress")) > 0, normal, np.nan),
        }
        slices = Slices((ends[:, :2] + ends[:, 2:]) / 2, np.abs(ends[:, 2] - ends[:, 0]), values)
        return [Stored(method, row.number("SlipFOS"), corners, slices)]

    def document(self) -> Entry | None:
        """The copy of the model that was solved."""
        names = self.archive.names(".xml", self.critical[0].split("/")[0] + "/") if self.critical else []
        return next((Entry.of_xml(name, self.archive.read(name)) for name in names if name.count("/") == 1), None)

    def nodal_pressures(self) -> tuple[Floats, Floats] | None:
        """The nodes, and their pore pressures at the critical step."""
        if self.critical is None or not (rows := self._table(f"{self.critical[0]}node.csv")):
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

    def _table(self, name: str) -> list[Entry]:
        for found in self.archive.names(name, name)[:1]:
            try:
                return [Entry(found, row) for row in csv.DictReader(io.StringIO(decode(self.archive.read(found))[0]))]
            except csv.Error:
                raise damaged(f"its member {found!r} is no table") from None
        return []
