"""Where the stress turns through a fan: such a point needs many triangles, however small they are."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, norm
from ublim.meshing.mesh import Mesh
from ublim.meshing.refine import open_fans, split
from ublim.section.linework import ROUND_OFF
from ublim.section.section import Section

# A re-entrant corner gets a fan from the start if the outline turns by more than this, in radians.
_SHARP = 0.2
_MOST_CORNERS = 24
_AT_OTHER_CORNERS = 0.7


@dataclass(frozen=True)
class Fans:
    """The `points` (k, 2) of the fans, whose rays are `spacing` (k,) times an angle apart; and other `corners`.

    At a corner with too few triangles the tractions on its two faces may leave no stress field at all, above
    all in cohesionless soil, where the stress must grow from nothing, and in soil that takes little tension.
    """

    points: Floats
    spacing: Floats
    corners: Floats
    widest: float = _AT_OTHER_CORNERS

    @classmethod
    def of(cls, section: Section) -> Self:
        ends, re_entrant, corners = _fan_vertices(section)
        vertices = np.append(ends, re_entrant)
        cohesive = section.is_cohesive_at(vertices)
        # In cohesionless soil the stress at the point itself is small, and counts for little.
        spacing = np.where(cohesive & np.isin(vertices, ends), 1.0, 2.5)
        return cls(section.vertices[vertices], spacing, section.vertices[corners])

    def sharpened(self) -> Self:
        """With more triangles at every corner, for when no stress field has been found."""
        return replace(self, widest=max(self.widest / 2.5, 0.1))

    def nodes(self, mesh: Mesh) -> Ints:
        return _nodes_at(mesh, self.points)

    def opened(self, mesh: Mesh, angle: float | Floats) -> Mesh:
        nodes = np.append(self.nodes(mesh), _nodes_at(mesh, self.corners))
        return open_fans(
            mesh,
            nodes,
            np.append(np.minimum(angle * self.spacing, self.widest), np.full(len(self.corners), self.widest)),
        )

    def shortened(self, mesh: Mesh, halvings: Ints) -> Mesh:
        """Put rings of nodes inside the fans, each at half the radius of the last. The rays all run on to the point."""
        for ring in range(halvings.max(initial=0)):
            mesh = split(mesh, np.flatnonzero(mesh.is_node(self.points[halvings > ring])[mesh.sides].any(axis=1)))
        return mesh


def _nodes_at(mesh: Mesh, points: Floats) -> Ints:
    return np.asarray(KDTree(mesh.points).query(points)[1])


def _fan_vertices(section: Section) -> tuple[Ints, Ints, Ints]:
    """The vertices at which a load, body or support ends; the sharpest re-entrant corners; and other corners."""
    outline = np.flatnonzero(section.sides[:, 1] == NONE)
    leaving = np.zeros(len(section.vertices), dtype=np.intp)
    leaving[section.segments[outline, 0]] = outline
    vertex = section.segments[outline, 1]
    following = leaving[vertex]
    before, after = (section.ends[each, 1] - section.ends[each, 0] for each in (outline, following))
    turn = np.arctan2(cross(before, after), dot(before, after))

    contacts = section.contacts
    kind = np.where(contacts.present, 4 * contacts.body + contacts.roughness, np.inf)
    changes = kind[outline] != kind[following]
    changes |= np.abs(section.applied[outline, 1] - section.applied[following, 0]) > 0.1 * section.applied.max()
    # Where a support ends at a convex corner, as at the top of the model's sides, nothing happens.
    support = contacts.present & (contacts.body == NONE)
    changes &= ~((support[outline] | support[following]) & (turn > 1))
    sharpest = np.argsort(np.where(contacts.present[outline] & contacts.present[following], 0, turn), kind="stable")
    sharpest = sharpest[:_MOST_CORNERS]
    exposed = ~(contacts.present[outline] & contacts.present[following])
    loaded = section.loaded[outline] | section.loaded[following]
    brittle = (np.isfinite(section.soils.cutoff) | section.soils.curved)[section.sides[[outline, following], 0]].any(
        axis=0
    )
    delicate = exposed & (loaded | brittle | ~section.is_cohesive_at(vertex)) & (np.abs(turn) > _SHARP / 4)
    # Under a traction that is not normal, two triangles at the slightest corner can only carry it straight on.
    tractions = section.loading_at(1).tractions.mean(axis=1)
    sheared = np.abs(cross(tractions, section.inwards)) > ROUND_OFF * norm(tractions)
    delicate |= (sheared[outline] | sheared[following]) & (np.abs(turn) > ROUND_OFF)
    # The tips of buried bodies and cracks, and their mouths.
    tips = np.flatnonzero(np.bincount(section.segments[section.slit].ravel()) == 1)
    ends = np.union1d(vertex[changes], np.setdiff1d(tips, vertex))
    re_entrant = np.union1d(vertex[sharpest[turn[sharpest] < -_SHARP]], tips)
    return ends, np.setdiff1d(re_entrant, ends), vertex[delicate]
