"""Pore pressures from a line for each soil, from a ratio, or from the nodes of a mesh."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
from scipy.spatial import QhullError
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats, norm
from ublim.readers.slopes.archive import damaged
from ublim.readers.slopes.model import Doubt, Model, Soil
from ublim.readers.slopes.outlines import level_at, parted, size_of
from ublim.readers.slopes.sampling import Sampling, chains_of

_PLACES = 2000
# Of the ground's size: a line that is nearer to the surface runs along it.
_ON_THE_GROUND = 1e-4
# A correction that takes off less than this share is none.
_LEVEL = 1e-3
OF_A_MESH = "The pore pressures of its mesh are sampled along lines, without suction."


def add_tables(
    model: Model,
    tables: dict[str, Floats | None],
    weight: float,
    shares: dict[str, float | None],
    main: Floats | None,
    buried_only: bool = False,
) -> None:
    """Each soil has its own line, or is dry. The `main` one sets the weights and the open water.

    A share of None is cos² of the line's slope: everywhere, or only where the line is buried.
    """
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
            soil.keys["pore_pressure"] = _under_a_table(model, soil.area, table, shares[name], buried_only)


def add_ratios(model: Model, ratios: dict[str, float], with_loads: bool) -> None:
    """Ru multiplies the weight of the soil, of any pond on it and, `with_loads`, of the strips. That of a problem file
    multiplies the first alone, so where there is more the pore pressure itself is written."""
    pieces = [(each.pieces, each.tractions) for each in model.strips if with_loads]

    def on_the_ground(x: Floats) -> Floats:
        return np.asarray(model.pond_above(x) + sum(_downwards(*each, x) for each in pieces))

    lines = [*chains_of(each.area for each in model.soils.values()), *([model.water["table"]] if model.water else [])]
    leaps = [x for ends, _ in pieces for x in ends[..., 0].flat]
    leaps += list(_meetings(model.water["table"], model.surface)) if model.water else []
    for name, ratio in ratios.items():
        soil = model.soils[name]
        sampling = Sampling.over(soil.area, lines, leaps)
        if soil.keys.get("rigid") or not (above := on_the_ground(sampling.points[:, 0])).any():
            soil.keys["ru"] = ratio
            continue
        soil.keys.pop("ru", None)
        soil.keys["pore_pressure"] = sampling.stated(ratio * (above + model.soil_weight_above(sampling.points)))
        model.notes.append(
            f"In {model.program}, Ru multiplies the weight of {'surcharges' if pieces else 'ponded water'} too. So "
            f"{name!r} has the pore pressure that its Ru of {ratio:g} gives, which does not follow later changes."
        )


def _downwards(pieces: Floats, tractions: Floats, x: Floats) -> Floats:
    """A strip's load for each unit of width."""
    chords = pieces[:, 1] - pieces[:, 0]
    share = (x[:, None] - pieces[:, 0, 0]) / chords[:, 0]
    first, last = -tractions[..., 1].T * norm(chords) / np.abs(chords[:, 0])
    return np.asarray(((first + share * (last - first)) * ((share >= 0) & (share < 1))).sum(axis=1))


def _meetings(line: Floats, other: Floats) -> Floats:
    return shapely.get_coordinates(shapely.LineString(line) & shapely.LineString(other))[:, 0]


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
        text = f"{name!r} has no piezometric line, and so has its weight above the water throughout."
        model.doubts.append(Doubt(text, soil.area, "weight"))
        return
    above, below = parted(soil.area, table, model.ground)
    if below.area:
        model.soils[name] = Soil(below, soil.keys | {"unit_weight": wet})
    if below.area and above.area:
        model.add_soil(f"{name}, above the water", above, soil.keys, apart=True)


def _under_a_table(model: Model, area: BaseGeometry, table: Floats, share: float | None, buried_only: bool) -> object:
    leaps = np.concatenate([table[:, 0], model.surface[:, 0], _meetings(table, model.surface)])
    sampling = Sampling.over(area, [table], leaps if share is None else ())
    x, y = sampling.points.T
    across, up = np.diff(table, axis=0)[np.clip(np.searchsorted(table[:, 0], x) - 1, 0, len(table) - 2)].T
    shares = across**2 / np.maximum(across**2 + up**2, 1e-300) if share is None else np.full(len(x), share)
    is_bare = level_at(table, x) > level_at(model.surface, x) - _ON_THE_GROUND * size_of(model.ground)
    # Beside a crossing, a buried line is as near to the ground as one that runs along it.
    stations = np.unique(leaps)
    middles = np.append(stations[:-1] + np.diff(stations) / 2, stations[-1])[np.searchsorted(stations, x) - 1]
    is_bare &= level_at(table, middles) > level_at(model.surface, middles) - _ON_THE_GROUND * size_of(model.ground)
    if buried_only and (shares[is_bare] < 1 - _LEVEL).any():
        shares[is_bare] = 1
        model.assumed.append(
            "The phreatic correction is left off where the piezometric line runs along the ground, as one known file "
            "shows, and where it is above the ground, for which none is known. That errs on the safe side."
        )
    return sampling.stated(model.water["unit_weight"] * shares * np.maximum(level_at(table, x) - y, 0))


def between_nodes(nodes: Floats, pressures: Floats) -> Callable[[Floats], Floats]:
    try:
        within, nearest = LinearNDInterpolator(nodes, pressures), NearestNDInterpolator(nodes, pressures)
    except (QhullError, ValueError):
        raise damaged("its mesh of pore pressures has no area") from None
    return lambda points: np.where(np.isnan(found := within(points)), nearest(points), found)


def table_of_pressures(ground: BaseGeometry, at: Callable[[Floats], Floats], weight: float) -> Floats:
    """The line at which they vanish. Where they press on the ground, open water stands that deep."""
    coarse = Sampling.over(ground, curved=True)
    values, levels = at(coarse.points).reshape(coarse.levels.shape), coarse.levels
    wet, columns = (values >= 0).argmax(axis=0), np.arange(len(coarse.x))
    (low, pressed), (high, drawn) = ((levels[each, columns], values[each, columns]) for each in (wet, wet - 1))
    between = low + (high - low) * pressed / np.maximum(pressed - drawn, 1e-300)
    table = np.where(wet > 0, between, np.where(pressed >= 0, low + pressed / weight, levels[-1]))
    line = shapely.LineString(np.column_stack([coarse.x, table])).simplify(1e-4 * size_of(ground))
    return shapely.get_coordinates(line)


def take_nodal_pressures(model: Model, nodes: Floats, pressures: Floats, weight: float) -> None:
    at = between_nodes(nodes, pressures)
    fine = Sampling.over(model.ground, [table := table_of_pressures(model.ground, at, weight)], curved=True)
    model.water = {"unit_weight": weight, "table": table, "pore_pressure": fine.stated(np.maximum(at(fine.points), 0))}
    model.doubt_water(OF_A_MESH)
