"""Fields as VTU files, for ParaView."""

from pathlib import Path

import meshio
import numpy as np

from ublim.base.arrays import Floats
from ublim.results.mechanism import Mechanism
from ublim.results.solid import SolidField
from ublim.results.stress import Stress

# What the middle plane does to a scalar, a vector and a stress.
_MIRRORED = {1: [1], 3: [1, 1, -1], 6: [1, 1, 1, 1, -1, -1]}
# VTK's order of the ten points of a right-handed tetrahedron, and of one that must be turned over to be so.
_ORDERS = np.array([[0, 1, 2, 3, 4, 7, 5, 6, 8, 9], [1, 0, 2, 3, 4, 5, 7, 8, 6, 9]])


def write_mechanism(mechanism: Mechanism, path: Path) -> None:
    if mechanism.solid is not None:
        _write_solid(mechanism.solid, path)
        return
    per_cell = {"dissipation": mechanism.dissipation, "shear_rate": mechanism.shear_rates, "piece": mechanism.pieces}
    mesh = meshio.Mesh(
        _in_space(mechanism.points),
        [("triangle", mechanism.triangles)],
        point_data={"velocity": _in_space(mechanism.velocities)},
        cell_data={name: [values] for name, values in per_cell.items()},
    )
    meshio.vtu.write(path, mesh)


def write_stress(stress: Stress, path: Path) -> None:
    if stress.solid is not None:
        _write_solid(stress.solid, path)
        return
    per_point = dict(zip(("stress_xx", "stress_yy", "stress_xy"), stress.stresses.T.copy(), strict=True))
    per_point["utilisation"] = stress.utilisation
    if stress.out_of_plane is not None:
        per_point["stress_hoop"] = stress.out_of_plane
    meshio.vtu.write(
        path, meshio.Mesh(_in_space(stress.points), [("triangle", stress.triangles)], point_data=per_point)
    )


def _write_solid(field: SolidField, path: Path) -> None:
    """Both halves, as quadratic tetrahedra."""
    points, values = field.at_ten_points()
    both = {name: np.concatenate([each, each * _MIRRORED[each.shape[2]]]) for name, each in values.items()}
    points = np.concatenate([points, points * _MIRRORED[3]])
    is_right_handed = np.linalg.det(points[:, 1:4] - points[:, :1]) > 0
    cells = 10 * np.arange(len(points))[:, None] + np.where(is_right_handed[:, None], *_ORDERS)
    per_point = {name: each.reshape(cells.size, -1).squeeze() for name, each in both.items()}
    meshio.vtu.write(path, meshio.Mesh(points.reshape(-1, 3), [("tetra10", cells)], point_data=per_point))


def _in_space(vectors: Floats) -> Floats:
    return np.pad(vectors, [(0, 0), (0, 1)])
