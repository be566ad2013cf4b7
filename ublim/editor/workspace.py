"""The problem's folder, beyond which nothing is read or written, and the document that is being edited."""

import hashlib
import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path
from typing import Any, Self

from ublim.base import limits
from ublim.errors import InputError, Key
from ublim.files.importing import import_model, model_names, slug
from ublim.problem.file import from_data, named_files, naming_file
from ublim.problem.problem import Problem
from ublim.readers.slopes.formats import is_foreign
from ublim.readers.text import decode

_MOST_FILES, _DEEPEST = 500, 2


class ChangedOnDisk(InputError):
    """Saving would replace what the editor has not seen."""


@dataclass(frozen=True)
class Document:
    """Its `name` in the folder, and its `text`. The `version` is a checksum of any file that it was read from."""

    name: str
    text: str
    version: str | None = None


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.document = self._untouched = Document("", "")

    @classmethod
    def around(cls, file: Path | None, model: str | None) -> Self:
        """That of a file, which is opened if it is there. Without one it is the present folder."""
        if file is None or file.is_dir():
            return cls(file or Path())
        file = file.resolve()
        if not file.parent.is_dir():
            raise InputError("is in a folder that is not there. Make it, or check the path.", file=str(file))
        found = cls(file.parent)
        if file.exists() or is_foreign(file):
            found.open(file.name, model)
        else:
            found.document = found._untouched = Document(found._toml(file.name).name, "format = 1\n")
        return found

    def path(self, name: str, key: Key = (), start: Path | None = None) -> Path:
        whole = (start or self.folder) / name
        with suppress(OSError, ValueError, RuntimeError):
            # First by its spelling, as even to resolve the name of a share is to call on its server.
            spelt = Path(os.path.normpath(whole))
            if spelt.is_relative_to(self.folder) and (path := whole.resolve()).is_relative_to(self.folder):
                return path
        raise InputError("is outside the problem's folder, where the editor does not go. Copy it in.", key, name)

    def _toml(self, name: str) -> Path:
        if (path := self.path(name)).suffix.lower() != ".toml":
            raise InputError("is not the name of a problem file. End it with .toml.", (), name)
        return path

    def problem(self, name: str, data: dict[str, Any]) -> Problem:
        """Of the document with that name, from whose own folder its other files are found."""
        folder = self.path(name).parent if name else self.folder
        for key, other in named_files(data):
            self.path(other, key, folder)
        return from_data(data, folder)

    def files(self) -> list[str]:
        found = []
        for folder, inner, names in islice(os.walk(self.folder), _MOST_FILES):
            place = Path(folder).relative_to(self.folder)
            inner[:] = sorted(each for each in inner if not each.startswith(".") and len(place.parts) < _DEEPEST)
            own = (place / each for each in sorted(names))
            found += [each.as_posix() for each in own if each.suffix.lower() == ".toml" or is_foreign(each)]
        return found[:_MOST_FILES]

    def models_in(self, name: str) -> list[str]:
        return model_names(path) if is_foreign(path := self.path(name)) else []

    def open(self, name: str, model: str | int | None = None) -> Document:
        """A file of another program becomes a new document."""
        if is_foreign(path := self.path(name)):
            found = import_model(path, model)
            return self.new("-".join([path.stem, *[slug(found.name)] * (model is not None)]), found.text)
        with naming_file(name):
            content = limits.read_bytes(self._toml(name), limits.PROBLEM_FILE_BYTES)
            self.document = self._untouched = Document(name, decode(content)[0], _version(content))
        return self.document

    def new(self, stem: str, text: str) -> Document:
        self.document = self._untouched = Document(self._free_name(stem), text)
        return self.document

    def _free_name(self, stem: str) -> str:
        names = (f"{stem}{f'-{number}' * (number > 1)}.toml" for number in count(1))
        return next(each for each in names if not os.path.lexists(self.folder / each))

    @property
    def has_unsaved(self) -> bool:
        return self.document.text != self._untouched.text

    def save(self, document: Document) -> Document:
        """All at once or not at all, and only over the version that it was read from."""
        path = self._toml(document.name)
        try:
            before = limits.read_bytes(path, limits.PROBLEM_FILE_BYTES) if path.exists() else None
            if before is not None and _version(before) != document.version:
                what = "has been changed on disk since it was opened" if document.version else "is there already"
                raise ChangedOnDisk(f"{document.name} {what}, and is not replaced. Save under another name.")
            content = document.text.replace("\n", "\r\n" if before and b"\r\n" in before else "\n").encode()
            _write(path, content)
        except OSError as error:
            raise InputError(
                f"{document.name} cannot be written ({error.strerror}). Your edits are still here."
            ) from None
        self.document = self._untouched = Document(document.name, document.text, _version(content))
        return self.document

    def keep_unsaved(self) -> Path | None:
        """In a file of their own, for when the editor ends."""
        if not self.has_unsaved:
            return None
        name = self._free_name(f"{self.document.name.removesuffix('.toml') or 'section'}-unsaved")
        return self.folder / self.save(Document(name, self.document.text)).name


def _version(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _write(path: Path, content: bytes) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(0, "it is read-only")
    with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=path.parent) as folder:
        with (aside := Path(folder, path.name)).open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, aside)
        aside.replace(path)
