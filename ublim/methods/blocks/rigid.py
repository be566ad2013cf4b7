"""The program of a set of rigid blocks: linear velocity elements, with one rigid motion for each block."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import NONE, Bools, Ints, turn_left
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import Sorter
from ublim.methods.elements.velocity import VelocityElements

# A length, in model sizes, that makes a rate of rotation comparable to a velocity.
_LEVER = 0.1


@dataclass(frozen=True)
class RigidBlocks(VelocityElements):
    """Unknowns: those of the members, then the motion of each block. `blocks` (m,) is that of each triangle."""

    blocks: Ints

    def _in_soil(self, sorter: Sorter) -> list[Sites]:
        return []

    @cached_property
    def _jumping(self) -> Bools:
        twins = self.mesh.twins
        return np.asarray((twins == NONE) | (np.repeat(self.blocks, 3) != self.blocks[twins // 3]))

    @cached_property
    def _numbers(self) -> Ints:
        return np.arange(self.mesh.triangles.size)

    @property
    def unknown_count(self) -> int:
        return int(self._member_count + 3 * (self.blocks.max() + 1))

    @cached_property
    def _velocities(self) -> list[csr_array]:
        mesh, count = self.mesh, self.mesh.triangles.size
        sums = (np.bincount(self.blocks, mesh.areas * each) for each in mesh.corners.mean(axis=1).T)
        centres = np.column_stack(list(sums)) / np.bincount(self.blocks, mesh.areas)[:, None]
        turning = turn_left(mesh.corners - centres[self.blocks, None]).reshape(-1, 2) / _LEVER
        first, rows = self._member_count + 3 * np.repeat(self.blocks, 3), np.tile(np.arange(count), 2)
        return [
            csr_array(
                (np.append(np.ones(count), turning[:, axis]), (rows, np.append(first + axis, first + 2))),
                shape=(count, self.unknown_count),
            )
            for axis in range(2)
        ]
