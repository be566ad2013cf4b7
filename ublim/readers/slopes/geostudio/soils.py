"""The strength models of SLOPE/W."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats
from ublim.readers.slopes.entry import Entry, by_key, look_up
from ublim.readers.slopes.model import Model, unknown_model
from ublim.readers.slopes.outlines import top_of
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

    def curve(self, kind: str, key: str) -> tuple[Floats, str]:
        """Its points, and what they are a function of."""
        path = "Material/Fn2Ds/Fn2D" if kind == "Fn2D" else f"Material/StressStrain/{kind}s/{kind}"
        found = look_up(by_key(self.functions.children(path), "ID"), self.own.text(key), "the function")
        points, of = (
            found.rows("Points/Point", "X", "Y", least=1),
            re.search(r"InputParam=(\w+)", found.text("Function", "")),
        )
        if len(points) > 2:
            self.model.assumed.append(
                f"The function of {self.name!r} runs straight between its points, and not as a spline."
            )
        return points[np.argsort(points[:, 0], kind="stable")], of[1] if of else ""

    def with_depth(self, start: float, top: Floats | float) -> object:
        """Of a strength that grows from the `top`, which is a line or a level, up to any maximum."""
        rate, greatest = self.own.number("CRateOfIncrease", 0), self.own.number("CMaximum", 0)
        return gaining_with_depth(self.area, start, rate, top, greatest or None)


def soil_keys(model: Model, functions: Entry, material: Entry, area: BaseGeometry) -> dict[str, Any]:
    name, law, own = material.text("Name", ""), material.text("SlopeModel", "none"), material.child("StressStrain")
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
        soil.model.doubts.append(f"The strength of {soil.name!r} grows below its datum, and is constant above.")
        return {"cohesion": soil.with_depth(own.number("CDatum", 0), own.number("DatumElev", 0.0))}
    if law == "ShearNormalFn":
        return {"envelope": soil.curve("StrengthFn", "StrengthFnNum")[0]}
    if law == "SHANSEP":
        return {"shansep": _shansep(soil)}
    keys: dict[str, Any] = {"cohesion": own.number("CohesionPrime", 0), "friction_angle": own.number("PhiPrime", 0)}
    for key in ("Cohesion", "Phi", "Weight") if law == "MohrCoulombSpatial" else ():
        if (way := own.text(f"Slope{key}Model", "")) == "Function" and key == "Cohesion":
            keys["cohesion"] = _along_an_axis(soil, *soil.curve("CohesionFn", "CohesionFnNum"))
        elif way:
            soil.model.unresolved.append(f"The {way.lower()} for the {key.lower()} of {soil.name!r} is left out.")
    return keys


def _along_an_axis(soil: _Soil, points: Floats, axis: str) -> object:
    if axis not in ("X", "Y"):
        raise unknown_model(soil.name, f"a function of {axis}", _KNOWN)
    left, bottom, right, top = soil.area.bounds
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
