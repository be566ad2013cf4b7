"""Reading a user's text file."""

import codecs

from ublim.errors import InputError

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def marked_encoding(content: bytes) -> str | None:
    """That which its first bytes show."""
    encoding = next((name for mark, name in _MARKED_ENCODINGS.items() if content.startswith(mark)), None)
    if encoding is None and content[:2].count(0) == 1:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return encoding


def decode(content: bytes) -> tuple[str, int | None]:
    """Text with plain line ends. If it is not Unicode, it is read as Windows-1252: then also the first such line."""
    encoding, line = marked_encoding(content), None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = len((content[: error.start] + b".").splitlines())
        if encoding is not None:
            raise InputError(f"line {line} is not valid Unicode text. Save the file as UTF-8.") from None
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("is not a text file. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n"), line
