"""Keeping users' text as text."""

import unicodedata


def plain(text: str) -> str:
    """The text with control characters spelt out, so that a title cannot command a terminal or break a line."""
    return "".join(ascii(each)[1:-1] if unicodedata.category(each) in ("Cc", "Cs") else each for each in text)
