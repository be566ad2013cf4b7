"""Where the stress turns through a fan: such a point needs many triangles, however small they are."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ublim.arrays import Ints, cross, dot
from ublim.meshing.mesh import Mesh
from ublim.meshing.refine import open_fans
from ublim.model.section import NONE, Section

# A re-entrant corner gets a fan from the start if the outline turns by more than this, in radians.
_SHARP = 0.2
_MOST_CORNERS = 24
_AT_OTHER_CORNERS = 0.7


@dataclass(frozen=True)
class Fanned:
    """A `mesh` with fans, the triangle of the plain mesh that each one is part of, and the fans' `nodes`."""

    mesh: Mesh
    parents: Ints
    nodes: Ints


def add_fans(section: Section, plain: Mesh, angle: float) -> Fanned:
    """Rays `angle` apart where loads and bodies end, and fewer at the other corners that need them.

    At a corner with too few triangles the tractions on its two faces may leave no stress field at all, above
    all in cohesionless soil, where the stress must grow from nothing.
    """
    ends, re_entrant, corners = _fan_vertices(section)
    nodes = np.asarray(KDTree(plain.points).query(section.vertices[np.concatenate([ends, re_entrant, corners])])[1])
    widest = np.repeat([angle, 2 * angle, _AT_OTHER_CORNERS], [len(ends), len(re_entrant), len(corners)])
    return Fanned(*open_fans(plain, nodes, widest), nodes[: len(ends) + len(re_entrant)])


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
    for loading in (section.fixed, section.multiplied):
        step = np.abs(loading.tractions[outline, 1] - loading.tractions[following, 0]).max(axis=1)
        changes |= step > 0.1 * np.abs(loading.tractions).max()
    # Where a support ends at a plain convex corner, as at the top of the model's sides, nothing happens.
    changes &= section.loaded[outline] | section.loaded[following] | (turn < 1)
    sharpest = np.argsort(np.where(contacts.present[outline] & contacts.present[following], 0, turn), kind="stable")
    sharpest = sharpest[:_MOST_CORNERS]
    loose = np.isin(vertex, section.segments[outline[section.soils.cohesion[section.sides[outline, 0]] == 0]])
    exposed = ~(contacts.present[outline] & contacts.present[following])
    delicate = exposed & (loose | section.loaded[outline] | section.loaded[following]) & (np.abs(turn) > _SHARP / 4)
    return vertex[changes], np.setdiff1d(vertex[sharpest[turn[sharpest] < -_SHARP]], vertex[changes]), vertex[delicate]
