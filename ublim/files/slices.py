"""The section as it was read, against what its own program stored for each slice, which shows a misreading."""

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats
from ublim.base.shapes import as_lines, as_points
from ublim.readers.slopes.model import Model, Slices
from ublim.section.section import Section

# In percent of the mean in one soil. A weight is read in the middle of a slice, whose top may have a corner.
_AGREES = 2
_QUANTITIES = ("weight", "pore pressure", "cohesion", "friction")
# Of the model's size: on a border between soils, the program may have taken either.
_BORDER = 2e-4
# Of the model's size: a head of water that is within the rounding of its lines.
_LEAST_HEAD = 5e-5


def check_slices(model: Model, section: Section) -> None:
    """Adds what it finds to the model's remarks, and with it the model's doubts."""
    misses: dict[str, float] = {}
    slices = [each.slices for each in model.results if each.slices is not None and len(each.slices.widths)]
    for each in slices:
        for name, miss in _misses(each, section, model).items():
            misses[name] = max(miss, misses.get(name, 0))
    wrong = {name: miss for name, miss in misses.items() if miss > _AGREES}
    model.unresolved += [
        f"The {name} differs by {miss:.0f}% from what {model.program} stored for its slices. Either that result is "
        "older than the model, or the model is misread: compare the two."
        for name, miss in wrong.items()
    ]
    if misses and not wrong:
        count, tested = sum(len(each.widths) for each in slices), [each for each in _QUANTITIES if each in misses]
        others = [each for each in _QUANTITIES if each not in misses]
        model.notes.append(
            f"At the {count} slices that {model.program} stored, these agree with its own within "
            f"{max(*misses.values(), 0.1):.1f}%: {', '.join(tested)}."
            + f" They do not test the {' or the '.join(others)}."
            * bool(others)
        )
    for doubts, name in ((model.doubts, "cohesion"), (model.doubts_of_water, "pore pressure")):
        if name in misses and not wrong:
            model.assumed += [f"{each} The stored slices bear that out, where they pass." for each in doubts]
        else:
            model.unresolved += [f"{each} No stored slices bear that out: check it." for each in doubts]


def _misses(slices: Slices, section: Section, model: Model) -> dict[str, float]:
    """In the soil where each is the greatest. One that is nothing on both sides has not been put to the test."""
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
    found, materials = {}, np.array(soils.names)[zones]
    for name, (own, counted) in ours.items():
        stored = theirs.get(name, np.nan * own)
        counted = counted & np.isfinite(stored) & (slices.widths > 0)
        if name == "pore pressure":
            own = np.where(np.abs(own - stored) < _LEAST_HEAD * frame.length * section.water.unit_weight, stored, own)
        # A value that is next to nothing is judged beside the stress.
        least = 0.02 * (1 if name == "friction" else stress)
        if (np.maximum(own, stored)[counted] > 0.01 * least).any():
            # The weight is that of all soils above.
            groups = [counted] if name == "weight" else [counted & (materials == each) for each in set(materials)]
            found[name] = max(_percent(own[each], stored[each], slices.widths[each], least) for each in groups)
    is_clay = np.isin(materials, [name for name, each in model.soils.items() if "shansep" in each.keys])
    if "cohesion" in found and (plain & is_clay & (theirs.get("pore pressure", 0 * pore) > 0)).any():
        # It sets the strength there.
        found.setdefault("pore pressure", 0)
    return found


def _percent(ours: Floats, theirs: Floats, widths: Floats, least: float) -> float:
    return float(100 * (np.abs(ours - theirs) @ widths) / (max(np.abs(theirs) @ widths, least * widths.sum()) or 1))
