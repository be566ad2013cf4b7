"""Time, memory and accuracy on problems with known answers, through the command, as a Markdown table.

python benchmarks/known_answers.py [NAME ...] [-- options of ublim solve]
"""

import json
import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import suppress
from pathlib import Path

import psutil

PROBLEMS = Path(__file__).parent / "problems"


def measure(problem: Path, options: list[str]) -> tuple[dict, float, float]:
    """The result, the wall time, and the peak memory of the command and its solvers together, in GB."""
    with tempfile.TemporaryDirectory() as out:
        start, peak = time.monotonic(), 0
        command = [sys.executable, "-m", "ublim", "solve", problem, "--out", out, *options]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
            time.sleep(0.3)
        return json.loads((Path(out) / "result.json").read_text()), time.monotonic() - start, peak / 1e9


def main(arguments: list[str]) -> None:
    split = arguments.index("--") if "--" in arguments else len(arguments)
    names, options = arguments[:split], arguments[split + 1 :]
    print("| Problem | Known | Lower | Upper | Seconds | GB |\n|---|---|---|---|---|---|")
    for problem in [PROBLEMS / f"{name}.toml" for name in names] or sorted(PROBLEMS.glob("*.toml")):
        text = problem.read_text(encoding="utf-8")
        known, title = text.splitlines()[0].lstrip("# "), tomllib.loads(text)["title"]
        result, seconds, memory = measure(problem, options)
        print(
            f"| {title} | {known} | {result['lower'] or ''} | {result['upper']} | {seconds:.0f} | {memory:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
