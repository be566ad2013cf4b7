"""What the section puts on the edges of a mesh: conventions that fields and their verification must agree on."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints, dot
from ublim.meshing.mesh import Mesh
from ublim.section.ground import pore_on_contacts
from ublim.section.linework import SAME_POINT, THIRDS
from ublim.section.section import Loading, Section


def side_tractions(section: Section, mesh: Mesh, loading: Loading, sides: Ints, points: Floats) -> Floats:
    """The traction (n, 2) at a point on each of these sides. The two faces of a crack get opposite ones."""
    segments = mesh.segments[sides]
    facing = np.sign(dot(mesh.side_vectors[sides], section.ends[segments, 1] - section.ends[segments, 0]))
    return np.where(
        mesh.twins[sides, None] == NONE, section.traction_at(loading, segments, points) * facing[:, None], 0
    )


def contacts_of(section: Section, mesh: Mesh, sides: Ints) -> Ints:
    """The segment whose contact each side slips on, or `NONE` if it slips in the soil."""
    segments = mesh.segments[sides]
    return np.where((mesh.twins[sides] == NONE) | section.contacts.is_wet(segments), segments, NONE)


def contact_sides(section: Section, mesh: Mesh) -> Ints:
    """Those that rest against a support or a member, and then those of soil that water can lift off rigid ground."""
    touching = mesh.outline[section.contacts.present[mesh.segments[mesh.outline]]]
    inner = slipping_sides(section, mesh) if section.contact_waters else touching[:0]
    return np.append(touching, inner[section.contacts.is_wet(mesh.segments[inner])])


def waters_beside(section: Section, segments: Ints, ends: Floats) -> Ints:
    """The number of the contact water on the left of stretches (k, 2, 2) of these segments, or `NONE`."""
    backwards = dot(ends[:, 1] - ends[:, 0], section.ends[segments, 1] - section.ends[segments, 0]) < 0
    return section.contacts.water_at(segments, backwards.astype(np.intp))


def pore_on_sides(section: Section, mesh: Mesh, sides: Ints, points: Floats, pore: Floats, strong: bool) -> Floats:
    """The soil's `pore` pressure (k, n) at `points` (k, n, 2) on these sides, raised by any water in their contacts."""
    ends = mesh.points[mesh.sides[sides]]
    waters = waters_beside(section, mesh.segments[sides], ends)
    return pore_on_contacts(section, mesh.zones[sides // 3], waters, ends, points, pore, strong)


def apparent_strength(section: Section, zones: Ints, points: Floats) -> Floats:
    """That under the effective overburden."""
    cohesion, pore = section.soils.at(zones, points).T
    return section.soils.strength(zones, cohesion, np.maximum(section.overburden(points) - pore, 0))


def slipping_sides(section: Section, mesh: Mesh) -> Ints:
    """For each inner edge, the side in whose soil a jump takes place: the one that looks the weaker."""
    sides = np.flatnonzero(mesh.twins > np.arange(len(mesh.twins)))
    border = np.flatnonzero(mesh.zones[sides // 3] != mesh.zones[mesh.twins[sides] // 3])
    both = np.append(sides[border], mesh.twins[sides[border]])
    zones, middles = mesh.zones[both // 3], mesh.points[mesh.sides[both]].mean(axis=1)
    points = middles + 1e-6 * (mesh.corners[both // 3].mean(axis=1) - middles)
    own, other = apparent_strength(section, zones, points).reshape(2, -1)
    sides[border] = np.where(other < own * (1 - 1e-4), mesh.twins[sides[border]], sides[border])
    return sides


@dataclass(frozen=True)
class BarEdges:
    """The edges under reinforcement, in order along each `bar`.

    `sides` are those of the soil that holds the bar, which is not the one that slips; `forwards` tells whether
    each runs in the bar's own direction.
    """

    sides: Ints
    bar: Ints
    forwards: Bools

    @classmethod
    def of(cls, section: Section, mesh: Mesh) -> Self:
        of_side = np.append(section.bars.of_segment, NONE)[mesh.segments]
        sides = mesh.twins[slipping_sides(section, mesh)] if len(section.bars.bond) else mesh.outline[:0]
        sides = sides[of_side[sides] != NONE]
        position = dot(mesh.points[mesh.sides[sides]].mean(axis=1), section.bars.tangents[of_side[sides]])
        sides = sides[np.lexsort([position, of_side[sides]])]
        return cls(sides, of_side[sides], dot(mesh.side_vectors[sides], section.bars.tangents[of_side[sides]]) > 0)

    def along_bars(self, values: np.ndarray) -> np.ndarray:
        """Rows (edges, terms, ...) that run along the sides, turned to run along the bars; or back."""
        return np.where(self.forwards.reshape(-1, *[1] * (values.ndim - 1)), values, values[:, ::-1])

    def bond_shares(self, section: Section, mesh: Mesh, shares: Floats) -> Floats:
        """Of its bar's greatest bond (edges, shares), so far along each edge in the bar's own direction."""
        bars = section.bars
        if not bars.bond_shares:
            return np.ones((len(self.bar), len(shares)))
        ends = self.along_bars(mesh.points[mesh.sides[self.sides]])
        # It is linear on an edge, and may step at its ends.
        within = dot(THIRDS @ ends - bars.starts[self.bar, None], bars.tangents[self.bar, None])
        first, second = bars.share_at(np.repeat(self.bar, 2), within.ravel()).reshape(-1, 2, 1).swapaxes(0, 1)
        found = first + (second - first) * (3 * shares - 1)
        return np.where(found > SAME_POINT, found, 0)

    def chain(self, degree: int) -> Ints:
        """Numbers (edges, degree + 1) for the coefficients of polynomials that are continuous along each bar."""
        return np.asarray((degree * np.arange(len(self.bar)) + self.bar)[:, None] + np.arange(degree + 1))
