"""Cone tests, and vane and triaxial strengths, from an AGS4 file, by python-ags4."""

import io
import logging
from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Bools, Floats
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.notices.notice import listed
from ublim.readers.columns import USE_AS_CONE
from ublim.readers.headings import PORE_PRESSURE, STRENGTH, read_heading
from ublim.readers.numbers import as_numbers, is_number, is_void
from ublim.readers.site import Log, Request, choose_boreholes, site_library, spell_unit, unit_of
from ublim.readers.units import Dimension

# The group of each kind of test, its strength, and the deviator stress that is twice that.
TESTS = {
    "vane": ("IVAN", "IVAN_IVAN", ""),
    "lab_vane": ("LVAN", "LVAN_VNPK", ""),
    "triaxial": ("TRIT", "TRIT_CU", "TRIT_DEVF"),
    "consolidated_triaxial": ("TRET", "TRET_CU", "TRET_DEVF"),
}
_CONE = {"qt": "SCPT_QT", "qc": "SCPT_RES", "u2": "SCPT_PWP2", "fs": "SCPT_FRES"}
_SPECIMEN = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH")


@dataclass(frozen=True)
class _Group:
    """The data `rows` of a group, and the `units` of its headings."""

    rows: list[dict[str, str]]
    units: dict[str, str]

    def where(self, kept: list[bool] | Bools) -> "_Group":
        return _Group([row for row, own in zip(self.rows, kept, strict=True) if own], self.units)

    def texts(self, heading: str) -> list[str]:
        return [row.get(heading, "").strip() for row in self.rows]

    def has(self, heading: str) -> bool:
        return any(self.texts(heading))

    def at(self, holes: list[str]) -> "_Group":
        return self.where([each in holes for each in self.texts("LOCA_ID")])


_Groups = dict[str, _Group]
_NO_GROUP = _Group([], {})


def read_ags(lines: list[str], kind: str, request: Request) -> Log:
    if kind == "grid" or request.quantity == PORE_PRESSURE:
        raise InputError("is an AGS4 file, from which only strengths are read. Give a CSV or xlsx file.")
    groups, log = _open(lines), Log(converted=True, are_tests=True, quantity=STRENGTH)
    holes = (_read_cone if kind == "cone" else _read_strengths)(groups, request, log)
    locations = groups.get("LOCA", _NO_GROUP).at(holes)
    if locations.has("LOCA_GL") and locations.units.get("LOCA_GL"):
        levels = _numbers(locations, "LOCA_GL", "length", request, Log())
        by_hole = dict(zip(locations.texts("LOCA_ID"), levels, strict=True))
        log.values["ground"] = np.array([by_hole.get(each, np.nan) for each in holes])
    return log


def _open(lines: list[str]) -> _Groups:
    library = site_library("python_ags4.AGS4", "an AGS4")
    logging.getLogger("python_ags4").addHandler(logging.NullHandler())
    lines = [line.strip() if line.strip(' ,"') else "" for line in lines]
    for number, line in enumerate(lines, 1):
        # The library would pass over such a row in silence.
        if line and not line.lstrip('"').startswith(("GROUP", "HEADING", "UNIT", "TYPE", "DATA")) and '","' in line:
            raise InputError(f"line {number} is no row of AGS4: {line[:40]!r}. Join it to the one above, or mend it.")
    try:
        text = io.StringIO("\n".join(filter(None, lines)) + "\n")
        tables = library.AGS4_to_dict(text, rename_duplicate_headers=False)[0]
    except Exception as error:  # a damaged file can raise nearly anything
        cause = str(error)[:120] or type(error).__name__
        raise InputError(f"is not an AGS4 file that can be read ({cause}). Export it again.") from None
    groups = {}
    for name, table in tables.items():
        rows = [dict(zip(table, each, strict=False)) for each in zip(*table.values(), strict=False)]
        units = next((row for row in rows if row["HEADING"] == "UNIT"), {})
        groups[name] = _Group([row for row in rows if row["HEADING"] == "DATA"], units)
    return groups


def _numbers(group: _Group, heading: str, dimension: Dimension, request: Request, log: Log, role: str = "") -> Floats:
    """What is no number, such as >130, is left out with a warning."""
    unit = unit_of(read_heading(f"{heading} ({group.units.get(heading, '')})"), dimension, "")
    if unit is None:
        raise InputError(f"gives no unit for {heading}. Add it to the group's UNIT row.")
    texts = group.texts(heading)
    if odd := [each for each in texts if not is_number(each) and not is_void(each)]:
        log.warnings.append(of_site_data.not_plain_numbers(len(odd), heading, odd[0][:20]))
    if role:
        log.told.append(f"{heading} as {role}, {spell_unit(unit, dimension, request.units)}")
    return as_numbers([[each if is_number(each) else "" for each in texts]], "", [False])[0] * unit.factor(
        request.units
    )


