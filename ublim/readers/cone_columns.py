"""From the columns of a cone test in GEF, BRO-XML or AGS to its depths and readings."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Bools, Floats, Ints
from ublim.errors import InputError
from ublim.notices.notice import Notice
from ublim.readers.site import Log

# Pairs of inclinations from the vertical, in planes at right angles.
_AXES = (("inclination_ns", "inclination_ew"), ("inclination_x", "inclination_y"))


@dataclass(frozen=True)
class Column:
    """`values` are in the problem's units or in degrees, with nan for no reading. `unit` tells what the file had."""

    name: str
    values: Floats
    unit: str
    warnings: tuple[Notice, ...] = ()


# Gives the column of a role, if the file has one. It is asked only for what is of use, so no other fault matters.
# The roles are length, depth, qc, qt, u2, fs, inclination, and those of the axes.
ColumnReader = Callable[[str], Column | None]


def read_cone_columns(read: ColumnReader, predrilled: Floats, log: Log, holes: Ints | None = None) -> Bools:
    """Fills the log, and gives the rows that were kept.

    `predrilled` is the depth of the open hole at each row. `holes` numbers each row's hole, if there are several.
    """
    columns, start = _Columns(read, log), len(log.told)
    depth, length = _depths(columns, np.zeros(len(predrilled), int) if holes is None else holes)
    values = {"depth": depth}
    qt = columns.take("qt")
    if qt is None or np.isnan(qt).any():
        qc = columns.find("qc", needed=qt is None)
        if qc is not None and (qt is None or (np.isnan(qt) & np.isfinite(qc.values)).any()):
            values["qc"] = columns.use(qc, "qc")
            if (u2 := columns.take("u2", needed=qt is None)) is not None:
                values["u2"] = u2
    if qt is not None:
        values["qt"] = qt
    if not values.keys() & {"qt", "qc"}:
        raise InputError("has no readings of cone resistance. Give the file or the borehole of the cone test itself.")
    if (fs := columns.take("fs", needed=False)) is not None:
        values["fs"] = fs
    has_reading = np.isfinite([values[role] for role in ("qt", "qc") if role in values]).any(axis=0)
    kept: Bools = np.isfinite(depth) & has_reading & ~(length < predrilled)
    log.values |= {role: each[kept] for role, each in values.items()}
    left_out = "" if kept.all() else f" ({(~kept).sum():,} void or in the predrilled hole left out)"
    log.told.insert(start, f"{kept.sum():,} rows{left_out}")
    return kept


@dataclass(frozen=True)
class _Columns:
    read: ColumnReader
    log: Log

    def find(self, role: str, needed: bool = True) -> Column | None:
        """The column, if it has any reading. A fault in one that is not `needed` is only told."""
        try:
            column = self.read(role)
        except InputError as error:
            if needed:
                raise
            self.log.told.append(f"{role} not used ({error.reason.split('. ')[0]})")
            return None
        if column is not None and not np.isfinite(column.values).any():
            self.log.warnings += column.warnings
            return None
        return column

    def use(self, column: Column, meaning: str) -> Floats:
        self.log.told.append(f"{column.name} as {meaning}, {column.unit}")
        self.log.warnings += [each for each in column.warnings if each not in self.log.warnings]
        return column.values

    def take(self, role: str, needed: bool = True, meaning: str = "") -> Floats | None:
        column = self.find(role, needed)
        return None if column is None else self.use(column, meaning or role)


def _depths(columns: _Columns, holes: Ints) -> tuple[Floats, Floats]:
    """The depth of each row, and its length along the rods, for which the depth stands where there is none."""
    stated = columns.find("depth")
    length = columns.find("length", needed=stated is None)
    if stated is not None and length is not None and np.nanmax(stated.values) == np.nanmin(stated.values) == 0:
        columns.log.told.append(f"{stated.name} not used, as it is 0 throughout")
        stated = None
    depths = np.full(len(holes), np.nan) if stated is None else columns.use(stated, "depths below the datum").copy()
    if length is None:
        if stated is None:
            raise InputError("has no depths and no penetration lengths. Give the file of the cone test itself.")
        return depths, depths
    measured = np.isfinite(length.values)
    if (measured & np.isnan(depths)).any():
        columns.use(length, "depths below the datum" if stated is None else "depths where those are void")
        cosines = _cosines(columns, len(holes))
        for hole in np.unique(holes[measured]):
            rows = np.flatnonzero(measured & (holes == hole))
            rows = rows[np.argsort(length.values[rows], kind="stable")]
            depths[rows] = _plumb(length.values[rows], cosines[rows], depths[rows])
    return depths, np.where(measured, length.values, depths)


def _cosines(columns: _Columns, rows: int) -> Floats:
    """The depth gained for each unit of length. From two axes it is 1 / √(1 + tan²α + tan²β)."""
    cosines = np.full(rows, np.nan)
    for roles in (("inclination",), *_AXES):
        found = [each for role in roles if (each := columns.find(role, needed=False)) is not None]
        if not found:
            continue
        angles = np.array([each.values for each in found])
        slopes = np.tan(np.radians(np.where(np.abs(angles) < 90, angles, np.nan)))
        own = 1 / np.sqrt(1 + (slopes**2).sum(axis=0))
        if (np.isnan(cosines) & np.isfinite(own)).any():
            cosines = np.where(np.isnan(cosines), own, cosines)
            columns.log.told.append(f"corrected for the cone's leaning by {' and '.join(each.name for each in found)}")
            columns.log.warnings += [warning for each in found for warning in each.warnings]
    return cosines


def _plumb(lengths: Floats, cosines: Floats, stated: Floats) -> Floats:
    """Depths from rising lengths, made to pass through those that are `stated`."""
    depths = lengths
    if (leaning := np.isfinite(cosines)).any():
        steps = np.diff(lengths, prepend=lengths[0]) * np.interp(lengths, lengths[leaning], cosines[leaning])
        depths = lengths[0] + np.cumsum(steps)
    if (known := np.isfinite(stated)).any():
        depths = np.where(known, stated, depths + np.interp(lengths, lengths[known], (stated - depths)[known]))
    return depths
