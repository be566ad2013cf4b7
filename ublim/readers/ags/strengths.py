"""Vane and triaxial strengths from an AGS file."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.notices.notice import listed
from ublim.readers.ags.cone import CONE_GROUPS
from ublim.readers.ags.groups import HOLE, AgsFile, Group, Row
from ublim.readers.columns import USE_AS_CONE
from ublim.readers.scans import plain_number
from ublim.readers.site import Log, Request, choose_boreholes
from ublim.readers.units import Dimension


@dataclass(frozen=True)
class _Test:
    """The `group` of a kind of test, the headings of its `strengths`, and the `parent` group of its specimens."""

    group: str
    strengths: tuple[str, ...]
    parent: str = ""


_CONSOLIDATED = "consolidated_triaxial"
_AGS4 = {
    "vane": _Test("IVAN", ("IVAN_IVAN",)),
    "lab_vane": _Test("LVAN", ("LVAN_VNPK",)),
    "triaxial": _Test("TRIT", ("TRIT_CU", "TRIT_DEVF"), "TRIG"),
    _CONSOLIDATED: _Test("TRET", ("TRET_CU", "TRET_DEVF"), "TREG"),
}
# AGS3 keeps every kind of triaxial test in the same groups, and may give a strength for the specimen alone.
_TRIAXIAL = _Test("TRIX", ("TRIX_CU", "TRIX_DEVF", "TRIG_CU"), "TRIG")
_AGS3 = {
    "vane": _AGS4["vane"],
    "lab_vane": _Test("CLSS", ("CLSS_VNPK", "CLSS_HVP")),
    "triaxial": _TRIAXIAL,
    _CONSOLIDATED: _TRIAXIAL,
}
_DEPTHS = ("IVAN_DPTH", "SPEC_DPTH", "SAMP_TOP")
_SPECIMEN = (HOLE, "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH")


def read_strengths(file: AgsFile, request: Request, log: Log) -> list[str]:
    """Gives the hole of each row."""
    kinds = _AGS3 if file.is_ags3 else _AGS4
    found = {name: _results(file, name, test) for name, test in kinds.items()}
    tests, chosen = _choose(file, kinds, found, request)
    log.told.append(f"borehole {listed(chosen)}")
    holes, depths, values = [], [], []
    for name in tests:
        test = kinds[name]
        # Also the rows that seem to have no strength, which a fault may have taken.
        log.warnings += file.group(test.group).at(chosen).having(*test.strengths).check(*test.strengths)
        group = _usable(file, name, test, found[name].at(chosen), log)
        depth = _first_of(file, group, _DEPTHS, "length", request, log)
        value = _first_of(file, group, test.strengths, "stress", request, log)
        kept = np.isfinite(depth) & np.isfinite(value)
        if (np.isnan(depth) & np.isfinite(value)).any():
            log.warnings.append(of_site_data.test_without_depth(name))
        holes += group.where(kept).texts(HOLE)
        depths.append(depth[kept])
        values.append(value[kept])
    log.told.insert(1, f"{len(holes):,} row{'s' * (len(holes) != 1)}")
    log.values |= {"depth": np.concatenate(depths), "value": np.concatenate(values)}
    return holes


def _specimen(row: Row) -> tuple[object, ...]:
    """What ties a result to its specimen. A depth is the same with any number of decimals."""
    texts = map(row.text, _SPECIMEN)
    return tuple(
        plain_number(text) if heading in _DEPTHS and np.isfinite(plain_number(text)) else text
        for heading, text in zip(_SPECIMEN, texts, strict=True)
    )


def _of_specimens(file: AgsFile, test: _Test, group: Group, ending: str) -> list[str]:
    """For each row, what the parent group says of its specimen, in capitals."""
    heading = f"{test.parent}_{ending}"
    said = {_specimen(row): row.text(heading).upper() for row in file.group(test.parent).rows if row.text(heading)}
    return [said.get(_specimen(row), "") for row in group.rows]


def _results(file: AgsFile, name: str, test: _Test) -> Group:
    """The rows that hold a strength from this kind of test."""

    def filled(group: Group) -> Group:
        return group.where(any(map(row.text, test.strengths)) for row in group.rows)

    group = filled(file.group(test.group))
    if test is not _TRIAXIAL:
        return group
    staged = set(map(_specimen, group.rows))
    group = Group(group.rows + [row for row in filled(file.group(test.parent)).rows if _specimen(row) not in staged])
    types = _of_specimens(file, test, group, "TYPE")
    return group.where(each.startswith("C") == (name == _CONSOLIDATED) for each in types)


def _choose(
    file: AgsFile, kinds: dict[str, _Test], found: dict[str, Group], request: Request
) -> tuple[list[str], list[str]]:
    """The kinds of test, and the holes."""
    present = [name for name, each in found.items() if each.rows]
    # A specimen that was consolidated in the laboratory does not have the strength of the ground.
    tests = list(dict.fromkeys(request.tests)) or [name for name in present if name != _CONSOLIDATED]
    missing = [name for name in tests if name not in present]
    for test in (kinds[name] for name in (missing if tests else kinds)):
        file.group(test.group).having(*test.strengths).check(*test.strengths)
    held = f"It has {listed(present)}." if present else USE_AS_CONE if file.rows.keys() & CONE_GROUPS else ""
    if missing:
        raise InputError(f"has no test {missing[0]!r} ({kinds[missing[0]].group}). {held}".strip())
    if not tests:
        remedy = " Name it in test." if present else ""
        raise InputError(f"has no vane or unconsolidated triaxial strengths. {held}{remedy}".strip())
    for name in () if request.boreholes else tests:
        found[name].check(*kinds[name].strengths)
    holes = [hole for name in tests for hole in found[name].texts(HOLE)]
    chosen = choose_boreholes(holes, request.boreholes)
    tests = [name for name in tests if found[name].at(chosen).rows]
    if len(tests) > 1 and not request.tests:
        raise InputError(f"has the tests {listed(tests)}. Choose: test = {tests[0]!r}, or a list to pool them.")
    return tests, chosen


def _usable(file: AgsFile, name: str, test: _Test, group: Group, log: Log) -> Group:
    """Without remoulded specimens, drained tests, and the later stages of a consolidated one."""
    if not test.parent:
        log.told.append("vane strengths as measured, with no correction but 'factor'")
        return group
    typed = name == _CONSOLIDATED or test is _TRIAXIAL
    needed = [f"{test.parent}_{each}" for each in (("COND", "TYPE") if typed else ("COND",))]
    log.warnings += file.group(test.parent).at(group.texts(HOLE)).having(*needed).check(*needed)
    kept = np.array([not each.startswith("RE") for each in _of_specimens(file, test, group, "COND")], bool)
    types = _of_specimens(file, test, group, "TYPE")
    if name == _CONSOLIDATED:
        specimens = list(map(_specimen, group.rows))
        stages = [(len(each), each) for each in group.texts(f"{test.group}_TESN")]
        first: dict[object, tuple[int, str]] = {}
        for specimen, stage in zip(specimens, stages, strict=True):
            first[specimen] = min(stage, first.get(specimen, stage))
        kept &= ["U" in kind and first[own] == stage for kind, own, stage in zip(types, specimens, stages, strict=True)]
        log.warnings.append(of_site_data.consolidated_test())
    if not kept.all():
        log.told.append(f"{(~kept).sum()} rows left out as remoulded, not undrained, or later stages")
    if typed and name != _CONSOLIDATED:
        # UU, UUM and UNC; some laboratories write QU for quick undrained. Half of any other deviator may be drained.
        known = np.array([each.startswith(("U", "Q")) for each in types], bool)
        stated = np.array([bool(row.text("TRIX_CU") or row.text("TRIG_CU")) for row in group.rows], bool)
        if (unknown := kept & ~known).any():
            log.warnings.append(of_site_data.unknown_triaxial_type(unknown.sum(), (unknown & ~stated).sum()))
        kept &= known | stated
        if not kept.any() and unknown.any():
            raise InputError("does not say whether its triaxial tests were undrained. Give their TRIG_TYPE, as UU.")
    return group.where(kept)


def _first_of(
    file: AgsFile, group: Group, headings: tuple[str, ...], dimension: Dimension, request: Request, log: Log
) -> Floats:
    """For each row, the number under the first of the headings that has one. A deviator stress counts by half."""
    found = np.full(len(group.rows), np.nan)
    for heading in headings:
        lacking = np.isnan(found)
        if (rest := group.where(lacking)).has(heading):
            column = rest.column(heading, dimension, request.units, file.usual_unit(dimension))
            share, meaning = (0.5, "twice the value") if heading.endswith("_DEVF") else (1, "the value")
            found[lacking] = share * column.values
            log.warnings += column.warnings
            if np.isfinite(column.values).any():
                meaning = "depths below the datum" if dimension == "length" else meaning
                log.told.append(f"{heading} as {meaning}, {column.unit}")
    return found
