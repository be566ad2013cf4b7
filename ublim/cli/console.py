"""Printing answers and refusals."""

import sys
from pathlib import Path
from typing import TextIO

from ublim.errors import InputError
from ublim.report.text import plain

_OPTIONS = {
    *(
        "method",
        "gap",
        "thorough",
        "time_limit",
        "solver",
        "out",
        "set",
        "workers",
        "scheduler",
        "body",
        "plane",
        "directions",
    ),
    *("material", "cov", "horizontal", "vertical", "correlation", "samples", "seed"),
}


def say(text: str, stream: TextIO) -> None:
    # A console that cannot show a user's letters must not cost the answer.
    encoding = stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()


def refuse(error: InputError, file: Path | None = None) -> int:
    """Say what is wrong, with the option or the file that it is in. Gives the exit status."""
    if error.file is None and len(error.key) == 1 and error.key[0] in _OPTIONS:
        error.key = (f"--{error.key[0]}".replace("_", "-"),)
    elif file is not None:
        error.file = str(file)
    say(f"Error: {plain(str(error))}", sys.stderr)
    return 2
