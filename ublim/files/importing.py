"""The models in a file of a slope program, each as the text of a problem file."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ublim.errors import InputError, UblimError
from ublim.files.shallow_slips import hold_the_surface
from ublim.files.slices import check_slices
from ublim.files.toml_text import comment, tables_text
from ublim.files.translation import problem_data, stored_data
from ublim.files.uplift_zones import replace_uplift_zones
from ublim.problem.file import naming_file, parse
from ublim.problem.origin import Origin, digest_of
from ublim.problem.problem import Problem
from ublim.readers.slopes.formats import contents_of, sound_geometry
from ublim.readers.slopes.model import Model
from ublim.section.build import build_section


@dataclass(frozen=True)
class ImportedModel:
    """One scenario or analysis: its `name`, the `text` of its problem file, and the `origin` that stands in that."""

    name: str
    text: str
    origin: Origin


def model_names(path: str | os.PathLike[str]) -> list[str]:
    """Those of the scenarios or analyses in a file of D-Stability, SLOPE/W or Slide2."""
    with naming_file(path):
        return [name for name, _ in contents_of(Path(path))]


def import_model(path: str | os.PathLike[str], model: str | int | None = None) -> ImportedModel:
    """One of them, by its name or its number from 1. Raises `InputError` if it cannot be read."""
    with naming_file(path):
        contents = contents_of(Path(path))
        return imported(Path(path), *contents[chosen([name for name, _ in contents], model)])


def chosen(names: list[str], model: str | int | None) -> int:
    if model is None and len(names) == 1:
        return 0
    if names.count(str(model)) == 1 and isinstance(model, str):
        return names.index(model)
    if re.fullmatch("[0-9]{1,9}", str(model)) and 0 < int(str(model)) <= len(names):
        return int(str(model)) - 1
    choices = "; ".join(f"{number}: {name!r}" for number, name in enumerate(names, 1))
    if model is None:
        raise InputError(f"holds {len(names)} models. Choose one with --model, by its number or its name: {choices}.")
    raise InputError(f"has no one model {model!r}. Choose by its number or its name: {choices}.")


def slug(text: str) -> str:
    """For a file's name."""
    return "-".join(re.findall(r"[^\W_]+", text.lower()))[:40].strip("-")


def _as_written(model: Model) -> dict[str, Any]:
    """Through its text, so that what is checked is what is written."""
    return parse("\n".join(tables_text(problem_data(model))))


def imported(path: Path, name: str, read: Callable[[], Model]) -> ImportedModel:
    try:
        with sound_geometry():
            model = read()
            data = _as_written(model)
    except InputError as error:
        error.reason = f"{name!r}: " * bool(name) + error.reason
        raise
    digest = None
    try:
        check_slices(model, section := build_section(Problem(**data)))
        if replace_uplift_zones(model, section):
            section = build_section(Problem(**(data := _as_written(model))))
        digest = digest_of(Problem(**data))
        hold_the_surface(model, section, data)
    except UblimError as error:
        model.unresolved += [f"As it is written, it is refused: {error}", *(each.text for each in model.doubts)]
    results = [stored_data(each) for each in model.results if each.factor > 0]
    remarks = {key: list(dict.fromkeys(getattr(model, key))) for key in ("unresolved", "assumed", "notes")}
    origin: dict[str, Any] = {"program": model.program, "source": path.name} | remarks | {"digest": digest}
    origin = {key: each for key, each in (origin | {"results": results}).items() if each}
    head = {"format": 1, "title": name or path.stem, "units": data.pop("units"), "origin": origin}
    lines = comment(f"Imported from {model.program}. Solve it with: ublim solve FILE") + tables_text(head | data)
    text = "\n".join(lines) + "\n"
    return ImportedModel(name, text, Origin(**parse(text)["origin"]))
