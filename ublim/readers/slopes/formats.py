"""Which reader a file takes."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from shapely.errors import GEOSException

from ublim.base import limits
from ublim.errors import InputError

if TYPE_CHECKING:
    from ublim.readers.slopes.model import Contents

_READERS = {
    ".stix": "dstability.scenarios",
    ".gsz": "geostudio.analyses",
    ".slim": "slide.model",
    ".sli": "slide.model",
}
_OTHERS = {
    ".slmd": "holds several scenarios of Slide2, and is not read. Save each as a .slim file.",
    ".sti": "is of D-Geo Stability, and is not read. Convert it to a .stix file.",
}


def is_foreign(path: Path) -> bool:
    return path.suffix.lower() in (*_READERS, *_OTHERS)


def contents_of(path: Path) -> "Contents":
    if (kind := path.suffix.lower()) not in _READERS:
        raise InputError(_OTHERS.get(kind, f"is of no kind that is imported. These are: {', '.join(_READERS)}."))
    with sound_geometry():
        contents: Contents = import_module(f"ublim.readers.slopes.{_READERS[kind]}").read(limits.read_bytes(path))
    limits.require_at_most(len(contents), limits.MODELS, "models")
    return contents


@contextmanager
def sound_geometry() -> Iterator[None]:
    try:
        yield
    except GEOSException as error:
        raise InputError(f"has lines that make no section ({error}). Mend them in its program.") from None
