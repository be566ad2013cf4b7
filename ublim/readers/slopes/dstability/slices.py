"""The slices of a stored result.

Each has its strength as an input and as an output. Some releases leave the inputs at 0. Others divide the outputs by
the safety factor, or reduce them for dilatancy. So the inputs are taken wherever they are given.
"""

import numpy as np

from ublim.base.arrays import Floats
from ublim.readers.slopes.entry import Entry
from ublim.readers.slopes.model import Slices


def stored_slices(slices: list[Entry]) -> Slices:
    def column(key: str) -> Floats:
        return np.array([each.number(key, np.nan) for each in slices])

    def is_given(*keys: str) -> np.ndarray:
        return np.asarray(np.any([column(key) > 0 for key in keys], axis=0))

    corners = [each.child(key).numbers("X", "Z") for each in slices for key in ("BottomLeft", "BottomRight")]
    ends, has_inputs = np.reshape(corners, (-1, 2, 2)), is_given("PhiInput", "CohesionInput")
    friction, dilation = (
        np.radians(np.where(has_inputs, column(f"{key}Input"), column(f"{key}Output"))) for key in ("Phi", "Dilatancy")
    )
    is_classic = [each.text("ShearStrengthModelType", "") == "MohrCoulombClassic" for each in slices]
    dilation = np.where(is_classic, friction, np.minimum(dilation, friction))
    davis = np.cos(friction) * np.cos(dilation) / (1 - np.sin(friction) * np.sin(dilation) + 1e-300)
    # The output has Davis's reduction already.
    drained = np.where(has_inputs, davis * column("CohesionInput"), column("CohesionOutput"))
    undrained = np.where(is_given("SuInput"), column("SuInput"), column("SuOutput"))
    values = {
        "friction": davis * np.tan(friction),
        "weight": column("Weight"),
        "pore pressure": column("TotalPorePressure"),
        "cohesion": np.where(np.isnan(undrained), drained, undrained),
    }
    return Slices(ends.mean(axis=1), np.abs(ends[:, 1, 0] - ends[:, 0, 0]), values)
