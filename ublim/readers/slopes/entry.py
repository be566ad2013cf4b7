"""A record of JSON, XML or text that knows which of its keys were read, so that none is dropped in silence."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.readers.slopes.archive import damaged
from ublim.readers.text import decode

_Found = TypeVar("_Found")
# Less than the one is rounding, whose square would vanish.
_SMALLEST, _LARGEST = 1e-30, 1e15
# Where an element with attributes keeps its text.
_TEXT = "#text"


class Entry:
    """`where` names it in errors."""

    def __init__(self, where: str, data: object) -> None:
        if data not in (None, "") and not isinstance(data, dict):
            raise damaged(f"{where} is not a record")
        self.where, self._read = where, set[str]()
        self._data: dict[str, Any] = data if isinstance(data, dict) else {}

    @classmethod
    def of_json(cls, name: str, content: bytes) -> "Entry":
        try:
            return cls(name, json.loads(decode(content)[0]))
        except (ValueError, RecursionError):
            raise damaged(f"its member {name!r} is not valid JSON") from None

    @classmethod
    def of_xml(cls, name: str, content: bytes) -> "Entry":
        try:
            root = fromstring(content, forbid_dtd=True)
            return cls(root.tag, _as_data(root))
        except DefusedXmlException:
            raise InputError("declares a document type or entities, which its program never writes.") from None
        except (ParseError, ValueError, LookupError, RecursionError):
            raise damaged(f"its member {name!r} is not valid XML") from None

    def says_the_same(self, other: "Entry") -> bool:
        return self._data == other._data

    def has(self, key: str) -> bool:
        return self._data.get(key) not in (None, "", "NaN", [], {})

    def _take(self, key: str) -> Any:
        self._read.add(key)
        return self._data.get(key) if self.has(key) else None

    def number(self, key: str, default: float | None = None) -> float:
        if (value := self._take(key)) is None and default is not None:
            return float(default)
        return as_number(value, f"{key} of {self.where}")

    def text(self, key: str, default: str | None = None) -> str:
        value = self._take(key)
        if value is None and default is not None:
            return default
        if not isinstance(value, str | int):
            raise damaged(f"{key} of {self.where} is missing")
        return str(value).encode(errors="replace").decode().strip()

    def flag(self, key: str, default: bool = False) -> bool:
        word = self.text(key, str(default)).lower()
        if word not in ("true", "false", "1", "0", "yes", "no"):
            raise InputError(f"gives {key} of {self.where} as {word[:40]!r}, where only true and false are known.")
        return word in ("true", "1", "yes")

    def child(self, key: str) -> "Entry":
        return Entry(f"{self.where}/{key}", self._take(key))

    def values(self, path: str) -> list[Any]:
        """All that lies at the end of a path such as `Points/Point`, whether that is one or many."""
        first, _, rest = path.partition("/")
        if rest:
            return self.child(first).values(rest)
        value = self._take(first)
        return [] if value is None else value if isinstance(value, list) else [value]

    def children(self, path: str) -> list["Entry"]:
        return [Entry(f"{self.where}/{path}", each) for each in self.values(path)]

    def numbers(self, *keys: str) -> Floats:
        return np.array([self.number(key) for key in keys])

    def rows(self, path: str, *keys: str, least: int = 0) -> Floats:
        rows = [each.numbers(*keys) for each in self.children(path)]
        if len(rows) < least:
            raise damaged(f"{path} of {self.where} has too few points")
        return np.reshape(rows, (-1, len(keys)))

    def unread(self, harmless: Iterable[str] = ()) -> list[str]:
        """The keys that say anything, and were neither read nor are known to be harmless."""
        known = {*self._read, *harmless, "Len"}
        return [key for key, value in self._data.items() if key not in known and _says_anything(value)]


def as_number(value: object, what: str) -> float:
    try:
        if isinstance(value, str | int | float) and not isinstance(value, bool) and abs(float(value)) < _LARGEST:
            return float(value) if abs(float(value)) > _SMALLEST else 0.0
    except (ValueError, OverflowError):
        pass
    if value is None:
        raise InputError(f"has no value for {what}. Fill that in, in its program.")
    raise damaged(f"{what} is no number")


def by_key(entries: Iterable[Entry], key: str) -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    for each in entries:
        if found.setdefault(each.text(key), each) is not each:
            raise damaged(f"two of {each.where} have the {key} {each.text(key)!r}")
    return found


def look_up(known: Mapping[str, _Found], key: str, what: str) -> _Found:
    if key not in known:
        raise damaged(f"it refers to {what} {key!r}, which it does not hold")
    return known[key]


def _says_anything(value: object) -> bool:
    if isinstance(value, dict):
        return any(_says_anything(each) for key, each in value.items() if key != "Len")
    if isinstance(value, list):
        return any(map(_says_anything, value))
    return str(value).strip().lower() not in ("", "none", "nan", "0", "0.0", "false", "no")


def _as_data(element: Element) -> object:
    if element.get("Missing") == "true":
        return None
    text = (element.text or "").strip()
    if not len(element) and not element.attrib:
        return text
    children: dict[str, list[object]] = {}
    for each in element:
        children.setdefault(each.tag, []).append(_as_data(each))
    return {**element.attrib, _TEXT: text} | {tag: own if len(own) > 1 else own[0] for tag, own in children.items()}
