"""The elements of a section that is turned about an axis. `ρ` is the girth, which is in proportion to the radius r.

For a lower bound ρσ is a polynomial, and each of its coefficients over that of ρ is an unknown. Those are held to
yield, and to the tractions, as in the plane. The hoop stress is a polynomial of one degree less.

For an upper bound the radial velocity is ρ times a polynomial of one degree less. So every strain rate is a polynomial
of that degree, as in the plane, and soil that keeps its volume does not lock.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.meshing.mesh import Mesh
from ublim.methods.elements import bernstein
from ublim.methods.elements.sites import rows_times, selection
from ublim.methods.elements.stress import StressElements
from ublim.methods.elements.velocity import VelocityElements
from ublim.section.section import Loading, Section
from ublim.verify.fields import StressField, degree_of, exponents


def elements_of(section: Section) -> tuple[type[VelocityElements], type[StressElements]]:
    return (RoundVelocities, RoundStresses) if section.space == "axisymmetric" else (VelocityElements, StressElements)


def _girths(section: Section, mesh: Mesh, degree: int) -> Floats:
    """The coefficients of ρ, in one row."""
    return np.asarray(section.frame.girth(mesh.corners) @ exponents(degree).T / degree).ravel()


def _times_girth(section: Section, mesh: Mesh, degree: int) -> csr_array:
    """From the coefficients of one degree less to those of their product with ρ."""
    count, lower = len(mesh.triangles), exponents(degree - 1)
    rows = np.arange(count)[:, None, None] * bernstein.term_count(degree) + bernstein.raised_terms(degree)
    values = section.frame.girth(mesh.corners)[:, None] * (lower + 1) / degree
    return csr_array((values.ravel(), (rows.ravel(), np.repeat(np.arange(count * len(lower)), 3))))


def _centres(section: Section, corners: Floats, powers: Ints) -> tuple[Floats, Floats]:
    """The centroid of ρ times each basis polynomial on these sides or triangles, and the mean of ρ under it."""
    counts = powers + 1
    moments, total = section.frame.girth(corners)[:, None] * counts, counts[0].sum()
    mean = moments.sum(axis=2, keepdims=True)
    return (((counts + moments / mean) / (total + 1)) @ corners).reshape(-1, 2), mean.ravel() / total


@dataclass(frozen=True)
class RoundStresses(StressElements):
    """The effective hoop stresses come after the other unknowns of the soil."""

    @cached_property
    def _girths(self) -> Floats:
        return _girths(self.section, self.mesh, self.degree)

    @cached_property
    def _raised(self) -> csr_array:
        """From a polynomial of one degree less to its coefficients as a stress."""
        shares = np.divide(1, self._girths, out=np.zeros(len(self._girths)), where=self._girths > 0)
        return rows_times(shares, _times_girth(self.section, self.mesh, self.degree))

    @cached_property
    def _points(self) -> Floats:
        own, lower = (bernstein.domain_points(self.mesh, each) for each in (self.degree, self.degree - 1))
        return np.where(self._girths[:, None] > 0, self._raised @ lower, own)

    @property
    def _off_axis(self) -> Bools:
        return np.asarray(self._girths > 0)

    def _side_points(self, sides: Ints) -> Floats:
        return np.asarray(self._points[bernstein.side_terms(sides, self.degree).ravel()])

    def _applied(self, sides: Ints) -> Floats:
        off_axis = self._off_axis[bernstein.side_terms(sides, self.degree).ravel()]
        return np.asarray(super()._applied(sides) * off_axis[:, None, None])

    def _picked(self, terms: Ints) -> csr_array:
        return super()._picked(np.where(self._girths[terms] > 0, terms, NONE))

    @cached_property
    def _stressed(self) -> Bools:
        """The stress at a node on the axis is that of the coefficients next to it, which are all zero if one is."""
        stressed, off_axis, nodes = super()._stressed, self._off_axis, self.mesh.triangles
        beside = (exponents(self.degree) == self.degree - 1) & (self.section.frame.girth(self.mesh.corners) == 0)[
            :, None
        ]
        triangle, term, corner = np.nonzero(beside)
        term, node = triangle * beside.shape[1] + term, nodes[triangle, corner]
        bare = np.isin(node, node[off_axis[term] & ~stressed[term]]) & (self._cohesion_and_pore[0][term] == 0)
        stressed = stressed & off_axis
        stressed[term[bare]] = False
        return stressed

    @cached_property
    def _hooped(self) -> Bools:
        """False for the coefficients of the effective hoop stress that can only be zero."""
        return np.asarray(~self._stressed @ self._raised == 0)

    @property
    def _soil_count(self) -> int:
        return super()._soil_count + int(self._hooped.sum())

    @cached_property
    def _hoop(self) -> csr_array:
        """The coefficients of the total hoop stress."""
        triangles = np.repeat(np.arange(len(self.mesh.triangles)), bernstein.term_count(self.degree - 1))
        pore = self._ground.at(triangles, bernstein.domain_points(self.mesh, self.degree - 1))[1]
        own = selection(np.where(self._hooped, super()._soil_count + np.cumsum(self._hooped) - 1, NONE), self._columns)
        return csr_array(own - rows_times(pore, selection(np.full(len(pore), self._columns - 1), self._columns)))

    @property
    def _in_soil(self) -> list[csr_array]:
        return [*self._parts, csr_array(self._raised @ self._hoop - self._parts[0])]

    def _coefficients(self, values: Floats) -> Floats:
        """One on the axis, which counts for nothing, takes after its neighbour."""
        found = np.column_stack([super()._coefficients(values), self._raised @ (self._hoop @ values)])
        powers, count = exponents(self.degree), bernstein.term_count(self.degree)
        triangle, term = np.divmod(np.flatnonzero(self._girths == 0), count)
        steps = np.eye(3, dtype=np.intp)
        beside = (
            powers[term] - steps[powers[term].argmax(axis=1)] + steps[self.mesh.corners[triangle, :, 0].argmax(axis=1)]
        )
        found[triangle * count + term] = found[triangle * count + bernstein.terms_of(beside)]
        return found

    def _inside(self, loadings: tuple[Loading, Loading]) -> tuple[csr_array, Floats]:
        """−div ρσ + (σθ, 0) dρ/dr equals ρ times the weight."""
        section, mesh, terms = self.section, self.mesh, bernstein.term_count(self.degree - 1)
        widths = np.repeat(mesh.widths / self.degree / section.frame.girth(mesh.corners).max(axis=1), terms)
        derivatives = (each @ diags_array(self._girths) for each in bernstein.derivatives(mesh, self.degree))
        radial, upright = self._contract(*(rows_times(-widths, csr_array(each)) for each in derivatives))
        rows = vstack([radial + rows_times(widths / section.frame.rim, self._hoop), upright])
        weights = (
            widths * np.repeat(section.soils.unit_weight[mesh.zones], terms) * _girths(section, mesh, self.degree - 1)
        )
        return csr_array(rows), np.column_stack([np.outer(each.acceleration, weights).ravel() for each in loadings])


@dataclass(frozen=True)
class RoundVelocities(VelocityElements):
    """After the members come the loose blocks' vertical velocities, then the soil's, and then its hoop strain rates."""

    @cached_property
    def joints(self) -> Ints:
        sides = super().joints
        return np.asarray(sides[self.section.frame.girth(self.mesh.points[self.mesh.sides[sides]]).any(axis=1)])

    def _centres(self, degree: int) -> tuple[Floats, Floats]:
        return _centres(self.section, self.mesh.corners, exponents(degree))

    def _side_centres(self, sides: Ints) -> tuple[Floats, Floats]:
        steps = np.arange(self.degree + 1)
        with np.errstate(invalid="ignore"):  # along the axis
            points, girths = _centres(self.section, self.mesh.points[self.mesh.sides[sides]], np.c_[steps[::-1], steps])
        return np.where(girths[:, None] > 0, points, super()._side_centres(sides)[0]), girths

    def _strain(self) -> list[csr_array]:
        swelling, *others = super()._strain()
        hoop = self._spreading / self.section.frame.rim
        return [csr_array(swelling + hoop), *others, csr_array(hoop)]

    def _means(self, stress: StressField) -> tuple[Floats, Floats]:
        girths = _girths(self.section, self.mesh, degree_of(stress.coefficients)).reshape(
            len(self.mesh.triangles), -1, 1
        )
        of_stress, of_girth = (
            super(RoundVelocities, self)._means(StressField(self.mesh, each, 0, {}))
            for each in (stress.coefficients * girths, girths)
        )
        return of_stress[0] / of_girth[0], of_stress[1] / of_girth[1]

    @cached_property
    def _spreading(self) -> csr_array:
        """The coefficients of the radial velocity over ρ. Its unknowns are scaled to be like velocities."""
        numbers = self._numbers_of(self.degree - 1)
        girths = np.zeros(numbers.max() + 2)
        greatest = self.section.frame.girth(self.mesh.corners).max(axis=1)
        np.maximum.at(girths, numbers, np.repeat(greatest, bernstein.term_count(self.degree - 1)))
        columns = np.where(numbers == NONE, NONE, self._first + self._numbers.max() + 1 + numbers)
        return rows_times(1 / girths[numbers], selection(columns, self.unknown_count))

    @cached_property
    def unknown_count(self) -> int:
        return int(self._first + self._numbers.max() + self._numbers_of(self.degree - 1).max() + 2)

    @property
    def _first(self) -> int:
        return self._member_count + len(self._loose_blocks)

    @cached_property
    def _velocities(self) -> list[csr_array]:
        block = np.repeat(self._block, bernstein.term_count(self.degree))
        of_block = self._member_count + np.searchsorted(self._loose_blocks, block)
        columns = np.select(
            [block == NONE, np.isin(block, self._loose_blocks)], [self._first + self._numbers, of_block], NONE
        )
        radial = _times_girth(self.section, self.mesh, self.degree) @ self._spreading
        return [csr_array(radial), selection(columns, self.unknown_count)]
