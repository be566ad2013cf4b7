"""Walls and piles.

The part of a beam that lies ahead puts a force F = N t + V n and an anticlockwise moment M on the part behind, where t
runs along it and n to its left. Under a load q, F′ = −q and M′ = −V. Those do work on the stretch v′·t, the shear
v′·n − θ and the bending θ′. The steps between a polynomial's coefficients add up to no less than its variation, so the
dissipation is never understated.
"""

from functools import cached_property

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, cross, dot, norm, turn_left
from ublim.errors import VerificationError
from ublim.meshing.pieces import Pieces
from ublim.section.section import Loading
from ublim.verify.balance import Work
from ublim.verify.fields import SlipLines, StressField, VelocityField, degree_of
from ublim.verify.members.member import Held, Member, Pulls, Yielding, member_array
from ublim.verify.polynomials import on_sides, side_basis, side_quadrature

_CAPACITIES = ("axial_capacity", "shear_capacity", "plastic_moment")


class Beams(Member):
    """In the order of `Pieces`, as coefficients: `beam_axial`, `beam_shear` and `beam_moment`; and `pile_forces`, which
    the piles put on the soil along t and n. In a mechanism: `beam_velocities` in x and y, `beam_rotations`, and the
    motion (nodes, 3) of the `beam_nodes`."""

    arrays = (
        "beam_axial",
        "beam_shear",
        "beam_moment",
        "pile_forces",
        "beam_velocities",
        "beam_rotations",
        "beam_nodes",
    )

    @cached_property
    def pieces(self) -> Pieces:
        return Pieces.of(self.section, self.mesh)

    def add_pull(self, field: StressField, tractions: Floats) -> Floats:
        net = tractions.copy()
        net[self.pieces.sides[self.pieces.gripped, 0]] -= self._of_piles(field)
        return net

    def imbalance(self, field: StressField, tractions: Floats, pulls: Pulls) -> float:
        """All the force that a beam leaves over, per unit of its size; or all the moment, per that squared."""
        beams, pieces, loading = self.section.beams, self.pieces, self.section.loading_at(field.load_factor)
        axial, shear, moment = self.forces(field)
        tangents, lengths, terms = pieces.tangents[:, None], pieces.lengths[:, None], tractions.shape[1]
        force = axial[..., None] * tangents + shear[..., None] * turn_left(tangents)

        load = pieces.sampled(loading.on_spans, np.linspace(0, 1, terms))
        load[pieces.gripped] -= self._of_piles(field)
        touching = (pieces.sides != NONE) & ~beams.is_pile[pieces.beam, None]
        load[touching[:, 0]] -= tractions[pieces.sides[touching[:, 0], 0]]
        load[touching[:, 1]] -= tractions[pieces.sides[touching[:, 1], 1], ::-1]
        in_force = norm(np.diff(force, axis=1) + load * lengths[..., None] / terms).sum(axis=1)
        in_moment = np.abs(np.diff(moment) + shear * lengths / (terms + 1)).sum(axis=1)

        at_nodes, node = pieces.at_nodes(loading.on_nodes), beams.nodes_at(pulls.holders, pulls.points)
        np.add.at(at_nodes, node[node != NONE], np.column_stack([pulls.forces, pulls.moments])[node != NONE])
        np.add.at(at_nodes, pieces.nodes[:, 0], np.column_stack([force[:, 0], moment[:, 0]]))
        np.subtract.at(at_nodes, pieces.nodes[:, 1], np.column_stack([force[:, -1], moment[:, -1]]))
        at_nodes = np.abs(at_nodes) * ~pieces.at_nodes(beams.nodes.fixed) / pieces.node_sizes[:, None] ** [1, 1, 2]
        sizes = beams.sizes[pieces.beam]
        return float(np.bincount(pieces.beam, in_force / sizes + in_moment / sizes**2).max(initial=0) + at_nodes.sum())

    def overstress(self, field: StressField, factor: float) -> float:
        pieces, pushing = self.pieces, self.pile_forces(field)
        greatest = np.column_stack([np.abs(each).max(axis=1) for each in self.forces(field)])
        in_beam = (greatest - self._capacity(factor)) / self.section.beams.sizes[pieces.beam, None] ** [1, 1, 2]
        in_grip = pushing[..., None] * [1, -1] - self._grip(np.linspace(0, 1, pushing.shape[1]), factor)
        return float(np.append(in_beam, in_grip).max(initial=-np.inf))

    def contact_velocity(self, field: VelocityField, sides: Ints) -> Floats:
        pieces, velocities = self.pieces, self.velocities(field)
        walls = ~self.section.beams.is_pile[pieces.beam]
        # The last row takes the faces that have no soil.
        found = np.zeros((len(self.mesh.sides) + 1, *velocities.shape[1:]))
        found[pieces.sides[walls, 0]], found[pieces.sides[walls, 1]] = velocities[walls], velocities[walls, ::-1]
        return found[sides]

    def velocity_at(self, field: VelocityField | SlipLines, holders: Ints, points: Floats) -> Floats:
        return np.vstack([self.nodes(field), np.zeros(3)])[self.section.beams.nodes_at(holders, points)]

    def yielding(self, field: VelocityField | SlipLines, factor: float, held: Held) -> list[Yielding]:
        if isinstance(field, SlipLines) or not len(self.pieces.span):
            return []
        pieces, found = self.pieces, []

        def add(key: str, own: Ints, shares: Floats, rates: Floats, dissipation: Floats) -> None:
            points = pieces.sampled(self.section.beams.ends, shares)[own].reshape(-1, 2)
            beam = np.repeat(pieces.beam[own], len(shares))
            found.append(Yielding("beams", key, beam, points, rates.ravel(), dissipation.ravel()))

        for key, rates, capacity in zip(_CAPACITIES, self._strains(field), self._capacity(factor).T, strict=True):
            own = np.flatnonzero(np.isfinite(capacity))
            add(key, own, np.linspace(0, 1, rates.shape[1]), rates[own], capacity[own, None] * np.abs(rates[own]))

        own, terms = pieces.gripped, degree_of(field.coefficients) + 1
        of_soil = on_sides(field.coefficients)[pieces.sides[own, pieces.gripping]]
        passing = self.velocities(field)[own] - np.where(pieces.gripping[:, None, None], of_soil[:, ::-1], of_soil)
        centroids, tangents = np.arange(1, terms + 1) / (terms + 1), pieces.tangents[own, None]
        grips = np.moveaxis(self._grip(centroids, factor), 2, 0) * pieces.lengths[own, None, None] / terms
        for key, resolve, grip in zip(("bond", "lateral_resistance"), (dot, cross), grips, strict=True):
            rates = resolve(tangents, passing)
            add(key, own, centroids, rates, np.maximum(grip[..., 0] * rates, -grip[..., 1] * rates))
        return found

    def work(self, field: VelocityField | SlipLines, factor: float, held: Held) -> Work:
        """Any stretch or shear of a beam that has no limit to that force is a breach."""
        beams, pieces = self.section.beams, self.pieces
        if not len(pieces.span):
            return Work()
        if isinstance(field, SlipLines):
            raise VerificationError("Slip lines do not give the movement of walls and piles.")
        velocities, nodes, sizes = self.velocities(field), self.nodes(field), beams.sizes[pieces.beam, None]
        shares, weights = side_quadrature(velocities.shape[1] - 1)
        swept = side_basis(velocities.shape[1] - 1, shares) @ velocities * np.outer(pieces.lengths, weights)[..., None]

        def work_of(loading: Loading) -> float:
            on_spans = (pieces.sampled(loading.on_spans, shares) * swept).sum()
            return float(on_spans + (pieces.at_nodes(loading.on_nodes) * nodes).sum())

        volumes = np.column_stack([np.abs(each).sum(axis=1) for each in self._strains(field)]) * sizes ** [1, 1, 2]
        return Work(
            dissipation=super().work(field, factor, held).dissipation,
            fixed_work=work_of(self.section.fixed),
            multiplied_work=work_of(self.section.multiplied),
            breach=float(volumes[np.isinf(beams.capacity[pieces.beam])].sum()),
            movement=float(volumes.sum() + norm(swept).sum()),
        )

    def forces(self, field: StressField) -> list[Floats]:
        count, degree = len(self.pieces.span), degree_of(field.coefficients)
        return [
            member_array(field, name, (count, degree + more), "the forces in the walls and piles")
            for name, more in zip(self.arrays, (2, 2, 3), strict=False)
        ]

    def pile_forces(self, field: StressField) -> Floats:
        shape = len(self.pieces.gripped), degree_of(field.coefficients) + 1, 2
        return member_array(field, "pile_forces", shape, "the forces of the piles on the soil")

    def velocities(self, field: VelocityField) -> Floats:
        shape = len(self.pieces.span), degree_of(field.coefficients) + 1, 2
        return member_array(field, "beam_velocities", shape, "the movement of the walls and piles")

    def nodes(self, field: VelocityField | SlipLines) -> Floats:
        fixed = self.pieces.at_nodes(self.section.beams.nodes.fixed)
        nodes = member_array(field, "beam_nodes", fixed.shape, "the movement of the walls and piles")
        if nodes[fixed].any():
            raise VerificationError("A wall or pile moves where it is held.")
        return nodes

    def _strains(self, field: VelocityField) -> list[Floats]:
        """The steps in stretch, shear and bending (pieces, steps), with those to the node at either end."""
        pieces, velocities, nodes = self.pieces, self.velocities(field), self.nodes(field)[self.pieces.nodes]
        degree, tangents = velocities.shape[1] - 1, pieces.tangents[:, None]
        turning = member_array(field, "beam_rotations", (len(velocities), degree), "the turning of the walls and piles")
        steps = np.diff(velocities, axis=1, prepend=nodes[:, :1, :2], append=nodes[:, 1:, :2])
        unsheared = np.pad(turning * pieces.lengths[:, None] / degree, [(0, 0), (1, 1)])
        bending = np.diff(turning, prepend=nodes[:, :1, 2], append=nodes[:, 1:, 2])
        return [dot(tangents, steps), cross(tangents, steps) - unsheared, bending]

    def _of_piles(self, field: StressField) -> Floats:
        """Their force on the soil, in x and y."""
        pushing, tangents = self.pile_forces(field), self.pieces.tangents[self.pieces.gripped, None]
        return pushing[..., :1] * tangents + pushing[..., 1:] * turn_left(tangents)

    def _capacity(self, factor: float) -> Floats:
        beams = self.section.beams
        return np.asarray((beams.capacity / np.where(beams.named, factor, 1)[:, None])[self.pieces.beam])

    def _grip(self, shares: Floats, factor: float) -> Floats:
        pieces, beams = self.pieces, self.section.beams
        divisors = np.where(self.section.grip_is_divided(beams.named), factor, 1)[pieces.beam, None, None, None]
        return np.asarray((pieces.sampled(beams.spans.grip, shares) / divisors)[pieces.gripped])
