"""Changing a problem file's text by its keys, with the user's comments, order and layout kept."""

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Literal

import tomlkit
from pydantic import BaseModel, Field
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable, Table

from ublim.editor.typed import typed_value
from ublim.errors import InputError, Key
from ublim.files.toml_text import value_text
from ublim.problem.file import parse

_GONE = "removed by the editor"
NAMED = ("loads", "bodies", "walls", "piles", "struts", "reinforcement")
_OF_MATERIALS = ("regions.material", "ground.layers.material")
_OF_NAMES = (
    *("analysis.on", "loads.body", "restraints.on", "restraints.to"),
    *("reinforcement.head", "reinforcement.head.on"),
)


class Edit(BaseModel):
    """What to do at a `path`. A `value` that was typed is text, which is read here."""

    action: Literal["set", "type", "insert", "remove", "rename"]
    path: Key = Field(min_length=1)
    value: Any = None


def edited(text: str, edits: Sequence[Edit]) -> str:
    """The same is done to the plain data, so that a layout which tomlkit gets wrong cannot change the model."""
    expected = parse(text)
    with suppress(TOMLKitError, LookupError, TypeError, AttributeError, tomllib.TOMLDecodeError):
        document = tomlkit.parse(text)
        for edit in [each for asked in edits for each in _plain(asked, expected)]:
            _apply(expected, edit, is_plain=True)
            _apply(document, edit, is_plain=False)
        changed = re.sub(rf"(?m)^.*# {_GONE}\n?", "", document.as_string())
        if _said(tomllib.loads(changed)) == _said(expected):
            return re.sub(r"\n{3,}", "\n\n", changed) if "\n\n\n" not in text and '"""' not in text else changed
    raise InputError("cannot be changed from here, as the file is laid out. Change it in the text.", edits[0].path)


def _said(data: dict[str, Any]) -> str:
    """Without the tables that are left with no entry, as they have no heading."""
    return json.dumps({key: each for key, each in data.items() if each not in ([], {})}, sort_keys=True, default=str)


def _plain(edit: Edit, data: dict[str, Any]) -> list[Edit]:
    if edit.action == "type":
        return [Edit(action="set", path=edit.path, value=typed_value(str(edit.value)))]
    users: list[Key] = []
    if edit.action == "rename" and edit.path[0] == "materials":
        users = _holding(data, edit.path[-1], _OF_MATERIALS)
    elif edit.action == "set" and len(edit.path) == 3 and edit.path[0] in NAMED and edit.path[2] == "name":
        names = [each.get("name") for table in NAMED for each in data.get(table, ())]
        old = data[str(edit.path[0])][edit.path[1]].get("name")
        # What refers to it must not come to mean another.
        users = _holding(data, old, _OF_NAMES) if names.count(old) == 1 and edit.value not in names else []
    return [edit, *(Edit(action="set", path=path, value=edit.value) for path in users)]


def _holding(data: dict[str, Any], name: object, ways: Sequence[str]) -> list[Key]:
    """The places at the ends of these `ways` that hold the name."""

    def places(value: Any, path: Key, rest: list[str]) -> Iterator[Key]:
        if isinstance(value, list):
            for index, each in enumerate(value):
                yield from places(each, (*path, index), rest)
        elif rest and isinstance(value, dict) and rest[0] in value:
            yield from places(value[rest[0]], (*path, rest[0]), rest[1:])
        elif not rest and value == name:
            yield path

    return [path for way in ways for path in places(data, (), way.split("."))]


def _apply(holder: Any, edit: Edit, is_plain: bool) -> None:
    def made(value: Any, path: Key) -> Any:
        # Through its text, so that both have the same rounding.
        return tomllib.loads(f"value = {value_text(value)}")["value"] if is_plain else _item(value, path, holder)

    *way, last = edit.path
    for depth, part in enumerate(way):
        if isinstance(part, str) and part not in holder:
            # The rest of the way is made with it.
            value = edit.value
            for each in edit.path[:depth:-1]:
                value = {each: value} if isinstance(each, str) else [value]
            if edit.action != "remove":
                _add(holder, part, made(value, edit.path[: depth + 1]))
            return
        holder = holder[part]
    if edit.action == "remove":
        _remove(holder, last)
    elif edit.action == "rename":
        _rename(holder, str(last), str(edit.value))
    elif edit.action == "insert":
        holder.insert(last, made(edit.value, edit.path))
    elif isinstance(last, int) or last in holder:
        holder[last] = made(edit.value, edit.path)
    else:
        _add(holder, last, made(edit.value, edit.path))


def _item(value: Any, path: Key, holder: Any) -> Any:
    """The tables of a problem file get headings, and all within them is written in one piece."""
    inline = isinstance(holder, Array | InlineTable)
    if (
        isinstance(value, dict)
        and not inline
        and (len(path) == 1 or isinstance(holder, AoT) or path[:-1] == ("materials",))
    ):
        table = tomlkit.table(is_super_table=path == ("materials",) and bool(value))
        for key, each in value.items():
            table[key] = _item(each, (*path, key), table)
        table.add(tomlkit.nl())
        return table
    if isinstance(value, list) and value and len(path) == 1 and all(isinstance(each, dict) for each in value):
        tables = tomlkit.aot()
        for index, each in enumerate(value):
            tables.append(_item(each, (*path, index), tables))
        return tables
    return tomlkit.value(value_text(value))


def _add(holder: Any, key: str, item: Any) -> None:
    """Before any comments at the table's end, which are about what follows."""
    body, after = holder.value.body if isinstance(holder, Table) and not isinstance(item, Table) else [], []
    while body and body[-1][0] is None:
        after.append(body.pop())
    holder[key] = item
    body.extend(after[::-1])


def _remove(holder: Any, key: str | int) -> None:
    if isinstance(key, str) and key not in holder:
        return
    if isinstance(table := holder[key], Table) and not table.is_super_table():
        # It is emptied, and its heading taken out of the text, as it also holds the comments that come after it.
        for each in list(table):
            del table[each]
        table.comment(_GONE)
    else:
        del holder[key]


def _rename(holder: Any, old: str, new: str) -> None:
    if new != old and new in holder:
        raise InputError("is the name of another. Choose one of its own.", (), new)
    names = list(holder)
    moved = [(new if name == old else name, holder.pop(name)) for name in names[names.index(old) :]]
    for name, each in moved:
        indent = each.trivia.indent if isinstance(each, Table) else None
        holder[name] = each
        if indent is not None:
            # tomlkit would put a blank line before it.
            each.trivia.indent = indent
            each.invalidate_display_name()
