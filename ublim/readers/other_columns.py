"""Columns that are not used, but change what the others mean."""

import re

from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.readers.cells import Row
from ublim.readers.columns import Choice
from ublim.readers.headings import CONE, PORE_PRESSURE, REMOULDED, STRENGTH, read_heading
from ublim.readers.numbers import is_number
from ublim.readers.site import Request
from ublim.readers.units import Unit, own_unit


def heed_other_columns(choice: Choice, rows: list[Row], unit: Unit | None, request: Request) -> None:
    """For a profile or grid whose values are in this `unit`. Refuses, or adds to the choice's warnings."""
    table, column, heading = choice.table, choice.columns["value"], choice.headings["value"]
    rows = [row for row in rows if is_number(row.at(column))]
    for other, own in table.headings.items():
        if other in choice.columns.values():
            continue
        name, words = table.name(other), own.text.casefold()
        in_stress = any(each.dimension == "stress" for each in own.units)
        # A vane has a size and a number, and Cu is also the uniformity of a grading.
        rival = (in_stress and not own.quantity) or re.match(r"d[1-6]0\b", words)
        if rival and "value" not in choice.named and (unit is None or "hydrostatic" in heading.text.casefold()):
            raise InputError(
                f"has {table.name(column)} and {name}, and it is not clear which to use. "
                "Name the one that is meant: columns = { value = '…' }."
            )
        if "thickness" in words and "place" in choice.columns and "place" not in choice.named:
            raise InputError(
                f"has layers with a {name}, but not both their ends. Give columns for the top and the base. "
                f"If its rows are points, write {choice.written('depth', choice.columns['place'])}, or level."
            )
        if re.search(r"gradient|increase|pa ?/ ?m|psf ?/ ?ft", words):
            choice.warnings.append(of_site_data.gradient_not_used(name))
        labels = {cell: row for row in rows if isinstance(cell := row.at(other), str) and not is_number(cell)}
        for text, row in labels.items():
            _heed_label(choice, text, row, unit or own_unit(request.units, "stress"), request.quantity)


def _heed_label(choice: Choice, text: str, row: Row, unit: Unit, quantity: str | None) -> None:
    """A row may give its own unit, or say which of several quantities it holds."""
    label, column = read_heading(text), choice.columns["value"]
    if label.is_only_a_unit and label.units and label.units[0].dimension == "stress" and label.units[0] != unit:
        remedy = choice.written("value", column, label.units[0].name)
        raise row.error(f"It gives its own unit. If all rows have that one, write {remedy}.")
    others = ("other", *CONE, *{STRENGTH, PORE_PRESSURE} - {quantity or STRENGTH})
    if choice.headings["value"].quantity not in (STRENGTH, PORE_PRESSURE) and label.quantity in others:
        raise row.error("It holds another quantity. Give a table with only the rows that are meant.")
    if REMOULDED.search(text) and len(text.split()) == 1:
        choice.warnings.append(of_site_data.remoulded_row(row.line, text))
