"""Writing a result into a folder."""

import json
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from uuid import uuid4

import ublim
from ublim.errors import InputError
from ublim.result import Result

FORMAT = 1


def as_json(result: Result) -> str:
    content = {
        "format": FORMAT,
        "ublim_version": ublim.__version__,
        "title": result.problem.title,
        "quantity": result.quantity,
        "method": result.method,
        "lower": result.lower,
        "upper": result.upper,
        "gap_percent": result.gap_percent,
        "status": result.status,
        "seconds": round(result.seconds, 3),
        "warnings": result.warnings,
        "notes": result.notes,
        "verification": dict(result.verification),
        "history": [asdict(step) for step in result.history],
        "problem": result.problem.model_dump(exclude_none=True),
    }
    return json.dumps(content, indent=1, allow_nan=False)


def check_folder(folder: Path) -> None:
    """Raise `InputError` now if the result could not be written there later."""
    try:
        existing = next(each for each in (folder, *folder.absolute().parents) if each.exists() or each.is_symlink())
    except OSError as error:
        raise InputError(f"cannot be used ({error.strerror}). Choose another folder.", ("out",), str(folder)) from None
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        reason = f"{existing} is not a folder that can be written to. Choose another."
        raise InputError(reason, ("out",), str(folder))


def save(result: Result, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the files, each whole or not at all, and give their paths."""
    from ublim.report.figures import mechanism_figure

    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    written = [folder / "result.json", folder / "mechanism.png"]
    with _replacing(written[0]) as path:
        path.write_text(as_json(result) + "\n", encoding="utf-8")
    with _replacing(written[1]) as path, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        mechanism_figure(result).savefig(path, format="png", dpi=200, bbox_inches="tight", pad_inches=0.15)
    return written


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    partial = path.with_name(f".{uuid4().hex}-{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
