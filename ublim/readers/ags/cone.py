"""A cone test from an AGS file, in the groups of AGS3, AGS4 or AGS 4.2."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.notices.notice import listed
from ublim.readers.ags.groups import HOLE, AgsFile, Group, Row
from ublim.readers.cone_columns import Column, read_cone_columns
from ublim.readers.scans import dimension_of, plain_number
from ublim.readers.site import Log, Request, choose_boreholes
from ublim.readers.units import Dimension


@dataclass(frozen=True)
class _Layout:
    """The group of the `readings`, how each role's heading ends in it, and the group that describes the `pushes`."""

    readings: str
    endings: dict[str, str]
    pushes: str

    def heading(self, role: str) -> str:
        return f"{self.readings}_{self.endings.get(role)}"


_EARLIER = {"depth": "DPTH", "qt": "QT", "qc": "RES", "u2": "PWP2", "fs": "FRES"}
_LATER = {"depth": "DPTH", "length": "PLEN", "qt": "QT", "qc": "QC", "u2": "U2", "fs": "FS"}
_LAYOUTS = (
    _Layout("SCPT", _EARLIER, "SCPG"),
    _Layout("CPTT", _LATER | {"inclination_x": "INCX", "inclination_y": "INCY"}, "CPTG"),
    _Layout("STCN", _EARLIER, "STCG"),
)
CONE_GROUPS = tuple(each.readings for each in _LAYOUTS)
# AGS 4.2 keeps these in the groups of the cone, but their resistance takes no cone factor.
_FULL_FLOW = ("BALL", "T-BAR", "TBAR")


def read_cone(file: AgsFile, request: Request, log: Log) -> list[str]:
    """Gives the hole of each row."""
    layout, chosen = _choose(file, request, log)
    pushes = file.group(layout.pushes).at(chosen)
    group = _of_cones(file.group(layout.readings).at(chosen), pushes, layout, log)

    def read(role: str) -> Column | None:
        heading, dimension = layout.heading(role), dimension_of(role)
        usual = file.usual_unit("length") if dimension == "length" else ""
        return group.column(heading, dimension, request.units, usual) if group.having(heading).rows else None

    def of_pushes(ending: str, dimension: Dimension | None) -> Floats:
        """A number for each push, where it can be read."""
        heading = f"{layout.pushes}_{ending}"
        try:
            if pushes.has(heading):
                column = pushes.column(heading, dimension, request.units)
                log.warnings += column.warnings
                return column.values
        except InputError as error:
            log.told.append(f"{heading} not used ({error.reason.split('. ')[0]})")
        return np.full(len(pushes.rows), np.nan)

    predrilled = _by_row(group, pushes, layout, of_pushes("PED", "length"))
    if layout.pushes == "CPTG":
        # A negative depth is water over the ground, which a cone that was zeroed on the seabed does not feel.
        heights = np.where([each == "SB" for each in pushes.texts("CPTG_RLOC")], 0, -of_pushes("WAT", "length"))
        log.water_depth = float(np.nanmax(heights, initial=0)) or None
    holes = np.unique(group.texts(HOLE), return_inverse=True)[1]
    kept = read_cone_columns(read, predrilled, log, holes)
    if not group.has(layout.heading("depth")) and _starts_again(group, layout):
        log.warnings.append(of_site_data.several_holes())
    if file.is_ags3 and "qt" not in log.values and "u2" not in log.values and group.has("STCN_PWP1"):
        log.told.append("STCN_PWP1 not used, as AGS3 does not say where on the cone it was measured")
    if "u2" in log.values:
        log.values["area_ratio"] = _by_row(group, pushes, layout, of_pushes("CAR", None))[kept]
        unlisted = {_push(row, layout) for row in group.rows} - {_push(row, layout) for row in pushes.rows}
        if unlisted and np.isfinite(log.values["area_ratio"]).any():
            log.told.append(f"a push that {layout.pushes} does not list has the area ratio of the rest of its hole")
    return group.where(kept).texts(HOLE)


def _choose(file: AgsFile, request: Request, log: Log) -> tuple[_Layout, list[str]]:
    groups = {each.readings: file.group(each.readings) for each in _LAYOUTS}
    layouts = [each for each in _LAYOUTS if any(groups[each.readings].has(each.heading(own)) for own in ("qt", "qc"))]
    for layout in () if layouts else _LAYOUTS:
        groups[layout.readings].check(layout.heading("qt"), layout.heading("qc"))
    if not layouts:
        raise InputError(
            f"has no cone test ({'STCN in AGS3' if file.is_ags3 else 'SCPT or CPTT'}). "
            "For its vane or triaxial strengths, write profile in place of cone."
        )
    holes = {each.readings: dict.fromkeys(groups[each.readings].texts(HOLE)) for each in layouts}
    named = [hole for each in layouts for hole in groups[each.readings].holes() or holes[each.readings]]
    chosen = choose_boreholes(named, request.boreholes)
    whole = [each for each in layouts if all(hole in holes[each.readings] for hole in chosen)]
    if not whole:
        raise InputError(f"has {listed(chosen)} partly in SCPT and partly in CPTT. List them in 'soundings' instead.")
    log.told.append(f"borehole {listed(chosen)}")
    others = [each for each in layouts if each is not whole[0] and holes[each.readings].keys() & chosen]
    log.told += [f"its rows in {each.readings} not used" for each in others]
    return whole[0], chosen


def _push(row: Row, layout: _Layout) -> tuple[str, str]:
    return row.text(HOLE), row.text(f"{layout.pushes}_TESN")


def _of_cones(group: Group, pushes: Group, layout: _Layout, log: Log) -> Group:
    others = {_push(row, layout) for row in pushes.rows if row.text(f"{layout.pushes}_TYPE").upper() in _FULL_FLOW}
    cones = group.where(_push(row, layout) not in others for row in group.rows)
    if not cones.rows:
        raise InputError("has a ball or T-bar test there, to which a cone factor does not apply. Choose a cone test.")
    if len(cones.rows) < len(group.rows):
        log.told.append(f"{len(group.rows) - len(cones.rows):,} rows of a ball or T-bar left out")
    return cones


def _by_row(group: Group, pushes: Group, layout: _Layout, values: Floats) -> Floats:
    """For each reading, the value of its push; or, if that is not listed, the one that all pushes of its hole share."""
    found: defaultdict[object, set[float | None]] = defaultdict(set)
    for row, value in zip(pushes.rows, values, strict=True):
        for key in (_push(row, layout), row.text(HOLE)):
            found[key].add(None if np.isnan(value) else value)
    single = {key: each.pop() if len(each) == 1 else None for key, each in found.items()}
    return np.array([single.get(_push(row, layout), single.get(row.text(HOLE))) for row in group.rows], float)


def _starts_again(group: Group, layout: _Layout) -> bool:
    """Whether the pushes of one hole overlap, as they do if each counts its length from its own start."""
    spans: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    for row in group.rows:
        if np.isfinite(length := plain_number(row.text(layout.heading("length")))):
            spans[_push(row, layout)].append(length)
    ordered = sorted((hole, min(each), max(each)) for (hole, _), each in spans.items())
    return any(upper[0] == lower[0] and lower[1] < upper[2] for upper, lower in pairwise(ordered))
