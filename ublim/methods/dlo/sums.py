"""The sums of jumps that must vanish in a layout, and which lines count in each."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array, hstack, kron, vstack

from ublim.base.arrays import NONE, Floats, Ints, turn_left
from ublim.methods.dlo.candidates import Candidates
from ublim.methods.dlo.ties import Stations
from ublim.section.linework import components
from ublim.section.section import Section

# A length, in model sizes, that makes a rate of rotation comparable to a velocity.
_LEVER = 0.05
# As an angle, and as a share of a line's length: closer to a face than any other line comes.
_BESIDE = 1e-9


@dataclass(frozen=True)
class Sums:
    """A line adds to a sum its `incidence` (lines × sums) times the product of its twist and the sum's `wrench`.

    There are three for each node and cavity, of the motion just there; those of node 0 follow from the others.
    Then come the stations of bars and struts, and the opening and slip of each abutment, in which no line counts.
    """

    incidence: csr_array
    wrench: Floats
    stations: Stations

    @classmethod
    def of(cls, section: Section, points: Floats, lines: Candidates, outline: Ints) -> Self:
        count = len(lines.nodes)
        nodes, origin = _parted(section, len(points), lines, outline)
        entries = np.tile([1.0, -1.0], count), (nodes.ravel(), np.repeat(np.arange(count), 2))
        at_nodes = csr_array(entries, shape=(len(origin), count))[1:]

        # Between the faces of a slit is a cavity too: the way there leads to one face, and through it.
        faces = _buried_faces(section, lines, outline)
        beside = lines.ends[faces].mean(axis=1) + _BESIDE * turn_left(lines.ends[faces, 1] - lines.ends[faces, 0])
        cavities = np.vstack([beside, section.voids])
        on_the_way = np.reshape([lines.passing_under(each) for each in cavities], (-1, count))
        on_the_way[np.arange(len(faces)), faces] -= 1

        places = np.vstack([points[origin[1:]], cavities])
        wrench = np.tile(np.diag([1, 1, _LEVER]), (len(places), 1, 1))
        wrench[:, :2, 2] = turn_left(places)
        at_places = kron(vstack([at_nodes, csr_array(on_the_way)]).T, np.ones((1, 3)))
        stations, of_abutments = Stations.of(section, lines), 2 * len(section.bodies.abutments.points)
        return cls(
            csr_array(hstack([at_places, stations.incidence, csr_array((count, of_abutments))])),
            np.vstack([wrench.reshape(-1, 3), stations.wrench, np.zeros((of_abutments, 3))]),
            stations,
        )

    def of_jumps(self, line: Ints, twist: Floats) -> csr_array:
        """Jumps × sums: what each adds to each."""
        matrix = self.incidence[line]
        row = np.repeat(np.arange(len(line)), np.diff(matrix.indptr))
        matrix.data *= np.einsum("kx,kx->k", twist[row], self.wrench[matrix.indices])
        matrix.data[np.abs(matrix.data) < 1e-15] = 0
        matrix.eliminate_zeros()
        return matrix

    def on_lines(self, forces: Floats) -> Floats:
        """The wrench (lines, 3) on each line from a force in each sum."""
        return np.asarray(self.incidence @ (forces[:, None] * self.wrench))


def _parted(section: Section, count: int, lines: Candidates, outline: Ints) -> tuple[Ints, Ints]:
    """The lines' nodes (k, 2), with a new one for each further wedge of soil at a slit; and each node's origin."""
    faces = outline[section.slit[lines.segment[outline]]]
    line, end = np.nonzero(np.isin(lines.nodes, lines.nodes[faces]))
    node, on_outline = lines.nodes[line, end], np.isin(line, outline)
    away = lines.ends[line, 1 - end] - lines.ends[line, end]
    # The soil is on the left of a face, so going anticlockwise, one that leaves the node begins a wedge.
    angle = (np.arctan2(away[:, 1], away[:, 0]) + _BESIDE * on_outline * (1 - 2 * end)) % (2 * np.pi)
    order = np.lexsort([angle, node])
    begins = (on_outline & (end == 0))[order]
    wedge = np.cumsum(begins) % np.bincount(node[order], begins)[node[order]].astype(np.intp)
    further = order[wedge > 0]
    new, number = np.unique(np.column_stack([node[further], wedge[wedge > 0]]), axis=0, return_inverse=True)
    nodes = lines.nodes.copy()
    nodes[line[further], end[further]] = count + number.ravel()
    return nodes, np.append(np.arange(count), new[:, 0])


def _buried_faces(section: Section, lines: Candidates, outline: Ints) -> Ints:
    """One face of each slit that does not reach the outline."""
    if not section.slit.any():
        return outline[:0]
    outer = section.sides[:, 1] == NONE
    group = components(len(section.vertices), section.segments[outer | section.slit])[section.segments[:, 0]]
    buried = outline[~np.isin(group[lines.segment[outline]], group[outer])]
    return buried[np.unique(group[lines.segment[buried]], return_index=True)[1]]
