"""The strength models of SLOPE/W."""

import re
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats
from ublim.base.shapes import as_pieces
from ublim.errors import InputError
from ublim.readers.slopes.entry import Entry, as_number, by_key, look_up
from ublim.readers.slopes.model import Doubt, Model, unknown_model
from ublim.readers.slopes.outlines import layers_of, top_of
from ublim.readers.slopes.sampling import Sampling, gaining_with_depth

_KNOWN = (
    *("MohrCoulomb", "MohrCoulombSpatial", "UndrainedPhiZero", "SFnDepth", "SFnDatum"),
    *("SHANSEP", "ShearNormalFn", "Bedrock"),
)
# A material keeps the keys of SIGMA/W, and of every model that it once had.
_IDLE = """
    ResponseType ResidualWCPercent Rf OCRatio ConsolLambda OCKappa InitVoidRatio YieldSurfaceShape LimitOfAnisotropy
    RateOfAnisotropyEvolution YoungsPrimeModulus EffectivePoissonsRatio EPrimeModulusXPrime EPrimeModulusYPrime
    EffectivePoissonsRatioXPrime EffectivePoissonsRatioYPrime ShearModulusXYPrime JointEffectiveCohesion
    IntactRockParam GeologicalStrengthIndex DisturbanceFactor MaxConfiningStress DryWeight
    Cohesion CohesionPrime PhiPrime CTopOfLayer CRateOfIncrease CDatum DatumElev CMaximum TauSigmaRatio StrengthFnNum
    NCUndrainedStrengthRatio SHANSEPExponent OCRFnNum ShearVerticalFnNum SlopeUndrainedStrengthModel CohesionFnNum
    PhiFnNum WeightFnNum CohesionSpatialFnNum PhiSpatialFnNum WeightSpatialFnNum SlopeCohesionModel SlopePhiModel
    SlopeWeightModel MinimumStrength
""".split()  # noqa: SIM905


@dataclass(frozen=True)
class _Soil:
    model: Model
    functions: Entry
    name: str
    own: Entry
    area: BaseGeometry

    def curve(self, kind: str, key: str) -> tuple[Floats, dict[str, str]]:
        """Its points, and its settings: what it is a function of, and its slope beyond each end."""
        path = "Material/Fn2Ds/Fn2D" if kind == "Fn2D" else f"Material/StressStrain/{kind}s/{kind}"
        found = look_up(by_key(self.functions.children(path), "ID"), self.own.text(key), "the function")
        points = found.rows("Points/Point", "X", "Y", least=1)
        if len(points) > 2:
            self.model.assumed.append(
                f"The function of {self.name!r} runs straight between its points, and not as a spline."
            )
        settings = dict(re.findall(r"(\w+)=([^,)]+)", found.text("Function", "")))
        return points[np.argsort(points[:, 0], kind="stable")], settings

    def doubt_between(self, text: str, axis: str, low: float, high: float) -> None:
        """Of the part of the soil within this range, if there is any."""
        corners = np.reshape(self.area.bounds, (2, 2))
        own = corners[:, "XY".index(axis)]
        own[:] = np.clip([low, high], *own)
        if own[0] < own[1]:
            self.model.doubts.append(Doubt(text, self.area & shapely.box(*corners.flat)))

    def with_depth(self, start: float, top: Floats | float) -> object:
        """Of a strength that grows from the `top`, which is a line or a level, up to any maximum."""
        rate, greatest = self.own.number("CRateOfIncrease", 0), self.own.number("CMaximum", 0)
        return gaining_with_depth(self.area, start, rate, top, greatest or None)


def parts_of(model: Model, material: Entry, regions: list[BaseGeometry]) -> list[BaseGeometry]:
    """The regions of a material as one; or, if its strength grows from the top of its layer, each layer alone."""
    whole = shapely.union_all(regions)
    if material.text("SlopeModel", "") != "SFnDepth":
        return [whole]
    shared = [first.boundary & second.boundary for first, second in combinations(regions, 2)]
    pieces = [each for part in shapely.get_parts(shared) for each in as_pieces(shapely.get_coordinates(part))]
    if not any(first[0] != last[0] for first, last in pieces):
        return layers_of(whole)
    model.assumed.append(
        f"Regions of {material.text('Name', '')!r} lie one on another. The depth is measured from the top of each, "
        "and not of them all. That errs on the safe side where strength grows with depth."
    )
    return [each for region in regions for each in layers_of(region)]


