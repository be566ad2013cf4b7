"""A problem file, or a model of a slope program, read and checked as far as its section."""

import os
from pathlib import Path
from typing import Any

from ublim.errors import InputError
from ublim.problem.file import from_data, naming_file, parse, read_data
from ublim.problem.problem import Problem
from ublim.readers.slopes.formats import is_foreign
from ublim.section.build import build_section
from ublim.section.scenarios import as_designed


def load(path: str | os.PathLike[str], *, model: str | int | None = None) -> Problem:
    """Read and check a problem file. Raises `InputError`, which names the file, for any mistake in it.

    It may be a file of a slope program. Of several in that, `model` is the name of one, or its number from 1.
    """
    problem = read_problem(path, model)
    with naming_file(path):
        as_designed(problem, build_section(problem))
    return problem


def read_problem(path: str | os.PathLike[str], model: str | int | None = None) -> Problem:
    """Without the checks of its geometry, and so without solving any seepage. A solve does both, against its clock."""
    with naming_file(path):
        return from_data(data_of(Path(path), model), Path(path).parent)


def data_of(path: Path, model: str | int | None = None) -> dict[str, Any]:
    if is_foreign(path):
        from ublim.files.importing import import_model

        return parse(import_model(path, model).text)
    if model is not None:
        raise InputError("chooses among the models in a file of a slope program. Leave it out.", ("model",), model)
    return read_data(path)
