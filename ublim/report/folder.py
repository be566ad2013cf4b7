"""Writing a result into a folder."""

import json
import os
import tempfile
from functools import partial
from pathlib import Path

from ublim.report.audit import REPORT
from ublim.report.blocks import write_joints
from ublim.report.html import report_page
from ublim.report.members.diagrams import write_members
from ublim.report.pictures import pictures
from ublim.report.vtu import write_mechanism, write_stress
from ublim.results.certificate import FIELDS, SUMMARY, as_json
from ublim.results.content import pack_fields
from ublim.results.result import Result

_OPTIONAL = {
    "mechanism.vtu",
    "surface.png",
    "stress.png",
    "stress.vtu",
    "convergence.png",
    "joints.csv",
    "hodograph.png",
    "solid.png",
    "profiles.png",
    "seepage.png",
    "members.png",
    "members.csv",
}


def save(result: Result, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the files, and give their paths with that of `result.json` first.

    All are made aside and then moved in, `result.json` last: until then the earlier result stands, with its own
    fields. Files that it listed as its own, and that this one lacks, are then removed, as they would mislead.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    images, fields, answer = pictures(result), pack_fields(result), result.answer
    writers = {
        "mechanism.vtu": answer.mechanism and partial(write_mechanism, answer.mechanism),
        "stress.vtu": answer.stress and partial(write_stress, answer.stress),
        "joints.csv": partial(write_joints, answer.joints) if answer.joints else None,
        "members.csv": partial(write_members, answer.members) if answer.members else None,
    }
    names = [REPORT, *images, *(name for name, write in writers.items() if write)]
    text, checksum = as_json(result, fields, names)
    page = report_page(result, images, checksum).encode(errors="backslashreplace")
    contents = {REPORT: page, **images, fields[0]: fields[1], SUMMARY: (text + "\n").encode()}
    outdated = _earlier_files(folder) - {*names, fields[0]}
    with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=folder) as temporary:
        aside = Path(temporary)
        for name, content in contents.items():
            (aside / name).write_bytes(content)
        for name, write in writers.items():
            if write:
                write(aside / name)
        for name in (fields[0], *names, SUMMARY):
            (aside / name).replace(folder / name)
    for name in outdated:
        (folder / name).unlink(missing_ok=True)
    return [folder / name for name in (SUMMARY, *names, fields[0])]


def _earlier_files(folder: Path) -> set[str]:
    try:
        return {
            name
            for name in json.loads((folder / SUMMARY).read_bytes())["files"]
            if name in _OPTIONAL or FIELDS.fullmatch(name)
        }
    except (OSError, ValueError, KeyError, TypeError):
        return set()
