"""What a method hands to verification. All in the section's dimensionless units."""

from dataclasses import dataclass

from ublim.arrays import Bools, Floats, Ints
from ublim.meshing.mesh import Mesh


@dataclass(frozen=True)
class SlipLines:
    """A mechanism of rigid blocks, as jumps in motion across `lines` (k, 2) between nodes of a mesh.

    Each of the `twists` (k, 3) is the motion on the left less that on the right, as the velocity at the origin
    and the rate of rotation. All outside the soil counts as at rest. A `curved` line is the log spiral about the
    pole of its twist. `body_velocities` (bodies, 3) is the velocity of each centre and the rate of rotation.
    """

    mesh: Mesh
    lines: Ints
    twists: Floats
    curved: Bools
    body_velocities: Floats
