"""Layers as materials: parted wherever their strength or pore pressure leaps, each with its water and history."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ublim.readers.slopes.dstability.history import History
from ublim.readers.slopes.dstability.stage import LABELS, Layer, Stage, parameter
from ublim.readers.slopes.entry import Entry
from ublim.readers.slopes.model import Doubt, Model, unknown_model
from ublim.readers.slopes.outlines import level_at, parted
from ublim.readers.slopes.sampling import Sampling

_UNDRAINED = ("Su", "SuTable")
# "CPhi" is the first format's name for the second.
_KNOWN = ("MohrCoulombClassic", "MohrCoulombAdvanced", "CPhi", "SigmaTauTable", *_UNDRAINED)
# A soil keeps the parameters of every model, and their scatter.
_OF_SOILS = re.compile(
    r"Cohesion|FrictionAngle|Dilatancy|ShearStrengthRatio|StrengthIncreaseExponent|(Su|SigmaTau)Table(Points)?"
    r"|Name|Code|\w*(ShearStrengthModel|StochasticParameter|Correlated|Probabilistic|VariationCoefficient)"
    r"|(VolumetricWeight|ShearStrengthModelType)(Above|Below)PhreaticLevel"
)


def add_soils(model: Model, history: History) -> None:
    stage = history.stages[-1]
    for layer in stage.layers:
        for name, part, law in _parts(history, layer):
            kinks = [*(line for each in history.stages for line in each.kinks), *history.state_lines()]
            leaps = [x for each in history.stages for x in each.leaps]
            sampling = Sampling.over(part, kinks, leaps, law == "SuTable" or any(each.mesh for each in history.stages))
            dry, wet = layer.weights
            keys: dict[str, Any] = {"unit_weight": dry}
            keys |= {"saturated_unit_weight": wet} if wet != dry and stage.table is not None else {}
            keys |= _strength(history, layer, part, law, sampling)
            keys |= {} if law == "SuTable" else _water(stage, layer, part)
            if law == "Su" and keys.keys() & {"pore_pressure", "water_table"}:
                keys["total_stress"] = True
            model.add_soil(name, part, keys)
            model.unknown(f"the soil {name!r}", _unknown_keys(layer.soil, law))
        if stage.fresh_on(layer):
            text = "Under a layer that is still consolidating, the excess pressure is a share of its buoyant weight."
            model.doubt_water(text, layer.area)


def _parts(history: History, layer: Layer) -> Iterator[tuple[str, BaseGeometry, str]]:
    stage, name = history.stages[-1], layer.soil.text("Name", "") or layer.soil.text("Code", "")
    laws = [layer.soil.text(f"ShearStrengthModelType{side}PhreaticLevel") for side in ("Above", "Below")]
    sides = [(layer.area, laws[0], "")]
    if stage.table is not None and (laws[0] != laws[1] or stage.has_excess(layer)):
        areas = parted(layer.area, stage.table, stage.ground)
        labels = (", above the water", "") if all(each.area for each in areas) else ("", "")
        sides = list(zip(areas, laws, labels, strict=True))
    for area, law, label in (each for each in sides if each[0].area):
        if law not in _KNOWN:
            raise unknown_model(name, law, _KNOWN)
        stages = history.stages if law in _UNDRAINED else [stage]
        lines = [each.line for own in stages for each in own.references if each.above is not each.below]
        parts = [area]
        for line in lines + history.state_lines() * (law in _UNDRAINED):
            parts = [each for part in parts for each in parted(part, line, stage.ground) if each.area]
        yield from ((name + label, part, law) for part in parts)


def _parameters(soil: Entry, law: str) -> Entry:
    """The first format has them all side by side."""
    return soil.child(key) if soil.has(key := law if law.endswith("Table") else f"{law}ShearStrengthModel") else soil


def _unknown_keys(soil: Entry, law: str) -> list[str]:
    keys = [*soil.unread(LABELS), *_parameters(soil, law).unread(LABELS)]
    return [key for key in dict.fromkeys(keys) if not _OF_SOILS.fullmatch(key)]


def _strength(history: History, layer: Layer, part: BaseGeometry, law: str, sampling: Sampling) -> dict[str, Any]:
    soil, kind = layer.soil, history.kind if layer.soil.flag("IsProbabilistic") else "Deterministic"
    own = _parameters(soil, law)
    if law.endswith("Table") and kind != "Deterministic" and own.flag(f"Is{law}Probabilistic"):
        text = f"The table of {soil.text('Name', '')!r} is taken as typed, without its scatter."
        history.doubts.append(Doubt(text, part))
    if law == "SigmaTauTable":
        return {"envelope": own.rows("SigmaTauTablePoints", "EffectiveStress", "ShearStrength", least=2)}
    if law not in _UNDRAINED:
        keys = {"cohesion": parameter(own, "Cohesion", kind), "friction_angle": parameter(own, "FrictionAngle", kind)}
        dilation = np.inf if law == "MohrCoulombClassic" else parameter(own, "Dilatancy", kind)
        return keys | ({"dilation_angle": dilation} if dilation < keys["friction_angle"] else {})

    exponent, points = parameter(own, "StrengthIncreaseExponent", kind), sampling.points
    stress = history.stages[-1].effective_stress(layer, part, points)
    past = history.yield_stress(layer, part, points)
    greatest = np.maximum(past, stress)
    if law == "SuTable":
        table = own.rows("SuTablePoints", "EffectiveStress", "Su", least=2)
        ratios = np.clip(greatest / np.maximum(stress, 1e-9), 1, 100)
        strengths = np.interp(stress, *table.T) * ratios ** min(exponent, 1)
        text = (
            f"The table of {soil.text('Name', '')!r} is read at the present stress and multiplied by OCR^m, with an "
            "OCR of at most 100. That strength is then fixed, whatever is changed."
        )
        history.doubts.append(Doubt(text, part))
        return {"cohesion": sampling.stated(strengths)}
    keys = {"ratio": parameter(own, "ShearStrengthRatio", kind), "exponent": exponent}
    pop = float(np.median(greatest - stress))
    if sampling.agree(greatest, stress + pop):
        return {"shansep": keys | {"pop": float(f"{pop:.5g}")}}
    return {"shansep": keys | {"yield_stress": sampling.stated(past)}}


def _water(stage: Stage, layer: Layer, part: BaseGeometry) -> dict[str, Any]:
    """The plainest keys that give its pore pressure."""
    if stage.table is None:
        return {}
    sampling = Sampling.over(part, stage.kinks, stage.leaps, curved=stage.mesh is not None)
    pressures, (x, y) = stage.pore_pressure(layer, part, sampling.points), sampling.points.T
    for head in (stage.table, *stage.heads.values()):
        if sampling.agree(pressures, stage.water_weight * np.maximum(level_at(head, x) - y, 0)):
            return {} if head is stage.table else {"water_table": head}
    return {"pore_pressure": sampling.stated(pressures)}
