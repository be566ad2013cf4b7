"""A profile, a grid or a cone test from a CSV or xlsx file."""

import re
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.notices.notice import listed
from ublim.readers.cells import Row
from ublim.readers.columns import PLACES, Choice, choose_columns
from ublim.readers.headings import CONE, PORE_PRESSURE, STRENGTH, read_heading
from ublim.readers.numbers import RANGE, Cell, as_numbers, is_number, is_void
from ublim.readers.other_columns import heed_other_columns
from ublim.readers.site import Log, Request, choose_boreholes, spell_unit, unit_of
from ublim.readers.spreadsheet import VALUES, Table, find_table
from ublim.readers.units import Dimension, Unit, as_head, own_unit, split_units

_STRESSES = ("value", "value_at_base", *CONE)
_NOT_MEASURED = re.compile(r"(?i)#?n/?a|n\.?[drtma]\.?|null|none")


def read_table(content: bytes, kind: str, request: Request) -> Log:
    """`kind` is "profile", "grid" or "cone"."""
    if request.tests:
        raise InputError("is no AGS file, so it has no kinds of test. Remove 'test'.")
    wanted = CONE if kind == "cone" else (request.quantity, "value") if request.quantity else VALUES
    table = find_table(content, request.sheet, wanted)
    choice = choose_columns(table, kind, request)
    log = Log(told=[f"sheet {table.sheet.name!r}"] * bool(table.sheet.name), warnings=choice.warnings)
    if table.sheet.hides_rows:
        log.warnings.append(of_site_data.hidden_rows())
    _refuse_split_numbers(table, choice)
    rows = table.rows if kind == "grid" and not request.boreholes else _of_boreholes(choice, request, log)
    if kind != "grid" and len(ground := choice.free("ground level")) == 1:
        choice.take("ground", ground[0])
    if kind == "cone":
        _take_qc_for_gaps(choice, rows)
    cells = _cells(choice, rows, kind, log)
    units = {role: _unit(choice, role) for role in choice.columns}
    _refuse_unclear_units(choice, units, request.units)
    if kind != "cone":
        heed_other_columns(choice, rows, units["value"], request)
    units |= {"base": units["top"]} if "base" not in units and "base" in cells else {}
    large = [role in _STRESSES and (units[role] or own_unit(request.units, "stress")).size < 0.1 for role in cells]
    for role, numbers in zip(cells, as_numbers(list(cells.values()), table.sheet.delimiter, large), strict=True):
        unit = units[role]
        log.values[role] = numbers * (unit.factor(request.units) if unit else 1)
    log.converted = any(units.values())
    if "value" in choice.columns and request.columns is None and choice.headings["value"].quantity in VALUES[:2]:
        log.quantity = choice.headings["value"].quantity
    role = next(each for each in (*PLACES, "top") if each in choice.columns)
    direction = role if role in PLACES[:3] else _direction(choice, role, kind, request, log)
    log.values[direction] = log.values.pop(role)
    _tell(choice, units, direction, request.units, log)
    return log


def _refuse_split_numbers(table: Table, choice: Choice) -> None:
    """In a file parted by commas, 1,200 and 1,5 fall into two cells, and push the rest to the right."""

    def count(row: Row) -> int:
        return sum(map(is_number, row.cells))

    def is_stray(row: Row, column: int) -> bool:
        """A short number under "soil type" is a code."""
        coded = len(str(row.at(column))) < 3 and re.search("(?i)soil|type|mat|strat", table.headings[column].text)
        return is_number(row.at(column)) and is_number(row.at(column - 1)) and not coded

    if table.sheet.delimiter != ",":
        return
    shortest = min((row for row in table.rows if count(row) > 1), key=lambda row: len(row.cells), default=table.rows[0])
    spare = [
        column
        for column, heading in table.headings.items()
        if column not in choice.columns.values()
        and column > min(choice.columns.values())
        and (heading.quantity == "remark" or (not heading.text and table.is_headed))
    ]
    for row in table.rows:
        pushed = len(row.cells) > len(shortest.cells) and count(row) > count(shortest)
        if pushed or any(is_stray(row, column) for column in spare):
            pairs = pairwise(map(str, row.cells[: max(choice.columns.values()) + 2]))
            if any(re.fullmatch(r"-?\d+", left) and re.fullmatch(r"\d+(\.\d+)?", right) for left, right in pairs):
                raise row.error(
                    "A comma may have split a number there. Write thousands without a mark; with decimal commas, part "
                    "the columns by semicolons. Give each column of numbers its own heading, and every cell."
                )


