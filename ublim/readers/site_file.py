"""Any file of site data, by what it holds and not by its name."""

import re
from pathlib import Path

from ublim.base import limits
from ublim.errors import InputError
from ublim.readers.ags import read_ags
from ublim.readers.cells import text_lines
from ublim.readers.columns import USE_AS_CONE
from ublim.readers.gef import read_gef
from ublim.readers.site import Log, Request
from ublim.readers.tables import read_table


def read_site_file(path: Path, kind: str, request: Request) -> Log:
    """`kind` is "profile", "grid" or "cone"."""
    content = limits.read_bytes(path)
    # Without its zeros, the start of UTF-16 reads as ASCII.
    start = (
        b"" if content.startswith(b"PK") else content[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n")
    )
    is_gef, is_ags = (
        start.startswith(b"#GEFID"),
        re.search(rb'(?:^|[\r\n])"?GROUP"?,"?[A-Z0-9]{4}"?[, \t]*[\r\n]', start),
    )
    if start.startswith(b'"**'):
        raise InputError("is an AGS3 file. Convert it to AGS4.")
    if start.startswith(b"<"):
        raise InputError("is an XML file. Export it as GEF, AGS4, CSV or xlsx.")
    if not is_gef and not is_ags:
        return read_table(content, kind, request)
    for key in ("columns", "sheet"):
        if getattr(request, key) is not None:
            raise InputError(f"is a GEF or AGS4 file, which says itself what its columns are. Remove {key!r}.")
    if kind == "cone" and request.tests:
        raise InputError("is read as a cone test. Remove 'test'.")
    if is_ags:
        return read_ags(text_lines(content), kind, request)
    if kind != "cone":
        raise InputError(f"is a GEF file, which holds no strength, but may hold a cone test. {USE_AS_CONE}")
    return read_gef(text_lines(content), request)
