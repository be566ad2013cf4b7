"""Pore pressures from a line for each soil, or from the nodes of a mesh."""

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
from scipy.spatial import QhullError
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats
from ublim.readers.slopes.archive import damaged
from ublim.readers.slopes.model import Model, Soil
from ublim.readers.slopes.outlines import level_at, parted, size_of
from ublim.readers.slopes.sampling import Sampling

_PLACES = 2000


def add_tables(
    model: Model, tables: dict[str, Floats | None], weight: float, shares: dict[str, float | None], main: Floats | None
) -> None:
    """Each soil has its own line, or is dry. The `main` one sets the weights and the open water."""
    if main is None and all(each is None for each in tables.values()):
        return
    model.water = {"unit_weight": weight} | ({} if main is None else {"table": main})
    for name, table in tables.items():
        soil = model.soils[name]
        if soil.keys.get("rigid") or (table is main and (table is None or shares[name] == 1)):
            continue
        if table is None:
            soil.keys["ru"] = 0
        elif shares[name] == 1:
            soil.keys["water_table"] = table
        else:
            soil.keys["pore_pressure"] = _under_a_table(soil.area, table, weight, shares[name])


def table_of_ponds(model: Model, tables: dict[str, Floats | None]) -> Floats | None:
    """Where each soil's line makes its pond: that of the highest one, or else of the most soil."""
    surface = shapely.LineString(model.surface)
    places = shapely.line_interpolate_point(surface, np.linspace(0, surface.length, _PLACES))
    near, points = 1e-6 * size_of(model.ground), shapely.get_coordinates(places)
    bare = {name: points[shapely.dwithin(model.soils[name].area, places, near)] for name in tables}

    def pond(name: str, table: Floats | None) -> float:
        """The head of open water that a line would put on a soil, summed along its surface."""
        x, y = bare[name].T
        return 0 if table is None else float(np.maximum(level_at(table, x) - y, 0).sum() * surface.length / _PLACES)

    ponds = {name: pond(name, table) for name, table in tables.items()}
    used = [name for name, table in tables.items() if table is not None]
    main = tables[max(used, key=lambda name: (ponds[name], model.soils[name].area.area))] if used else None
    model.unresolved += [
        f"The water that stands on {name!r} is that of [water], which is not its own. Check it."
        for name, own in ponds.items()
        if not model.soils[name].keys.get("rigid") and abs(own - pond(name, main)) > 1e-6 * model.ground.area
    ]
    return main


def weigh_by_own_table(model: Model, name: str, table: Floats | None) -> None:
    """A soil with two weights is parted along its own line, as a problem file weighs by the main one alone."""
    soil = model.soils[name]
    if "saturated_unit_weight" not in soil.keys or (table is not None and table is model.water.get("table")):
        return
    wet = soil.keys.pop("saturated_unit_weight")
    if table is None:
        model.doubts.append(f"{name!r} has no piezometric line, and so has its weight above the water throughout.")
        return
    above, below = parted(soil.area, table, model.ground)
    if below.area:
        model.soils[name] = Soil(below, soil.keys | {"unit_weight": wet})
    if below.area and above.area:
        model.add_soil(f"{name}, above the water", above, soil.keys, apart=True)


def _under_a_table(area: BaseGeometry, table: Floats, weight: float, share: float | None) -> object:
    """A `share` of the pressure of the vertical depth; without one, cos² of the table's slope."""
    sampling = Sampling.over(area, [table], table[:, 0] if share is None else ())
    x, y = sampling.points.T
    across, up = np.diff(table, axis=0)[np.clip(np.searchsorted(table[:, 0], x) - 1, 0, len(table) - 2)].T
    shares = across**2 / np.maximum(across**2 + up**2, 1e-300) if share is None else share
    return sampling.stated(weight * shares * np.maximum(level_at(table, x) - y, 0))


def take_nodal_pressures(model: Model, nodes: Floats, pressures: Floats, weight: float) -> None:
    """With the table at which they vanish. Where they press on the ground, open water stands that deep."""
    try:
        within, nearest = LinearNDInterpolator(nodes, pressures), NearestNDInterpolator(nodes, pressures)
    except (QhullError, ValueError):
        raise damaged("its mesh of pore pressures has no area") from None

    def at(points: Floats) -> Floats:
        return np.where(np.isnan(found := within(points)), nearest(points), found)

    coarse = Sampling.over(model.ground, curved=True)
    values, levels = at(coarse.points).reshape(coarse.levels.shape), coarse.levels
    wet, columns = (values >= 0).argmax(axis=0), np.arange(len(coarse.x))
    (low, pressed), (high, drawn) = ((levels[each, columns], values[each, columns]) for each in (wet, wet - 1))
    between = low + (high - low) * pressed / np.maximum(pressed - drawn, 1e-300)
    table = np.where(wet > 0, between, np.where(pressed >= 0, low + pressed / weight, levels[-1]))
    line = shapely.LineString(np.column_stack([coarse.x, table])).simplify(1e-4 * size_of(model.ground))
    fine = Sampling.over(model.ground, [table := shapely.get_coordinates(line)], curved=True)
    model.water = {"unit_weight": weight, "table": table, "pore_pressure": fine.stated(np.maximum(at(fine.points), 0))}
    model.doubts_of_water.append("The pore pressures of its mesh are sampled along lines, without suction.")