def _of_boreholes(choice: Choice, request: Request, log: Log) -> list[Row]:
    table = choice.table

    def text(cell: Cell) -> str:
        return f"{cell:.15g}" if isinstance(cell, float) else cell

    if "borehole" not in choice.columns:
        found = choice.free("borehole")
        if request.boreholes:
            name = request.boreholes[0].casefold()
            others = found or [each for each in table.headings if each not in choice.columns.values()]
            found = [at for at in others if any(text(row.at(at)).casefold() == name for row in table.rows)] or found
        varied = [at for at in found if len({row.at(at) for row in table.rows} - {""}) > 1]
        choice.take_only("borehole", varied or found[:1], "column of boreholes")
    if "borehole" not in choice.columns:
        if request.boreholes:
            raise InputError(f"has no column that holds {request.boreholes[0]!r}. Remove 'borehole', or use 'sheet'.")
        return table.rows
    column, names = choice.columns.pop("borehole"), [""]
    # A name is often written only where it changes.
    for row in table.rows:
        names.append(text(row.at(column)) or names[-1])
    chosen = choose_boreholes(names[1:], request.boreholes)
    log.told.append(f"borehole {listed(chosen)}")
    log.are_tests = len(chosen) > 1
    return [row for row, name in zip(table.rows, names[1:], strict=True) if name in chosen]


def _take_qc_for_gaps(choice: Choice, rows: list[Row]) -> None:
    """Where qt is missing from rows that have qc, qc and u2 are used too, if they are beyond doubt."""
    if "qt" not in choice.columns or "qc" in choice.columns:
        return
    gaps = [row for row in rows if is_void(row.at(choice.columns["qt"]))]
    for role in ("qc", "u2"):
        found = choice.free(role)
        if role in choice.columns or len(found) != 1 or not any(is_number(row.at(found[0])) for row in gaps):
            return
        heading = choice.table.headings[found[0]]
        has_unit = not heading.unclear and [each.dimension for each in heading.units] == ["stress"]
        if not has_unit or not all(is_number(cell := row.at(found[0])) or is_void(cell) for row in rows):
            return
        choice.take(role, found[0])


