"""Cone tests, and vane and triaxial strengths, from an AGS3 or AGS4 file."""

import numpy as np

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.readers.ags.cone import read_cone
from ublim.readers.ags.groups import HOLE, AgsFile
from ublim.readers.ags.strengths import read_strengths
from ublim.readers.ags.syntax import parse
from ublim.readers.headings import PORE_PRESSURE, STRENGTH
from ublim.readers.site import Log, Request

_FAULTS_SHOWN = 3


def read_ags(lines: list[str], is_ags3: bool, kind: str, request: Request) -> Log:
    if kind == "grid" or request.quantity == PORE_PRESSURE:
        raise InputError("is an AGS file, from which only strengths are read. Give a CSV or xlsx file.")
    file, log = parse(lines, is_ags3), Log(converted=True, are_tests=True, quantity=STRENGTH)
    holes = (read_cone if kind == "cone" else read_strengths)(file, request, log)
    try:
        log.values["ground"] = _ground_levels(file, holes, request, log if request.needs_ground else Log())
    except InputError:
        if request.needs_ground:
            raise
    # Each column of a faulty row gives the same warning.
    log.warnings = list(dict.fromkeys(log.warnings))
    if file.faults:
        shown = [f"line {line} {fault}" for line, fault in sorted(file.faults.items())[:_FAULTS_SHOWN]]
        more = [f"and {len(file.faults) - len(shown):,} more"] if len(file.faults) > len(shown) else []
        log.told.append(f"faults that did not stop the reading: {', '.join(shown + more)}")
    return log


def _ground_levels(file: AgsFile, holes: list[str], request: Request, log: Log) -> Floats:
    """For each of the holes. AGS3 may list a hole twice, with other headings each time."""
    name = "HOLE" if file.is_ags3 else "LOCA"
    group = file.group(name).at(holes).having(f"{name}_GL")
    column = group.column(f"{name}_GL", "length", request.units, file.usual_unit("length"))
    log.warnings += column.warnings
    levels: dict[str, float] = {}
    for hole, level in zip(group.texts(HOLE), column.values, strict=True):
        if np.isfinite(level) and levels.setdefault(hole, level) != level:
            raise InputError(f"gives {hole!r} two ground levels. Correct it, or give the level y as the datum.")
    return np.array([levels.get(each, np.nan) for each in holes])
