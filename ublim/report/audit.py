"""Checking a saved folder: its certificate, and that its report is that of the result."""

import html
import re
from pathlib import Path

from ublim.base import limits
from ublim.errors import VerificationError
from ublim.notices import of_solves
from ublim.notices.notice import has
from ublim.report.words import bounds
from ublim.results.certificate import FIELDS, SUMMARY, open_result, read_folder
from ublim.results.content import LARGEST_BYTES
from ublim.results.result import Result

REPORT = "report.html"


def audit(folder: Path) -> tuple[Result, list[str]]:
    """A result that must prove its bounds, and have its own report; and what could not be checked."""
    content, packed = read_folder(folder)
    result = open_result(content, packed)
    if has(result.notices, of_solves.outdated):
        raise VerificationError(of_solves.outdated().text)
    unchecked = ["its history, in format 1" if result.format == 1 else "its times and options"]
    unchecked.append("its warnings and notes, which are recorded text")
    if result.surface_failure is not None:
        unchecked.append("the place of the failure at the surface")
    if result.problem.seepage is not None:
        unchecked.append("that its stored pore pressure solves the seepage")
    if (folder / REPORT).is_file():
        page = limits.read_bytes(folder / REPORT, LARGEST_BYTES).decode(errors="replace")
        if not _is_report_of(page, result, content["sha256"]):
            raise VerificationError(f"Its {REPORT} belongs to another result, or has been changed. The rest is sound.")
        unchecked.append(f"{REPORT}, but for its answer")
    checked = {SUMMARY, REPORT, *filter(FIELDS.fullmatch, content["files"])}
    return result, unchecked + sorted(each.name for each in folder.iterdir() if each.name not in checked)


def _is_report_of(page: str, result: Result, checksum: str) -> bool:
    """Its words may be those of another version, so only its checksum and its bounds are compared."""
    # That of format 1 has no checksum.
    if (result.format > 1 or "ublim-result" in page) and f'<meta name="ublim-result" content="{checksum}">' not in page:
        return False
    return _states(page, "answer", result.answer) and (result.overall is None or _states(page, "surface", result))


def _states(page: str, paragraph: str, result: Result) -> bool:
    found = re.search(f'id="{paragraph}">(.*?)</p>', page)
    words = html.unescape(found[1]) if found else ""
    if result.lower is None and result.upper is None:
        return not re.search(r"(between|at most|at least) -?\d", words)
    return bounds(result.lower, result.upper) in words
