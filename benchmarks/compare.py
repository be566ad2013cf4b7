"""Wall time and peak memory to a verified bracket, beside the textbook method and other programs, as Markdown.

python benchmarks/compare.py [--parts answers baseline peers] [--problems NAME ...] [--cap SECONDS]

Each figure is that of a fresh process with all its children. The peers are installed from PyPI into their own
environment, benchmarks/.peers.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import tomllib
import venv
from contextlib import suppress
from pathlib import Path

import psutil

HERE = Path(__file__).parent
PROBLEMS = {path.stem: path for path in sorted(HERE.glob("problems/*.toml"))}
PEERS = {"pyslope": "pyslope 1.4.0, Bishop search", "spencer": "xslope 1.1.1, Spencer search"}
PEERS["reduction"] = "xslope 1.1.1, finite-element strength reduction"
PEER_PACKAGES = ("pyslope==1.4.0", "xslope[fem]==1.1.1")
FOR_BASELINE = ("slope_10m", "vertical_cut", "footing_on_clay")
MORE_ANSWERS = [
    (name, options)
    for name in ("footing_on_clay", "vertical_cut")
    for options in ("--gap 0.1", "--method dlo", "--method blocks")
] + [("vertical_cut", "--gap 0.025")]


def measure(command, cap):
    """What it printed, its seconds or None if the cap ended it, and its peak memory in GB."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as printed:
        start, peak, seconds = time.monotonic(), 0, None
        process = psutil.Popen(command, stdout=printed, stderr=subprocess.DEVNULL, cwd=folder)
        while seconds is None and time.monotonic() - start < cap:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            with suppress(psutil.TimeoutExpired):
                if process.wait(0.2):
                    sys.exit(f"This failed: {' '.join(map(str, command))}")
                seconds = time.monotonic() - start
        with suppress(psutil.NoSuchProcess):
            process.kill()
        printed.seek(0)
        return printed.read(), seconds, peak / 1e9


def table(*headings):
    print()
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def title(name):
    return tomllib.loads(PROBLEMS[name].read_text(encoding="utf-8"))["title"]


def answers(names):
    table("Problem", "Known", "Options", "Lower", "Upper", "Seconds", "GB")
    for name, options in sorted([(name, "") for name in names] + [each for each in MORE_ANSWERS if each[0] in names]):
        command = [sys.executable, "-m", "ublim", "solve", PROBLEMS[name], "--json", *options.split()]
        printed, seconds, memory = measure(command, 200)
        result, known = json.loads(printed), PROBLEMS[name].read_text(encoding="utf-8").splitlines()[0].lstrip("# ")
        subject = ("", "", f"`{options}`") if options else (title(name), known, "")
        row(*subject, result["lower"] or "", result["upper"], f"{seconds:.1f}", f"{memory:.1f}")


def bracket(way, name, cap, *more):
    """The last bracket that a way of solving reached."""
    printed, seconds, memory = measure([sys.executable, HERE / "ways.py", way, PROBLEMS[name], *more], cap)
    return json.loads(printed.splitlines()[-1]), seconds, memory


def baseline(names, cap):
    table("Problem", "Way", "Gap, %", "Triangles", "Seconds", "GB", "Outside the solver and gmsh")
    for name in names:
        own, quickest, memory = bracket("defaults", name, cap)
        outside = bracket("defaults", name, cap, "--outside")[0]["outside"]
        cells = f"{own['gap']:.2f}", own["triangles"], f"{quickest:.1f}", f"{memory:.1f}", f"{outside:.0%}"
        row(title(name), "defaults", *cells)
        other, seconds, memory = bracket("textbook", name, cap)
        time_taken = f"{'over ' * (seconds is None)}{seconds or cap:.0f} ({(seconds or cap) / quickest:.0f} times)"
        row("", "textbook", f"{other['gap']:.2f}", other["triangles"], time_taken, f"{memory:.1f}", "")


def peers(environment, cap):
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(environment, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "-q", *PEER_PACKAGES], check=True, stdout=sys.stderr)
    table("Program", "Safety factor", "Seconds", "Of which in the analysis", "GB")
    own, seconds, memory = bracket("defaults", "slope_10m", cap)
    row("ublim", f"{own['lower']} to {own['upper']}", f"{seconds:.1f}", f"{own['seconds']:.1f}", f"{memory:.1f}")
    for peer, name in PEERS.items():
        printed, seconds, memory = measure([python, HERE / "peers.py", peer], cap)
        if seconds is None:
            row(name, "not finished", f"over {cap:.0f}", "", f"{memory:.1f}")
        else:
            factor, in_analysis = json.loads(printed.splitlines()[-1])
            row(name, f"{factor:.3f}", f"{seconds:.1f}", f"{in_analysis:.1f}", f"{memory:.1f}")


if __name__ == "__main__":
    parts = ["answers", "baseline", "peers"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS)
    parser.add_argument("--cap", type=float, default=120, help="for each run of the baseline or a peer")
    parser.add_argument("--environment", type=Path, default=HERE / ".peers")
    given = parser.parse_args()
    if "answers" in given.parts:
        answers(given.problems or PROBLEMS)
        print(f"\n`ublim --help` takes {measure([sys.executable, '-m', 'ublim', '--help'], 9)[1]:.2f} s.")
    if "baseline" in given.parts:
        baseline(given.problems or FOR_BASELINE, given.cap)
    if "peers" in given.parts:
        peers(given.environment.absolute(), given.cap)
