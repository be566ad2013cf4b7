"""A skin for an imported model, in place of the limits by which a slice program passes over slips at the surface."""

from typing import Any

from ublim.files.toml_text import comment
from ublim.problem.problem import Problem
from ublim.readers.slopes.model import Model
from ublim.section.advice import foreseen
from ublim.section.section import Section
from ublim.section.shallow import hopeless_edges, skin_depth

_OF_THE_LOAD = 0.5


def hold_the_surface(model: Model, problem: Problem, section: Section, data: dict[str, Any]) -> list[str]:
    """Adds one to the `data` if there can be no answer without it. Gives the lines that propose one, if it may help."""
    depth, likely = skin_depth(section, 1), list(foreseen(problem, section))
    widths = [section.sources[each].length for each in hopeless_edges(section).source]
    if widths:
        # As thin as will do, since all of it adds to the answer.
        depth = skin_depth(section, _OF_THE_LOAD * min(widths))
        data["skin"] = {"depth": depth}
        model.assumed.append(
            f"A [skin] {depth:g} deep is added. Without it the soil has no strength at its very surface, and would "
            f"fail there under any load. {model.program} passes over such slips."
        )
        return []
    if not likely:
        return []
    model.notes.append(
        f"A slip at the very surface is likely, which {model.program} may pass over. A [skin] is proposed."
    )
    advice = "To find the deep failure alone, take away the # before these two lines."
    return ["", *comment(advice), "# [skin]", f"# depth = {depth:g}"]
