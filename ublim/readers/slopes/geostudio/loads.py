"""The loads, the crack and the reinforcement of an analysis."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.readers.slopes.entry import Entry, by_key, look_up
from ublim.readers.slopes.model import Bar, LineLoad, Model
from ublim.readers.slopes.outlines import level_at, rightwards

# The keys of a product that another kind uses, or that only tell how a force is shared among slices.
_IDLE = ("ID", "Color", "ForceDistribution", "BondLength", "BondDiameter", "ShearReductionFactor", "ShearOption")
_PULLOUT = ("PulloutResistance", "InterfaceAdhesion", "InterfaceShearAngle", "SurfaceAreaFactor")


@dataclass(frozen=True)
class Stability:
    """All that is drawn for one analysis. It refers to `points` of its own, and not to those of the geometry."""

    entry: Entry

    @cached_property
    def points(self) -> dict[str, Floats]:
        points = by_key(self.entry.children("DataPoints/DataPoint"), "Number")
        return {key: np.array([each.number("X", 0), each.number("Y", 0)]) for key, each in points.items()}

    def point(self, number: object) -> Floats:
        return look_up(self.points, str(number), "the point")

    def line(self, holder: Entry, what: str) -> Floats | None:
        points = [self.point(each) for each in holder.values("DataPoints/DataPoint")]
        return rightwards(np.array(points), what) if len(points) > 1 else None


def add_loads(model: Model, stability: Stability) -> None:
    entry, has_clay = stability.entry, any("shansep" in each.keys for each in model.soils.values())
    for each in entry.children("Surcharges/Surcharge"):
        name = f"surcharge {each.text('ID')}"
        if (line := stability.line(each, name)) is not None:
            _add_surcharge(model, name, line, each.number("Pressure", 0), has_clay)
            model.unknown(name, each.unread())
    for each in entry.children("LineLoadPoints/LineLoadPoint"):
        name, load = f"point load {each.text('ID')}", each.child("LineLoad")
        direction = load.child("Direction")
        trend, plunge = (math.radians(direction.number(*own)) for own in (("Trend", 0), ("Plunge", 90)))
        force = load.number("Value", 0) * np.array([math.cos(plunge) * math.cos(trend), -math.sin(plunge)])
        model.line_loads.append(LineLoad(name, stability.point(each.text("ID")), force))
        if direction.has("Trend") and not direction.has("Plunge"):
            model.unresolved.append(f"The {name} has a trend but no plunge, and is written as vertical. Check that.")
        elif abs(math.cos(plunge)) > 1e-9:
            model.unresolved.append(f"The {name} leans, and a trend of 0 is read as to the right. Check its force.")
        model.unknown(name, load.unread())
    seismic = entry.child("Seismic")
    model.shake(seismic.number("Horizontal", 0), seismic.number("Vertical", 0))
    model.unknown("the earthquake", seismic.unread() if model.seismic else [])
    crack = entry.child("TensionCrack")
    # One that is switched off keeps its line.
    if (way := crack.text("TensionOption", "")) == "Surface" and (
        line := stability.line(crack, "the crack")
    ) is not None:
        model.crack_down_to(line, crack.number("PctFilledWithWater", 0))
    elif way:
        model.unresolved.append(f"The tension crack of the kind {way!r} is left out. Add it under [[cracks]].")


def _add_surcharge(model: Model, name: str, line: Floats, weight: float, consolidated: bool) -> None:
    """It is fill between its line and the ground, and its "pressure" is that fill's unit weight."""
    crossings = shapely.get_coordinates(shapely.LineString(line) & shapely.LineString(model.surface))
    across = np.append(line[:, 0], crossings[:, 0])

    def pressure(ends: Floats) -> Floats:
        # Just inside each piece, as the line may step.
        within = ends[:, 0] + 1e-9 * (ends.reshape(-1, 2, 2)[:, ::-1, 0].ravel() - ends[:, 0])
        depths = level_at(line, within) - ends[:, 1]
        return np.asarray(weight * np.where(depths > 1e-7 * np.ptp(line[:, 0]), depths, 0))

    model.press_down(name, across, pressure, consolidated)


def add_reinforcement(model: Model, stability: Stability, products: list[Entry]) -> None:
    known = by_key(products, "ID")
    for each in stability.entry.children("ReinforcementLines/ReinforcementLine"):
        product = look_up(known, each.text("Reinforcement"), "the reinforcement")
        name, kind = product.text("Name", "reinforcement"), product.text("Type", "Anchor")
        if kind not in ("Anchor", "Nail", "Geosynthetic"):
            model.unresolved.append(f"{name!r}, of the kind {kind!r}, is left out. Give it as [[piles]] or as a load.")
            continue
        line = np.array([stability.point(each.text(key)) for key in ("Point1Id", "Point2Id")])
        reduction = product.number("ReinforcementForceReductionFactor", 1) or 1
        tensile = product.number("Tensile" if product.has("Tensile") else "TensileCapacity", 0)
        # Earlier releases have one capacity for the bar and its plate.
        plate = product.number("PlateCapacity", 0 if product.has("Tensile") else tensile)
        if (spacing := product.number("Spacing", 1) or 1) != 1 and kind == "Geosynthetic":
            model.assumed.append(f"{name!r} is read as a whole sheet, without its spacing of {spacing:g}.")
            spacing = 1
        model.bars.append(
            Bar(
                name,
                line,
                tensile / reduction,
                _bond(model, product, kind, line) / (product.number("PulloutReductionFactor", 1) or 1),
                at_face=plate / reduction * product.flag("FaceAnchorage", True),
                bonded=product.number("BondLength", math.inf) if kind == "Anchor" else math.inf,
                spacing=spacing,
                is_divided=product.flag("FofSDependent"),
            )
        )
        if kind == "Anchor" and not product.has("BondLength"):
            model.unresolved.append(f"{name!r} has no bond length, and is written as bonded all along. Check that.")
        if kind != "Geosynthetic" and not product.number("BondDiameter", 0):
            model.unresolved.append(f"{name!r} has no diameter, from which to find its bond. Check the one written.")
        if shear := product.number("Shear", 0) or product.number("ShearForce", 0):
            model.unresolved.append(
                f"The shear force of {shear:g} in {name!r} is left out, as reinforcement takes tension alone. "
                "That errs on the safe side."
            )
        model.unknown(repr(name), product.unread([*_IDLE, *_PULLOUT]))


def _bond(model: Model, product: Entry, kind: str, line: Floats) -> float:
    """Per unit of its length. With a diameter, the resistance is per unit of area."""
    perimeter = math.pi * product.number("BondDiameter", 0) if kind != "Geosynthetic" else 0
    if not product.flag("CalculatedPulloutResistance"):
        return product.number("PulloutResistance", 0) * (perimeter or 1)
    depths = level_at(model.surface, line[:, 0]) - line[:, 1]
    points = np.linspace(line.mean(axis=0), line[depths.argmax()], 20)
    stress = model.soil_weight_above(points)
    if "table" in model.water:
        table = np.minimum(level_at(model.water["table"], points[:, 0]), level_at(model.surface, points[:, 0]))
        stress -= model.water["unit_weight"] * np.maximum(table - points[:, 1], 0)
    model.assumed.append(f"The bond of {product.text('Name', '')!r} is its mean along the inner half, all along it.")
    friction = math.tan(math.radians(product.number("InterfaceShearAngle", 0)))
    shear = product.number("InterfaceAdhesion", 0) + friction * max(float(stress.mean()), 0)
    return shear * (perimeter or product.number("SurfaceAreaFactor", 2))
