"""A cone test from a GEF file."""

from dataclasses import replace

import numpy as np

from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.readers.cone_columns import Column, read_cone_columns
from ublim.readers.gef_file import Header, read_header, read_scans
from ublim.readers.headings import read_heading
from ublim.readers.scans import dimension_of, plain_number, scan_column
from ublim.readers.site import Log, Request, choose_boreholes, unit_of
from ublim.readers.units import own_unit, split_units

# The format's numbers for the quantities in its columns, and for the variables in its header.
_QUANTITIES = {
    "length": 1,
    "qc": 2,
    "fs": 3,
    "u2": 6,
    "inclination": 8,
    "inclination_ns": 9,
    "inclination_ew": 10,
    "depth": 11,
    "qt": 13,
    "inclination_x": 21,
    "inclination_y": 22,
}
_AREA_RATIO, _PREDRILLED_DEPTH, _WATER_DEPTH = 3, 13, 15


def read_gef(lines: list[str], request: Request) -> Log:
    header = read_header(lines)
    codes = f"{header.text('REPORTCODE')} {header.text('PROCEDURECODE')}".upper()
    if "BORE" in codes:
        raise InputError("is the log of a borehole, and holds no cone test. Give the GEF file of a sounding.")
    name = header.text("TESTID").rstrip(",;")
    if request.boreholes:
        # The first field alone names the test too.
        choose_boreholes([name, name.split(",")[0].strip()], request.boreholes)
    log = Log(converted=True, told=[f"test {name!r}" if name else "a test without a name"])
    described = _described(header, log)
    if not any(_QUANTITIES[role] in described for role in ("qt", "qc")):
        raise InputError("has no cone resistance in its #COLUMNINFO. Give the file of the cone test itself.")
    places = [place for each in described.values() for place, *_ in each]
    scans = read_scans(lines, header, max(places), log)

    def read(role: str) -> Column | None:
        found = described.get(_QUANTITIES[role], [])
        if len(found) > 1:
            raise InputError(
                f"has quantity {_QUANTITIES[role]} in both column {found[0][0]} and {found[1][0]}. "
                "Give the one that is not meant another number in its #COLUMNINFO."
            )
        if not found:
            return None
        place, symbol, name = found[0]
        if place > len(scans[0]) or places.count(place) > 1:
            cause = "which its rows do not have" if place > len(scans[0]) else "which it gives to another quantity too"
            raise InputError(f"puts {name!r} in column {place}, {cause}. Correct its #COLUMNINFO.")
        return _column(role, place, symbol, name, scans, header, request)

    predrilled = _length(header, _PREDRILLED_DEPTH, "the predrilled depth", request, log)
    rows = read_cone_columns(read, np.full(len(scans), predrilled), log).sum()
    log.values["area_ratio"] = np.full(rows, header.value("MEASUREMENTVAR", _AREA_RATIO)[0])
    log.values["ground"] = np.full(rows, header.value("ZID")[0] / own_unit(request.units, "length").size)
    if (water := _length(header, _WATER_DEPTH, "the depth of water", request, log)) > 0:
        log.water_depth = water
    if (promised := plain_number(header.text("LASTSCAN").rstrip(",;"))) > len(scans):
        log.warnings.append(of_site_data.file_cut_off(len(scans), int(promised)))
    return log


def _described(header: Header, log: Log) -> dict[float, list[tuple[int, str, str]]]:
    """For each quantity number: the place, the unit and the name of its columns."""
    described: dict[float, list[tuple[int, str, str]]] = {}
    for fields in map(list, dict.fromkeys(map(tuple, header.fields("COLUMNINFO")))):
        place = plain_number(fields[0])
        # A name may have commas of its own.
        last = next((at for at in range(3, len(fields)) if np.isfinite(plain_number(fields[at]))), None)
        if last is None or not place >= 1:
            log.warnings.append(of_site_data.column_not_described(", ".join(fields)[:60]))
        if place >= 1:
            quantity = 0 if last is None else plain_number(fields[last])
            described.setdefault(quantity, []).append((int(place), "".join(fields[1:2]), ", ".join(fields[2:last])))
    return described


def _column(
    role: str, place: int, symbol: str, name: str, scans: list[list[str]], header: Header, request: Request
) -> Column:
    dimension = dimension_of(role)
    unit = unit_of(read_heading(f"{role} ({symbol})"), dimension, "") if dimension else None
    if dimension and unit is None:
        raise InputError(f"gives no unit for {name!r}. Add it to its #COLUMNINFO.")
    texts = [each[place - 1] for each in scans]
    column = scan_column(repr(name), texts, header.value("COLUMNVOID", place)[0], unit, request.units)
    if dimension == "length":
        # Some programs count downwards as negative.
        return replace(column, values=np.abs(column.values))
    return replace(column, values=np.degrees(column.values)) if symbol.lower().startswith("rad") else column


def _length(header: Header, variable: int, meaning: str, request: Request, log: Log) -> float:
    """In the problem's units, or nan. The format gives it in metres."""
    value, symbol = header.value("MEASUREMENTVAR", variable)
    if np.isnan(value) and any(plain_number(each[0]) == variable for each in header.fields("MEASUREMENTVAR")):
        log.told.append(f"{meaning} not used, as it is no number")
    size = next((each.size for each in split_units(symbol)[0] if each.dimension == "length"), 1)
    return value * size / own_unit(request.units, "length").size
