"""How far a section and what is on it reach along z. The model is the half from its middle plane, z = 0, to one end."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.errors import InputError
from ublim.section.faces import Contacts
from ublim.section.members.bodies import JOINT, Abutments, Shapes
from ublim.section.reading import Reading


@dataclass(frozen=True)
class Extent:
    """The z of the `end`, and of that of each of the `bodies` and `loads`. All are zero unless it is extruded."""

    end: float
    is_rough: bool
    bodies: Floats
    loads: Floats

    @classmethod
    def of(cls, reading: Reading) -> Self:
        problem, extrusion = reading.problem, reading.problem.extrusion
        whole = 0 if extrusion is None else extrusion.length
        bodies, loads = (
            np.array([each.length or whole for each in table]) / (2 * reading.frame.length)
            for table in (reading.bodies, problem.loads)
        )
        return cls(whole / (2 * reading.frame.length), bool(extrusion and extrusion.ends == "fixed"), bodies, loads)

    @property
    def cuts(self) -> Floats:
        """Each z at which a body or a load stops short of the end."""
        ends = np.unique(np.append(self.bodies, self.loads))
        return ends[ends < self.end]

    def uncovered(self, contacts: Contacts) -> Bools:
        """The segments whose body does."""
        return np.asarray(np.append(self.bodies < self.end, False)[contacts.body])

    def placed(self, tractions: Floats, contacts: Contacts, end: float) -> tuple[Floats, Floats]:
        """Tractions that act from beyond any such body up to this `end`, as a `Loading` has them with their drops."""
        starts = np.where(self.uncovered(contacts), np.append(self.bodies, 0)[contacts.body], 0)
        drops = (self.cuts[:, None] == end) * 1.0 - (self.cuts[:, None] == starts)
        return tractions * (starts == 0)[:, None, None], drops[..., None, None] * tractions


def refuse_in_a_solid(
    reading: Reading, extent: Extent, shapes: Shapes, soil: list[shapely.Polygon], abutments: Abutments
) -> None:
    """`soil` is as it was drawn."""
    if not extent.end:
        return
    for first, second in abutments.bodies[:1].tolist():
        other = "a support" if second == NONE else reading.spell(second)
        raise InputError(
            f"bears on {other}, which it cannot in three dimensions. Draw soil between them.", ("bodies", first)
        )
    for number in np.flatnonzero(extent.bodies < extent.end).tolist():
        if shapes.geometries[number].buffer(-JOINT).intersects(shapely.union_all(soil)):
            reason = "cannot be given to a polygon in the soil. Draw its base as a line, buried or under a surcharge."
            raise InputError(reason, ("bodies", number, "length"))


def refuse_wet_blocks(reading: Reading, extent: Extent, shapes: Shapes, pressed: Ints) -> None:
    """`pressed` are the bodies on which open water presses."""
    for number in np.intersect1d(np.flatnonzero(extent.bodies < extent.end), pressed).tolist():
        if shapes.geometries[number].area:
            reason = "cannot be given to a polygon in open water. Draw its base as a line, with its buoyant weight."
            raise InputError(reason, ("bodies", number, "length"))
