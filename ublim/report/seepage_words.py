"""The seepage in words."""

from ublim.notices.notice import at
from ublim.problem.problem import Problem
from ublim.report.text import UNITS
from ublim.results.seepage import Discharge
from ublim.section.build import frame_of

_MOST_EXITS = 4


def seepage_lines(problem: Problem, found: Discharge | None) -> list[str]:
    if found is None:
        return []
    if not found.discharge:
        return ["Seepage: the water stands still."]
    unit, frame = UNITS[problem.units]["length"] + "²³"[problem.space != "plane"], frame_of(problem)
    lines = [
        f"Seepage: {found.discharge:.4g} {unit} enters in the permeability's unit of time, and {found.outflow:.4g} "
        f"leaves. That is {100 * found.discharge_change:.2f}% from the discharge on a coarser mesh."
    ]
    for each in found.exits[:_MOST_EXITS]:
        lowest, highest, steepest = (
            at(frame.roughly(frame.to_local(point))) for point in (each.lowest, each.highest, each.gradient_at)
        )
        lines.append(
            f"  {each.discharge:.3g} leaves between {lowest} and {highest}, "
            f"with a gradient of up to {each.gradient:.2g} at {steepest}."
        )
    return lines + [f"  More leaves in {len(found.exits) - _MOST_EXITS} other places."] * (
        len(found.exits) > _MOST_EXITS
    )
