"""What an extrusion cannot hold, and is refused once its bodies have been placed."""

import numpy as np
import shapely

from ublim.base.arrays import NONE, Ints
from ublim.errors import InputError
from ublim.section.extent import Extent
from ublim.section.faces import Contacts, Faces
from ublim.section.linework import Linework
from ublim.section.members.bodies import JOINT, Abutments, Shapes
from ublim.section.reading import Reading
from ublim.section.supports import far_sides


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
    for number in np.flatnonzero(extent.short).tolist():
        if shapes.geometries[number].buffer(-JOINT).intersects(shapely.union_all(soil)):
            reason = "cannot be given to a polygon in the soil. Draw its base as a line, buried or under a surcharge."
            raise InputError(reason, ("bodies", number, "length"))


def refuse_wet_blocks(extent: Extent, shapes: Shapes, pressed: Ints) -> None:
    """`pressed` are the bodies on which open water presses."""
    for number in np.intersect1d(np.flatnonzero(extent.short), pressed).tolist():
        if shapes.geometries[number].area:
            reason = "cannot be given to a polygon in open water. Draw its base as a line, with its buoyant weight."
            raise InputError(reason, ("bodies", number, "length"))


def refuse_gaps_in_supports(reading: Reading, extent: Extent, contacts: Contacts, linework: Linework) -> None:
    """Beyond a short body the soil is bare. On the base, or on a side that is fixed by default, nobody means that."""
    if not len(extent.cuts):
        return
    outline = linework.materials[:, 1] == NONE
    held = Faces.of(linework.ends).outwards[:, 1] < -0.1
    held |= (far_sides(linework, outline) != 0) & (not reading.problem.supports)
    for number in contacts.body[extent.uncovered(contacts) & outline & held][:1].tolist():
        reason = "would leave the soil beyond the body without support. Remove it, or bury the body in the soil."
        raise InputError(reason, ("bodies", number, "length"))
