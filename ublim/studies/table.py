"""A study's runs as CSV."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from ublim.report.text import as_cell, plain
from ublim.studies.run import Run

NAME = "results.csv"
_HEADINGS = ("lower", "upper", "status", "gap_percent", "verdict", "seconds", "reason", "warnings")
_OF_OVERALL = (*(f"overall_{each}" for each in (*_HEADINGS[:5], "warnings")), "skin_depth", "skin_cohesion")


def heading(keys: Sequence[str]) -> bytes:
    return lines([[*keys, *_HEADINGS, *_OF_OVERALL]])


def rows(runs: Iterable[Run], keys: Sequence[str]) -> bytes:
    return lines(
        [
            *(run.values[key] for key in keys),
            *_bracket(run),
            *(round(run.seconds, 2), run.reason, " ".join(run.warnings)),
            *_overall_cells(run.overall),
        ]
        for run in runs
    )


def _bracket(run: Run) -> list[object]:
    return [run.lower, run.upper, run.status, run.gap_percent and round(run.gap_percent, 4), run.verdict]


def _overall_cells(run: Run | None) -> list[object]:
    if run is None or run.skin is None:
        return [None] * len(_OF_OVERALL)
    return [*_bracket(run), " ".join(run.warnings), run.skin["depth"], run.skin["cohesion"]]


def lines(table: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in table)
    return text.getvalue().encode()


def spell(value: object) -> str:
    """A value as it would be typed."""
    return plain(value) if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def replace_file(path: Path, content: bytes) -> None:
    """A kill leaves the old content or the new, whole.

    On Windows a file that is open in a spreadsheet cannot be replaced. The content then goes into its stand-in.
    """
    aside = path.with_name(f".unfinished-{path.name}")
    aside.write_bytes(content)
    try:
        aside.replace(path)
    except PermissionError:
        aside.replace(stand_in(path))
    else:
        with suppress(PermissionError):
            stand_in(path).unlink(missing_ok=True)


def stand_in(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-latest")


def _cell(value: object) -> str:
    return "" if value is None else as_cell(value) if isinstance(value, str) else spell(value)
