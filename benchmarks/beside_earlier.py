"""Whole commands, turn about with those of an earlier commit, as Markdown.

python benchmarks/beside_earlier.py COMMIT [FILE ...] [--method NAME]

The problems are those of benchmarks/problems and examples, unless files are given. Both run in this environment.
"""

import argparse
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from compare import HERE, PROBLEMS, row, table

SLOWEST = 5


def unpack(commit, folder):
    archive = subprocess.run(["git", "archive", commit, "ublim"], cwd=HERE.parent, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)


def solve(package, file, method):
    """The seconds, and the result or None if there is no upper bound."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "ublim", "solve", file.absolute(), "--method", method, "--json"]
        start = time.monotonic()
        run = subprocess.run(
            command, cwd=folder, env=os.environ | {"PYTHONPATH": str(package)}, capture_output=True, check=False
        )
        seconds = time.monotonic() - start
    result = json.loads(run.stdout) if run.returncode == 0 else None
    return seconds, result if result and result["upper"] is not None else None


def bounds(result):
    return " to ".join(str(result[side]) for side in ("lower", "upper") if result[side] is not None)


def compare(earlier, files, method):
    table("Problem", "Before", "Seconds", "Now", "Seconds", "Times as quick", "Upper bound, %", "Status")
    times, rises = [], []
    for file in files:
        then, before = solve(earlier, file, method)
        now, after = solve(HERE.parent, file, method) if before else (None, None)
        if not before or not after:
            row(
                file.stem, bounds(before) if before else "no bound", f"{then:.1f}", "no bound" * bool(before), *[""] * 4
            )
            continue
        times.append((then, now))
        rises.append(100 * (after["upper"] - before["upper"]) / abs(before["upper"]))
        cells = bounds(before), f"{then:.1f}", bounds(after), f"{now:.1f}", f"{then / now:.2f}", f"{rises[-1]:+.2f}"
        row(file.stem, *cells, f"{before['status']}, {after['status']}")
    slowest = sorted(times)[-SLOWEST:]
    print(
        f"\nIn the median of {len(times)}: {statistics.median(then / now for then, now in times):.2f} times as quick."
    )
    print(f"The {len(slowest)} that were slowest: {', '.join(f'{then / now:.1f}' for then, now in slowest)} times.")
    print(f"The upper bound changes by {min(rises):+.2f}% to {max(rises):+.2f}%.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--method", default="bracket")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as unpacked:
        unpack(given.commit, unpacked)
        compare(
            unpacked, given.files or [*PROBLEMS.values(), *sorted(HERE.parent.glob("examples/*.toml"))], given.method
        )
