"""What a sweep varies: a problem, its file, or a function that makes one."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ublim import standard
from ublim.errors import InputError, Key, key_name, suggest
from ublim.files.load import data_of, load
from ublim.problem.file import from_data
from ublim.problem.problem import Problem
from ublim.studies.journal import digest, fingerprint
from ublim.studies.keys import parts_of, with_value

Subject = Problem | str | os.PathLike[str] | Callable[..., Problem]


@dataclass(frozen=True)
class Source:
    """`make` gives the problem with some keys set. `identity` changes with all that is not swept."""

    make: Callable[[Mapping[str, Any]], Problem]
    identity: str


def source_of(subject: Subject) -> Source:
    if isinstance(subject, Problem):
        data = subject.model_dump(exclude_unset=True)
        return Source(lambda values: Problem(**_with_values(data, values)), fingerprint(subject))
    if isinstance(subject, str | os.PathLike):
        data, folder = data_of(Path(subject)), Path(subject).parent
        return Source(lambda values: from_data(_with_values(data, values), folder), digest(data | {"title": ""}))
    if not callable(subject):
        raise InputError("is no problem, file or function. Give one of those.", ("problem",), subject)
    return Source(lambda values: _call(subject, values), getattr(subject, "__name__", ""))


def problem_of(subject: Problem | str | os.PathLike[str]) -> Problem:
    if not isinstance(subject, Problem | str | os.PathLike):
        raise InputError("is no problem or file. Give one of those.", ("problem",), subject)
    return subject if isinstance(subject, Problem) else load(subject)


def _with_values(data: dict[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    return _set_all(data, {key: (parts_of(key), value) for key, value in values.items()})


def _set_all(data: dict[str, Any], changes: Mapping[str, tuple[list[str], Any]]) -> dict[str, Any]:
    places: dict[str, Key] = {}
    for key, (parts, value) in changes.items():
        data, places[key] = with_value(data, parts, value)
    for (first, one), (second, other) in combinations(places.items(), 2):
        if one[: len(other)] == other[: len(one)]:
            raise InputError(f"{first} and {second} both set {key_name(max(one, other, key=len))}. Keep one of them.")
    return data


def _call(function: Callable[..., Problem], values: Mapping[str, Any]) -> Problem:
    """A key is a parameter of the function, or else a key of the problem that it gives."""
    defaults = {
        name: None if each.default is each.empty else each.default
        for name, each in inspect.signature(function).parameters.items()
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }
    own, others = {}, {}
    for key, value in values.items():
        parts = parts_of(key)
        # A standard problem sizes its model by its soil, so it must be told of a change there.
        if function in standard.KINDS.values() and parts[:2] == ["materials", "soil"]:
            parts = parts[1:]
        if parts[0] in defaults:
            own[key] = parts, value
        elif parts[0] in Problem.model_fields:
            others[key] = value
        else:
            raise InputError(f"unknown key. {suggest(parts[0], [*defaults, *Problem.model_fields])}", (parts[0],))
    given: dict[str, Any] = {parts[0]: defaults[parts[0]] for parts, _ in own.values()}
    tables = {name: type(each) for name, each in given.items() if isinstance(each, BaseModel)}
    arguments = _set_all(given | {name: given[name].model_dump(exclude_unset=True) for name in tables}, own)
    for name, table in tables.items():
        if not isinstance(arguments[name], dict):
            raise InputError("is a table. Sweep one of its keys, as in soil.cohesion.", (name,), arguments[name])
        arguments[name] = table(**arguments[name])
    try:
        inspect.signature(function).bind(**arguments)
    except TypeError as error:
        raise InputError(f"the function cannot be called ({error}). Give each parameter a value.") from None
    problem = function(**arguments)
    if not isinstance(problem, Problem):
        raise InputError("is what the function gave. It must give a Problem.", ("problem",), problem)
    return Problem(**_with_values(problem.model_dump(exclude_unset=True), others)) if others else problem
