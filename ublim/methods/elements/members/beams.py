"""Walls and piles: on each piece, polynomials of axial force, shear and moment, or of velocity and rotation.

Forces are over the beam's size and moments over its square, as stresses; rates of rotation are times that size.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Floats, Ints, turn_left
from ublim.meshing.pieces import Pieces
from ublim.methods.elements import bernstein
from ublim.methods.elements.members.limits import Limits
from ublim.methods.elements.members.member import Across, Carrying, Held, Member, Moving, Pull
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import resolved, rows_times, selection
from ublim.section.section import Loading
from ublim.verify.fields import StressField

_FORCES = ("beam_axial", "beam_shear", "beam_moment")
_GRIPS = ("pile_bond", "pile_lateral")
# Both the resistance to a beam's drift and its weight: together they are lost in the solver's tolerance.
_DRIFT = 1e-3


class _Beams(Member):
    @cached_property
    def pieces(self) -> Pieces:
        return Pieces.of(self.section, self.mesh)

    @property
    def sizes(self) -> Floats:
        return self.section.beams.sizes[self.pieces.beam]

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """Along each piece, and to its left."""
        return self.pieces.tangents, turn_left(self.pieces.tangents)

    def numbered(self, *terms: int) -> list[Ints]:
        """The unknowns (pieces, terms) of polynomials with so many terms, one kind after another."""
        count, firsts = len(self.sizes), np.cumsum([0, *terms])
        return [
            count * first + np.arange(count * each).reshape(count, each)
            for first, each in zip(firsts, terms, strict=False)
        ]

    def capacities(self) -> list[Limits]:
        beams, beam = self.section.beams, self.pieces.beam
        side = self.pieces.sides.max(axis=1)
        as_stress = beams.capacity[beam] / self.sizes[:, None] ** [1, 1, 2]
        triangle = np.where(side == NONE, NONE, side // 3)
        return [
            Limits(kind, np.column_stack([each, each]), beams.named[beam], triangle, traced=True)
            for kind, each in zip(_FORCES, as_stress.T, strict=True)
        ]

    def grips(self, shares: Floats) -> list[Limits]:
        """Along the piles and across them, at these shares of each piece in the soil."""
        pieces, beams = self.pieces, self.section.beams
        grip, piece = pieces.sampled(beams.spans.grip, shares)[pieces.gripped], np.repeat(pieces.gripped, len(shares))
        divided = self.section.grip_is_divided(beams.named[pieces.beam[piece]])
        return [
            Limits(kind, grip[:, :, axis].reshape(-1, 2), divided, pieces.sides[piece, 0] // 3)
            for axis, kind in enumerate(_GRIPS)
        ]


class MovingBeams(_Beams, Moving):
    """The unknowns are the coefficients of the velocity along and across each piece, and of its rate of rotation; then
    the motions of the nodes. All three may jump between a node and a piece: that in rotation is a hinge."""

    @property
    def count(self) -> int:
        return len(self.sizes) * (3 * self.degree + 2) + int((self._at_nodes != NONE).sum())

    def arrays(self, values: Floats) -> dict[str, Floats]:
        along, across, turning = (values[each] for each in self._on_pieces)
        nodes = np.append(values, 0)[self._at_nodes] * self.pieces.node_sizes[:, None] ** [0, 0, -1]
        return {
            "beam_velocities": sum(
                each[..., None] * axis[:, None] for each, axis in zip((along, across), self.axes, strict=True)
            ),
            "beam_rotations": turning / self.sizes[:, None],
            "beam_nodes": nodes,
        }

    def sites(self, own: csr_array, soil: Sequence[csr_array], held: Held) -> list[Sites]:
        if not self.count:
            return []
        pieces, degree = self.pieces, self.degree
        strains = zip(self.capacities(), self._strains, strict=True)
        found = [sites for limits, rows in strains for sites in limits.sites(rows @ own, self.sizes, rigid=True)]

        # A beam that falls away whole strains nothing. Its drift gives the search for a collapse something to measure.
        drifting = self._at_nodes[pieces.nodes[np.diff(pieces.beam, prepend=NONE) != 0, 0]].ravel()
        drift = Limits("drift", np.full((1, 2), _DRIFT), np.zeros(1, bool), np.full(1, NONE))
        found += drift.sites(selection(drifting, self.count) @ own, _DRIFT)

        gripped = pieces.gripped
        terms = bernstein.side_terms(pieces.sides[gripped, pieces.gripping], degree)
        terms = np.where(pieces.gripping[:, None] == 0, terms, terms[:, ::-1]).ravel()
        of_soil = resolved(np.repeat(pieces.tangents[gripped], degree + 1, axis=0), *(each[terms] for each in soil))
        weight = np.repeat(pieces.lengths[gripped] / (degree + 1), degree + 1)
        centres = np.arange(1, degree + 2) / (degree + 2)
        for limits, numbers, flowing in zip(self.grips(centres), self._on_pieces, of_soil[::-1], strict=False):
            found += limits.sites(csr_array(own[numbers[gripped].ravel()] - flowing), weight)
        return found

    def stresses(self, field: StressField) -> dict[str, Floats]:
        found = {"drift": np.zeros((self.section.beams.capacity.size, 1))}
        for kind, power, rate in zip(_FORCES, (1, 1, 2), (self.degree - 1,) * 2 + (self.degree - 2,), strict=True):
            force = field.members[kind] / self.sizes[:, None] ** power
            within = force @ bernstein.side_weighted_means(rate, force.shape[1] - 1).T
            found[kind] = np.hstack([force[:, :1], within, force[:, -1:]]).reshape(-1, 1)
        pushing = field.members["pile_forces"]
        means = bernstein.side_weighted_means(self.degree, pushing.shape[1] - 1) @ pushing
        return found | {kind: means[..., axis].reshape(-1, 1) for axis, kind in enumerate(_GRIPS)}

    def carries(self, own: csr_array, sides: Ints) -> list[csr_array]:
        if not self.count:
            return super().carries(own, sides)
        pieces, terms = self.pieces, np.arange(self.degree + 1)
        of_side = np.full(len(self.mesh.sides) + 1, NONE)
        walls = np.flatnonzero(~self.section.beams.is_pile[pieces.beam])
        of_side[pieces.sides[walls]] = 2 * walls[:, None] + np.arange(2)
        (piece, face), touching = np.divmod(of_side[sides], 2), (of_side[sides] != NONE)[:, None]
        term = np.where(face[:, None] == 0, terms, terms[::-1])
        along, across = (
            selection(np.where(touching, each[piece[:, None], term], NONE).ravel(), self.count) @ own
            for each in self._on_pieces[:2]
        )
        tangents, normals = (np.repeat(each[piece], len(terms), axis=0) for each in self.axes)
        return [rows_times(tangents[:, axis], along) + rows_times(normals[:, axis], across) for axis in range(2)]

    def moves(self, own: csr_array, holders: Ints, points: Floats) -> list[csr_array]:
        nodes = self.section.beams.nodes_at(holders, points)
        numbers, sizes = (
            np.vstack([self._at_nodes, np.full(3, NONE)])[nodes],
            np.append(self.pieces.node_sizes, 1)[nodes],
        )
        along_x, along_y, turning = (selection(each, self.count) @ own for each in numbers.T)
        return [along_x, along_y, rows_times(1 / sizes, turning)]

    def work(self, loading: Loading) -> Floats:
        pieces, terms, work = self.pieces, self.degree + 1, np.zeros(self.count + 1)
        # A linear load has its mean under each basis polynomial at the centroid of that.
        forces = pieces.sampled(loading.on_spans, np.arange(1, terms + 1) / (terms + 1))
        for numbers, axis in zip(self._on_pieces, self.axes, strict=False):
            work[numbers] = np.einsum("ktx,kx,k->kt", forces, axis, pieces.lengths / terms)
        work[self._at_nodes] = pieces.at_nodes(loading.on_nodes) * pieces.node_sizes[:, None] ** [0, 0, -1]
        return work[:-1]

    @cached_property
    def _on_pieces(self) -> list[Ints]:
        return self.numbered(self.degree + 1, self.degree + 1, self.degree)

    @cached_property
    def _at_nodes(self) -> Ints:
        """The unknowns (nodes, 3), or `NONE` where a node is fixed."""
        free = ~self.pieces.at_nodes(self.section.beams.nodes.fixed)
        return np.where(free, len(self.sizes) * (3 * self.degree + 2) + np.cumsum(free).reshape(-1, 3) - 1, NONE)

    @property
    def _strains(self) -> list[csr_array]:
        """Stretch, shear and bending: the steps from each piece's first node, through its coefficients, to its last."""
        pieces, count, found = self.pieces, len(self.sizes), []
        directions = [*(np.pad(each, [(0, 0), (0, 1)]) for each in self.axes), np.tile([0.0, 0, 1], (count, 1))]
        for numbers, direction in zip(self._on_pieces, directions, strict=True):
            padded = np.pad(numbers, [(0, 0), (1, 1)], constant_values=NONE)
            steps = selection(padded[:, 1:].ravel(), self.count) - selection(padded[:, :-1].ravel(), self.count)
            for end, sign in ((0, -1), (-1, 1)):
                for freedom in range(3):
                    at_node = np.full((count, numbers.shape[1] + 1), NONE)
                    at_node[:, end] = self._at_nodes[pieces.nodes[:, end], freedom]
                    parts = np.repeat(sign * direction[:, freedom], at_node.shape[1])
                    steps += rows_times(parts, selection(at_node.ravel(), self.count))
            found.append(csr_array(steps))
        turning = selection(np.pad(self._on_pieces[2], [(0, 0), (1, 1)], constant_values=NONE).ravel(), self.count)
        turns = rows_times(np.repeat(pieces.lengths / self.sizes / self.degree, self.degree + 2), turning)
        return [found[0], csr_array(found[1] - turns), found[2]]


