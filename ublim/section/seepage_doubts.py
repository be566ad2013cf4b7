"""What the seepage rests on, and input to it that is more often a slip than meant."""

from collections.abc import Iterator

import numpy as np
import shapely

from ublim.notices import of_seepage
from ublim.notices.notice import Notice
from ublim.section.flows import kept_flow
from ublim.section.linework import SAME_POINT, components
from ublim.section.reading import Reading
from ublim.section.section import Section

# In percent of the discharge.
_UNSETTLED = 2


def seepage_doubts(reading: Reading, section: Section) -> Iterator[Notice]:
    problem, flow = reading.problem, kept_flow(reading.problem)
    if problem.seepage is None or flow is None:
        for name in [name for name, each in problem.materials.items() if each.permeability][:1]:
            yield of_seepage.idle_permeability(name)
        return
    yield of_seepage.seepage_field(flow.changes[1] * section.water.unit_weight)
    if flow.is_hurried:
        yield of_seepage.seepage_hurried()
    if 100 * flow.changes[0] > _UNSETTLED:
        yield of_seepage.seepage_unsettled(100 * flow.changes[0])
    for index, head in enumerate(problem.seepage.heads):
        if min(y for _, y in head.line) > head.level + SAME_POINT * section.frame.length:
            yield of_seepage.idle_head(index)
    part = components(len(flow.points), flow.triangles[:, [0, 1, 1, 2]].reshape(-1, 2))
    for number in np.setdiff1d(part, part[flow.depths >= 0])[:1]:
        soil = shapely.union_all(shapely.polygons(flow.corners[part[flow.triangles[:, 0]] == number]))
        yield of_seepage.soil_cut_off(reading.place(shapely.get_coordinates(soil.point_on_surface())[0]))
    # Two faces touch at two points, and an end at one.
    pairs, points = np.unique(section.bodies.abutments.bodies, axis=0, return_counts=True)
    for body in [each for each in pairs[points > 1, 0].tolist() if not reading.bends(each)][:1]:
        yield of_seepage.dry_joints(reading.body(body))
