"""How the time and memory of ublim's own stages grow with ten times the elements, vertices or layers.

python benchmarks/growth.py

No solver runs: its factorisation grows faster than in proportion, and would hide all else.
"""

import time
import tracemalloc
from contextlib import suppress

import numpy as np

import ublim
from ublim.meshing.adapt import Metric, adapt
from ublim.meshing.sizes import first_sizes, surface_detail
from ublim.meshing.triangulate import triangulate
from ublim.methods.elements.stress import StressElements
from ublim.methods.elements.velocity import VelocityElements
from ublim.methods.goal import Goal
from ublim.section.build import build_section
from ublim.verify.fields import StressField, VelocityField
from ublim.verify.stress import verify_stress
from ublim.verify.velocity import verify_velocity


def model(vertices=4, layers=1, wet=False):
    """A slope on level layers, each of its own material."""
    x = np.linspace(50, 0, vertices)
    surface = np.column_stack([x, np.interp(x, [10, 30], [6, 16]) + 0.05 * np.sin(3 * x)])
    levels = np.linspace(0, 5, layers)
    polygons = [
        [(0, low), (50, low), (50, high), (0, high)] for low, high in np.column_stack([levels[:-1], levels[1:]])
    ]
    polygons.append([(0, levels[-1]), (50, levels[-1]), *surface])
    soils = {f"soil {n}": {"unit_weight": 20, "cohesion": 10 + n % 7, "friction_angle": 25} for n in range(layers)}
    regions = [{"material": name, "polygon": each} for name, each in zip(soils, polygons, strict=True)]
    return ublim.Problem(materials=soils, regions=regions, water={"table": surface * [1, 0.9]} if wet else None)


def stages(problem, nodes):
    """Yields the name of each as it ends, and last the number of triangles."""
    section = build_section(problem)
    yield "model"
    mesh = triangulate(section, first_sizes(section, nodes, 2, surface_detail(section)))
    yield "mesh"
    for elements in (StressElements(section, mesh, 3), VelocityElements(section, mesh, 4, np.empty(0, int))):
        assert elements.program(Goal("margin")).program.matrix.nnz
    yield "assembly"
    count = len(mesh.triangles)
    verify_velocity(
        section,
        VelocityField(
            mesh, np.ones((count, 15, 2)), {"body_velocities": np.zeros((0, 3)), "bar_velocities": np.zeros((0, 5))}
        ),
        1,
    )
    with suppress(ublim.VerificationError):  # which comes only after all the sums
        verify_stress(section, StressField(mesh, np.zeros((count, 10, 3)), 0, {"bar_forces": np.zeros((0, 5))}), 1)
    yield "verification"
    areas = np.bincount(mesh.triangles.ravel(), np.repeat(mesh.areas, 3)) / np.bincount(mesh.triangles.ravel())
    adapt(section, mesh, Metric(mesh, np.outer(np.log(0.8 / areas), [1, 0, 0])), np.empty((0, 2)))
    yield "adapting"
    yield count


def measure(problem, nodes):
    seconds, start = {}, time.process_time()
    for stage in stages(problem, nodes):
        seconds[stage], start = time.process_time() - start, time.process_time()
    seconds.popitem()
    tracemalloc.start()
    count = list(stages(problem, nodes))[-1]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return count, seconds, peak / 1e6


if __name__ == "__main__":
    measure(model(), 50)
    print("| Grown | Triangles | Model | Mesh | Assembly | Verification | Adapting | MB |\n" + "|---" * 8 + "|")
    for name, cases in {
        "elements": [(model(), count) for count in (1000, 10_000)],
        "200 to 2,000 vertices": [(model(count), 50) for count in (200, 2000)],
        "the same, and in the water table": [(model(count, wet=True), 50) for count in (200, 2000)],
        "10 to 100 layers": [(model(layers=count), 50) for count in (10, 100)],
    }.items():
        (few, before, small), (many, after, large) = (measure(*case) for case in cases)
        cells = [f"{before[stage]:.2f} to {after[stage]:.2f}" for stage in before]
        print(f"| {name} | {few} to {many} | {' | '.join(cells)} | {small:.0f} to {large:.0f} |", flush=True)
