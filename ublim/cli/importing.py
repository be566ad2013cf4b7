"""`ublim import`."""

import sys
from pathlib import Path

from ublim.base.folders import check_folder
from ublim.cli.console import refuse, say
from ublim.errors import InputError
from ublim.files.importing import ImportedModel, chosen, imported, slug
from ublim.readers.slopes.formats import contents_of
from ublim.report.text import plain


def run(file: Path, out: Path, model: str | None) -> int:
    """Writes all that can be read. Gives the exit status."""
    try:
        check_folder(out)
        contents = contents_of(file)
        names = [name for name, _ in contents]
        wanted = range(len(names)) if model is None else [chosen(names, model)]
    except InputError as error:
        return refuse(error, file)
    status, slugs = 0, list(map(slug, names))
    for index in wanted:
        own = slugs[index] if slugs[index] and slugs.count(slugs[index]) == 1 else f"{slugs[index]}_{index + 1}"
        path = out / f"{file.stem}{f'-{own}' * (len(names) > 1)}.toml"
        try:
            found = imported(file, *contents[index])
            _write(path, found.text)
        except InputError as error:
            status = refuse(error, file)
        else:
            say("\n".join(map(plain, _lines(path, found))), sys.stdout)
    return status


def _write(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not (path.is_file() and path.read_bytes() == text.encode()):
            with path.open("xb") as stream:
                stream.write(text.encode())
    except FileExistsError:
        raise InputError(f"{path} is there already, and is not replaced. Move it, or give another --out.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Give another --out.") from None


def _lines(path: Path, found: ImportedModel) -> list[str]:
    origin = found.origin
    lines = [f"Wrote {path}" + f": {found.name}" * bool(found.name)]
    lines += [f"  {origin.program} found {each.factor:.4f} by {each.method}." for each in origin.results]
    for label, texts in (("Note", origin.notes), ("Assumed", origin.assumed), ("Unresolved", origin.unresolved)):
        lines += [f"  {label}: {each}" for each in texts]
    if origin.unresolved:
        return [*lines, "  It is not solved until 'unresolved' is removed from the top of that file."]
    return [*lines, f"  Solve it with: ublim solve {path}"]
