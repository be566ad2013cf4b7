"""Any file of site data, by what it holds and not by its name."""

import re
from pathlib import Path

from ublim.base import limits
from ublim.errors import InputError
from ublim.readers.ags import read_ags
from ublim.readers.bro import read_bro
from ublim.readers.cells import text_lines
from ublim.readers.columns import USE_AS_CONE
from ublim.readers.gef import read_gef
from ublim.readers.site import Log, Request
from ublim.readers.tables import read_table

# What each format has near its start. A title or a comment may come first.
_SIGNS = {
    "XML": rb"\A<",
    "GEF": rb'(?i)\A"?# *GEFID|[\r\n][ \t"]*# *COLUMNINFO *=',
    "AGS4": rb'(?i)(?:\A|[\r\n])[ \t]*"?GROUP"? *[,;\t] *"?\w{4}"?[,;"\s]*[\r\n][ \t]*"?HEADING'
    rb'|(?-i:(?:\A|[\r\n])"?GROUP"?,"?[A-Z0-9]{4}"?[, \t]*[\r\n])',
    "AGS3": rb'(?:\A|[\r\n])[ \t]*"?\*\*\??\w{4}"?[,;"\s]*[\r\n][ \t]*"?\*\??\w{4}_',
}


def read_site_file(path: Path, kind: str, request: Request) -> Log:
    """`kind` is "profile", "grid" or "cone"."""
    content = limits.read_bytes(path)
    # Without its zeros, the start of UTF-16 reads as ASCII.
    start = b"" if content.startswith(b"PK") else content[:4000].replace(b"\0", b"")
    start = start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    signs = [(found.start(), name) for name, sign in _SIGNS.items() if (found := re.search(sign, start))]
    if not signs:
        return read_table(content, kind, request)
    # The first decides, as the dictionary in an AGS3 file has rows that look like AGS4.
    form = min(signs)[1]
    for key in ("columns", "sheet"):
        if getattr(request, key) is not None:
            raise InputError(f"is in {form}, which says itself what its columns are. Remove {key!r}.")
    if kind == "cone" and request.tests:
        raise InputError("is read as a cone test. Remove 'test'.")
    if form in ("AGS3", "AGS4"):
        return read_ags(text_lines(content), form == "AGS3", kind, request)
    if kind != "cone":
        raise InputError(f"is in {form}, from which no strength is read, but it may hold a cone test. {USE_AS_CONE}")
    return read_gef(text_lines(content), request) if form == "GEF" else read_bro(content, request)
