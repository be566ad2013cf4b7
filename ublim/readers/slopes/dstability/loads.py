"""The loads, the earthquake and the reinforcement of a stage."""

import math

import numpy as np
import shapely

from ublim.base.arrays import Floats
from ublim.readers.slopes.dstability.stage import LABELS, Stage
from ublim.readers.slopes.entry import Entry
from ublim.readers.slopes.model import DOWN, Bar, LineLoad, Model
from ublim.readers.slopes.outlines import size_of


def add_loads(model: Model, stage: Stage) -> None:
    has_clay = any("shansep" in each.keys for each in model.soils.values())
    for count, load in enumerate(stage.strips, 1):
        name, size = load.text("Label", f"uniform load {count}"), load.number("Magnitude")
        model.press_down(name, load.numbers("Start", "End"), lambda points: size + 0 * points[:, 0], has_clay)  # noqa: B023
        if load.number("Spread", 0):
            model.assumed.append(
                _no_spread(name)
                + " It consolidates the clay, and raises its pore pressure, straight below itself." * has_clay
            )
        model.unknown(f"the load {name!r}", load.unread([*LABELS, "Consolidations"]))
    for count, load in enumerate(stage.loads.children("LineLoads"), 1):
        name = load.text("Label", f"line load {count}")
        model.line_loads.append(
            LineLoad(name, load.child("Location").numbers("X", "Z"), load.number("Magnitude") * DOWN)
        )
        if angle := load.number("Angle", 0):
            model.unresolved.append(
                f"The load {name!r} is written as vertical, but leans by {angle:g}°. Give its force that lean."
            )
        if not _has_consolidated(load):
            model.unresolved.append(f"The excess pore pressure under the load {name!r} is left out.")
        elif has_clay:
            model.assumed.append(f"The load {name!r} adds nothing to the strength of the clay.")
        if load.number("Spread", 0):
            model.assumed.append(_no_spread(name))
        model.unknown(f"the load {name!r}", load.unread(LABELS))
    if trees := stage.loads.children("Trees"):
        model.unresolved.append(f"The wind on {len(trees)} tree(s) is left out. Give each as a body, with its force.")
    _add_earthquake(model, stage.loads.child("Earthquake"))
    model.unknown("the loads", stage.loads.unread([*LABELS, "LayerLoads"]))


def _no_spread(name: str) -> str:
    return f"The load {name!r} has no angle of spread here: the stresses spread as equilibrium requires."


def _has_consolidated(load: Entry) -> bool:
    return all(each.number("Degree") == 100 for each in load.children("Consolidations"))


def _add_earthquake(model: Model, quake: Entry) -> None:
    if quake.flag("IsEnabled"):
        model.shake(quake.number("HorizontalFactor", 0), vertical := quake.number("VerticalFactor", 0))
        if not (model.seismic or quake.has("HorizontalFactor")):
            model.unresolved.append("Its earthquake is switched on but has no factor, and is left out.")
        if vertical:
            model.unresolved.append(
                f"The earthquake's vertical factor of {vertical:g} is read as downwards. Check its sign."
            )
        if quake.number("FreeWaterFactor", 0):
            model.unresolved.append("The earthquake's factor on free water is left out.")
        if not _has_consolidated(quake):
            model.unresolved.append("The excess pore pressure of the earthquake is left out.")
        model.unknown("the earthquake", quake.unread(LABELS))


def add_reinforcement(model: Model, document: Entry) -> None:
    for count, sheet in enumerate(document.children("Geotextiles"), 1):
        name, strength = sheet.text("Label", f"geotextile {count}"), sheet.number("TensileStrength")
        line = np.array([sheet.child(key).numbers("X", "Z") for key in ("Start", "End")])
        bond = strength / length if (length := sheet.number("ReductionArea", 0)) else math.inf
        model.bars.append(Bar(name, line, strength, bond, is_divided=True))
        model.assumed.append(f"The strength of {name!r} counts as a resistance, which the safety factor divides.")
        model.unknown(repr(name), sheet.unread(LABELS))
    for count, nail in enumerate(document.children("Nails"), 1):
        name, force = nail.text("Label", f"nail {count}"), nail.number("MaxPullForce", 0)
        shear = nail.rows("ShearStresses", "Stress") if nail.flag("UseShearStress") else np.empty(0)
        bond = math.pi * nail.number("GroutDiameter", 0) * shear.mean() if len(shear) else math.inf
        spacing = nail.number("HorizontalSpacing", 0) or 1
        at_face = force * nail.flag("UseFacing")
        model.bars.append(Bar(name, _line_of_nail(model, nail), force, bond, at_face, spacing=spacing, is_divided=True))
        model.unresolved.append(
            f"The nail {name!r} is written in tension alone, without its bending and lateral resistance, and with "
            f"{'its mean shear stress as the bond' if len(shear) else 'no limit on its bond'}. Check its line and bond."
        )
    if document.children("ForbiddenLines"):
        model.unresolved.append(
            "Its forbidden lines are left out. Give what they stand for as [[walls]] or [[bodies]]."
        )
    model.unknown("the reinforcement", document.unread(LABELS))


def _line_of_nail(model: Model, nail: Entry) -> Floats:
    """Of the ways in which its direction can be meant, that which lies in the soil; downwards if both do."""
    head, angle = nail.child("Location").numbers("X", "Z"), math.radians(nail.number("Direction", 0))
    chord = nail.number("Length") * np.abs([math.cos(angle), math.sin(angle)])
    lines = [np.array([head, head + chord * signs]) for signs in ((1, -1), (-1, -1), (1, 1), (-1, 1))]
    within = shapely.length(shapely.intersection(shapely.linestrings(lines), model.ground))
    return lines[int(np.argmax(within >= within.max() - 1e-6 * size_of(model.ground)))]
