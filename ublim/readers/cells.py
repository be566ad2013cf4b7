"""The cells of a CSV or xlsx file, as spreadsheets save them."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from ublim.base import limits
from ublim.errors import InputError
from ublim.readers.numbers import Cell, as_text, is_number
from ublim.readers.text import decode

UNCOMPUTED = "#FORMULA"
_FAILED_CELL = re.compile(r"#{3,}|#[¡¿]?[^\W\d]\S*")


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def error(self, remedy: str) -> InputError:
        if UNCOMPUTED in self.cells:
            remedy = (
                "It has a formula that was never computed. Open the workbook in a spreadsheet program, and save it."
            )
        shown = " | ".join(map(as_text, self.cells))
        return InputError(f"line {self.line} reads {shown[:60]!r}. {remedy}")


@dataclass(frozen=True)
class Sheet:
    """The `rows` that are not empty. A text file has no `name`, but a `delimiter`, and `comments` by line.

    Words that a workbook shows beside its numbers, such as their unit, count as comments.
    """

    name: str
    rows: list[Row]
    delimiter: str = ""
    comments: tuple[tuple[int, str], ...] = ()
    hides_rows: bool = False


def read_sheets(content: bytes) -> list[Sheet]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or a locked Excel workbook. Save it as xlsx without a password, or as CSV.")
    return _workbook(content) if content.startswith(b"PK") else [_text(content)]


def text_lines(content: bytes) -> list[str]:
    # Numbers and units are the same in every code page.
    text = decode(content)[0]
    limits.require_at_most(text.strip().count("\n"), limits.ROWS, "rows")
    return text.split("\n")


def _text(content: bytes) -> Sheet:
    lines = [line.replace("−", "-").rstrip("\x1a") for line in text_lines(content)]
    delimiter = _delimiter(lines)
    spaced = (line.replace("\t", " ").strip() if delimiter == " " else line for line in lines)
    reader = csv.reader((line + "\n" for line in spaced), delimiter=delimiter, skipinitialspace=True)
    rows, comments, last = [], [], 0
    try:
        for cells in reader:
            row = Row(last + 1, [" ".join(cell.split()) for cell in cells])
            if any(sum(map(is_number, each.split(delimiter))) > 1 for each in lines[row.line : reader.line_num - 1]):
                raise InputError(f"line {row.line} opens a quote that takes in the rows below it. Close it.")
            last = reader.line_num
            if any(row.cells) and _is_comment(row.cells):
                comments.append((row.line, lines[row.line - 1].strip().lstrip('#%!/" ')))
            elif any(row.cells) and not str(row.cells[0]).startswith("sep="):
                rows.append(row)
    except csv.Error as error:
        raise InputError(f"is not a CSV file: {error}. Save it as CSV or xlsx.") from None
    return Sheet("", rows, delimiter, tuple(comments))


def _delimiter(lines: list[str]) -> str:
    """That of most of the rows which hold two numbers, or else of those with a digit."""
    sample = [line for line in lines[-500:] if re.search(r"\d", line) and not line.startswith("#")]
    for each in "\t;|,":
        numeric = sum(sum(is_number(cell.strip(' "')) for cell in line.split(each)) > 1 for line in sample)
        if numeric > 1 and 2 * numeric >= sum(each in line for line in sample) > len(sample) / 4:
            return each
    return next((each for each in "\t;|," if 2 * sum(each in line for line in sample[-50:]) > len(sample[-50:])), " ")


def _is_comment(cells: list[Cell]) -> bool:
    """A failed formula starts with # too, in every language (#N/A, #WERT!), but its row is data."""
    first = str(cells[0])
    failed = _FAILED_CELL.fullmatch(first) and first == first.upper()
    if failed and any(is_number(each) or _FAILED_CELL.fullmatch(str(each)) for each in cells[1:]):
        return False
    return first.startswith(("#", "//"))


def _workbook(content: bytes) -> list[Sheet]:
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        limits.require_at_most(sum(each.file_size for each in archive.infolist()), limits.FILE_BYTES, "bytes unpacked")
        parts = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
        limits.require_at_most(sum(len(re.findall(rb"[<:]row[ >]", each)) for each in parts), limits.ROWS, "rows")
        has_formulas = any(re.search(rb"[<:]f[ >]", each) for each in parts)
        # Programs that write formulas without computing them leave a zero or nothing, and ask for them to be computed.
        stale = has_formulas and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl does not know
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            typed = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if has_formulas else None
            sheets = [_worksheet(each, typed and typed[each.title], stale) for each in book.worksheets]
        # openpyxl does not tell of hidden rows when it only reads.
        sources = [archive.read(each._worksheet_path) for each in book.worksheets]  # type: ignore[attr-defined]
        hiding = [bool(re.search(rb'[<:]row [^>]*hidden="[1t]', each)) for each in sources]
        return [replace(sheet, hides_rows=own) for sheet, own in zip(sheets, hiding, strict=True)]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parts raise
        raise InputError(f"is not an xlsx workbook ({error}). Save it as xlsx or CSV.") from None


def _worksheet(values: Any, typed: Any, stale: bool) -> Sheet:
    def filled(sheet: Any) -> dict[int, Any]:
        # Some programs state too small an extent.
        sheet.reset_dimensions()
        found = {}
        for line, row in enumerate(sheet.iter_rows(), 1):
            limits.require_at_most(line, 2 * limits.ROWS, "rows or more")
            if row:
                found[line] = row
        return found

    saved = filled(values)
    rows = {line: [_cell(each.value) for each in row] for line, row in saved.items()}
    formulas = [
        (line, column)
        for line, row in (filled(typed) if typed else {}).items()
        for column, each in enumerate(row)
        if each.data_type == "f"
    ]
    only_zeros = stale and not any(rows[line][column] for line, column in formulas)
    for line, column in formulas:
        if only_zeros or (saved[line][column].value is None and saved[line][column].data_type == "n"):
            rows[line][column] = UNCOMPUTED
    formats = {
        each.number_format for row in islice(saved.values(), 100) for each in row if isinstance(each.value, int | float)
    }
    shown = sorted(word for each in formats for word in re.findall(r'"([^"]+)"', each))
    filled_rows = [Row(line, row) for line, row in rows.items() if any(each != "" for each in row)]
    return Sheet(values.title, filled_rows, comments=tuple((0, each) for each in shown))


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else " ".join(str(value).replace("−", "-").split())
