"""Two ways to a 1% bracket through ublim's own elements, solver and verification. Each prints lines of JSON.

python benchmarks/ways.py defaults|textbook FILE [--outside]
"""

import json
import math
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

import ublim
from ublim.base.clock import Clock
from ublim.conic import SOLVERS, workers
from ublim.conic.program import Attempt
from ublim.conic.retries import Solver
from ublim.meshing.sizes import Sizes, uniform_size
from ublim.meshing.triangulate import triangulate
from ublim.methods.elements import rounds as bracket
from ublim.methods.elements.sides import Sides
from ublim.methods.elements.stress import StressElements
from ublim.methods.elements.velocity import VelocityElements
from ublim.methods.goal import Goal
from ublim.section.build import build_section
from ublim.verify.record import Record

GAP = 1


def defaults(problem):
    """`outside` is the share of a second, warm solve during which neither gmsh nor any solver was at work."""
    result, spans = ublim.solve(problem), []

    def timed(function):
        def call(*arguments):
            start = time.monotonic()
            answer = function(*arguments)
            spans.append((start, time.monotonic()))
            return answer

        return call

    content = {"lower": result.lower, "upper": result.upper, "gap": result.gap_percent, "seconds": result.seconds}
    content["triangles"] = result.history[-1].triangles
    if "--outside" in sys.argv:
        workers.solve, bracket.triangulate = timed(workers.solve), timed(bracket.triangulate)
        seconds = ublim.solve(problem).seconds
        starts, ends = np.array(sorted(spans)).T
        covered = np.maximum.accumulate(ends)
        content["outside"] = 1 - (covered - np.maximum(starts, np.append(0, covered[:-1]))).sum() / seconds
    print(json.dumps(content))


class SolverDefaults(Solver):
    def for_cones(self, program, weight, slack=0, residual=0):
        yield workers.solve(program, Attempt("CLARABEL"), self.clock)


def textbook(problem):
    """Quadratic velocity and linear stress, on uniform meshes of twice the nodes each time, and bisection on F.

    To be fair to it, the two sides run at once, and each bisection starts from the bracket so far.
    """
    section, clock = build_section(problem), Clock(math.inf)
    record = Record(clock)
    SOLVERS.warm_up(2)
    for nodes in (100 * 2**level for level in count()):
        mesh = triangulate(
            section, Sizes(section.vertices, np.full(len(section.vertices), uniform_size(section, nodes)))
        )
        elements = VelocityElements(section, mesh, 2, np.empty(0, int)), StressElements(section, mesh, 1)
        sides = Sides(*elements, SolverDefaults(None, clock), record)
        with ThreadPoolExecutor(2) as pool:
            if section.quantity == "safety_factor":
                ends = record.lower or 0.25, record.upper or 4
                futures = [pool.submit(bisect, sides, each, *ends) for each in (sides._lower, sides._upper)]
            else:
                futures = [pool.submit(each, 1) for each in (sides.lower, sides.upper)]
        for future in futures:
            future.result()
        print(json.dumps({"gap": record.gap, "triangles": len(mesh.triangles)}), flush=True)
        if record.gap <= GAP:
            return


def bisect(sides, solve, low, high):
    while high > low * (1 + GAP / 1000) and sides.record.gap > GAP:
        middle = float(f"{(low + high) / 2:.6g}")
        if (trial := sides._or_none(solve, Goal("margin", middle))) is None:
            return
        low, high = (middle, high) if trial.outcome.objective > 0 else (low, middle)


if __name__ == "__main__":
    {"defaults": defaults, "textbook": textbook}[sys.argv[1]](ublim.load(sys.argv[2]))
