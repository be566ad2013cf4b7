"""The lines of an AGS3 or AGS4 file into groups of rows. Nothing is refused here: each fault is kept with its line."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from ublim.readers.ags.groups import HOLE, AgsFile, Row, Table
from ublim.readers.numbers import is_number

# The lines over which one entry may run.
_MOST_LINES = 100


def parse(lines: list[str], is_ags3: bool) -> AgsFile:
    parser = _Parser(AgsFile(is_ags3), _separator(lines))
    blanks = " \t\ufeff\x1a\xa0".replace(parser.separator, "")
    lines = [line.strip(blanks) for line in lines]
    for line, text in _joined(lines, is_ags3, parser.separator):
        (parser.read_ags3 if is_ags3 else parser.read_ags4)(line, text)
    return parser.file


def _separator(lines: list[str]) -> str:
    """The format has commas, but a spreadsheet may have saved it with its own."""
    found = (re.match(r'(?i)\s*"?(?:HEADING|\*\??\w+)"? *([,;\t])', line) for line in lines)
    return next((each[1] for each in found if each), ",")


def _joined(lines: list[str], is_ags3: bool, separator: str) -> Iterator[tuple[int, str]]:
    """Each row that is not empty, with its first line. A line break inside quotes does not end a row."""
    is_open = re.compile(rf'(?:^|{separator})"(?:[^"]|"")*+$')
    starts_row = re.compile(
        rf'"?(?:\*\*|<CONT>|<UNITS>)|"[^"]*"{separator}'
        if is_ags3
        else rf'"?(?:GROUP|HEADING|UNIT|TYPE|DATA)"? *{separator}'
    )
    at = 0
    while at < len(lines):
        first, text = at + 1, lines[at]
        at += 1
        while (
            at < min(len(lines), first + _MOST_LINES)
            and text.count('"') % 2
            and is_open.search(text)
            and not starts_row.match(lines[at])
        ):
            text, at = f"{text} {lines[at]}".rstrip(" "), at + 1
        if text.strip(' \t,;"'):
            yield first, text


class _Parser:
    def __init__(self, file: AgsFile, separator: str) -> None:
        self.file, self.separator = file, separator
        self.table = Table("")
        # The cells in the line of headings, with any empty ones that a spreadsheet added to every line.
        self.padded = 0
        # The last row of the table, which a later line may continue.
        self.last: Row | None = None
        # What parts the entries of a line whose quotes do not pair up: a quote on both sides, or else on either.
        self.between = [re.compile(each.replace(",", separator)) for each in (r'" *+, *"', r'" *+, *"?|(?<! ) *+, *"')]

    def read_ags4(self, line: int, text: str) -> None:
        cells, is_sound = self._split(text)
        descriptor = cells[0].strip().upper()
        if descriptor == "GROUP" and len(cells) > 1:
            self._begin(cells[1])
        elif descriptor == "HEADING":
            self._begin(self.table.group)
            self._head(text)
        elif descriptor == "UNIT":
            self.table.units = self._row(line, text, cells, is_sound)
        elif descriptor == "DATA":
            self._add(self._row(line, text, cells, is_sound))
        elif descriptor != "TYPE":
            self._stray(line, cells)

    def read_ags3(self, line: int, text: str) -> None:
        cells, is_sound = self._split(text)
        first, units = cells[0].strip().upper(), self.table.units
        if first.startswith("**"):
            self._begin(first)
        elif self.last is None and (first.startswith("*") or (self.table.group and not self.table.places)):
            self._head(text)
        elif first == "<UNITS>":
            self.table.units = self.last = self._row(line, text, ["", *cells[1:]], is_sound)
        elif units is not None and self.last is units and self._continues_units(units, cells):
            self._extend_units(units, cells)
        elif first == "<CONT>" and self.last is not None:
            self._continue(self.last, self._row(line, text, ["", *cells[1:]], is_sound))
        elif not self.table.group or (self.table.width > 1 and not any(cells[1:]) and " " in first):
            self._stray(line, cells)
        else:
            self._add(self._row(line, text, cells, is_sound))

    def _split(self, text: str) -> tuple[list[str], bool]:
        """The cells, and whether the quotes were in order."""
        try:
            return next(csv.reader([text], delimiter=self.separator, skipinitialspace=True, strict=True)), True
        except csv.Error:
            return self._splits(text)[0], False

    def _splits(self, text: str) -> list[list[str]]:
        """Ways to read a line with a stray or a missing quote, as in 50°10'20" or a 6" pipe."""
        inner = text.strip().rstrip(f"{self.separator} ").removeprefix('"').removesuffix('"')
        return [each.split(inner) for each in self.between]

    def _begin(self, group: str) -> None:
        self.table, self.padded, self.last = Table(group.strip(' "*?').upper()), 0, None

    def _head(self, text: str) -> None:
        """Adds headings to the table, as AGS3 may have several lines of them."""
        # No heading has a separator in it, so the quotes do not matter.
        names = [each.strip(' \t"*?').upper() for each in text.split(self.separator)]
        self.padded = max(self.padded, len(names))
        while names and not names[-1]:
            names.pop()
        names = [HOLE if each == "HOLE_ID" and self.file.is_ags3 else each for each in names]
        table = self.table
        table.repeated |= {name for name, count in Counter(names).items() if count > 1 or name in table.places}
        table.places.update({name: place for place, name in enumerate(names, table.width) if name not in table.places})
        table.width += len(names)

    def _fits(self, text: str, cells: list[str]) -> bool:
        """Whether it has a cell for each heading. Separators may pad it, but only as they pad the headings."""
        width = self.table.width
        if len(cells) <= width or any(each.strip() for each in cells[width:]):
            return len(cells) == width
        bare = text.rstrip(f"{self.separator} \t")
        is_quoted = bare.startswith('"') and bare.endswith('"')
        return len(cells) == self.padded or (is_quoted and len(self._split(bare)[0]) == width)

    def _row(self, line: int, text: str, cells: list[str], is_sound: bool) -> Row:
        table, where = self.table, f"in {self.table.group or 'no group'}"
        fits = is_sound and self._fits(text, cells)
        if fits and text.count('"') % 2 == 0:
            return Row(table, line, cells)
        is_closed = text.rstrip(f"{self.separator} \t").endswith('"')
        splits = [each for each in self._splits(text) if len(each) == table.width]
        has_stray = text.count('"') % 2 or any('"' in cell for each in splits[:1] for cell in each)
        if not table.places:
            row = Row(table, line, [], f"{where} has no headings above it", is_lost=True)
        elif fits:
            self.file.faults[line] = f"{where} has a stray or missing quote"
            return Row(table, line, splits[0] if splits and is_closed and cells[0] else cells)
        elif splits and (has_stray or not is_sound):
            # The last entry may be cut off if no quote closes it.
            if is_closed:
                if has_stray:
                    self.file.faults[line] = f"{where} has a stray or missing quote"
                return Row(table, line, [cells[0], *splits[0][1:]])
            row = Row(table, line, [cells[0], *splits[0][1:-1]], f"{where} has no quote to close its last entry")
        elif is_sound:
            # In AGS4 the first cell only says what kind of row it is.
            entries, headings = (each - (not self.file.is_ags3) for each in (len(cells), table.width))
            fault = f"{where} has the wrong number of entries ({entries} for {headings} headings)"
            row = Row(table, line, cells, fault, is_lost=any(each.strip() for each in cells[table.width :]))
        else:
            row = Row(table, line, cells, f"{where} has quotes that do not pair up", is_lost=True)
        self.file.faults[line] = row.fault
        return row

    def _add(self, row: Row) -> None:
        self.file.rows.setdefault(self.table.group, []).append(row)
        self.last = row

    def _stray(self, line: int, cells: list[str]) -> None:
        """A line with numbers in it may be a row of the group that lost its start."""
        self.file.faults[line] = fault = "is no row of AGS"
        if self.table.group and len(cells) > 2 and any(is_number(each.strip()) for each in cells):
            self._add(Row(self.table, line, [], fault, is_lost=True))

    def _continues_units(self, units: Row, cells: list[str]) -> bool:
        """A line of units that ends in a separator goes on in the next, which unlike a row of data has no numbers."""
        is_short = len(units.cells) <= self.table.width and not units.cells[-1]
        fits = len(units.cells) + len(cells) <= self.table.width + 1
        return is_short and fits and not any(is_number(each.strip()) for each in cells)

    def _extend_units(self, units: Row, cells: list[str]) -> None:
        units.cells[-1:] = cells
        if len(units.cells) == self.table.width:
            units.fault = ""
            self.file.faults.pop(units.line, None)

    def _continue(self, row: Row, rest: Row) -> None:
        """Each entry of a <CONT> row goes on from the same entry of the row above, even within a number."""
        row.cells = [own + more for own, more in zip_longest(row.cells, rest.cells[: len(row.cells)], fillvalue="")]
        if rest.fault and not row.is_lost:
            row.line, row.fault, row.is_lost = rest.line, rest.fault, rest.is_lost
