"""A problem file, read and checked as far as its section."""

import os
from pathlib import Path

from ublim.problem.file import from_data, naming_file, read_data
from ublim.problem.problem import Problem
from ublim.section.build import build_section


def load(path: str | os.PathLike[str]) -> Problem:
    """Read and check a problem file. Raises `InputError`, which names the file, for any mistake in it."""
    with naming_file(path):
        problem = from_data(read_data(path), Path(path).parent)
        build_section(problem)
    return problem
