"""What is typed into a field of a form, or pasted from a spreadsheet."""

import json
import re
import tomllib
from contextlib import suppress

import numpy as np

from ublim.errors import InputError
from ublim.readers.numbers import as_numbers, is_number


def typed_value(text: str) -> object:
    """As TOML, where a list needs no brackets. Anything else stays text, which the check then speaks of."""
    text = text.strip().replace("−", "-")
    # 1,5 may be a decimal, and is not guessed to be a pair.
    parts = re.split(r",\s+|;\s*|\s+", text)
    with suppress(tomllib.TOMLDecodeError):
        return _finite(tomllib.loads(f"value = {text}")["value"], text)
    if all(is_number(each) and "," not in each for each in parts):
        numbers = list(map(float, parts))
        return _finite(numbers if len(numbers) > 1 else numbers[0], text)
    return text


def _finite(value: object, text: str) -> object:
    try:
        json.dumps(value, allow_nan=False)
    except (ValueError, TypeError):
        return text
    return value


def pasted_rows(text: str) -> list[list[float]]:
    """Rows of numbers, with or without a line of headings."""
    lines = [each.strip(" ") for each in text.replace("−", "-").splitlines() if each.strip()]
    if len(lines) == 1 and re.fullmatch(r"[-+]?\d+,\d+", lines[0]):
        raise InputError(f"{lines[0][:30]} may be one number or two. Put a space between x and y.")
    delimiter = next((each for each in ("\t", ";", ", ", " ") if lines and each in lines[-1]), ",")
    rows = [[cell.strip() for cell in (line.split() if delimiter == " " else line.split(delimiter))] for line in lines]
    if rows and not any(re.match(r"[-+.\d]", each) for each in rows[0]):
        rows = rows[1:]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]) or not all(map(is_number, row)):
            raise InputError(
                f"Row {number} of what was pasted reads {' | '.join(row)[:60]!r}. Paste even rows of numbers."
            )
    if not rows:
        raise InputError("No numbers were pasted. Copy a column for x and one for y.")
    try:
        columns = as_numbers(list(zip(*rows, strict=True)), delimiter, [False] * len(rows[0]))
    except InputError as error:
        raise InputError(f"What was pasted {error.reason}") from None
    if np.isnan(columns).any():
        raise InputError("What was pasted has a value that stands for no reading. Leave that row out.")
    return [list(map(float, each)) for each in zip(*columns, strict=True)]
