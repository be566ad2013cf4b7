"""A warning or a note, with a code and data apart from its words."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, Literal, ParamSpec

import numpy as np

from ublim.base.arrays import Floats

Level = Literal["warning", "note"]
# In the user's units.
Point = Sequence[float] | Floats

_Data = ParamSpec("_Data")


@dataclass(frozen=True)
class Notice:
    """A "warning" calls for the engineer's attention, and a "note" tells what was assumed. `text` is for people;
    programs can go by the `code`, and by the names, places and sizes in `data`."""

    level: Level
    code: str
    text: str
    data: Mapping[str, Any] = field(default_factory=dict, compare=False)


# Every notice that can be given, by its code.
CATALOGUE: dict[str, Callable[..., Notice]] = {}
# The code of what was saved with its words alone.
RECORDED = "recorded"


def warning(words: Callable[_Data, str]) -> Callable[_Data, Notice]:
    return _listed("warning", words)


def note(words: Callable[_Data, str]) -> Callable[_Data, Notice]:
    return _listed("note", words)


def _listed(level: Level, words: Callable[_Data, str]) -> Callable[_Data, Notice]:
    signature = inspect.signature(words)

    @wraps(words)
    def notice(*given: _Data.args, **named: _Data.kwargs) -> Notice:
        data = {name: _plain(each) for name, each in signature.bind(*given, **named).arguments.items()}
        # From the plain data, so that what was saved gives the same words again.
        spell: Callable[..., str] = words
        return Notice(level, words.__name__, spell(**data), data)

    CATALOGUE[words.__name__] = notice
    return notice


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def texts(notices: Iterable[Notice], level: Level) -> tuple[str, ...]:
    return tuple(each.text for each in notices if each.level == level)


def has(notices: Iterable[Notice], kind: Callable[..., Notice]) -> bool:
    return any(each.code == kind.__name__ for each in notices)


def at(point: Point, digits: int = 15) -> str:
    return f"[{point[0]:.{digits}g}, {point[1]:.{digits}g}]"


def listed(names: Iterable[str], between: str = ", ") -> str:
    return between.join(map(repr, names))