def soil_keys(model: Model, functions: Entry, material: Entry, area: BaseGeometry) -> dict[str, Any]:
    name, law, own = material.text("Name", ""), material.text("SlopeModel", ""), material.child("StressStrain")
    own.where = f"the material {name!r}"
    if not law:
        raise InputError(f"{own.where} has no strength model. Give it one in its program.")
    if law not in _KNOWN:
        raise unknown_model(name, law, _KNOWN)
    keys: dict[str, Any] = {"unit_weight": own.number("UnitWeight", 0 if law == "Bedrock" else None)}
    if (above := own.text("SlopeUseUnitWeightAboveWT", "")) == "ConstantValue":
        keys = {"unit_weight": own.number("DryWeight"), "saturated_unit_weight": keys["unit_weight"]}
    elif above:
        model.unresolved.append(f"{name!r} has its full weight above the water table too, in place of {above!r}.")
    keys |= _strength(_Soil(model, functions, name, own, area), law)
    if law != "Bedrock":
        model.unknown(f"the material {name!r}", own.unread(_IDLE))
    return keys


def _strength(soil: _Soil, law: str) -> dict[str, Any]:
    own = soil.own
    if law == "Bedrock":
        return {"rigid": True}
    if law == "UndrainedPhiZero":
        return {"cohesion": own.number("Cohesion", 0)}
    if law == "SFnDepth":
        return {"cohesion": soil.with_depth(own.number("CTopOfLayer", 0), top_of(soil.area))}
    if law == "SFnDatum":
        datum = own.number("DatumElev", 0.0)
        soil.doubt_between(f"The strength of {soil.name!r} grows below its datum.", "Y", -np.inf, datum)
        soil.doubt_between(f"The strength of {soil.name!r} is constant above its datum.", "Y", datum, np.inf)
        return {"cohesion": soil.with_depth(own.number("CDatum", 0), datum)}
    if law == "ShearNormalFn":
        return {"envelope": _envelope(*soil.curve("StrengthFn", "StrengthFnNum"))}
    if law == "SHANSEP":
        return {"shansep": _shansep(soil)}
    keys: dict[str, Any] = {"cohesion": own.number("CohesionPrime", 0), "friction_angle": own.number("PhiPrime", 0)}
    for key in ("Cohesion", "Phi", "Weight") if law == "MohrCoulombSpatial" else ():
        if (way := own.text(f"Slope{key}Model", "")) == "Function" and key == "Cohesion":
            keys["cohesion"] = _along_an_axis(soil, *soil.curve("CohesionFn", "CohesionFnNum"))
        elif way:
            soil.model.unresolved.append(f"The {way.lower()} for the {key.lower()} of {soil.name!r} is left out.")
    return keys


def _envelope(points: Floats, settings: dict[str, str]) -> Floats:
    """Unless it is given a slope of its own, it runs on as it ends."""
    if (slope := settings.get("SlopeAfter", "Calc")) == "Calc":
        return points
    return np.vstack([points, points[-1] + np.ptp(points[:, 0]) * np.array([1, as_number(slope, "SlopeAfter")])])


def _along_an_axis(soil: _Soil, points: Floats, settings: dict[str, str]) -> object:
    if (axis := settings.get("InputParam", "")) not in ("X", "Y"):
        raise unknown_model(soil.name, f"a function of {axis}", _KNOWN)
    left, bottom, right, top = soil.area.bounds
    for key, beyond in (("SlopeBefore", (-np.inf, points[0, 0])), ("SlopeAfter", (points[-1, 0], np.inf))):
        if settings.get(key) != "0":
            text = f"The cohesion of {soil.name!r} is held constant beyond its function's points."
            soil.doubt_between(text, axis, *beyond)
    kinks = [[[left, at], [right, at]] if axis == "Y" else [[at, bottom], [at, top]] for at in points[:, 0]]
    sampling = Sampling.over(soil.area, list(np.array(kinks)))
    return sampling.stated(np.interp(sampling.points[:, "XY".index(axis)], *points.T))


def _shansep(soil: _Soil) -> dict[str, Any]:
    own, way = soil.own, soil.own.text("SlopeUndrainedStrengthModel", "")
    least = {"minimum": value} if (value := own.number("MinimumStrength", 0)) else {}
    if not way:
        return {"ratio": own.number("TauSigmaRatio"), "ocr": 1} | least
    if way != "Custom":
        raise unknown_model(soil.name, f"SHANSEP by {way}", _KNOWN)
    ratios = soil.curve("Fn2D", "OCRFnNum")[0][:, 1]
    if np.ptp(ratios):
        soil.model.unresolved.append(
            f"The OCR of {soil.name!r} varies from {ratios.min():g} to {ratios.max():g}, and is written as the least. "
            "Give its yield_stress instead."
        )
    exponent = own.number("SHANSEPExponent")
    return {"ratio": own.number("NCUndrainedStrengthRatio"), "exponent": exponent, "ocr": ratios.min()} | least
