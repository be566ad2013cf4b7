"""Whether a lower bound rests on the straight continuation of an envelope that was given as a table."""

from collections.abc import Iterator

import numpy as np

from ublim.notices import of_curves
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.section.section import Section
from ublim.verify.criteria import mobilisation
from ublim.verify.plane_strain import Circle
from ublim.verify.residuals import Strength
from ublim.verify.stress import Standing

# It does if the shear stress is so many times the table's last in this share of the triangles that are so near yield.
_BEYOND, _SHARE, _AT_YIELD = 1.05, 0.02, 0.97


def beyond_tables(problem: Problem, section: Section, standing: Standing) -> Iterator[Notice]:
    tables = {name: each.envelope for name, each in problem.materials.items() if each.envelope is not None}
    if not tables:
        return
    mesh, factor = standing.field.mesh, section.on_soil(standing.factor)
    stress = Strength(section, standing.field)
    circle = Circle.of(stress.effective.mean(axis=1, keepdims=True))
    radius, allowed = mobilisation(section.soils, mesh.zones, stress.cohesion[:, :1], circle, factor)
    yielding, names = (radius > _AT_YIELD * allowed)[:, 0], np.array(section.soils.names)[mesh.zones]
    for name, ((before, below), (pressure, shear)) in ((name, each[-2:]) for name, each in tables.items()):
        # On the plane at which the circle would touch the last side.
        used = (
            factor * radius[:, 0] / np.hypot(1, (shear - below) / (pressure - before) / factor) * section.frame.stress
        )
        beyond = yielding & (names == name) & ~section.soils.skin[mesh.zones] & (used > _BEYOND * shear)
        if beyond.sum() > _SHARE * yielding.sum():
            yield of_curves.beyond_table(name, shear)
