"""A ZIP file from elsewhere. Its members are read into memory by name, and nothing is written or followed."""

import io
import lzma
import zipfile
import zlib

import numpy as np

from ublim.base import limits
from ublim.errors import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, NotImplementedError)
# Other ways of packing unpack a whole block at once, however large it is.
_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def damaged(cause: str) -> InputError:
    return InputError(f"is damaged or cut off: {cause}. Save it again from its program.")


def opened(content: bytes) -> "Archive | None":
    """None if it was never a ZIP file."""
    return Archive(content) if content[:2] == b"PK"[: len(content)] or zipfile.is_zipfile(io.BytesIO(content)) else None


def count_lines(content: bytes, others: int = 0) -> int:
    """Refuses too many, with the `others` that were read before, or one that is too long to be split into words."""
    limits.require_at_most((count := content.count(b"\n")) + others, limits.TEXT_LINES, "lines of text")
    breaks = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    longest = int(np.diff(breaks, prepend=0, append=len(content)).max())
    limits.require_at_most(longest, limits.LINE_BYTES, "bytes in one line")
    return count


class Archive:
    def __init__(self, content: bytes) -> None:
        try:
            self._file = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE:
            raise damaged("it is no whole ZIP file") from None
        members = [each for each in self._file.infolist() if each.file_size]
        limits.require_at_most(len(members), limits.MEMBERS, "members")
        self._members = {each.filename.replace("\\", "/"): each for each in members}
        if len(self._members) < len(members):
            raise damaged("two of its members have one name")
        self._unpacked: set[str] = set()
        self._items: dict[str, int] = {}
        self._lines: dict[str, int] = {}

    def names(self, ending: str, folder: str = "") -> list[str]:
        """Whatever their case."""
        return [
            name
            for name in self._members
            if name.lower().endswith(ending.lower()) and name.lower().startswith(folder.lower())
        ]

    def read(self, name: str) -> bytes:
        member = self._members[name]
        self._unpacked.add(name)
        size = sum(self._members[each].file_size for each in self._unpacked)
        limits.require_at_most(size, limits.UNPACKED_BYTES, "bytes when unpacked")
        limits.require_at_most(member.file_size, limits.MEMBER_BYTES, f"bytes in its member {name!r} when unpacked")
        if member.flag_bits & 1:
            raise InputError("is locked by a password. Save it without one.")
        if member.compress_type not in _PACKINGS:
            raise damaged(f"its member {name!r} is packed in a way that its program does not use")
        try:
            with self._file.open(member) as stream:
                # No further than it claims to go.
                content = stream.read(member.file_size + 1)
        except _DAMAGE:
            raise damaged(f"its member {name!r} cannot be unpacked") from None
        self._count(name, content)
        return content

    def _count(self, name: str, content: bytes) -> None:
        """Before anything is parsed."""
        if name.lower().endswith(".xml"):
            marks = content.count(b"<") - content.count(b"</") + content.count(b"=")
            limits.require_at_most(marks, limits.XML_MARKS, f"elements and attributes in its member {name!r}")
        elif name.lower().endswith(".json"):
            self._items[name] = sum(map(content.count, (b",", b"[", b"{")))
            limits.require_at_most(sum(self._items.values()), limits.JSON_MARKS, "items of JSON")
        elif not name.lower().endswith(".ply"):
            self._lines[name] = count_lines(content, sum(self._lines.values()) - self._lines.get(name, 0))
