"""Rigid bodies, and the abutments at which they bear on one another or on a support."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Floats, Ints, velocity_at
from ublim.methods.abutments import abutment_axes, abutment_strength
from ublim.methods.elements import bernstein
from ublim.methods.elements.criteria import Criterion
from ublim.methods.elements.members.member import Across, Carrying, Held, Moving, Pull
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import grouped, of_soil, resolved, rows_times, taken
from ublim.section.section import Loading, Section
from ublim.verify.fields import StressField


class MovingBodies(Moving):
    """An unknown for each way in which each body is free to move."""

    @property
    def count(self) -> int:
        return int(self.section.bodies.free.sum())

    def arrays(self, values: Floats) -> dict[str, Floats]:
        return body_arrays(self.section, values)

    def sites(self, own: csr_array, soil: Sequence[csr_array], held: Held) -> list[Sites]:
        section, abutments = self.section, self.section.bodies.abutments
        if not len(abutments.points):
            return []
        jumps = zip(*(held(each, abutments.points)[:2] for each in abutments.bodies.T), strict=True)
        opening_and_slip = resolved(abutment_axes(section)[1], *(csr_array(first - last) for first, last in jumps))
        return _abutment_sites(section, opening_and_slip, section.bodies.abutment_widths)

    def stresses(self, field: StressField) -> dict[str, Floats]:
        # No finer mesh would change an abutment.
        return {"abutment": np.zeros(self.section.bodies.abutments.points.shape)}

    def carries(self, own: csr_array, sides: Ints) -> list[csr_array]:
        bodies = np.repeat(self.section.contacts.body[self.mesh.segments[sides]], self.degree + 1)
        return self.moves(own, bodies, bernstein.along_sides(self.mesh, sides, np.linspace(0, 1, self.degree + 1)))[:2]

    def moves(self, own: csr_array, holders: Ints, points: Floats) -> list[csr_array]:
        return [each @ own for each in body_velocities(self.section, holders, points)]

    def work(self, loading: Loading) -> Floats:
        return np.asarray(body_work(self.section, loading)[self.section.bodies.free])


class CarryingBodies(Carrying):
    """The unknowns are the tension and the shear at each abutment, as stresses over its width."""

    @property
    def count(self) -> int:
        return self.section.bodies.abutments.points.size

    @property
    def sides(self) -> Ints:
        outline = self.mesh.outline
        return np.asarray(outline[self.section.contacts.body[self.mesh.segments[outline]] != NONE])

    def arrays(self, values: Floats) -> dict[str, Floats]:
        section = self.section
        (tension, shear), (normals, tangents) = values[self._places], abutment_axes(section)
        stress = tension[:, None] * normals + shear[:, None] * tangents
        return {"abutment_forces": -section.bodies.abutment_widths[:, None] * stress}

    def sites(self, own: csr_array) -> list[Sites]:
        return _abutment_sites(self.section, [own[each] for each in self._places], np.ones(self.count // 2))

    def pulls(self, own: csr_array) -> list[Pull]:
        abutments, widths = self.section.bodies.abutments, self.section.bodies.abutment_widths[:, None]
        return [
            Pull(holders, abutments.points, sign * widths * axis, own[places])
            for holders, sign in zip(abutments.bodies.T, (-1, 1), strict=True)
            for axis, places in zip(abutment_axes(self.section), self._places, strict=True)
        ]

    def equations(
        self, own: csr_array, across: Across, pulls: Sequence[Pull], loadings: Sequence[Loading]
    ) -> tuple[csr_array, Floats]:
        """Virtual work in each free mode, per unit of the body's area."""
        section, mesh, bodies, terms = self.section, self.mesh, self.section.bodies, self.degree + 1
        sides = np.repeat(self.sides, terms)
        body = section.contacts.body[mesh.segments[sides]]
        points, shares = bernstein.side_centres(mesh, self.sides, self.degree), mesh.side_lengths[sides] / terms
        shares *= section.frame.girth(bernstein.along_sides(mesh, self.sides, np.linspace(0, 1, terms)))
        arms = vstack([rows_times(shares, each) for each in body_velocities(section, body, points)[:2]])
        rows = csr_array(arms.T @ across(self.sides))
        for pull in (each for each in pulls if len(each.points)):
            for axis, movement in enumerate(body_velocities(section, pull.holders, pull.points)):
                rows -= movement.T @ pull.along(axis)
        rows = rows_times(1 / bodies.areas[np.nonzero(bodies.free)[0]], csr_array(rows))
        loads = [(body_work(section, each) / bodies.areas[:, None])[bodies.free] for each in loadings]
        return rows, np.column_stack(loads)

    @property
    def _places(self) -> Ints:
        """The unknowns (2, abutments) of the tension and of the shear."""
        return np.arange(self.count)[::-1].reshape(2, -1)


def body_arrays(section: Section, values: Floats) -> dict[str, Floats]:
    """What a mechanism holds of them, from the values of their unknowns."""
    by_mode = np.zeros(section.bodies.free.shape)
    by_mode[section.bodies.free] = values
    return {"body_velocities": np.einsum("bi,bij->bj", by_mode, _unit_motions(section))}


def _abutment_sites(section: Section, operator: list[csr_array], weight: Floats) -> list[Sites]:
    friction, strength = section.bodies.abutments.friction, abutment_strength(section)
    no_pore, no_triangle = np.zeros(len(weight)), np.full(len(weight), NONE)
    return [
        Sites(
            "abutment",
            of_soil(section, _abutment_criterion, friction[own[0]], strength[own]),
            *taken(operator, weight, no_pore, no_triangle, own),
        )
        for own in grouped(np.arange(len(weight)), friction)
    ]


def _abutment_criterion(friction: float, strength: Floats, factor: float) -> Criterion:
    """Two rigid faces part freely, and slip as friction without cohesion allows; not at all if that is infinite."""
    sliding = np.empty((2, 0)) if np.isinf(friction) else np.array([[friction / factor] * 2, [1, -1]])
    flow = sliding if 0 < friction < np.inf else np.column_stack([sliding, [1, 0]])
    yardstick = np.outer(strength / factor, np.abs(flow[1]))
    return Criterion(flow, 0 * yardstick, yardstick, linear=flow.shape[1])


def body_velocities(section: Section, holders: Ints, points: Floats) -> list[csr_array]:
    """The x and y velocity and the rate of rotation (points, free modes) of each holder, if that is a body."""
    bodies, body = section.bodies, np.where(holders < len(section.bodies.free), holders, NONE)
    free = np.vstack([bodies.free, np.zeros(3, bool)])
    row, mode = np.nonzero(free[body])
    column = (np.cumsum(free) - 1).reshape(-1, 3)[body[row], mode]
    motion = _unit_motions(section)[body[row], mode]
    velocity = np.column_stack([velocity_at(motion, points[row] - bodies.pivots[body[row]]), motion[:, 2]])
    return [csr_array((each, (row, column)), shape=(len(points), free.sum())) for each in velocity.T]


def _unit_motions(section: Section) -> Floats:
    """The velocity and rate of rotation (bodies, modes, 3) that a unit of each unknown stands for."""
    return np.asarray(section.bodies.modes * section.bodies.widths[:, None, None] ** [0, 0, -1])


def body_work(section: Section, loading: Loading) -> Floats:
    """The work (bodies, modes) of the loads on the bodies in those motions."""
    return np.asarray(np.einsum("bij,bj->bi", _unit_motions(section), loading.on_bodies))