class CarryingBeams(_Beams, Carrying):
    """The unknowns are the coefficients of the axial force and the shear, which have one degree more than the soil's
    stress, and of the moment, which has two; then those of the force that each pile puts on the soil."""

    @property
    def count(self) -> int:
        return len(self.sizes) * (3 * self.degree + 7) + int((self._pushing != NONE).sum())

    @property
    def sides(self) -> Ints:
        return np.asarray(self.pieces.sides[self.pieces.sides != NONE])

    def arrays(self, values: Floats) -> dict[str, Floats]:
        forces = zip(_FORCES, self._forces, (1, 1, 2), strict=True)
        found = {kind: values[numbers] * self.sizes[:, None] ** power for kind, numbers, power in forces}
        return found | {"pile_forces": np.moveaxis(np.append(values, 0)[self._pushing], 0, -1)}

    def sites(self, own: csr_array) -> list[Sites]:
        limits, numbers = [*self.capacities(), *self._grips], [*self._forces, *self._pushing]
        pairs = list(zip(limits, numbers, strict=True)) if self.count else []
        return [sites for each, own_numbers in pairs for sites in each.sites(self._picked(own_numbers) @ own, 1)]

    def equations(
        self, own: csr_array, across: Across, pulls: Sequence[Pull], loadings: Sequence[Loading]
    ) -> tuple[csr_array, Floats]:
        """Along each piece, (N, V)′ = −load and M′ = −V. Then the nodes, and the soil beside the piles."""
        if not self.count:
            return super().equations(own, across, pulls, loadings)
        pieces, terms, shares = self.pieces, self.degree + 1, self.pieces.lengths / self.sizes
        per_term, on_soil = np.repeat(shares / terms, terms), self._on_soil(across)
        steps = [(self._picked(each[:, :-1]) - self._picked(each[:, 1:])) @ own for each in self._forces]
        applied = np.stack([pieces.sampled(each.on_spans, np.linspace(0, 1, terms)) for each in loadings], axis=-1)
        rows, loads, unloaded = [], [], []
        for axis, direction in enumerate(self.axes):
            numbers = np.full((len(shares), terms), NONE)
            numbers[pieces.gripped] = self._pushing[axis]
            of_pile = np.repeat(self.section.beams.is_pile[pieces.beam], terms)
            pushing = self._picked(numbers) @ own
            rows.append(
                steps[axis] + rows_times(per_term, rows_times(np.where(of_pile, 0.0, 1.0), on_soil[axis]) + pushing)
            )
            loads.append(np.einsum("ktxl,kx->ktl", applied, direction).reshape(-1, len(loadings)) * per_term[:, None])
            unloaded.append(csr_array(on_soil[axis] - pushing)[np.flatnonzero(of_pile)])
        shear = self._picked(self._forces[1]) @ own
        unloaded.append(steps[2] - rows_times(np.repeat(shares / (terms + 1), terms + 1), shear))
        at_nodes, on_nodes = self._node_balance(own, pulls, loadings)
        nothing = np.zeros((sum(each.shape[0] for each in unloaded), len(loadings)))
        return csr_array(vstack([*rows, at_nodes, *unloaded])), np.vstack([*loads, on_nodes, nothing])

    def _on_soil(self, across: Across) -> list[csr_array]:
        """The force per unit length that the soil needs along each piece and across it, from both faces together."""
        pieces, terms = self.pieces, self.degree + 1
        # Across a pile the soil is joined, so one face stands for both.
        faces = (pieces.sides != NONE) & ~(self.section.beams.is_pile[pieces.beam, None] & np.array([False, True]))
        piece, face = np.nonzero(faces)
        places = terms * piece[:, None] + np.where(face[:, None] == 0, np.arange(terms), np.arange(terms)[::-1])
        gather, needed = selection(places.ravel(), len(faces) * terms).T, across(pieces.sides[faces])
        along_x, along_y = (csr_array(gather @ each) for each in (needed[: places.size], needed[places.size :]))
        return resolved(np.repeat(pieces.tangents, terms, axis=0), along_x, along_y)[::-1]

    def _node_balance(
        self, own: csr_array, pulls: Sequence[Pull], loadings: Sequence[Loading]
    ) -> tuple[csr_array, Floats]:
        """In each freedom that is not fixed: what arrives at a node, less what leaves it, is its load."""
        pieces, beams, (tangents, normals) = self.pieces, self.section.beams, self.axes
        sizes, rows = pieces.node_sizes, []
        for freedom in range(3):
            total = csr_array((len(sizes), own.shape[1]))
            for end, sign in ((0, -1), (-1, 1)):
                axial, shear, moment = (own[each[:, end]] for each in self._forces)
                passed = moment
                if freedom < 2:
                    passed = rows_times(tangents[:, freedom], axial) + rows_times(normals[:, freedom], shear)
                total += sign * selection(pieces.nodes[:, end], len(sizes)).T @ passed
            for pull in pulls:
                gather = selection(beams.nodes_at(pull.holders, pull.points), len(sizes)).T
                total = csr_array(
                    total - rows_times(sizes ** -(1 + freedom // 2), csr_array(gather @ pull.along(freedom)))
                )
            rows.append(total)
        free = np.flatnonzero(~pieces.at_nodes(beams.nodes.fixed).T)
        loads = [(pieces.at_nodes(each.on_nodes) / sizes[:, None] ** [1, 1, 2]).T.ravel() for each in loadings]
        return csr_array(vstack(rows))[free], np.column_stack(loads)[free]

    @cached_property
    def _forces(self) -> list[Ints]:
        return self.numbered(self.degree + 2, self.degree + 2, self.degree + 3)

    @cached_property
    def _grips(self) -> list[Limits]:
        return self.grips(np.linspace(0, 1, self.degree + 1))

    @cached_property
    def _pushing(self) -> Ints:
        """The unknowns (2 axes, pieces in the soil, terms), or `NONE` where the soil has no grip."""
        grips = np.array([each.greatest.any(axis=1) for each in self._grips]).reshape(2, -1, self.degree + 1)
        return np.where(
            grips, len(self.sizes) * (3 * self.degree + 7) + np.cumsum(grips).reshape(grips.shape) - 1, NONE
        )