def _read_cone(groups: _Groups, request: Request, log: Log) -> list[str]:
    """Gives the hole of each row."""
    group = groups.get("SCPT", _NO_GROUP)
    if not group.has("SCPT_QT") and not group.has("SCPT_RES"):
        raise InputError("has no cone test (SCPT). For its vane or triaxial strengths, write profile in place of cone.")
    chosen = choose_boreholes(group.texts("LOCA_ID"), request.boreholes)
    group, pushes = group.at(chosen), groups.get("SCPG", _NO_GROUP).at(chosen)
    log.told.append(f"borehole {listed(chosen)}")
    log.values["depth"] = _numbers(group, "SCPT_DPTH", "length", request, log, "depths below the datum")
    # Some pushes of a hole may lack qt.
    corrected = group.has("SCPT_QT") and all(row.get("SCPT_QT") or not row.get("SCPT_RES") for row in group.rows[1:-1])
    for role in ("qt", "fs") if corrected else ("qc", "u2", "fs"):
        if group.has(_CONE[role]):
            log.values[role] = _numbers(group, _CONE[role], "stress", request, log, role)
    ratios = set(pushes.texts("SCPG_CAR"))
    if len(ratios) == 1 and is_number(ratio := ratios.pop()):
        log.area_ratio = float(ratio.replace(",", "."))
    reading = log.values.get("qt" if corrected else "qc")
    if reading is None:
        raise InputError(f"has no cone resistance for {chosen[0]!r}. Choose another borehole.")
    kept = np.isfinite(log.values["depth"]) & np.isfinite(reading)
    log.values = {role: each[kept] for role, each in log.values.items()}
    log.told.insert(1, f"{kept.sum():,} rows" + f" ({(~kept).sum():,} without a value left out)" * (not kept.all()))
    return group.where(kept).texts("LOCA_ID")


def _read_strengths(groups: _Groups, request: Request, log: Log) -> list[str]:
    """Gives the hole of each row."""
    found = {name: groups.get(TESTS[name][0], _NO_GROUP) for name in TESTS}
    found = {
        name: each.where([any(map(row.get, TESTS[name][1:])) for row in each.rows]) for name, each in found.items()
    }
    present = [name for name, each in found.items() if each.rows]
    held = f"It has {listed(present)}." if present else USE_AS_CONE * ("SCPT" in groups)
    for name in set(request.tests) - set(present):
        raise InputError(f"has no test {name!r} ({TESTS[name][0]}). {held}".strip())
    # A specimen that was consolidated in the laboratory does not have the strength of the ground.
    tests = list(request.tests) or [name for name in present if name != "consolidated_triaxial"]
    if not tests:
        raise InputError(
            f"has no vane or unconsolidated triaxial strengths. {held}{' Name it in test.' * bool(present)}"
        )
    chosen = choose_boreholes([hole for name in tests for hole in found[name].texts("LOCA_ID")], request.boreholes)
    tests = [name for name in tests if found[name].at(chosen).rows]
    if len(tests) > 1 and not request.tests:
        raise InputError(f"has the tests {listed(tests)}. Choose: test = {tests[0]!r}, or a list to pool them.")
    log.told.append(f"borehole {listed(chosen)}")
    holes, depths, values = [], [], []
    for name in tests:
        group = _usable(name, found[name].at(chosen), groups, log)
        depth, value = _tested(name, group, request, log)
        kept = np.isfinite(depth) & np.isfinite(value)
        if (np.isnan(depth) & np.isfinite(value)).any():
            log.warnings.append(of_site_data.test_without_depth(name))
        holes += group.where(kept).texts("LOCA_ID")
        depths.append(depth[kept])
        values.append(value[kept])
    log.told.insert(1, f"{len(holes):,} row{'s' * (len(holes) != 1)}")
    log.values |= {"depth": np.concatenate(depths), "value": np.concatenate(values)}
    return holes


def _usable(name: str, group: _Group, groups: _Groups, log: Log) -> _Group:
    """Without remoulded specimens, drained tests, and the later stages of a consolidated one."""
    if "triaxial" not in name:
        log.told.append("vane strengths as measured, with no correction but 'factor'")
        return group
    parent = "TRIG" if name == "triaxial" else "TREG"
    general = {tuple(map(row.get, _SPECIMEN)): row for row in groups.get(parent, _NO_GROUP).rows}
    specimens = [tuple(map(row.get, _SPECIMEN)) for row in group.rows]
    kept = [not general.get(each, {}).get(f"{parent}_COND", "").upper().startswith("RE") for each in specimens]
    if name == "consolidated_triaxial":
        stages = [(len(each), each) for each in group.texts("TRET_TESN")]
        first: dict[object, tuple[int, str]] = {}
        for specimen, stage in zip(specimens, stages, strict=True):
            first[specimen] = min(stage, first.get(specimen, stage))
        undrained = ["U" in general.get(each, {}).get("TREG_TYPE", "").upper() for each in specimens]
        kept = [
            all(each) and first[own] == stage
            for *each, own, stage in zip(kept, undrained, specimens, stages, strict=True)
        ]
        log.warnings.append(of_site_data.consolidated_test())
    if not all(kept):
        log.told.append(f"{kept.count(False)} rows left out as remoulded, not undrained, or later stages")
    return group.where(kept)


def _tested(name: str, group: _Group, request: Request, log: Log) -> tuple[Floats, Floats]:
    """Depths and strengths, each from the first heading that a row fills."""

    def first_of(sources: list[tuple[str, float, str]], dimension: Dimension) -> Floats:
        found = np.full(len(group.rows), np.nan)
        for heading, share, role in sources:
            lacking = np.isnan(found)
            if group.where(lacking).has(heading):
                found[lacking] = share * _numbers(group.where(lacking), heading, dimension, request, log, role)
        return found

    _, strength, deviator = TESTS[name]
    places = [(each, 1.0, "depths below the datum") for each in ("IVAN_DPTH", "SPEC_DPTH", "SAMP_TOP")]
    return first_of(places, "length"), first_of(
        [(strength, 1, "the value"), (deviator, 0.5, "twice the value")], "stress"
    )
