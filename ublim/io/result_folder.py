"""Writing a result into a folder."""

import json
import os
import warnings
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

import ublim
from ublim.io.folders import replacing
from ublim.io.vtu import write_mechanism, write_stress
from ublim.report.blocks import hodograph_figure, write_joints
from ublim.report.convergence import convergence_figure
from ublim.report.figures import mechanism_figure, stress_figure
from ublim.result import Result

FORMAT = 1
_SUMMARY = "result.json"
_OPTIONAL = {"mechanism.vtu", "stress.png", "stress.vtu", "convergence.png", "joints.csv", "hodograph.png"}


def as_json(result: Result) -> str:
    content = {
        "format": FORMAT,
        "ublim_version": ublim.__version__,
        "title": result.problem.title,
        "quantity": result.quantity,
        "method": result.method,
        "lower": result.lower,
        "upper": result.upper,
        "gap_percent": result.gap_percent,
        "is_estimate": result.is_estimate,
        "status": result.status,
        "seconds": round(result.seconds, 3),
        "warnings": result.warnings,
        "notes": result.notes,
        "verification": dict(result.verification),
        "free_coordinates": dict(result.free_coordinates),
        "history": [asdict(step) for step in result.history],
        "files": list(_writers(result)),
        "problem": result.problem.model_dump(exclude_none=True),
    }
    return json.dumps(content, indent=1, allow_nan=False, default=lambda function: "a Python function")


def save(result: Result, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the files, each whole or not at all, and give their paths.

    Files that an earlier result listed as its own, and that this one lacks, are removed: they would mislead.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    writers = _writers(result)
    for name in _earlier_files(folder) - set(writers):
        (folder / name).unlink(missing_ok=True)
    with replacing(folder / _SUMMARY) as path:
        path.write_text(as_json(result) + "\n", encoding="utf-8")
    for name, write in writers.items():
        with replacing(folder / name) as path, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from font")
            write(path)
    return [folder / name for name in (_SUMMARY, *writers)]


def _writers(result: Result) -> dict[str, Callable[[Path], None]]:
    def picture(draw: Callable[[Result], Figure]) -> Callable[[Path], None]:
        return lambda path: draw(result).savefig(path, format="png", dpi=200, bbox_inches="tight", pad_inches=0.15)

    writers = {"mechanism.png": picture(mechanism_figure)}
    if result.mechanism is not None:
        writers["mechanism.vtu"] = partial(write_mechanism, result.mechanism)
    if result.stress is not None:
        writers |= {"stress.png": picture(stress_figure), "stress.vtu": partial(write_stress, result.stress)}
    if result.joints:
        writers |= {"hodograph.png": picture(hodograph_figure), "joints.csv": partial(write_joints, result.joints)}
    if result.history and (result.lower is not None or result.upper is not None):
        writers["convergence.png"] = picture(convergence_figure)
    return writers


def _earlier_files(folder: Path) -> set[str]:
    try:
        return set(json.loads((folder / _SUMMARY).read_bytes())["files"]) & _OPTIONAL
    except (OSError, ValueError, KeyError, TypeError):
        return set()
