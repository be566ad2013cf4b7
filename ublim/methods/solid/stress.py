"""Stress elements in three dimensions: a separate polynomial in each tetrahedron, as in each triangle of the plane."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.methods.elements.members.bodies import body_velocities, body_work
from ublim.methods.elements.plastic import Outcome, Sites
from ublim.methods.elements.sites import rows_times, selection
from ublim.methods.elements.static import StaticProgram
from ublim.methods.elements.stress import (
    NO_LOAD,
    can_be_stressed,
    net_of_water,
    water_columns,
    with_lift,
    without_water,
)
from ublim.methods.goal import Goal, load_scale, scaled_loadings
from ublim.methods.solid import bernstein
from ublim.methods.solid.criteria import IDENTITY, SCALES, Sorter, along, axes_of
from ublim.methods.solid.part import Part
from ublim.section.section import Section
from ublim.verify.fields import SolidStress, exponents, solid_exponents
from ublim.verify.solid.polynomials import MATRIX


@dataclass(frozen=True)
class SolidStresses:
    """Unknowns: the six parts of the effective stress at each coefficient that is not bound to be zero.

    The pore pressure appears among the loads, and until then as one more column.
    `section` may be weaker than the part's.
    """

    section: Section
    part: Part
    degree: int

    def program(self, goal: Goal, ceiling: float | None, shave: float) -> StaticProgram:
        return StaticProgram(goal, self.sites, *self._equations, ceiling, shave)

    @cached_property
    def sites(self) -> list[Sites]:
        contacts, sorter, places = self.part.contacts, Sorter(self.section, self.part, strong=False), self._places
        cohesive = self.section.soils.typical_cohesion[np.repeat(self.part.solid.zones, 4)] > 0
        parts = ~contacts.bonded & cohesive
        is_weak = parts | ((contacts.roughness > 0) & (contacts.roughness < 1))
        inner = self.part.whole.contact_faces[self.part.whole.contact_faces < len(is_weak)]
        weak = np.union1d(np.flatnonzero(contacts.present & is_weak), inner[contacts.is_wet(inner)])
        faces, terms = self._each_term(weak), bernstein.face_terms(weak, self.degree)
        contact = [without_water(each) for each in self._resolved(weak)]
        lift = sorter.pore_on(faces, places[terms]) - places[terms, 3]
        contact[0], stressed = with_lift(contact[0], lift), self._stressed[terms] | (lift > NO_LOAD)
        smooth, ones = contacts.roughness[faces] == 0, np.ones(len(faces))
        return [
            *sorter.rough(faces, contact, ones, places[terms], np.flatnonzero(stressed & ~smooth)),
            *sorter.parting(faces, contact[0], ones, places[terms], np.flatnonzero(stressed & smooth)),
            *sorter.soil(
                list(map(without_water, self._parts)), np.ones(len(places)), places, np.flatnonzero(self._stressed)
            ),
        ]

    def coefficients(self, outcome: Outcome) -> Floats:
        """Those (m, terms, 6) of the parts of the effective stress."""
        found = np.column_stack([without_water(each) @ outcome.unknowns for each in self._parts])
        return found.reshape(len(self.part.solid.zones), -1, 6)

    def field(self, outcome: Outcome, goal: Goal) -> SolidStress:
        load_factor = outcome.objective / load_scale(self.section) if goal.kind == "load_factor" else 0
        effective, images = self.coefficients(outcome), self.part.images[:, None, None]
        pore = self.section.loading_at(load_factor).water * self._places[:, 3].reshape(len(effective), -1, 1)
        tensors = images @ (effective / SCALES - pore * IDENTITY)[..., MATRIX] @ images.swapaxes(-1, -2)
        whole = np.concatenate(tensors[..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]])
        return SolidStress(self.part.whole.solid, whole, load_factor, {})

    @cached_property
    def _places(self) -> Floats:
        values = np.dstack([self.part.solid.corners[..., :2], self.part.ground(self.section, strong=False)])
        return bernstein.at_lattice(solid_exponents(self.degree), values)

    @cached_property
    def _free(self) -> Ints:
        return np.flatnonzero((self.part.twins == NONE) & ~self.part.contacts.present)

    @cached_property
    def _stressed(self) -> Bools:
        """Cohesionless soil has no stress on a free surface, nor round any of its edges and nodes."""
        (cohesion, pore), twins = self._places[:, 2:].T, self.part.twins
        terms, outwards = (
            bernstein.face_terms(self._free, self.degree),
            self.part.solid.outwards[self._each_term(self._free)],
        )
        waters = [each.water for each in scaled_loadings(self.section)]
        effective = self._applied(self._free) + (pore[terms, None] * outwards)[..., None] * waters
        inner = np.flatnonzero(twins != NONE)
        own, facing = (bernstein.face_terms(each, self.degree) for each in (inner, twins[inner]))
        return can_be_stressed(cohesion, pore, terms, effective, own, facing)

    @cached_property
    def _parts(self) -> list[csr_array]:
        """Those of the total stress, at each coefficient."""
        first, pore = 6 * (np.cumsum(self._stressed) - 1), self._places[:, 3]
        columns = 6 * int(self._stressed.sum()) + water_columns(self.section)
        water = rows_times(pore, selection(np.full(len(pore), columns - 1), columns))
        own = (selection(np.where(self._stressed, first + part, NONE), columns) for part in range(6))
        return [
            csr_array(each - water) if on_diagonal else each for each, on_diagonal in zip(own, IDENTITY, strict=True)
        ]

    def _each_term(self, faces: Ints) -> Ints:
        return np.repeat(faces, len(exponents(self.degree)))

    def _contract(self, by_axis: list[csr_array]) -> list[csr_array]:
        """A traction if these pick coefficients times the parts of a normal, and the divergence if derivatives."""
        tensor = [csr_array(each / scale) for each, scale in zip(self._parts, SCALES, strict=True)]
        return [
            csr_array(by_axis[0] @ tensor[x] + by_axis[1] @ tensor[y] + by_axis[2] @ tensor[z]) for x, y, z in MATRIX
        ]

    def _tractions(self, faces: Ints, joined: bool = True) -> list[csr_array]:
        """What these faces need from outside the soil; or all that is on them, if not `joined` to their twins."""
        own, facing = (
            selection(bernstein.face_terms(each, self.degree), len(self._stressed))
            for each in (faces, np.where(joined, self.part.twins[faces], NONE))
        )
        return self._contract(
            [rows_times(each, csr_array(own - facing)) for each in self.part.solid.outwards[self._each_term(faces)].T]
        )

    def _resolved(self, faces: Ints) -> list[csr_array]:
        """The tension, and the two parts of the shear."""
        tractions = self._tractions(faces, joined=False)
        return [along(each, tractions) for each in axes_of(self.part.solid.outwards[self._each_term(faces)])]

    def _applied(self, faces: Ints) -> Floats:
        """The coefficients of the fixed and multiplied tractions (k × terms, 3, 2)."""
        own = (self.part.tractions(each, faces) for each in scaled_loadings(self.section))
        return np.stack([bernstein.at_lattice(exponents(self.degree), each) for each in own], axis=-1)

    @cached_property
    def _equations(self) -> tuple[csr_array, Floats]:
        contacts, twins = self.part.contacts, self.part.twins
        inner = np.flatnonzero(twins > np.arange(len(twins)))
        smooth = np.flatnonzero(contacts.present & (contacts.roughness == 0))
        unloaded = csr_array(vstack([*self._tractions(inner), *self._resolved(smooth)[1:]]))
        on_free = (
            csr_array(vstack(self._tractions(self._free))),
            self._applied(self._free).transpose(1, 0, 2).reshape(-1, 2),
        )
        parts = [self._of_bodies(), self._inside(), on_free, (unloaded, np.zeros((unloaded.shape[0], 2)))]
        return net_of_water(
            self.section, csr_array(vstack([rows for rows, _ in parts])), np.vstack([loads for _, loads in parts])
        )

    def _inside(self) -> tuple[csr_array, Floats]:
        """−div σ equals the weight. Times the tetrahedron's width, both are stresses."""
        solid, terms = self.part.solid, bernstein.term_count(self.degree - 1)
        widths = np.repeat(solid.widths / self.degree, terms)
        rows = self._contract([rows_times(-widths, each) for each in bernstein.derivatives(solid, self.degree)])
        weights = widths * np.repeat(self.section.soils.unit_weight[solid.zones], terms)
        loads = [np.outer([*each.acceleration, 0], weights).ravel() for each in scaled_loadings(self.section)]
        return csr_array(vstack(rows)), np.column_stack(loads)

    def _of_bodies(self) -> tuple[csr_array, Floats]:
        """Virtual work in each free mode, per unit of the body's area."""
        section, solid, bodies = self.part.section, self.part.solid, self.part.section.bodies
        touched = np.flatnonzero(self.part.contacts.body != NONE)
        faces, powers = self._each_term(touched), exponents(self.degree)
        points = bernstein.at_centres(powers, solid.points[solid.faces[touched], :2])
        shares = solid.areas[faces] / len(powers) * self.part.share
        arms = vstack(
            [rows_times(shares, each) for each in body_velocities(section, self.part.contacts.body[faces], points)[:2]]
        )
        rows = rows_times(
            1 / bodies.areas[np.nonzero(bodies.free)[0]], csr_array(arms.T @ vstack(self._tractions(touched)[:2]))
        )
        loads = [(body_work(section, each) / bodies.areas[:, None])[bodies.free] for each in scaled_loadings(section)]
        return rows, np.column_stack(loads)