def _cells(choice: Choice, rows: list[Row], kind: str, log: Log) -> dict[str, list[Cell]]:
    """Those of each role, in the rows that have a reading. A range such as 2-4.5 becomes a top and a base."""
    columns = choice.columns
    reading = next(columns[each] for each in ("value", "qt", "qc") if each in columns)
    place = next(each for each in (*PLACES, "top") if each in columns)
    # In a table of many quantities, it is usual for some not to have been measured.
    sparse, coded = len(choice.table.headings) > 2, _coded(rows, reading, log)
    has_value = [
        not (is_void(cell) or cell in coded or (sparse and _NOT_MEASURED.fullmatch(str(cell))))
        for cell in (row.at(reading) for row in rows)
    ]
    has_both = {"qt", "qc"} <= columns.keys()
    if has_both:
        has_value = [
            own or (is_void(row.at(reading)) and is_number(qc := row.at(columns["qc"])) and not is_void(qc))
            for own, row in zip(has_value, rows, strict=True)
        ]
    kept = list(compress(rows, has_value))
    if not kept:
        raise InputError(f"has no numbers in {choice.table.name(reading)}. Fill it in, or name another in 'columns'.")
    cells = {role: [row.at(column) for row in kept] for role, column in columns.items()}
    ranges = [RANGE.fullmatch(each) for each in cells[place] if isinstance(each, str) and not is_number(each)]
    if kind == "profile" and place != "top" and len(ranges) == len(kept) and all(ranges):
        del cells[place]
        cells["top"], cells["base"] = ([each[end] for each in ranges if each] for end in (1, 2))
        columns["top"], heading = columns.pop(place), choice.headings.pop(place)
        choice.headings["top"] = heading if place == "place" else read_heading(f"{place} {heading.text}")
    for role, own in cells.items():
        optional = role in ("u2", "fs", "ground") or (has_both and role in CONE)
        for row, cell in zip(kept, own, strict=True):
            if not (is_number(cell) and not is_void(cell)) and not (optional and is_void(cell)):
                raise row.error(f"Give a number in {choice.table.name(columns.get(role, reading))}, or remove the row.")
    log.told.append(f"{len(kept):,} row{'s' * (len(kept) != 1)}")
    if empty := [row for row, own in zip(rows, has_value, strict=True) if not own and any(map(is_number, row.cells))]:
        left_out = f"{len(empty):,} without a value left out, first on line {empty[0].line}"
        log.told[-1] += f" ({left_out})"
        if kind != "cone" and (place == "top" or len(choice.table.headings) == len(columns)):
            log.warnings.append(of_site_data.empty_row(empty[0].line))
    return cells


def _coded(rows: list[Row], column: int, log: Log) -> set[Cell]:
    """999 or 9999 stands for no reading, where the readings are far less."""
    numbers = {cell: str(cell).replace(",", ".") for row in rows if is_number(cell := row.at(column))}
    nines = {cell for cell, text in numbers.items() if re.fullmatch(r"9{3,}(\.[09]*)?", text)}
    others = [
        abs(float(text)) for cell, text in numbers.items() if cell not in nines and re.fullmatch(r"-?\d*\.?\d*", text)
    ]
    coded = {cell for cell in nines if others and float(numbers[cell]) > 5 * np.median(others)}
    log.warnings += [of_site_data.void_code(numbers[cell]) for cell in sorted(coded, key=str)]
    return coded


def _dimension(role: str) -> Dimension:
    return "stress" if role in _STRESSES else "length"


def _remedy(choice: Choice, role: str, unit: str = "UNIT") -> str:
    column = choice.columns[role]
    if role == "place":
        role = "level" if choice.headings[role].quantity in ("level", "y") else "depth"
    return f"Put the unit in the heading, or write it as in {choice.written(role, column, unit)}."


def _unit(choice: Choice, role: str) -> Unit | None:
    heading = choice.headings[role]
    if heading.quantity in (PORE_PRESSURE, "u2") and role in _STRESSES:
        heading = replace(heading, units=tuple(map(as_head, heading.units)))
    return unit_of(heading, _dimension(role), _remedy(choice, role))


def _refuse_unclear_units(choice: Choice, units: dict[str, Unit | None], system: str) -> None:
    """A column without a unit is in the problem's, unless something in the file speaks against that."""
    for first, second in (("top", "base"), ("value", "value_at_base")):
        if first in units and second in units:
            units[first], units[second] = units[first] or units[second], units[second] or units[first]
    in_titles = [(unit, title) for title in choice.table.titles for unit in split_units(title)[0]]
    for role in (each for each, unit in units.items() if unit is None and each != "ground"):
        own = own_unit(system, _dimension(role))
        doubts = [f"another column is in {unit.name}" for unit in units.values() if unit and unit.system != system]
        doubts += [
            f"the file says {title[:60]!r}"
            for unit, title in in_titles
            if unit.system != system or (unit.dimension == own.dimension == "stress" and unit != own)
        ]
        doubts += ["cone readings come in several"] * (role in CONE)
        if doubts:
            name = choice.table.name(choice.columns[role])
            raise InputError(f"gives no unit for {name}, and {doubts[0]}. {_remedy(choice, role)}")
    if "ground" in units:
        units["ground"] = units["ground"] or next(units[each] for each in (*PLACES, "top") if each in units)


