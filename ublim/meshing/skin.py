"""Thin triangles on cohesionless faces, which slide in an ever thinner layer that refinement is slow to reach."""

from dataclasses import replace

import numpy as np

from ublim.arrays import norm
from ublim.meshing.mesh import Mesh, next_side
from ublim.model.section import NONE, Section

# A thin triangle's height over its length. The bound that it gives is too high by a few times that.
_THIN = 5e-4
_MOST_FACES = 12


def with_skin(section: Section, mesh: Mesh) -> Mesh | None:
    """The mesh with one thin triangle on each of the steepest such faces; `None` if there is no such face."""
    sides = mesh.outline[~section.contacts.present[mesh.segments[mesh.outline]]]
    middles = mesh.points[mesh.sides[sides]].mean(axis=1)
    steepness = np.abs(mesh.side_vectors[sides, 1]) / mesh.side_lengths[sides]
    loose = (section.soils.at(mesh.zones[sides // 3], middles)[:, 0] == 0) & (steepness > 1e-3)
    sides = sides[loose][np.lexsort([-mesh.side_lengths[sides[loose]], -steepness[loose].round(6)])]
    sides = sides[np.sort(np.unique(mesh.segments[sides], return_index=True)[1])]
    sides = sides[np.sort(np.unique(sides // 3, return_index=True)[1])][:_MOST_FACES]
    if not len(sides):
        return None
    middles = mesh.points[mesh.sides[sides]].mean(axis=1)
    inwards = mesh.points[mesh.sides[next_side(sides), 1]] - middles
    points = middles + inwards * np.minimum(_THIN * mesh.side_lengths[sides] / norm(inwards), 0.3)[:, None]
    # Each side of a chosen triangle makes a new one with the point inside it.
    own = (sides // 3 * 3 + np.arange(3)[:, None]).T.ravel()
    kept = np.setdiff1d(np.arange(len(mesh.triangles)), sides // 3)
    apexes = len(mesh.points) + np.repeat(np.arange(len(sides)), 3)
    segments = np.column_stack([mesh.segments[own], np.full((len(own), 2), NONE)])
    return replace(
        mesh,
        points=np.vstack([mesh.points, points]),
        triangles=np.vstack([mesh.triangles[kept], np.column_stack([mesh.sides[own], apexes])]),
        zones=mesh.zones[np.append(kept, own // 3)],
        segments=np.vstack([mesh.segments.reshape(-1, 3)[kept], segments]).ravel(),
    )
