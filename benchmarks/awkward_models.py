"""The awkward models of the tests, with the default gap and time limit.

python benchmarks/awkward_models.py [NAME ...]
"""

import sys
from importlib import import_module
from pathlib import Path

import ublim

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parent.parent / "tests"))
    models = import_module("awkward").MODELS
    print("| Model | Lower | Upper | Status | Seconds |\n" + "|---" * 5 + "|")
    for name in sys.argv[1:] or models:
        result = ublim.solve(models[name]()[0], overall=False)
        print(f"| {name} | {result.lower} | {result.upper} | {result.status} | {result.seconds:.0f} |", flush=True)