def _direction(choice: Choice, role: str, kind: str, request: Request, log: Log) -> str:
    """Whether a column holds depths or levels."""
    said, column, places = choice.headings[role].quantity, choice.columns[role], log.values[role]
    name = choice.table.name(column)
    if not choice.table.is_headed:
        _refuse_telling_titles(choice, kind, request)
    if role == "top":
        downwards = log.values["base"] > places
        said = said if said in ("depth", "level") else choice.headings.get("base", choice.headings[role]).quantity
        if said == "level" or (said == "depth" and log.values["base"].max() > 0):
            return said
        if downwards.all() and places.min() >= 0:
            return "depth"
        raise InputError(
            f"does not say whether {name} is a depth or a level. Put 'depth' or 'level' in its heading; depths are "
            "positive downwards."
        )
    if said == "level" or (said == "y" and (kind == "grid" or not request.has_datum)):
        return "level"
    if said == "depth" and (places.max() > 0 or not places.any()):
        return "depth"
    as_level, as_depth = (choice.written(each, column) for each in ("y" if kind == "grid" else "level", "depth"))
    if kind == "grid" and said in ("", "z", "remark"):
        if said == "z" and places.min() >= 0:
            log.warnings.append(of_site_data.taken_as_levels(name, as_depth, as_level))
        return "level"
    rising = (np.diff(places) >= 0).all() and places.min() >= 0
    if said in ("", "remark") or (said in ("z", "y") and rising):
        if said in ("z", "y") or places[0] > places[-1]:
            log.warnings.append(of_site_data.taken_as_depths(name, as_depth, as_level))
        return "depth"
    negative = f"; or {choice.written('height', column)} if it is negative below the datum" * bool(places.min() < 0)
    raise InputError(
        f"does not say whether {name} is a depth or a level. Write {as_level} if it is y; or {as_depth} if it is "
        f"positive below the datum{negative * (kind != 'grid')}."
    )


def _refuse_telling_titles(choice: Choice, kind: str, request: Request) -> None:
    """Columns without headings are not taken in order if the text over them speaks of something else."""
    against = {*CONE, *({STRENGTH, PORE_PRESSURE} - {request.quantity} if request.quantity else ())}
    against |= {"depth"} if kind == "grid" else {"level", "z", "unclear"}
    for title in choice.table.titles if request.columns is None else ():
        words = re.findall(r"[^\W\d_]\w+", re.sub(r"(?i)(ground|water|sea)[ _]?(level|elev\w*)", "", title))
        if any(read_heading(each).quantity in against or "modul" in each.lower() for each in words):
            raise InputError(
                f"has no row of headings, and says {title[:60]!r}. Head each column, or give the roles by number, "
                "as in columns = { level = 1, value = 2 }."
            )


def _tell(choice: Choice, units: dict[str, Unit | None], direction: str, system: str, log: Log) -> None:
    table = choice.table
    meanings = {"depth": "depths below the datum", "level": "levels y", "height": "heights above the datum"}
    roles = dict.fromkeys(PLACES, meanings[direction]) | {
        "top": f"the layers' tops, {meanings[direction]}"
        if "base" in choice.columns
        else f"layers, {meanings[direction]}",
        "base": "their bases",
        "value": "the value",
        "value_at_base": "that at the base",
    }
    for role, column in sorted(choice.columns.items(), key=lambda each: each[1]):
        if role != "ground":
            unit = spell_unit(units[role], _dimension(role), system)
            log.told.append(f"{table.name(column)} as {roles.get(role, role)}, {unit}")
    unused = [
        at for at, each in table.headings.items() if at not in choice.columns.values() and each.quantity != "borehole"
    ]
    if unused:
        log.told.append(f"not used: {table.listed(unused[:12])}{', …' * (len(unused) > 12)}")
