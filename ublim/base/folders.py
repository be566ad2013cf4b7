"""Whether a folder can be written to."""

import os
from pathlib import Path

from ublim.errors import InputError


def check_folder(folder: Path) -> None:
    """Raise `InputError` now if the result could not be written there later."""
    try:
        existing = next(each for each in (folder, *folder.absolute().parents) if each.exists() or each.is_symlink())
    except OSError as error:
        raise InputError(f"cannot be used ({error.strerror}). Choose another folder.", ("out",), str(folder)) from None
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        reason = f"{existing} is not a folder that can be written to. Choose another."
        raise InputError(reason, ("out",), str(folder))
