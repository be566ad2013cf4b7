"""What a notice concerns, and on which line of the text a key stands."""

import re
import tomllib
from collections import Counter
from contextlib import suppress
from typing import Any

from ublim.errors import Key
from ublim.notices.notice import CATALOGUE, Notice
from ublim.problem.problem import LISTS

_PART = r"""(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')"""
_DOTTED = rf"{_PART}(?:\s*\.\s*{_PART})*"
_HEADING, _KEY = re.compile(rf"\s*(\[\[?)\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?"), re.compile(rf"\s*({_DOTTED})\s*=")
# What a notice concerns, by a word in its code or the name of its module, unless its data name an entry.
_TABLES = {
    "skin": "skin",
    "crack": "cracks",
    "head": "reinforcement",
    "of_water": "water",
    "of_seepage": "seepage",
    "of_earthquakes": "seismic",
    "of_design": "design",
    "of_origin": "origin",
}
_NAMING = ("body", "member", "wall", "strut", "bar", "load", "key", "line")


def concern_of(notice: Notice, data: dict[str, Any]) -> Key:
    facts = notice.data
    for value in (facts[each] for each in _NAMING if isinstance(facts.get(each), str)):
        if (found := re.match(r"([a-z_.]+)\[(\d+)\]", value)) and found[1].split(".")[0] in data:
            return (*found[1].split("."), int(found[2]))
        for table in (each for each in LISTS if (each == "loads") == (value == facts.get("load"))):
            for index, entry in enumerate(data.get(table, ())):
                if entry.get("name") == value:
                    return table, index
    if isinstance(facts.get("load"), int):
        return "loads", facts["load"]
    if facts.get("bars"):
        return "reinforcement", facts["bars"][0]
    if isinstance(facts.get("material"), str):
        return "materials", facts["material"]
    words = (
        [*notice.code.split("_"), CATALOGUE[notice.code].__module__.rpartition(".")[2]]
        if notice.code in CATALOGUE
        else []
    )
    for table in (_TABLES[word] for word in words if _TABLES.get(word) in data):
        return (table, facts["index"]) if table in LISTS and "index" in facts else (table,)
    return ()


def point_of(notice: Notice) -> list[float] | None:
    return next((each for key in ("place", "start") if isinstance(each := notice.data.get(key), list)), None)


def lines_of_keys(text: str) -> dict[Key, int]:
    """Of every heading, and of every key that begins a line. They are counted from 1."""
    found, table, entries = dict[Key, int](), Key(), Counter[Key]()
    for number, line in enumerate(text.split("\n"), 1):
        with suppress(tomllib.TOMLDecodeError):
            if heading := _HEADING.fullmatch(line):
                table, parts = (), _parts(heading[2])
                for part in parts[:-1]:
                    table += (part, entries[*table, part] - 1) if entries[*table, part] else (part,)
                table += (parts[-1],)
                if heading[1] == "[[":
                    entries[table] += 1
                    table += (entries[table] - 1,)
                key = table
            elif assigned := _KEY.match(line):
                key = (*table, *_parts(assigned[1]))
            else:
                continue
            for length in range(1, len(key) + 1):
                found.setdefault(key[:length], number)
    return found


def _parts(dotted: str) -> list[str]:
    parts, nested = [], tomllib.loads(f"{dotted} = 0")
    while isinstance(nested, dict):
        ((part, nested),) = nested.items()
        parts.append(part)
    return parts
