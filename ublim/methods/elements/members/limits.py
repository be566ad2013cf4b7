"""The sites of a member's force that may lie anywhere between two limits."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.methods.elements.criteria import TRACE_OF_MARGIN, Criterion
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import grouped, taken

# A limit that is over so many powers of ten from the typical strength is written in units of its own.
_DECADES = 2
# So that round numbers, whose slope is taken by differences, do not lie where the unit changes.
_OFF_ROUND = 0.0137


@dataclass(frozen=True)
class Limits:
    """For each owner: the `greatest` (k, 2) force one way and the other, whether the factor on strength has `divided`
    them, and the `triangle` that it is beside. Limits are `traced` if a coarse mesh may be unable to keep to them."""

    kind: str
    greatest: Floats
    divided: Bools
    triangle: Ints
    traced: bool = False

    def sites(self, rows: csr_array, weight: Floats | float, rigid: bool = False) -> list[Sites]:
        """The same number of `rows` for each owner. Where there is no limit, a `rigid` one must vanish."""
        if not rows.shape[0]:
            return []
        owner = np.repeat(np.arange(len(self.divided)), rows.shape[0] // len(self.divided))
        greatest, triangle = self.greatest[owner], self.triangle[owner]
        weights, size = np.broadcast_to(weight, self.divided.shape)[owner].astype(float), greatest.max(axis=1)
        decades = np.floor(np.log10(np.maximum(size, 1e-300)) / _DECADES)
        used = np.flatnonzero((np.diff(rows.indptr) > 0) & (rigid | (size < np.inf)))
        return [
            Sites(
                self.kind,
                partial(_criterion, greatest[own], self.divided[owner[own[0]]], self.traced),
                *taken([rows], weights, 0 * weights, triangle, own),
            )
            for own in grouped(used, decades, self.divided[owner], triangle == NONE)
        ]


def _criterion(greatest: Floats, divided: bool, traced: bool, factor: float) -> Criterion:
    if np.isinf(greatest).any():
        return Criterion(np.empty((1, 0)), greatest[:, :0], greatest[:, :0], linear=0)
    limits = greatest / (factor if divided else 1)
    decades = np.log10(limits.max() or 1) + _OFF_ROUND
    unit = 10 ** np.fix(decades - np.clip(decades, 1 - _DECADES, _DECADES - 1))
    cost, measured = limits / unit, TRACE_OF_MARGIN if traced and not divided else 1
    return Criterion(np.array([[1.0, -1]]) / unit, cost, cost * (divided or traced), 2, measured, has_flow_rule=False)
