"""Reading a problem from TOML."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from ublim.errors import InputError
from ublim.model.build import build_section
from ublim.model.problem import Problem

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def load(path: str | os.PathLike[str]) -> Problem:
    """Read and check a problem file. Raises `InputError`, which names the file, for any mistake in it."""
    try:
        problem = Problem(**_parse(_read_text(Path(path))))
        build_section(problem)
    except InputError as error:
        error.file = os.fspath(path)
        raise
    return problem


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    encoding = next((name for mark, name in _MARKED_ENCODINGS.items() if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not valid Unicode text. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError("is not UTF-8 text. Save the problem as a UTF-8 text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = f" The line reads {text.split(chr(10))[int(found[1]) - 1].strip()[:80]!r}." if found else ""
        raise InputError(f"is not valid TOML: {error}.{line} Correct the syntax there.") from None
