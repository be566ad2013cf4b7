"""Reading `--set KEY=VALUES`."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Any

from ublim.base import limits
from ublim.errors import InputError

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(":".join([_NUMBER] * 3))


def read_grid(settings: list[str]) -> dict[str, list[Any]]:
    """Values are those of TOML, bare words, or START:STOP:STEP, with commas between them."""
    if not settings:
        raise InputError("is missing. Give a key and its values, as in materials.clay.cohesion=10,20,30.", ("set",))
    grid: dict[str, list[Any]] = {}
    for setting in settings:
        found = re.fullmatch(r"""((?:"[^"]*"|[^="])+)=(.*)""", setting, re.DOTALL)
        if not found:
            raise InputError("is not KEY=VALUES. Write it as materials.clay.cohesion=10,20,30.", ("set",), setting)
        if (key := found[1].strip()) in grid:
            raise InputError("gives a key again. Put all its values in one place.", ("set",), setting)
        grid[key] = [value for item in _items(found[2]) for value in _values(item.strip(), setting)]
    return grid


def _items(text: str) -> Iterator[str]:
    """Parted at the commas that are in no brackets or quotes."""
    depth = start = 0
    for token in re.finditer(r""""(?:\\.|[^"\\])*"|'[^']*'|[\[\]{},]""", text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if token[0] == "," and not depth:
            yield text[start : token.start()]
            start = token.end()
    yield text[start:]


def _values(item: str, setting: str) -> list[Any]:
    if found := _RANGE.fullmatch(item):
        start, stop, step = map(Decimal, found.groups())
        if not step or (stop - start) / step < 0:
            raise InputError("never reaches its end. Write it as START:STOP:STEP.", ("set",), setting)
        count = int((stop - start) / step) + 1
        limits.require_at_most(count, limits.RUNS, "values", ("set",))
        return [_number(start + step * index) for index in range(count)]
    if re.fullmatch(_NUMBER, item):
        return [_number(Decimal(item))]
    with suppress(ValueError, RecursionError):
        return [tomllib.loads(f"value = {item}")["value"]]
    if not item or item[0] in "[{\"'" or re.match(f"{_NUMBER}:", item):
        reason = f"has a value that cannot be read: {item!r}. Give values as in a problem file, or START:STOP:STEP."
        raise InputError(reason, ("set",), setting)
    return [item]


def _number(value: Decimal) -> float:
    return int(value) if value == value.to_integral_value() and abs(value) < 10**15 else float(value)
