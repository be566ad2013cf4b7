"""Units' names, and keeping users' text as text."""

import unicodedata

UNITS = {
    "SI": {"length": "m", "stress": "kPa", "weight": "kN/m³", "force": "kN/m", "moment": "kN·m/m"},
    "US": {"length": "ft", "stress": "psf", "weight": "pcf", "force": "lb/ft", "moment": "lb·ft/ft"},
}


def plain(text: str) -> str:
    """The text with control characters spelt out, so that a title cannot command a terminal or break a line."""
    return "".join(ascii(each)[1:-1] if unicodedata.category(each) in ("Cc", "Cs") else each for each in text)
