"""From the limits of a slope program's search to the scope of the analysis, and the depth of its skin."""

import math
from typing import Any

import numpy as np

from ublim.readers.slopes.model import Model

# A mechanism needs more room than a circle: this share of the ground's relief is added on each side.
_MARGIN = 0.5
# A scope is written only if it leaves out this share of the model's width.
_LEAST_CUT = 0.1


def search_limits(model: Model) -> dict[str, Any]:
    """The keys of `[analysis]`. What they mean is added to the model's notes."""
    found: dict[str, Any] = {}
    if (within := _scope(model)) is not None:
        found["within"] = within
        model.notes.append(
            f"The search of {model.program} keeps to about the range of x in analysis.within. Remove that key to try "
            "the whole section."
        )
    if model.least_depth > 0:
        found["skin_depth"] = model.least_depth
        model.notes.append(
            f"{model.program} passes over slips that are less than {model.least_depth:g} deep. By analysis.skin_depth, "
            "so does the overall answer."
        )
    return found


def _scope(model: Model) -> list[float] | None:
    """Limits that a stored slip surface breaks were not those of its search, and are left out."""
    stored = any(len(each.surface) for each in model.results)
    if model.reach is None or (stored and not model.has_slips_between(*model.reach)):
        return None
    if model.reach[0] >= model.reach[1]:
        return None
    (left, _, right, _), margin = model.ground.bounds, _MARGIN * float(np.ptp(model.surface[:, 1]))
    start, end = model.reach[0] - margin, model.reach[1] + margin
    # Reinforcement that reaches into the scope is taken in whole.
    for x in (each.line[:, 0] for each in model.bars if each.line[:, 0].max() > start and each.line[:, 0].min() < end):
        start, end = min(start, x.min() - margin), max(end, x.max() + margin)
    unit = 10.0 ** (math.floor(math.log10(right - left)) - 2)
    start, end = math.floor(max(start, left) / unit) * unit, math.ceil(min(end, right) / unit) * unit
    return [start, end] if 0 < end - start < (1 - _LEAST_CUT) * (right - left) else None
