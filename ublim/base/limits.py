"""Limits on input, far above real use. What exceeds them is refused before any work is done on it."""

from pathlib import Path

from ublim.errors import InputError, Key

FILE_BYTES = 100_000_000
PROBLEM_FILE_BYTES = 10_000_000
# Of a model of another program: all that is unpacked from it, its members, and the models in it.
UNPACKED_BYTES = 200_000_000
# What is parsed takes far more memory than its bytes: the size of one member, the tags and attributes of one of XML,
# and in all the items of JSON and the lines of other text.
MEMBER_BYTES = 60_000_000
XML_MARKS = 600_000
JSON_MARKS = 3_000_000
TEXT_LINES = 1_000_000
LINE_BYTES = 1_000_000
SLICES = 10_000
NODES = 200_000
MEMBERS = 100_000
MODELS = 1_000
# Of the regions, and of a drawing with its blocks expanded.
VERTICES = 100_000
SCATTERED_POINTS = 2_000
ELEMENTS = 500_000
ROWS = 1_000_000
RUNS = 1_000_000
# Of the grid on which a random field is sampled.
FIELD_POINTS = 250_000


def require_at_most(count: int, most: int, what: str, key: Key = ()) -> None:
    if count > most:
        raise InputError(f"has {count:,} {what}, and the limit is {most:,}. Simplify it.", key)


def read_bytes(path: Path, most: int = FILE_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError("is not a file. Check the path.")
        require_at_most(path.stat().st_size, most, "bytes")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}). Check the path.") from None
