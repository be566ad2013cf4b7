"""Drawing reinforcement."""

import numpy as np

from ublim.report.draw_section import Drawing

_BARS = "#116b3a"


def draw_bars(drawing: Drawing) -> None:
    bars, units = drawing.problem.reinforcement, drawing.units
    for capacity, bond in dict.fromkeys((each.capacity, each.bond) for each in bars):
        lines = [np.array(each.line) for each in bars if (each.capacity, each.bond) == (capacity, bond)]
        drawing.lines(
            lines, _BARS, 1.6, f"reinforcement: {capacity:g} {units['force']}, bond {bond:g} {units['stress']}"
        )
