"""The limits of a calculation's search: how far along x its slip surfaces can reach, and their least depth."""

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.readers.slopes.entry import Entry
from ublim.readers.slopes.model import Model


def add_search_limits(model: Model, settings: list[Entry]) -> None:
    """Those that all the model's searches keep to. A calculation on a given surface is no search."""
    searches = [(way, each.child(way)) for each in settings if (way := each.text("AnalysisType", "")) in _SEARCHES]
    if not searches:
        return
    limits = [each.child("SlipPlaneConstraints") for _, each in searches]
    model.least_depth = min(
        each.number("MinimumSlipPlaneDepth", 0) if each.flag("IsSizeConstraintsEnabled") else 0 for each in limits
    )
    reaches = [_in_zones(model, _SEARCHES[way](model, own), own.child("SlipPlaneConstraints")) for way, own in searches]
    model.reach = float(np.min(reaches)), float(np.max(reaches))


def _of_grid(model: Model, search: Entry) -> Floats:
    """A grid that may be extrapolated follows the worst circle wherever that is."""
    grid, tangents = search.child("SearchGrid"), search.child("TangentLines")
    is_free = search.child("GridEnhancements").flag("ExtrapolateSearchSpace", True)
    if is_free or not grid.has("BottomLeft") or not tangents.has("BottomTangentLineZ"):
        return _ANYWHERE
    corner = grid.child("BottomLeft").numbers("X", "Z")
    size = grid.number("Space") * (grid.numbers("NumberOfPointsInX", "NumberOfPointsInZ") - 1)
    return _of_circles(model, corner, corner + size, tangents.number("BottomTangentLineZ"))


def _of_swarm(model: Model, search: Entry) -> Floats:
    """The slip enters the ground on a circle about a point of area A, and leaves it on one about a point of B."""
    areas, tangents = [search.child(f"SearchArea{each}") for each in "AB"], search.child("TangentArea")
    if not all(each.has("TopLeft") for each in areas) or not tangents.has("TopZ"):
        return _ANYWHERE
    found = []
    for area in areas:
        corner, lowest = area.child("TopLeft").numbers("X", "Z"), tangents.number("TopZ") - tangents.number("Height")
        found.append(_of_circles(model, corner, corner + area.numbers("Width", "Height") * [1, -1], lowest))
    (entering, leaving), sense = found, _sense(model)
    if not sense:
        return np.array([np.min(found), np.max(found)])
    return np.array([entering[0], leaving[1]] if sense > 0 else [leaving[0], entering[1]])


def _of_planes(model: Model, search: Entry) -> Floats:
    x = np.vstack([search.rows(f"SlipPlane{each}", "X", "Z") for each in "AB"])[:, 0]
    return np.array([x.min(), x.max()]) if len(x) else _ANYWHERE


_SEARCHES = {"BishopBruteForce": _of_grid, "UpliftVanParticleSwarm": _of_swarm, "SpencerGenetic": _of_planes}
_ANYWHERE = np.array([-np.inf, np.inf])


def _of_circles(model: Model, corner: Floats, opposite: Floats, lowest: float) -> Floats:
    """The range of x of the ground that circles cut, about any point of this box and down to this level."""
    x, y = np.meshgrid(*np.column_stack([corner, opposite]))
    discs = shapely.buffer(shapely.points(x, y), np.maximum(y - lowest, 0))
    cut = shapely.union_all(discs) & model.ground
    return _ANYWHERE if cut.is_empty else np.array(cut.bounds[::2])


def _in_zones(model: Model, reach: Floats, constraints: Entry) -> Floats:
    """A slip must enter the ground in zone A, and leave it in zone B."""
    found, sense = reach.copy(), _sense(model)
    for zone, side in (("A", int(sense < 0)), ("B", int(sense > 0))):
        if sense and constraints.flag(f"IsZone{zone}ConstraintsEnabled"):
            limit = constraints.number(f"XLeftZone{zone}") + side * constraints.number(f"WidthZone{zone}")
            found[side] = min(found[side], limit) if side else max(found[side], limit)
    return found


def _sense(model: Model) -> int:
    """+1 if the stored slips all move to the right, and −1 if to the left. They move from their higher end."""
    surfaces = [each.surface for each in model.results if len(each.surface)]
    senses = {int(np.sign(np.prod(each[0] - each[-1]) * -1)) for each in surfaces}
    return senses.pop() if len(senses) == 1 else 0
