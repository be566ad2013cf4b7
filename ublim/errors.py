"""The exceptions that ublim raises."""

import difflib
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral

Key = tuple[str | int, ...]

_NO_VALUE = object()


class UblimError(Exception):
    """Anything that ublim can explain to its user."""


class InputError(UblimError, ValueError):
    """The problem or an option is wrong. The message names the file, the key, the value and the remedy."""

    def __init__(self, reason: str, key: Key = (), value: object = _NO_VALUE, file: str | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.key = key
        self.shown_value = None if value is _NO_VALUE else _show(value)
        self.file = file
        # The user's own name for the entry of a list that the key numbers.
        self.entry: str | None = None

    def __str__(self) -> str:
        subject = " = ".join(filter(None, [key_name(self.key), self.shown_value]))
        subject += f" (in {_show(self.entry)})" if self.entry else ""
        return ": ".join(filter(None, [self.file, subject, self.reason]))


class MeshError(UblimError):
    """No sound mesh could be made."""


class VerificationError(UblimError):
    """A field does not prove the bound that is claimed for it."""


def require_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"must be a whole number. Give {least} or more.", (name,), value)


def key_name(key: Key) -> str:
    """Spell a key as `regions[0].polygon`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def entry_name(tables: Mapping[str, object], key: Key) -> str | None:
    """What the user calls the entry of a list that a key leads into, whether that is still plain data or not."""
    entries, index = (tables.get(str(key[0])), key[1]) if len(key) > 1 else (None, 0)
    if not (isinstance(entries, list | tuple) and isinstance(index, int) and index < len(entries)):
        return None
    entry = entries[index] if isinstance(entries[index], dict) else getattr(entries[index], "__dict__", {})
    called = next((each for each in ("name", "material", "on") if isinstance(entry.get(each), str)), None)
    # Where that is the very value at fault, it is shown already.
    return None if called is None or key[2:] == (called,) else str(entry[called])


@contextmanager
def naming_entries(tables: Mapping[str, object]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.entry = error.entry or entry_name(tables, error.key)
        raise


def suggest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    names = list(choices)
    close = difflib.get_close_matches(word.lower(), names, n=1)
    if close:
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {', '.join(map(repr, names))}." if names else "None is defined; add it."


def _show(value: object) -> str:
    shortener = reprlib.Repr()
    shortener.maxstring = 60
    return shortener.repr(_as_typed(value))


def _as_typed(value: object) -> object:
    """Undo validation's tuples and floats, so that the value looks as it does in the file."""
    if isinstance(value, tuple | list):
        return [_as_typed(item) for item in value[:10]]
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return value
