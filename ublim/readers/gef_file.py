"""The header and the scans of a GEF file, as text."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ublim.base import limits
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.readers.scans import plain_number
from ublim.readers.site import Log

_KEYWORD = re.compile(r'[\s"]*#\s*([A-Za-z]+)\s*=?(.*)')
# The first field, any space after it, and then a whole number and its decimals, parted by a comma alone.
_DECIMAL_COMMA = re.compile(r"[^,]*,(\s*)([+-]?\d+,\d+)(?![\d.])")
_SAMPLE = 200


@dataclass(frozen=True)
class Header:
    """The text after each keyword, for each time that it is given, and the number of `lines` up to #EOH."""

    entries: dict[str, list[str]]
    lines: int

    def text(self, keyword: str) -> str:
        return self.entries.get(keyword, [""])[0]

    def fields(self, keyword: str) -> list[list[str]]:
        """A spreadsheet may have added empty fields."""
        return [[each.strip() for each in text.rstrip(",; \t").split(",")] for text in self.entries.get(keyword, ())]

    def value(self, keyword: str, first: int | None = None) -> tuple[float, str]:
        """The number in the second field of the entry that has this `first` field, or nan; and the field after it."""
        for text, fields in zip(self.entries.get(keyword, ()), self.fields(keyword), strict=True):
            if first is None or plain_number(fields[0]) == first:
                # A level is followed by its accuracy, so there only the spacing shows a comma to mark decimals.
                if (found := _DECIMAL_COMMA.match(text)) and (found[1] or keyword != "ZID"):
                    fields[1:3] = [found[2]]
                number, after = [*fields, "", ""][1:3]
                return plain_number(number), after
        return np.nan, ""


def read_header(lines: list[str]) -> Header:
    entries: dict[str, list[str]] = {}
    for number, line in enumerate(lines, 1):
        if found := _KEYWORD.fullmatch(line):
            if found[1].upper() == "EOH":
                return Header(entries, number)
            entries.setdefault(found[1].upper(), []).append(found[2].strip(' \t"'))
    raise InputError("has no line #EOH= to end its header, and may be cut off. Export it again.")


def read_scans(lines: list[str], header: Header, columns: int, log: Log) -> list[list[str]]:
    """Rows of equal length. One with too few or too many values cannot be matched to the columns, and is left out."""
    mark = header.text("RECORDSEPARATOR")[:1]
    if mark:
        limits.require_at_most(sum(line.count(mark) for line in lines[header.lines :]), limits.ROWS, "rows")
    pieces = list(_pieces(lines, header.lines, mark))
    if not pieces:
        raise InputError("has no readings after its header. Export it again.")
    sample = [text for _, text, _ in pieces[:: len(pieces) // _SAMPLE + 1]]
    separator = _separator(sample, header.text("COLUMNSEPARATOR")[:1], columns)
    scans = list(_scans(pieces, separator, columns, wraps=any(ended for *_, ended in pieces)))
    # Where a separator closes each scan, an empty last cell is no value, and must not hide that one is missing.
    if 2 * sum(len(cells) > columns and not cells[-1] for _, cells in scans) > len(scans):
        scans = [(line, cells if cells[-1] else cells[:-1]) for line, cells in scans]
    # Words may follow the last column, and then so may numbers.
    has_text = "COLUMNTEXT" in header.entries
    widths = [min(len(cells), columns) if has_text else _width(cells, columns) for _, cells in scans]
    counts = Counter(widths)
    usual = max(counts, key=lambda width: (counts[width], width == columns))
    is_stated = usual == plain_number(header.text("COLUMN").rstrip(",;"))
    if not is_stated and (usual < columns or (usual > columns and separator == ",")):
        raise InputError(
            f"describes {columns} columns, but most of its rows have {usual}, as line {scans[widths.index(usual)][0]}. "
            "Check #COLUMNINFO and #COLUMNSEPARATOR."
        )
    if usual > columns:
        log.told.append(f"the values after column {columns} not used, as the header does not describe them")
    if uneven := [line for (line, _), width in zip(scans, widths, strict=True) if width != usual]:
        log.warnings.append(of_site_data.uneven_scans(len(uneven), f"line {uneven[0]}"))
    return [cells[:usual] for (_, cells), width in zip(scans, widths, strict=True) if width == usual]


def _pieces(lines: list[str], start: int, mark: str) -> Iterator[tuple[int, str, bool]]:
    """The line and the text of each stretch between record marks and line ends, and whether a mark ends it."""
    for number, line in enumerate(lines[start:], start + 1):
        if (found := _KEYWORD.fullmatch(line)) and found[1].upper() == "GEFID":
            raise InputError(f"has a second test from line {number}. Give each its own file.")
        line = line.replace('"', "").replace("\xa0", " ").replace("−", "-").replace("\x1a", "")
        texts = line.split(mark) if mark else [line]
        for index, text in enumerate(texts, 1):
            if text.strip(" \t,;"):
                yield number, text, index < len(texts)


def _split(text: str, separator: str) -> list[str]:
    return text.split() if separator == " " else [each.strip() for each in text.split(separator)]


def _separator(sample: list[str], stated: str, columns: int) -> str:
    """The one that gives the most numbers. A file that was saved again may no longer have the one that it states."""

    def numbers(separator: str) -> int:
        return int(
            np.isfinite([plain_number(each) for text in sample for each in _split(text, separator)[:columns]]).sum()
        )

    # A tab comes before any white space, as only it can leave a cell empty; but not where tabs only align the columns.
    tabbed = 2 * sum(len(text.split("\t")) == columns for text in sample) > len(sample)
    return max([stated or ";", ";", "\t" if tabbed else " ", " ", ","], key=numbers)


def _scans(
    pieces: list[tuple[int, str, bool]], separator: str, columns: int, wraps: bool
) -> Iterator[tuple[int, list[str]]]:
    """Where a mark ends each scan, one may run over several lines."""
    begun: list[str] = []
    first = 0
    for line, text, ended in pieces:
        cells = _split(text, separator)
        if len(cells) > columns and not cells[0]:
            cells = cells[1:]
        if begun and len(cells) >= columns:
            yield first, begun
            begun = []
        first, cells = first if begun else line, begun + cells
        # Many programs close the last value with a separator too, which leaves no cell.
        filled = cells if cells[-1] else cells[:-1]
        begun = filled if wraps and not ended and len(filled) < columns else []
        if not begun:
            yield first, cells
    if begun:
        yield first, begun


def _width(cells: list[str], columns: int) -> int:
    """The number of values, with any numbers that follow the last column."""
    more = takewhile(lambda each: np.isfinite(plain_number(each)), cells[columns:])
    return min(len(cells), columns) + len(list(more))
