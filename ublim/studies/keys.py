"""Setting a value deep in a problem's data, by a key such as `loads.road.pressure` or `regions[0].polygon[2][1]`."""

import re
from typing import Any

from ublim.errors import InputError, Key, suggest
from ublim.problem.problem import LISTS

_PART = re.compile(r"""(?:^|\.)(?:"([^"]*)"|'([^']*)'|([^.\[\]"']+))|\[(\d+)\]""")
# Tables whose keys are the user's own names. A new one there is a slip, and would have no effect.
_NAMED = {("materials",), ("free_coordinates",), ("design", "factors")}
_LISTS = {(name,) for name in LISTS}


def parts_of(key: str) -> list[str]:
    found = list(_PART.finditer(key)) if isinstance(key, str) else []
    if not found or "".join(each[0] for each in found) != key or key.startswith("."):
        raise InputError("is not a key. Write it as materials.clay.cohesion, or as loads[0].pressure.", (), key)
    return [each[each.lastindex or 0] for each in found]


def with_value(data: Any, parts: list[str], value: object, path: Key = ()) -> tuple[Any, Key]:
    """A copy of the data with the value set, and its place. An entry of a list goes by its number, or its name."""
    if not parts:
        return value, path
    part, *rest = parts
    if isinstance(data, list | tuple) or path in _LISTS:
        entries = list(data or ())
        index = _index(entries, part, path)
        entries[index], place = with_value(entries[index], rest, value, (*path, index))
        return entries, place
    if data is not None and not isinstance(data, dict):
        raise InputError(f"is a single value, with no {part!r} in it. Sweep it whole, or make it a table.", path, data)
    table = dict(data or {})
    if path in _NAMED and part not in table:
        raise InputError(f"unknown name. {suggest(part, table)}", (*path, part))
    table[part], place = with_value(table.get(part), rest, value, (*path, part))
    return table, place


def _index(entries: list[Any], part: str, path: Key) -> int:
    names = [each.get("name") if isinstance(each, dict) else None for each in entries]
    if names.count(part) == 1:
        return names.index(part)
    if part.isdecimal() and int(part) < len(entries):
        return int(part)
    if part in names:
        raise InputError("is the name of several entries. Give the number of one, from 0.", (*path, part))
    choices = [*filter(None, names), *map(str, range(min(len(entries), 10)))]
    raise InputError(f"no such entry. {suggest(part, choices)}", (*path, part))
