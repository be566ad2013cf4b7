"""Numbers as people write them, with either decimal mark."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ublim.base.arrays import Floats
from ublim.errors import InputError

Cell = str | float

_PLAIN = r"(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
# Thousands set apart in a way that cannot be a decimal mark.
_GROUPED = r"[1-9]\d{0,2}(?:(?:[ '’]\d{3})+(?:[.,]\d+)?|(?:,\d{3})+\.\d+|(?:\.\d{3})+,\d+)"
_NUMBER = re.compile(rf"[+-]?(?:{_PLAIN}|{_GROUPED})", re.ASCII)
_LIKE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# What tables put for no reading.
_VOID = re.compile(r"|[-–—]+|nan|-9{3,}(?:[.,]\d*)?|-32768(?:[.,]0*)?", re.IGNORECASE)
RANGE = re.compile(r"([+-]?[\d.,]+) ?(?:-|–|—|to) ?([+-]?[\d.,]+)")


def as_text(cell: Cell) -> str:
    return f"{cell:g}" if isinstance(cell, float) else cell


def is_number(cell: Cell) -> bool:
    return math.isfinite(cell) if isinstance(cell, float) else bool(_NUMBER.fullmatch(cell))


def is_void(cell: Cell) -> bool:
    return bool(_VOID.fullmatch(as_text(cell)))


def as_numbers(columns: Sequence[Sequence[Cell]], delimiter: str, large: Sequence[bool]) -> list[Floats]:
    """Columns of numbers and voids, which become nan. Those that are `large` are in a unit that runs to thousands."""
    texts = [[each for each in column if isinstance(each, str) and not is_void(each)] for column in columns]
    grouping = _thousands_mark(texts, delimiter, large)
    apart = str.maketrans({",": "."} | dict.fromkeys(f" '’{grouping}"))
    found = [
        np.array(
            [np.nan if is_void(each) else each.translate(apart) if isinstance(each, str) else each for each in own],
            float,
        )
        for own in columns
    ]
    if any((np.abs(each) > 1e30).any() for each in found):
        raise InputError("has a number that is too large to be a reading. Correct it, or leave its cell empty.")
    return found


def _thousands_mark(columns: list[list[str]], delimiter: str, large: Sequence[bool]) -> str:
    """The mark that 1,200.5, or 4.5 beside 1,200 psf, shows to stand between thousands. All else is refused."""
    cells = [each for column in columns for each in column]
    marked = {mark: [each for each in cells if mark in each] for mark in ".,"}
    if marked["."] and marked[","]:
        for grouping, decimal in (",.", ".,"):
            in_both = any(0 <= each.find(grouping) < each.find(decimal) for each in marked[grouping])
            in_large = all(
                is_large or grouping not in "".join(own) for own, is_large in zip(columns, large, strict=True)
            )
            decimals_shown = in_both or (in_large and not all(map(_LIKE_THOUSANDS.fullmatch, marked[decimal])))
            grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}\{grouping}\d{{3}}(?!\d)")
            if decimals_shown and all(map(grouped.match, marked[grouping])):
                return grouping
        raise InputError(
            f"has both {marked['.'][0]} and {marked[','][0]}. Use one decimal mark, and none between thousands."
        )
    for mark, numbers in marked.items():
        if not numbers or not all(map(_LIKE_THOUSANDS.fullmatch, numbers)):
            continue
        if mark == "," or delimiter == ";" or any(map(_is_out_of_scale, columns, large)):
            raise InputError(
                f"has {numbers[0]}, where {mark!r} may mark decimals or thousands. "
                "Write thousands without a mark, or change the number of decimals."
            )
    return ""


def _is_out_of_scale(column: list[str], large: bool) -> bool:
    """Whether numbers with a point are far smaller than their unit or their neighbours lead one to expect."""
    pointed = [abs(float(each)) for each in column if "." in each]
    whole = [float(each) for each in column if each.isdecimal()]
    return bool(pointed) and 10 * min(pointed) < max([*whole, 200 * large]) >= 100
