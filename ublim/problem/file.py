"""Reading a problem from TOML."""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ublim.base import limits
from ublim.errors import InputError, Key
from ublim.notices import of_drawings
from ublim.problem.kept_notices import stored
from ublim.problem.problem import Problem
from ublim.problem.site_data import FILES
from ublim.readers.text import decode

_PATHS = (*FILES, "file")


def read_data(path: str | os.PathLike[str]) -> dict[str, Any]:
    with naming_file(path):
        text, line = decode(limits.read_bytes(Path(path), limits.PROBLEM_FILE_BYTES))
        if line is None:
            return parse(text)
        note = stored(of_drawings.code_page(line, text.split("\n")[line - 1].strip()[:80]))
        return {"imported": {"name": "", "notes": [note]}} | parse(text)


def from_data(data: dict[str, Any], folder: Path) -> Problem:
    return Problem(**_anchored(data, folder))


@contextmanager
def naming_file(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.file = os.fspath(path)
        raise


def named_files(value: object, key: Key = ()) -> Iterator[tuple[Key, str]]:
    """The paths of all other files in a problem's data, as they were typed."""
    for name, each in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        if name in _PATHS and isinstance(each, str):
            yield (*key, name), each.replace("\\", "/")
        elif isinstance(each, dict) or (isinstance(each, list) and any(isinstance(own, dict) for own in each)):
            yield from named_files(each, (*key, name))


def _anchored(value: Any, folder: Path) -> Any:
    """The same data, with the paths of other files taken from the problem file's folder."""
    if isinstance(value, list):
        return [_anchored(each, folder) if isinstance(each, dict) else each for each in value]
    if not isinstance(value, dict):
        return value
    return {
        key: folder / each.replace("\\", "/") if key in _PATHS and isinstance(each, str) else _anchored(each, folder)
        for key, each in value.items()
    }


def parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = f" The line reads {text.split(chr(10))[int(found[1]) - 1].strip()[:80]!r}." if found else ""
        raise InputError(f"is not valid TOML: {error}.{line} Correct the syntax there.") from None
