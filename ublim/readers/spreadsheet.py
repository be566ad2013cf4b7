"""Columns of numbers from a CSV or xlsx file, as spreadsheets save them."""

import csv
import io
import math
import re
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

from ublim import limits
from ublim.errors import InputError, suggest
from ublim.readers.text import decode

Cell = str | float
Rows = list[tuple[int, list[Cell]]]

_HEADINGS = {
    "depth": ("depth", "elevation", "elev", "level"),
    "x": ("x",),
    "y": ("y", "elevation", "elev", "level"),
    "value": ("su", "cu", "c", "cohesion", "strength", "undrained", "u", "pore", "value"),
}
# In metres and in kPa.
_LENGTHS = {"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048, "in": 0.0254}
_PSF = 0.04788025898
_STRESSES = {
    "kpa": 1,
    "kn/m2": 1,
    "pa": 0.001,
    "mpa": 1000,
    "psf": _PSF,
    "ksf": 1000 * _PSF,
    "tsf": 2000 * _PSF,
    "psi": 144 * _PSF,
}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_FAILED_CELL = re.compile(r"#{3,}|#[¡¿]?[^\W\d]\S*")
_LIKE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Table:
    """`rows` of places and then a value. `converted` tells whether the headings gave units."""

    rows: list[list[float]]
    elevations: bool
    converted: bool


def read_table(path: Path, places: tuple[str, ...], named: tuple[str, ...] | None, units: str) -> Table:
    """Read the `places`, such as "depth", and a value, into the `units` "SI" or "US"."""
    content = limits.read_bytes(path)
    rows, delimiter = (_sheet(content), "") if content.startswith(b"PK") else _text_rows(content)
    limits.require_at_most(len(rows), limits.ROWS, "rows")
    count = len(places) + 1
    start = next((index for index, (_, row) in enumerate(rows) if sum(map(_is_number, row)) >= count), None)
    if start is None:
        raise InputError(
            f"has no row of {count} numbers. Give {', '.join(places)} and the value, without units in the cells."
        )
    used = [
        column
        for column in range(max(len(row) for _, row in rows))
        if any(_at(row, column) != "" for _, row in rows[start:])
    ]
    if start and any(map(_is_number, rows[start - 1][1])):
        raise _bad_row(rows[start - 1], "Complete it, or put a row of headings under it.")
    headings = _headings([row for _, row in rows[:start]], used)
    columns = _choose(headings, rows[start][1], (*places, "value"), named)

    for line, row in rows[start:]:
        if not all(_is_number(_at(row, column)) for column in columns):
            raise _bad_row((line, row), f"Give {count} numbers, or remove the row.")
    _refuse_ambiguous_marks([_at(row, column) for _, row in rows[start:] for column in columns], delimiter)
    scales = [_scale(headings[column], _STRESSES if column == columns[-1] else _LENGTHS, units) for column in columns]
    table = [
        [
            float(str(row[column]).replace(",", ".")) * (scale or 1)
            for column, scale in zip(columns, scales, strict=True)
        ]
        for _, row in rows[start:]
    ]
    return Table(table, _first_word(headings[columns[0]]) in _HEADINGS["depth"][1:], any(scales))


def _text_rows(content: bytes) -> tuple[Rows, str]:
    # Only the numbers matter, and they are the same in every code page.
    lines = [line.replace("−", "-") for line in decode(content, fallback="latin-1").split("\n")]
    sample = [line for line in lines if re.search(r"\d", line) and not line.startswith("#")][-50:]
    delimiter = next((each for each in "\t;|," if 2 * sum(each in line for line in sample) > len(sample)), " ")
    try:
        cells = list(
            csv.reader(
                (line.strip() if delimiter == " " else line for line in lines),
                delimiter=delimiter,
                skipinitialspace=True,
            )
        )
    except csv.Error as error:
        raise InputError(f"is not a CSV file: {error}. Save it as CSV or xlsx.") from None
    rows: Rows = [(line, [cell.strip() for cell in row]) for line, row in enumerate(cells, 1)]
    return [(line, row) for line, row in rows if any(row) and not _is_comment(row)], delimiter


def _is_comment(row: list[Cell]) -> bool:
    """A failed formula starts with # too, in every language (#N/A, #WERT!), but its row is data."""
    first = str(row[0])
    failed = _FAILED_CELL.fullmatch(first) and first == first.upper()
    if failed and any(_is_number(each) or _FAILED_CELL.fullmatch(str(each)) for each in row[1:]):
        return False
    return first.startswith(("#", "sep="))


def _sheet(content: bytes) -> Rows:
    import openpyxl

    try:
        unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
        limits.require_at_most(unpacked, limits.FILE_BYTES, "bytes when unpacked")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl does not know
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {
                sheet.title: [list(map(_cell, row)) for row in sheet.iter_rows(values_only=True)] for sheet in book
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parts raise
        raise InputError(f"is not an xlsx workbook ({error}). Save it as xlsx or CSV.") from None
    filled = [name for name, rows in sheets.items() if sum(sum(map(_is_number, row)) > 1 for row in rows) > 1]
    if len(filled) > 1:
        raise InputError(f"has numbers on the sheets {', '.join(map(repr, filled))}. Keep only the one that is meant.")
    return [
        (line, row)
        for line, row in enumerate(sheets[filled[0]] if filled else [], 1)
        if any(each != "" for each in row)
    ]


def _cell(value: object) -> Cell:
    return (
        float(value)
        if isinstance(value, int | float) and not isinstance(value, bool)
        else ""
        if value is None
        else str(value).strip()
    )


def _at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def _is_number(cell: Cell) -> bool:
    return math.isfinite(cell) if isinstance(cell, float) else bool(_NUMBER.fullmatch(cell))


def _bad_row(row: tuple[int, list[Cell]], remedy: str) -> InputError:
    return InputError(f"line {row[0]} reads {' | '.join(map(str, row[1]))[:60]!r}. {remedy}")


def _first_word(heading: str) -> str:
    return "".join(re.findall(r"[a-z]+", heading.lower().replace("_", " ").replace("s u", "su"))[:1])


def _headings(above: list[list[Cell]], used: list[int]) -> dict[int, str]:
    """Each column's heading, joined with its unit if that has a row of its own."""
    texts = [{column: str(_at(row, column)) for column in used} for row in above if sum(each != "" for each in row) > 1]
    if len(texts) > 1 and any(_unit(f"({each})") in _LENGTHS | _STRESSES for each in texts[-1].values()):
        return {column: f"{texts[-2][column]} ({texts[-1][column].strip('()[]')})" for column in used}
    return texts[-1] if texts else dict.fromkeys(used, "")


def _choose(
    headings: dict[int, str], first: list[Cell], wanted: tuple[str, ...], named: tuple[str, ...] | None
) -> list[int]:
    if named is not None:
        if len(named) != len(wanted):
            raise InputError(f"'columns' needs {len(wanted)} names: {', '.join(wanted)}.")
        by_name = {key: column for column, each in headings.items() for key in (re.split(r"\s*[(\[]", each)[0], each)}
        for name in named:
            if name not in by_name:
                raise InputError(f"has no column {name!r}. {suggest(name, filter(None, headings.values()))}")
        return [by_name[name] for name in named]
    # A column of text under a heading is a remark. Any other belongs to the data.
    numeric = [column for column in headings if _is_number(_at(first, column)) or not headings[column]]
    found = [[column for column in numeric if _first_word(headings[column]) in _HEADINGS[each]] for each in wanted]
    rest = [column for column in numeric if not any(column in each for each in found)]
    if any(len(each) > 1 for each in found) or (not all(found) and len(rest) != found.count([])):
        if not all(headings[column] for column in numeric):
            raise InputError(
                f"has {len(numeric)} columns, not {len(wanted)}. Head each; with decimal commas, use semicolons."
            )
        raise InputError(f"has the columns {', '.join(headings.values())}. Name the {len(wanted)} to use in 'columns'.")
    if not all(headings[column] for column in numeric) and len(numeric) > len(wanted):
        raise InputError(
            "has numbers in a column without a heading. With decimal commas, part the columns by semicolons."
        )
    return [each[0] if each else rest.pop(0) for each in found]


def _refuse_ambiguous_marks(cells: list[Cell], delimiter: str) -> None:
    marked = {mark: [each for each in cells if isinstance(each, str) and mark in each] for mark in ".,"}
    if marked["."] and marked[","]:
        raise InputError(
            f"has both {marked['.'][0]} and {marked[','][0]}. Use one decimal mark, and none between thousands."
        )
    for mark, numbers in marked.items():
        if numbers and (mark == "," or delimiter == ";") and all(map(_LIKE_THOUSANDS.fullmatch, numbers)):
            raise InputError(
                f"has {numbers[0]}, where {mark!r} may mark decimals or thousands. Change the number of decimals."
            )


def _unit(heading: str) -> str:
    found = re.search(r"[(\[]+([^)\]]*)[)\]]+\s*$", heading) or re.search(r"[\s_,/]([^\s_,]+)$", heading)
    return re.sub(r"\^|\s*(bgl|od|asl)$", "", found[1].lower().replace("²", "2")).strip() if found else ""


def _scale(heading: str, known: dict[str, float], units: str) -> float | None:
    unit = _unit(heading)
    if unit not in known:
        if unit and heading.rstrip().endswith((")", "]")):
            raise InputError(
                f"gives {heading!r} in a unit that is not known for it. Use one of {', '.join(known)}, or none."
            )
        return None
    own = {"SI": 1, "US": 0.3048 if known is _LENGTHS else _PSF}[units]
    return known[unit] / own
