"""Pore pressures from a line for each soil, or from the nodes of a mesh."""

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
from scipy.spatial import QhullError
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats
from ublim.readers.slopes.archive import damaged
from ublim.readers.slopes.model import Model
from ublim.readers.slopes.outlines import level_at, size_of, top_of
from ublim.readers.slopes.sampling import Sampling


def add_tables(
    model: Model,
    tables: dict[str, Floats | None],
    weight: float,
    shares: dict[str, float | None],
    main: Floats | None = None,
) -> None:
    """Each soil has its own line, or is dry. Unless one is the `main` one, that is the line of the highest pond, or
    else of the most soil. It sets the weights and the open water."""
    used = [name for name, table in tables.items() if table is not None]
    if main is None and used:
        main = tables[max(used, key=lambda name: (_pond(model, name, tables[name]), model.soils[name].area.area))]
    if main is None:
        return
    model.water = {"unit_weight": weight, "table": main}
    for name, table in tables.items():
        soil = model.soils[name]
        if soil.keys.get("rigid") or (table is main and shares[name] == 1):
            continue
        if table is None:
            soil.keys["ru"] = 0
        elif shares[name] == 1:
            soil.keys["water_table"] = table
        else:
            soil.keys["pore_pressure"] = _under_a_table(soil.area, table, weight, shares[name])
        if table is not main and abs(_pond(model, name, table) - _pond(model, name, main)) > 1e-6 * model.ground.area:
            model.unresolved.append(
                f"The water that stands on {name!r} is that of [water], which is not its own. Check it."
            )


def _pond(model: Model, name: str, table: Floats | None) -> float:
    """The area of open water that a line would put on a soil."""
    if table is None:
        return 0
    own = top_of(model.soils[name].area)
    x = np.linspace(own[0, 0], own[-1, 0], 1000)
    surface = level_at(model.surface, x)
    bare = level_at(own, x) > surface - 1e-6 * size_of(model.ground)
    return float((np.maximum(level_at(table, x) - surface, 0) * bare).mean() * np.ptp(x))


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
