"""From the readings down one hole to a profile."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Bools, Floats, Ints
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.problem.cone import cone_strength
from ublim.problem.design_line import FEW_READINGS, without_repeats
from ublim.problem.site_data import Sounding
from ublim.readers.site import Log

# A cone's first reading stands for the surface if it is within this many spacings of it.
_FIRST_SPACINGS = 3
# Of the range that is asked for: to hold a value over less is only to round the depths.
_SLIGHT = 2e-3


@dataclass(frozen=True)
class Profile:
    """Rows of depth below the `datum` and value: the `line` to use, and the `readings` if they differ from it."""

    datum: float
    line: Floats
    readings: Floats
    sand: Floats


def make_profile(asked: Sounding, log: Log, units: str) -> Profile:
    """What is done is added to what the `log` tells."""
    datum, depths, lowering = _below_datum(asked, log)
    sandy = np.zeros(len(depths), bool)
    if asked.cone:
        values, sandy = cone_strength(asked, log, depths - lowering, units)
    else:
        values = log.values["value"]
    rows = np.column_stack([depths, values])
    if "base" in log.values:
        rows = _steps(asked, log, rows)
    elif asked.cone or log.are_tests or asked.design_line:
        order = np.argsort(depths, kind="stable")
        rows, sandy = rows[order], sandy[order]
    else:
        rows = _in_order(rows, log)
    sand = _stretches(rows[:, 0], sandy) if asked.cone else np.empty((0, 2))
    if asked.factor is not None:
        rows = rows * [1, asked.factor]
        log.told.append(f"multiplied by {asked.factor:g}")
    reach = None if asked.between is None else np.sort(datum - np.array(asked.between))
    line = _line(asked, log, rows, reach)
    if (
        asked.cone
        and reach is None
        and 0 < line[0, 0] <= _FIRST_SPACINGS * np.median(np.diff(rows[:, 0]) if len(rows) > 1 else 0)
    ):
        reach = np.array([0, line[-1, 0]])
    if reach is not None:
        line = _within(line, reach, datum, log)
    if np.ptp(line[:, 0]) == 0:
        raise InputError("has readings at one depth only. Give the levels that they stand for: between = [top, base].")
    derived = asked.cone or log.are_tests or asked.design_line or asked.between or asked.x is not None
    return Profile(datum, line, rows if derived else rows[:0], sand)


def _below_datum(asked: Sounding, log: Log) -> tuple[float, Floats, Floats]:
    """The datum, each row's depth below it, and how far the ground at the row's own hole lies below it."""
    ground = log.values.get("ground", np.empty(0))
    known = ground[np.isfinite(ground)]
    if not len(next(iter(log.values.values()))):
        raise InputError("has no readings that can be used. Check the file.")
    if asked.datum is None and ("level" not in log.values or asked.cone):
        found = f' The file puts the ground at {known[0]:g}; datum = "file" takes that as y.' if len(known) else ""
        raise InputError(f"is missing. Give the level y from which the depths count.{found}", ("datum",))
    if isinstance(asked.datum, str):
        if not len(known) or (len(known) < len(ground) and log.are_tests):
            raise InputError("cannot be had, as the file gives no ground level. Give the level y.", ("datum",), "file")
        datum, lowering = float(known.max()), np.nan_to_num(known.max() - ground)
        log.told.append(f"the file's ground level of {' to '.join(_range(known))} as the datum")
    else:
        datum, lowering = asked.datum or 0.0, np.zeros(1)
        if len(known) and "level" not in log.values and not np.allclose(known, datum):
            log.told.append(f"the file's ground level of {' to '.join(_range(known))} not used")
    if "level" in log.values or "height" in log.values:
        zero = datum if "level" in log.values else lowering
        if "base" in log.values:
            log.values["base"] = zero - log.values["base"]
        return datum, zero - log.values["level" if "level" in log.values else "height"], lowering
    if "base" in log.values:
        log.values["base"] = log.values["base"] + lowering
    return datum, log.values["depth"] + lowering, lowering


def _range(values: Floats) -> list[str]:
    return list(dict.fromkeys(f"{each:g}" for each in (values.min(), values.max())))


def _steps(asked: Sounding, log: Log, tops: Floats) -> Floats:
    """Layers, each from its top to its base."""
    if asked.design_line is not None:
        raise InputError("is for readings at points, and this table has layers. Remove it.", ("design_line",))
    bases = np.column_stack([log.values["base"], log.values.get("value_at_base", tops[:, 1])])
    layers = np.where(
        (tops[:, 0] <= bases[:, 0])[:, None, None], np.stack([tops, bases], 1), np.stack([bases, tops], 1)
    )
    layers = layers[np.argsort(layers[:, 0, 0], kind="stable")]
    gaps = (layers[1:, 0, 0] - layers[:-1, 1, 0]).round(9)
    for (top, _), (base, _) in layers[np.append(gaps < 0, False) | (layers[:, 0, 0] == layers[:, 1, 0])][:1]:
        raise InputError(f"has a layer from depth {top:g} to {base:g} that is empty or overlaps the next. Correct it.")
    layers[1:, 0, 0] = np.where(gaps == 0, layers[:-1, 1, 0], layers[1:, 0, 0])
    for first in np.flatnonzero(gaps > 0)[:1]:
        log.warnings.append(of_site_data.gap_in_layers(layers[first, 1, 0], layers[first + 1, 0, 0]))
    return layers.reshape(-1, 2)


def _in_order(rows: Floats, log: Log) -> Floats:
    """From the top down. Only their order tells the sides of a step apart."""
    rows = rows[np.append(True, np.diff(rows, axis=0).any(axis=1))]
    rows = rows[::-1] if rows[0, 0] > rows[-1, 0] else rows
    falls = np.flatnonzero(np.diff(rows[:, 0]) < 0)
    if len(falls):
        runs = np.split(rows[:, 0], falls + 1)
        if min(map(len, runs)) > 2 and max(each[0] for each in runs) < min(each[-1] for each in runs):
            log.warnings.append(of_site_data.several_holes())
        rows = np.unique(rows, axis=0)
        log.told.append("sorted by depth")
    gaps = np.diff(rows[:, 0])
    # Once the rows have been sorted, no repeat can be told to be a step.
    for depth in rows[np.flatnonzero(gaps == 0) if len(falls) else misplaced(rows[:, 0]), 0][:1]:
        raise InputError(
            f"has several values at depth {depth:g} below the datum, which are not clearly a step. List a step's two "
            "rows in order; or average the readings, as with design_line = { length = 1 }."
        )
    if steps := int((gaps == 0).sum()):
        log.told.append(f"{steps} step{'s' * (steps > 1)}, where a depth is given twice")
    return rows


def misplaced(levels: Floats) -> Ints:
    """The places after which rising levels fall, or repeat other than once and between two others."""
    steps = np.diff(levels)
    return np.flatnonzero((steps < 0) | ((steps == 0) & (np.append(0, steps[:-1]) * np.append(steps[1:], 0) == 0)))


def _stretches(depths: Floats, chosen: Bools) -> Floats:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    return np.column_stack([depths[edges[:, 0]], depths[edges[:, 1] - 1]])


def _line(asked: Sounding, log: Log, rows: Floats, reach: Floats | None) -> Floats:
    if reach is not None and (asked.cone or log.are_tests or asked.design_line):
        slack = 1e-9 * np.ptp(reach)
        rows = rows[(rows[:, 0] >= reach[0] - slack) & (rows[:, 0] <= reach[1] + slack)]
    if reach is not None and (not len(rows) or rows[0, 0] > reach[1] or rows[-1, 0] < reach[0]):
        raise InputError(
            "holds no readings. Give two levels y, not depths; or check the datum.", ("between",), asked.between
        )
    if asked.cone and (weak := rows[:, 1] < 0).any():
        log.warnings.append(of_site_data.cone_below_overburden(int(weak.sum()), rows[weak][0, 0]))
        rows = np.column_stack([rows[:, 0], np.maximum(rows[:, 1], 0)])
    if (design := asked.design_line) is not None:
        what = "mean" if design.fractile is None else f"{100 * design.fractile:g}% fractile"
        log.told.append(f"a design line of the {what} over each length of {design.length:g}")
        if design.fractile is not None and np.median(list(map(len, design.windows(rows)))) < FEW_READINGS:
            log.warnings.append(of_site_data.few_readings())
        return design.through(rows)
    if asked.cone or log.are_tests:
        line = without_repeats(rows)
        log.told += ["the mean where a depth has several"] * (len(line) < len(rows))
        return line
    return rows


def _within(line: Floats, reach: Floats, datum: float, log: Log) -> Floats:
    """Cut off at the two depths, or held out to them."""
    inside = line[(line[:, 0] > reach[0] + 1e-9 * np.ptp(reach)) & (line[:, 0] < reach[1] - 1e-9 * np.ptp(reach))]
    # Just within them, so that a step there gives its inner side.
    values = np.interp(reach + np.array([1, -1]) * 1e-12 * np.ptp(reach), *line.T)
    for end, beyond, word in ((0, line[0, 0] - reach[0], "up"), (-1, reach[1] - line[-1, 0], "down")):
        if beyond > _SLIGHT * np.ptp(reach):
            log.told.append(f"held at its end value from y = {datum - line[end, 0]:g} {word} to {datum - reach[end]:g}")
    return np.vstack([[reach[0], values[0]], inside, [reach[1], values[1]]])
