"""Refusing a member that reaches no soil or leaves through a support, and soil that reaches no support."""

import numpy as np
import shapely

from ublim.base.arrays import NONE
from ublim.base.shapes import as_lines
from ublim.errors import InputError
from ublim.notices import of_members
from ublim.section.doubts import drawn_regions
from ublim.section.inclusions import nearest_soil
from ublim.section.linework import SAME_POINT, Linework, components
from ublim.section.members.bodies import JOINT, Shapes
from ublim.section.reading import Reading
from ublim.section.section import Section

# The sine of the least angle at which a line goes through a face.
_THROUGH = 0.05


def refuse_loose_parts(reading: Reading, shapes: Shapes, linework: Linework, section: Section) -> None:
    """Every body must reach the soil, and all soil a support, if only by way of members. A wall may be held instead."""
    problem, zones, contacts = reading.problem, len(section.zones), section.contacts
    beams, bars, bodies = section.beams, section.bars, section.bodies
    _refuse_passing_supports(reading, section)
    # The zones are numbered first, then the holders, and last the rigid ground.
    of_holder = zones + np.arange(len(reading.holders) + 1)
    on_body, in_soil = contacts.body != NONE, beams.spans.take(beams.spans.segment != NONE)
    anchored = np.flatnonzero(np.append(bars.holders, NONE)[bars.of_segment] != NONE)
    links = np.vstack(
        [
            section.sides[section.sides[:, 1] != NONE],
            np.column_stack([section.sides[on_body, 0], of_holder[contacts.body[on_body]]]),
            np.column_stack([section.sides[in_soil.segment, 0], of_holder[beams.holders[in_soil.beam]]]),
            np.column_stack([section.sides[anchored, 0], of_holder[bars.holders[bars.of_segment[anchored]]]]),
            of_holder[section.links.holders],
            of_holder[section.struts.holders[(section.struts.holders != NONE).all(axis=1)]],
        ]
    )
    grounded = [
        section.sides[contacts.present & ~on_body, 0],
        of_holder[bodies.holds.body],
        of_holder[section.struts.holders[(section.struts.holders == NONE).any(axis=1)].ravel()],
    ]
    # A body with a slanting velocity is guided, as by a hold.
    guided = np.setdiff1d(np.flatnonzero(~bodies.free.all(axis=1)), beams.holders)
    held = np.append(np.concatenate(grounded), of_holder[guided])
    supported = np.vstack(
        [links, of_holder[bodies.abutments.bodies], np.column_stack([held, 0 * held + of_holder[-1]])]
    )
    standing = components(of_holder[-1] + 1, supported)

    geometries = np.array(shapes.geometries, dtype=object)
    touching = shapely.STRtree(geometries).query(geometries, "dwithin", JOINT).T
    part = components(of_holder[-1], np.vstack([links, of_holder[touching]]))
    for body in np.flatnonzero(~np.isin(part[zones:], part[:zones])).tolist():
        stretch = shapes.stretches[body]
        nearest = nearest_soil(stretch, linework)
        if reading.bends(body) and standing[of_holder[body]] == standing[-1]:
            reading.notices.append(of_members.wall_off_the_soil(reading.body(body), reading.place(nearest)))
            continue
        loose = ", and is free to fly away" * reading.bends(body)
        raise stretch.error(
            f"does not lie on the outline, in the soil or against a body{loose}. "
            f"The nearest soil is at {section.frame.spell(nearest)}."
        )

    for zone in np.flatnonzero(standing[:zones] != standing[-1])[:1]:
        inside = shapely.get_coordinates(section.zones[zone].point_on_surface())[0]
        index = int(shapely.distance(drawn_regions(problem, section.frame), shapely.Point(inside)).argmin())
        reason = (
            f"the part around {section.frame.spell(inside)} has no support. "
            "Give it one, or join it to the rest along an edge."
        )
        raise InputError(reason, ("regions", index, "polygon"), problem.regions[index].polygon)


def _refuse_passing_supports(reading: Reading, section: Section) -> None:
    """Beyond a support is rigid ground or a mirror image, but a wall or pile would be read as in the air there."""
    beams, faces = section.beams, section.supports.faces
    for span in np.flatnonzero(beams.spans.segment == NONE).tolist():
        for point, away in zip(beams.ends[span], np.outer([1, -1], beams.tangents[span]), strict=True):
            touched = shapely.dwithin(as_lines(faces.ends), shapely.Point(point), SAME_POINT)
            if touched.sum() > 1 and (faces.outwards[touched] @ away > _THROUGH).all():
                table, index = beams.entry(int(beams.spans.beam[span]))
                reason = (
                    f"passes through a support at {section.frame.spell(point)}, beyond which nothing holds it. End it "
                    "there, with a restraint if it is keyed in; or give the rock as a material."
                )
                raise InputError(reason, (table, index, "line"), getattr(reading.problem, table)[index].line)
