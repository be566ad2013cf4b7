"""The yield stress that a layer has from its state, and from the stages before."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.readers.slopes.dstability.stage import LABELS, Layer, Stage, line_of, parameter
from ublim.readers.slopes.entry import Entry
from ublim.readers.slopes.model import Doubt
from ublim.readers.slopes.outlines import level_at, spanning

# A layer is one of the stage before if all but this share of it was that one.
_CHANGED = 0.02


@dataclass(frozen=True)
class History:
    """The `stages` up to the one that is solved, for a calculation of this `kind`. It gathers its `doubts`."""

    stages: list[Stage]
    kind: str
    doubts: list[Doubt]

    def state_lines(self) -> list[Floats]:
        return [line for stage in self.stages for line, _ in _state_lines(stage)]

    def yield_stress(self, layer: Layer, part: BaseGeometry, points: Floats) -> Floats:
        """Before the last stage's own stress, which raises it where that is the greater."""
        found, own = np.zeros(len(points)), layer
        for stage in self.stages[::-1]:
            if stage is not self.stages[-1]:
                if (earlier := self._earlier(stage, layer, part)) is None:
                    break
                own, found = earlier, np.maximum(found, stage.effective_stress(earlier, part, points))
            if (stated := self._stated(stage, own, part, points)) is not None:
                return np.maximum(found, stated)
        return found

    def _earlier(self, stage: Stage, layer: Layer, part: BaseGeometry) -> Layer | None:
        shares = shapely.area(shapely.intersection([each.area for each in stage.layers], part)) / part.area
        if _CHANGED < shares.max() < 1 - _CHANGED:
            text = f"A layer of {layer.soil.text('Name', '')!r} was redrawn, and keeps one history for all of it."
            self.doubts.append(Doubt(text, part))
        return stage.layers[int(shares.argmax())] if shares.max() > 0.5 else None

    def _stated(self, stage: Stage, layer: Layer, part: BaseGeometry, points: Floats) -> Floats | None:
        """A layer's own point goes before the lines. Either gives a pre-overburden pressure."""
        stress, state = stage.effective_stress(layer, part, points), stage.document("StateId")
        own = [each for each in state.children("StatePoints") if each.text("LayerId", "") == layer.number]
        if len(own) > 1:
            self.doubts.append(Doubt("Of several state points in one layer, the first is taken.", part))
        for point in own[:1]:
            there = stage.effective_stress(layer, part, point.child("Point").numbers("X", "Z")[None])[0]
            return stress + self._pop(point, "Stress", there, part)
        lines = _state_lines(stage)
        if not lines:
            return None
        x, y = points.T
        # The nearest line above and below, each with its level and its pressure on the side of the part.
        nearest = np.array([np.full((2, len(x)), sense * np.inf) for sense in (1, -1)])
        for line, values in lines:
            is_above, level = stage.is_under(part, line), level_at(line, x)
            places = np.array([each.number("X") for each in values])
            there = stage.effective_stress(layer, part, np.column_stack([places, level_at(line, places)]))
            pops = [
                self._pop(each, "Below" if is_above else "Above", at, part)
                for each, at in zip(values, there, strict=True)
            ]
            side = nearest[0 if is_above else 1]
            nearer = level < side[0] if is_above else level > side[0]
            side[:, nearer] = np.array([level, np.interp(x, places, pops)])[:, nearer]
        (top, first), (base, last) = np.where(np.isfinite(nearest), nearest, nearest[::-1])
        height = np.maximum(top - base, 0) + 1e-300
        return np.asarray(stress + first + (last - first) * np.clip(top - y, 0, height) / height)

    def _pop(self, holder: Entry, key: str, stress: float, part: BaseGeometry) -> float:
        state = holder.child(key)
        way = state.text("StateType")
        if way == "Pop":
            return parameter(state, "Pop", self.kind if holder.flag("IsProbabilistic") else "Deterministic")
        if way == "YieldStress":
            return max(state.number("YieldStress") - stress, 0)
        if way != "Ocr":
            raise InputError(f"has a state of the kind {way!r}, which is not known. Give it as a POP.")
        if state.number("Ocr") != 1:
            text = "An OCR is read as the POP that it gives at its own point, for the whole layer."
            self.doubts.append(Doubt(text, part))
        return max(state.number("Ocr") - 1, 0) * stress


def _state_lines(stage: Stage) -> list[tuple[Floats, list[Entry]]]:
    return [
        (spanning(line_of(each, "a state line"), stage.ground), sorted(values, key=lambda value: value.number("X")))
        for each in stage.document("StateId").children("StateLines")
        if (values := each.children("Values"))
    ]


def unknown_in_state(state: Entry) -> Iterator[str]:
    values = [value for line in state.children("StateLines") for value in line.children("Values")]
    for each in (*state.children("StatePoints"), *values):
        for key in ("Stress", "Above", "Below"):
            yield from each.child(key).unread(["StateType", "Pop", "PopStochasticParameter", "Ocr", "YieldStress"])
        yield from each.unread([*LABELS, "LayerId", "Point", "X", "IsProbabilistic", "IsAboveAndBelowCorrelated"])
    yield from state.unread(LABELS)
