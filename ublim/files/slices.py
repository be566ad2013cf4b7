"""The section as it was read, against what its own program stored for each slice, which shows a misreading."""

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats
from ublim.base.shapes import as_lines, as_points
from ublim.readers.slopes.model import Model, Slices
from ublim.section.section import Section

# In percent of the mean along a slip surface. A weight is read in the middle of a slice, whose top may have a corner.
_AGREES = 2
# Of the model's size: on a border between soils, the program may have taken either.
_BORDER = 2e-4


def check_slices(model: Model, section: Section) -> None:
    """Adds what it finds to the model's remarks, and with it the model's doubts."""
    misses: dict[str, float] = {}
    slices = [each.slices for each in model.results if each.slices is not None and len(each.slices.widths)]
    for each in slices:
        for name, miss in _misses(each, section).items():
            misses[name] = max(miss, misses.get(name, 0))
    wrong = {name: miss for name, miss in misses.items() if miss > _AGREES}
    model.unresolved += [
        f"The {name} differs by {miss:.0f}% from what {model.program} stored for its slices. Either that result is "
        "older than the model, or the model is misread: compare the two."
        for name, miss in wrong.items()
    ]
    if misses and not wrong:
        count = sum(len(each.widths) for each in slices)
        model.notes.append(
            f"At the {count} slices that {model.program} stored, these agree with its own within "
            f"{max(*misses.values(), 0.1):.1f}%: {', '.join(misses)}."
        )
        model.assumed += [f"{each} The stored slices bear that out, where they pass." for each in model.doubts]
    else:
        model.unresolved += [f"{each} No stored slices bear that out: check it." for each in model.doubts]


def _misses(slices: Slices, section: Section) -> dict[str, float]:
    frame, soils, points = section.frame, section.soils, section.frame.to_local(slices.points)
    zones = shapely.STRtree(section.zones).nearest(as_points(points))
    names = np.array([*soils.names, ""])[section.sides]
    borders = shapely.multilinestrings(
        as_lines(section.ends[(names[:, 0] != names[:, 1]) & (section.sides[:, 1] != NONE)])
    )
    within = ~shapely.dwithin(borders, as_points(points), _BORDER) & ~soils.rigid[zones]
    plain, (cohesion, pore) = within & ~soils.curved[zones], soils.at(zones, points).T * frame.stress
    # Programs differ in whether a slice's weight has the water that stands on it.
    wet = np.sort(section.water.pressures.ends[..., 0])
    dry = ~((points[:, :1] > wet[:, 0]) & (points[:, :1] < wet[:, 1])).any(axis=1)
    ours = {
        "weight": (section.overburden(points) * frame.stress, dry),
        "pore pressure": (pore, within & (soils.friction[zones] > 0)),
        "cohesion": (cohesion, plain),
        "friction": (soils.friction[zones], plain),
    }
    theirs = slices.values | {"weight": slices.values.get("weight", np.nan * pore) / np.maximum(slices.widths, 1e-30)}
    stress = float(np.average(ours["weight"][0], weights=slices.widths + 1e-30))
    found = {}
    for name, (own, counted) in ours.items():
        if name in theirs and (counted := counted & np.isfinite(theirs[name]) & (slices.widths > 0)).any():
            # A value that is next to nothing is judged beside the stress.
            least = 0.02 * (1 if name == "friction" else stress)
            found[name] = _percent(own[counted], theirs[name][counted], slices.widths[counted], least)
    return found


def _percent(ours: Floats, theirs: Floats, widths: Floats, least: float) -> float:
    return float(100 * (np.abs(ours - theirs) @ widths) / (max(np.abs(theirs) @ widths, least * widths.sum()) or 1))
