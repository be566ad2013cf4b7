"""The forces along each member in a verified stress field, in the user's units."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import NONE, Floats, Frozen, cross, dot
from ublim.meshing.edges import BarEdges, pore_on_sides
from ublim.problem.problem import Problem
from ublim.section.linework import distances_along
from ublim.section.section import Section
from ublim.verify import plane_strain
from ublim.verify.fields import StressField
from ublim.verify.members.beams import Beams
from ublim.verify.polynomials import on_sides, side_basis, side_points
from ublim.verify.residuals import Strength

# Where each edge of the mesh is read.
_SHARES = np.linspace(0, 1, 5)


@dataclass(frozen=True, eq=False)
class MemberForces(Frozen):
    """Those of the entry `index` of a `table` of the problem, at `points` (n, 2) that are `distances` (n,) along it.

    They are one safe set at collapse, and no forecast for service. With a spacing, they are those of one member.
    Left and right are as seen along its line. `axial` is tension; a positive `moment` stretches the right face, and
    `shear` is the rate at which that grows. `pressures` (n, 2) are those of the soil or open water on its two
    faces, and `pore_pressures` (n, 2) the water's part. `friction` is the soil's force per unit length along the line.
    """

    table: str
    index: int
    name: str | None
    distances: Floats
    points: Floats
    axial: Floats
    shear: Floats
    moment: Floats
    pressures: Floats
    pore_pressures: Floats
    friction: Floats


def member_forces(problem: Problem, section: Section, field: StressField) -> tuple[MemberForces, ...]:
    frame = section.frame
    found = []
    for table, index, points, columns in (
        *_of_beams(section, field),
        *_of_struts(section, field),
        *_of_bars(section, field),
    ):
        entry = getattr(problem, table)[index]
        stress = frame.stress * (getattr(entry, "spacing", None) or 1)
        # The columns are the three forces, four pressures and the friction; those that are left out are zero.
        values = (
            np.pad(columns, [(0, 0), (0, 8 - columns.shape[1])])
            * stress
            * frame.length ** np.array([1, 1, 2, *[0] * 5])
        )
        distances = distances_along(points) * frame.length
        place = table, index, entry.name, distances, frame.to_user(points)
        found.append(
            MemberForces(*place, values[:, 0], values[:, 1], values[:, 2], values[:, 3:5], values[:, 5:7], values[:, 7])
        )
    return tuple(found)


_Read = Iterator[tuple[str, int, Floats, Floats]]


def _values(coefficients: Floats) -> Floats:
    """From (k, terms, ...) to (k, shares, ...)."""
    return np.asarray(np.einsum("st,kt...->ks...", side_basis(coefficients.shape[1] - 1, _SHARES), coefficients))


def _of_beams(section: Section, field: StressField) -> _Read:
    if not len(section.beams.named):
        return
    known = Beams(section, field.mesh)
    pieces, (axial, shear, moment) = known.pieces, map(_values, known.forces(field))
    columns = np.zeros((*axial.shape, 8))
    columns[..., :3] = np.stack([axial, -shear, moment], axis=-1)

    # The pressure of deep water has been taken out of the stresses. Clay in total stress has no pore pressure in it.
    deep = section.uniform_pressure_at(field.load_factor)
    pore = (Strength(section, field).effective - field.coefficients)[..., :1]
    pore = on_sides(pore + (deep - section.soils.suction)[field.mesh.zones, None, None])
    tractions = plane_strain.tractions(field.mesh, field.coefficients)
    water = section.water
    heads = section.beams.on_faces(water.pressures.body, water.pressures.ends, water.pressures.head)
    of_water = pieces.sampled(heads.transpose(0, 2, 1), _SHARES) * water.unit_weight / section.frame.stress
    columns[..., 3:7] = np.tile(of_water * section.loading_at(field.load_factor).water, 2)
    for face, way in enumerate((1, -1)):
        own = np.flatnonzero((pieces.sides[:, face] != NONE) & ~section.beams.is_pile[pieces.beam])
        sides, tangents = pieces.sides[own, face], pieces.tangents[own, None]
        on_soil = _values(tractions[sides, ::way])
        columns[own, :, 3 + face] = way * cross(tangents, on_soil) + deep
        points = side_points(field.mesh, sides, _SHARES[::way])
        in_contact = pore_on_sides(section, field.mesh, sides, points, np.full(points.shape[:2], -np.inf), strong=False)
        in_contact = np.maximum(in_contact + section.uniform_pressure, 0) * section.loading_at(field.load_factor).water
        in_soil = _values(pore[sides, ::way, 0])
        columns[own, :, 5 + face] = np.where(in_contact > 0, np.maximum(in_soil, in_contact), in_soil)
        columns[own, :, 7] -= dot(tangents, on_soil)
    along, across = np.moveaxis(_values(known.pile_forces(field)), -1, 0)
    columns[pieces.gripped, :, 3:5] = np.maximum(across[..., None] * [1, -1], 0)
    columns[pieces.gripped, :, 7] = -along

    points = pieces.sampled(section.beams.ends, _SHARES)
    for beam in range(len(section.beams.named)):
        on_it = pieces.beam == beam
        yield *section.beams.entry(beam), points[on_it].reshape(-1, 2), columns[on_it].reshape(-1, 8)


def _of_struts(section: Section, field: StressField) -> _Read:
    for index, ends in enumerate(section.struts.ends):
        yield "struts", index, ends, np.full((2, 1), field.members["strut_forces"][index])


def _of_bars(section: Section, field: StressField) -> _Read:
    edges, bars = BarEdges.of(section, field.mesh), section.bars
    for index in range(len(bars.bond)):
        own = edges.bar == index
        tension, lengths = field.members["bar_forces"][own], field.mesh.side_lengths[edges.sides[own], None]
        columns = np.zeros((own.sum() * len(_SHARES), 8))
        columns[:, 0] = _values(tension).ravel()
        columns[:, 7] = -_values(np.diff(tension) * (tension.shape[1] - 1) / lengths).ravel()
        points = edges.along_bars(side_points(field.mesh, edges.sides, _SHARES))[own].reshape(-1, 2)
        # The free length has the force at the start of the bond.
        free = np.tile(columns[:1] * np.eye(8)[0], (2, 1))
        yield "reinforcement", index, np.vstack([bars.heads[index], points[:1], points]), np.vstack([free, columns])
