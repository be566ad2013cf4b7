"""What an earthquake leaves out, and what was asked of it in vain."""

from collections.abc import Iterator

import numpy as np

from ublim.notices import of_earthquakes
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.section.advice import load_name
from ublim.section.faces import Faces
from ublim.section.hydrodynamic import depths_before, in_open_water, is_shaken
from ublim.section.loading import pushes_down
from ublim.section.section import Section
from ublim.section.symmetry import lines_of_symmetry, on_lines

# The sine of the slope under which a face is level.
_LEVEL = 0.02


def earthquake_doubts(problem: Problem, section: Section) -> Iterator[Notice]:
    seismic = problem.seismic
    if seismic is None:
        if idle := [load_name(problem, number) for number, load in enumerate(problem.loads) if load.mass]:
            yield of_earthquakes.idle_mass(idle)
        return
    if not seismic.kh and not seismic.kv:
        return
    downwards = [each.number for each in section.sources if each.kind == "load" and pushes_down(each.loading)]
    if unsaid := [load_name(problem, each) for each in downwards if problem.loads[each].mass is None]:
        yield of_earthquakes.loads_without_inertia(unsaid)
    faces = section.water.pressures
    faces = faces.take(in_open_water(section, faces) & (np.abs(Faces.of(faces.ends).outwards[:, 0]) > _LEVEL))
    if not seismic.kh:
        return
    bars, mirrors = section.bars, lines_of_symmetry(problem, section.frame)
    members = [*section.bodies.outlines, *section.beams.lines, bars.starts, bars.tips, *section.struts.ends]
    if on_lines(mirrors, np.vstack(members)).any():
        yield of_earthquakes.half_model_shaken()
    if seismic.hydrodynamic is None and len(faces.body):
        yield of_earthquakes.water_without_inertia()
    elif seismic.hydrodynamic and not len(faces.body):
        yield of_earthquakes.idle_hydrodynamic()
    elif seismic.hydrodynamic:
        (water,) = (each.loading for each in section.sources if each.kind == "water")
        sloping = water.tractions.any(axis=(1, 2)) & section.bare & (np.abs(section.inwards[:, 0]) > _LEVEL)
        depth = depths_before(section, faces).max() * section.frame.length
        yield of_earthquakes.westergaard(depth, bool((sloping & ~is_shaken(section)).any()))
