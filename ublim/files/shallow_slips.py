"""A skin for an imported model that can have no answer without one."""

from typing import Any

from ublim.readers.slopes.model import Model
from ublim.section.scope import confined
from ublim.section.section import Section
from ublim.section.shallow import hopeless_edges, skin_depth

_OF_THE_LOAD = 0.5


def hold_the_surface(model: Model, section: Section, data: dict[str, Any]) -> None:
    """Adds it to the `data`. Any other failure at the surface is left to the overall answer."""
    section = confined(section)
    if widths := [section.sources[each].length for each in hopeless_edges(section).source]:
        # As thin as will do, since all of it adds to the answer.
        depth = model.least_depth or skin_depth(section, _OF_THE_LOAD * min(widths))
        data["skin"] = {"depth": depth}
        model.assumed.append(
            f"A [skin] {depth:g} deep is added. Without it the soil has no strength at its very surface, and would "
            f"fail there under any load. {model.program} passes over such slips."
        )
