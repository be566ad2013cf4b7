"""A cone test from a GEF file, by pygef."""

import io
import re
from typing import Any

import numpy as np

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.readers.headings import read_heading
from ublim.readers.site import Log, Request, choose_boreholes, site_library, spell_unit, unit_of
from ublim.readers.units import Dimension, own_unit

# The format's numbers for the quantities, and pygef's names for them.
_QUANTITIES = {
    "length": (1, "penetrationLength"),
    "qc": (2, "coneResistance"),
    "fs": (3, "localFriction"),
    "u2": (6, "porePressureU2"),
    "inclination": (8, "inclinationResultant"),
    "depth": (11, "depth"),
    "qt": (13, "correctedConeResistance"),
}
_WATER_DEPTH = "15"


def read_gef(lines: list[str], request: Request) -> Log:
    test = _open(lines)
    stated = {int(each[3]): each for each in test.raw_headers["COLUMNINFO"]}
    present = {role: stated[number] for role, (number, _) in _QUANTITIES.items() if number in stated}
    if not present.keys() & {"qt", "qc"}:
        raise InputError("has no cone resistance. Give the file of the cone test itself.")
    if request.boreholes:
        choose_boreholes([str(test.alias)], request.boreholes)
    log = Log(converted=True, area_ratio=test.cone_surface_quotient)
    log.told.append(f"test {str(test.alias)!r}" if test.alias else "a test without a name")
    columns = {role: _column(test, role) for role in present}
    corrected = "qt" in columns and np.isfinite(columns["qt"]).any()
    place = "depth" if "depth" in columns and np.isfinite(columns["depth"]).any() else "length"
    described = []
    for role in (place, *(("qt",) if corrected else ("qc", "u2")), "fs"):
        if role in present:
            dimension: Dimension = "length" if role == place else "stress"
            _, symbol, name, *_ = present[role]
            unit = unit_of(read_heading(f"{role} ({symbol})"), dimension, "")
            if unit is None:
                raise InputError(f"gives no unit for {name!r}. Add it to its #COLUMNINFO.")
            log.values["depth" if role == place else role] = columns[role] * unit.factor(request.units)
            meaning = "depths below the datum" if role == place else role
            described.append(f"{name!r} as {meaning}, {spell_unit(unit, dimension, request.units)}")
    if place == "length" and "inclination" in columns and np.isfinite(columns["inclination"]).any():
        log.values["depth"] = _plumb(log.values["depth"], columns["inclination"])
        described[0] += ", corrected for the cone's leaning"

    metre = 1 / own_unit(request.units, "length").size
    reading = log.values.get("qt", log.values.get("qc", np.empty(0)))
    in_hole = columns["length"] < (test.predrilled_depth or 0)
    kept = np.isfinite(log.values["depth"]) & np.isfinite(reading) & ~in_hole
    log.values = {role: each[kept] for role, each in log.values.items()}
    left_out = f" ({(~kept).sum():,} void or in the predrilled hole left out)" * (not kept.all())
    log.told += [f"{kept.sum():,} rows{left_out}", *described]
    if test.delivered_vertical_position_offset is not None:
        log.values["ground"] = np.full(kept.sum(), test.delivered_vertical_position_offset * metre)
    for each in test.raw_headers.get("MEASUREMENTVAR", ()):
        if each[0].strip() == _WATER_DEPTH:
            log.water_depth = float(each[1]) * metre
    promised = test.raw_headers.get("LASTSCAN", [[""]])[0][0].strip()
    if promised.isdecimal() and int(promised) > len(kept):
        log.warnings.append(of_site_data.file_cut_off(len(kept), int(promised)))
    return log


def _open(lines: list[str]) -> Any:
    pygef = site_library("pygef", "a GEF")
    header = [line.upper() for line in lines if line.startswith("#")]
    if any(line.startswith(("#REPORTCODE", "#PROCEDURECODE")) and "BORE" in line for line in header):
        raise InputError("is the log of a borehole, and holds no cone test. Give the GEF file of a sounding.")
    text = "\n".join(filter(None, (line.strip() for line in lines))) + "\n"
    if separator := re.search(r"(?im)^#RECORDSEPARATOR *= *(\S)", text):
        limits.require_at_most(text.count(separator[1]) - 1, limits.ROWS, "rows")
    try:
        # Left to itself, pygef fills voids in silence, and drops a row for a void in a column that is not used.
        return pygef.read_cpt(
            io.BytesIO(text.encode()), engine="gef", replace_column_voids=False, remove_pre_excavated_rows=False
        )
    except Exception as error:  # a damaged file can raise nearly anything
        cause = (str(error).strip().splitlines() or [type(error).__name__])[0][:100]
        raise InputError(f"is not a cone test in GEF that can be read ({cause}). Export it again.") from None


def _column(test: Any, role: str) -> Floats:
    name = _QUANTITIES[role][1]
    try:
        values = np.array(test.data[name].to_list(), dtype=float)
    except ValueError as error:
        raise InputError(f"has a reading that is no number ({str(error)[:80]}). Correct it.") from None
    # pygef drops the sign of lengths, and so of their voids.
    void = test.column_void_mapping[name]
    return np.where(values == (abs(void) if role in ("length", "depth") else void), np.nan, values)


def _plumb(lengths: Floats, inclinations: Floats) -> Floats:
    known, depths = np.isfinite(lengths) & np.isfinite(inclinations), lengths.copy()
    along = lengths[np.isfinite(lengths)]
    angles = np.radians(np.interp(along, lengths[known], inclinations[known]))
    depths[np.isfinite(lengths)] = along[0] + np.cumsum(np.diff(along, prepend=along[0]) * np.cos(angles))
    return depths
