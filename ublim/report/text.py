"""Units' names, and keeping users' text as text."""

import unicodedata

from ublim.problem.problem import Problem
from ublim.problem.table import Table

UNITS = {
    "SI": {"length": "m", "stress": "kPa", "weight": "kN/m³", "force": "kN/m", "moment": "kN·m/m"},
    "US": {"length": "ft", "stress": "psf", "weight": "pcf", "force": "lb/ft", "moment": "lb·ft/ft"},
}

_PER_LENGTH = ("bond", "lateral_resistance", "weight")


def units_of(problem: Problem) -> dict[str, str]:
    """Unless the strain is plane, forces are totals."""
    own = UNITS[problem.units]
    return own | {key: own[key].split("/")[0] for key in ("force", "moment") if problem.space != "plane"}


def unit_of(member: Table, key: str, units: str) -> str:
    """That of a member's capacity: of one member if it has a spacing, and otherwise per unit length out of plane."""
    own = UNITS[units]
    if getattr(member, "spacing", None) is None:
        return own["moment" if key == "plastic_moment" else "stress" if key in _PER_LENGTH else "force"]
    return own["force"] if key in _PER_LENGTH else own["moment" if key == "plastic_moment" else "force"].split("/")[0]


def capacity_text(member: Table, keys: tuple[str, ...], units: str) -> str:
    """Those of the keys that it has, and its spacing."""
    parts = [
        f"{key.replace('_', ' ')} "
        + (f"{value:g} {unit_of(member, key, units)}" if isinstance(value, float) else "varies")
        for key in keys
        if (value := getattr(member, key, None))
    ]
    spacing = getattr(member, "spacing", None)
    return ", ".join(parts) + (f", every {spacing:g} {UNITS[units]['length']}" if spacing else "")


def as_cell(text: str) -> str:
    """A spreadsheet would run some text as a formula."""
    return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + plain(text)


def plain(text: str) -> str:
    """The text with control characters spelt out, so that a title cannot command a terminal or break a line."""
    return "".join(ascii(each)[1:-1] if unicodedata.category(each) in ("Cc", "Cs") else each for each in text)
