"""Reading a problem from TOML."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from ublim import limits
from ublim.errors import InputError
from ublim.model.build import build_section
from ublim.model.problem import Problem
from ublim.readers.text import decode


def load(path: str | os.PathLike[str]) -> Problem:
    """Read and check a problem file. Raises `InputError`, which names the file, for any mistake in it."""
    try:
        problem = Problem(
            **_anchored(_parse(decode(limits.read_bytes(Path(path), limits.PROBLEM_FILE_BYTES))), Path(path).parent)
        )
        build_section(problem)
    except InputError as error:
        error.file = os.fspath(path)
        raise
    return problem


def _anchored(value: Any, folder: Path) -> Any:
    """The same data, with the paths of other files taken from the problem file's folder."""
    if not isinstance(value, dict):
        return value
    return {
        key: folder / each.replace("\\", "/")
        if key in ("profile", "grid", "file") and isinstance(each, str)
        else _anchored(each, folder)
        for key, each in value.items()
    }


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = f" The line reads {text.split(chr(10))[int(found[1]) - 1].strip()[:80]!r}." if found else ""
        raise InputError(f"is not valid TOML: {error}.{line} Correct the syntax there.") from None
