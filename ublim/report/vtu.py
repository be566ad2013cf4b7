"""Fields as VTU files, for ParaView."""

from pathlib import Path

import meshio
import numpy as np

from ublim.base.arrays import Floats
from ublim.results.mechanism import Mechanism
from ublim.results.stress import Stress


def write_mechanism(mechanism: Mechanism, path: Path) -> None:
    per_cell = {"dissipation": mechanism.dissipation, "shear_rate": mechanism.shear_rates, "piece": mechanism.pieces}
    mesh = meshio.Mesh(
        _in_space(mechanism.points),
        [("triangle", mechanism.triangles)],
        point_data={"velocity": _in_space(mechanism.velocities)},
        cell_data={name: [values] for name, values in per_cell.items()},
    )
    meshio.vtu.write(path, mesh)


def write_stress(stress: Stress, path: Path) -> None:
    per_point = dict(zip(("stress_xx", "stress_yy", "stress_xy"), stress.stresses.T.copy(), strict=True))
    per_point["utilisation"] = stress.utilisation
    if stress.out_of_plane is not None:
        per_point["stress_hoop"] = stress.out_of_plane
    meshio.vtu.write(
        path, meshio.Mesh(_in_space(stress.points), [("triangle", stress.triangles)], point_data=per_point)
    )


def _in_space(vectors: Floats) -> Floats:
    return np.pad(vectors, [(0, 0), (0, 1)])
