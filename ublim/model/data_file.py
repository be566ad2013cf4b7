"""Columns of numbers from a CSV file."""

import csv
import math
import os
import re
from pathlib import Path

from ublim.errors import InputError, suggest
from ublim.model.text_file import read_text

# The headings by which a column is recognised, without any units after them.
_HEADINGS = {"depth": ("depth",), "x": ("x",), "y": ("y", "elevation", "level")}


def read_columns(
    path: str | os.PathLike[str], places: tuple[str, ...], named: tuple[str, ...] | None
) -> list[list[float]]:
    """Rows of the `places` (such as "depth") and then a value: from the `named` columns, or else in that order."""
    text, name = read_text(Path(path)), Path(path).name
    lines = text.split("\n")
    delimiter = next((each for each in "\t;" if each in text), ",")
    rows = [
        (number, [cell.strip() for cell in row])
        for number, row in enumerate(csv.reader(lines, delimiter=delimiter), 1)
        if any(cell.strip() for cell in row)
    ]
    if not rows:
        raise InputError(f"{name} is empty. Give it rows of numbers.")
    has_header = all(math.isnan(_number(cell)) for cell in rows[0][1])
    header = rows.pop(0)[1] if has_header else []
    columns = _choose(header, places, named, name)
    width = max(columns) + 1
    table = []
    for number, row in rows:
        values = [_number(row[column]) for column in columns] if len(row) >= width else [math.nan]
        # Cells beyond the header, or beyond the columns of a file without one, betray decimal commas.
        if not all(map(math.isfinite, values)) or any(row[max(len(header), width) :]):
            raise InputError(
                f"line {number} of {name} reads {delimiter.join(row)[:60]!r}. "
                f"Give {len(columns)} numbers with decimal points, and name the 'columns' if there are more."
            )
        table.append(values)
    return table


def _choose(header: list[str], places: tuple[str, ...], named: tuple[str, ...] | None, name: str) -> list[int]:
    count = len(places) + 1
    if named is not None:
        if len(named) != count:
            raise InputError(f"'columns' needs {count} names: {', '.join(places)} and the value.")
        for each in named:
            if each not in header:
                raise InputError(f"{name} has no column {each!r}. {suggest(each, header)}")
        return [header.index(each) for each in named]
    words = [re.split(r"[^a-z]", each.lower())[0] for each in header]
    if "depth" in places and "depth" not in words and set(words) & {"elevation", "level"}:
        raise InputError(f"{name} gives elevations, but a profile needs depths below its datum. Convert the column.")
    found = [next((i for i, word in enumerate(words) if word in _HEADINGS[place]), None) for place in places]
    if len([each for each in header if each]) > count:
        raise InputError(f"{name} has the columns {', '.join(header)}. Name the {count} to use in 'columns'.")
    known = [each for each in found if each is not None]
    order = known if len(known) == len(places) else list(range(len(places)))
    return [*order, min(set(range(count)) - set(order))]


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
