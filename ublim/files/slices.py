"""The section as it was read, against what its own program stored for each slice, which shows a misreading."""

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats
from ublim.base.shapes import as_lines, as_points
from ublim.readers.slopes.model import Doubt, Model, Slices
from ublim.section.section import Section

# In percent of the mean in one soil. A weight is read in the middle of a slice, whose top may have a corner.
_AGREES = 2
_QUANTITIES = ("weight", "pore pressure", "cohesion", "friction")
# Of the model's size: on a border between soils, the program may have taken either.
_BORDER = 2e-4
# Of the model's size: a head of water that is within the rounding of its lines.
_LEAST_HEAD = 5e-5
# Of the total stress: with less effective stress, SHANSEP's strength turns on the rounding of the pore pressure.
_LIFTED = 0.01


def check_slices(model: Model, section: Section) -> None:
    """Adds what it finds to the model's remarks, and with it the model's doubts."""
    misses, places = dict[str, float](), dict[str, Floats]()
    slices = [each.slices for each in model.results if each.slices is not None and len(each.slices.widths)]
    for each in slices:
        for name, (miss, points) in _misses(each, section, model).items():
            misses[name] = max(miss, misses.get(name, 0))
            places[name] = np.vstack([points, places.get(name, np.empty((0, 2)))])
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
    # One reading may be in doubt in many places, and is borne out by a slice in any of them.
    borne_out = {each.text for each in model.doubts if not wrong and _is_tested(each, places)}
    for text in dict.fromkeys(each.text for each in model.doubts):
        if text in borne_out:
            model.assumed.append(f"{text} The stored slices bear that out, where they pass.")
        else:
            model.unresolved.append(f"{text} No stored slices bear that out: check it.")


def _is_tested(doubt: Doubt, places: dict[str, Floats]) -> bool:
    points = places.get(doubt.of, np.empty((0, 2)))
    if doubt.of == "weight":
        # A slice weighs all that is above its base.
        tops = points * [1, 0] + [0, doubt.area.bounds[3]]
        columns = np.stack([points, tops], axis=1)[tops[:, 1] > points[:, 1]]
        return bool(shapely.intersects(doubt.area, as_lines(columns)).any())
    return bool(shapely.intersects(doubt.area, as_points(points)).any())


def _misses(slices: Slices, section: Section, model: Model) -> dict[str, tuple[float, Floats]]:
    """In the soil where each is the greatest, with the places that put it to the test. One that is nothing on both
    sides has not been tested."""
    frame, soils, points = section.frame, section.soils, section.frame.to_local(slices.points)
    zones = shapely.STRtree(section.zones).nearest(as_points(points))
    names = np.array([*soils.names, ""])[section.sides]
    borders = shapely.multilinestrings(
        as_lines(section.ends[(names[:, 0] != names[:, 1]) & (section.sides[:, 1] != NONE)])
    )
    # Where a circle passes through the air, its slices are stored empty, on the ground.
    in_soil = slices.values.get("weight", np.ones(len(points))) != 0
    within = in_soil & ~shapely.dwithin(borders, as_points(points), _BORDER) & ~soils.rigid[zones]
    plain, (cohesion, pore) = within & ~soils.curved[zones], soils.at(zones, points).T * frame.stress
    # Programs differ in whether a slice's weight has the water that stands on it.
    wet = np.sort(section.water.pressures.ends[..., 0])
    dry = ~((points[:, :1] > wet[:, 0]) & (points[:, :1] < wet[:, 1])).any(axis=1)
    weight, materials = section.overburden(points) * frame.stress, np.array(soils.names)[zones]
    is_clay = np.isin(materials, [name for name, each in model.soils.items() if "shansep" in each.keys])
    total = weight + model.pond_above(slices.points[:, 0])
    is_lifted = is_clay & (np.abs(total - slices.values.get("pore pressure", 0 * total)) < _LIFTED * total)
    ours = {
        "weight": (weight, dry & in_soil),
        "pore pressure": (pore, within & (soils.friction[zones] > 0)),
        "cohesion": (cohesion, plain & ~is_lifted),
        "friction": (soils.friction[zones], plain),
    }
    theirs = slices.values | {"weight": slices.values.get("weight", np.nan * pore) / np.maximum(slices.widths, 1e-30)}
    stress = float(np.average(weight, weights=slices.widths + 1e-30))
    found = {}
    for name, (own, counted) in ours.items():
        stored = theirs.get(name, np.nan * own)
        counted = counted & np.isfinite(stored) & (slices.widths > 0)
        if name == "pore pressure":
            own = np.where(np.abs(own - stored) < _LEAST_HEAD * frame.length * section.water.unit_weight, stored, own)
        # A value that is next to nothing is judged beside the stress.
        least = 0.02 * (1 if name == "friction" else stress)
        if (tested := counted & (np.maximum(own, stored) > 0.01 * least)).any():
            # The weight is that of all soils above.
            groups = [counted] if name == "weight" else [counted & (materials == each) for each in set(materials)]
            miss = max(_percent(own[each], stored[each], slices.widths[each], least) for each in groups)
            found[name] = miss, slices.points[tested]
    if "cohesion" in found and (wet_clay := plain & is_clay & (theirs.get("pore pressure", 0 * pore) > 0)).any():
        # It sets the strength there.
        miss, places = found.get("pore pressure", (0, np.empty((0, 2))))
        found["pore pressure"] = miss, np.vstack([places, slices.points[wet_clay]])
    return found


def _percent(ours: Floats, theirs: Floats, widths: Floats, least: float) -> float:
    return float(100 * (np.abs(ours - theirs) @ widths) / (max(np.abs(theirs) @ widths, least * widths.sum()) or 1))
