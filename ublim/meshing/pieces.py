"""How a mesh divides walls and piles: a convention that fields and their verification must agree on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ublim.base.arrays import NONE, Floats, Ints, dot, in_ranges
from ublim.meshing.edges import slipping_sides
from ublim.meshing.mesh import Mesh
from ublim.section.section import Section


@dataclass(frozen=True)
class Pieces:
    """In order along each beam. Each covers these `shares` (k, 2) of a `span`.

    In the soil it is an edge of the mesh, whose `sides` (k, 2) are those of the soil on its left and on its right, or
    `NONE`. In the air the pieces grow finer with the mesh, so that a hinge can form anywhere.
    """

    section: Section
    mesh: Mesh
    span: Ints
    shares: Floats
    sides: Ints

    @classmethod
    def of(cls, section: Section, mesh: Mesh) -> Self:
        beams, spans = section.beams, section.beams.spans
        of_segment = np.full(len(section.segments) + 1, NONE)
        of_segment[spans.segment[spans.segment != NONE]] = np.flatnonzero(spans.segment != NONE)
        side = np.flatnonzero(of_segment[mesh.segments] != NONE)
        span = of_segment[mesh.segments[side]]
        lengths = beams.lengths
        along = dot(mesh.points[mesh.sides[side]] - beams.ends[span, :1], beams.tangents[span, None])
        on_left, opposite = along[:, 1] > along[:, 0], mesh.opposites[side] if len(side) else side
        faces = np.where(on_left[:, None], np.c_[side, opposite], np.c_[opposite, side])
        once = on_left | (opposite == NONE)

        in_air = lengths * (spans.segment == NONE)
        wanted = np.sqrt(len(mesh.triangles)) * in_air / np.bincount(spans.beam, lengths)[spans.beam]
        counts = np.ceil(2 * wanted * (1 - 1e-6)).astype(np.intp)
        free, step = in_ranges(np.zeros_like(counts), counts)

        span = np.append(span[once], free)
        in_soil = np.sort(along[once], axis=1) / lengths[span[: once.sum()], None]
        shares = np.vstack([in_soil, (step[:, None] + np.arange(2)) / counts[free, None]])
        sides, order = np.vstack([faces[once], np.full((len(free), 2), NONE)]), np.lexsort([shares[:, 0], span])
        return cls(section, mesh, span[order], shares[order], sides[order])

    @cached_property
    def beam(self) -> Ints:
        return self.section.beams.spans.beam[self.span]

    @property
    def tangents(self) -> Floats:
        return self.section.beams.tangents[self.span]

    @cached_property
    def lengths(self) -> Floats:
        return np.asarray(self.section.beams.lengths[self.span] * np.diff(self.shares)[:, 0])

    @cached_property
    def nodes(self) -> Ints:
        """Those at the ends (k, 2). The section's own come first, and then those within its spans."""
        of_span, within = self.section.beams.spans.nodes[self.span], np.diff(self.span, prepend=NONE) == 0
        starts = np.where(within, len(self.section.beams.nodes.beam) + np.cumsum(within) - 1, of_span[:, 0])
        return np.column_stack([starts, np.where(np.roll(within, -1), np.roll(starts, -1), of_span[:, 1])])

    def at_nodes(self, values: np.ndarray) -> np.ndarray:
        """Values at the section's nodes, and zero at all the others."""
        count = self.nodes.max(initial=-1) + 1 - len(values)
        return np.concatenate([values, np.zeros((count, *values.shape[1:]), values.dtype)])

    @cached_property
    def node_sizes(self) -> Floats:
        """That of each node's beam."""
        sizes = np.zeros(self.nodes.max(initial=-1) + 1)
        sizes[self.nodes] = self.section.beams.sizes[self.beam, None]
        return sizes

    @cached_property
    def gripped(self) -> Ints:
        """The pieces of piles that are in the soil."""
        return np.flatnonzero(self.section.beams.is_pile[self.beam] & (self.sides[:, 0] != NONE))

    @cached_property
    def gripping(self) -> Ints:
        """For each of those, 0 or 1 for the face whose soil holds it. That is not the soil that slips."""
        left = self.sides[self.gripped, 0]
        return np.isin(left, slipping_sides(self.section, self.mesh) if len(left) else left).astype(np.intp)

    def sampled(self, values: Floats, shares: Floats) -> Floats:
        """Values (spans, 2 ends, ...) that are linear on each span, at these shares of each piece (k, shares, ...)."""
        along = self.shares[:, :1] + shares * np.diff(self.shares)
        along, own = along.reshape(*along.shape, *[1] * (values.ndim - 2)), values[self.span]
        return np.asarray((1 - along) * own[:, :1] + along * own[:, 1:])
