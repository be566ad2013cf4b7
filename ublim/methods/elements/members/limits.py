"""The sites of a member's force that may lie anywhere between two limits."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.methods.elements.criteria import Criterion
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import grouped, taken

# A limit that is over so many powers of ten from the typical strength is written in units of its own.
_DECADES = 2


@dataclass(frozen=True)
class Limits:
    """For each owner: the `greatest` (k, 2) force one way and the other, whether the factor on strength has `divided`
    them, and the `triangle` that it is beside."""

    kind: str
    greatest: Floats
    divided: Bools
    triangle: Ints

    def sites(self, rows: csr_array, weight: Floats | float, rigid: bool = False) -> list[Sites]:
        """The same number of `rows` for each owner. Where there is no limit, a `rigid` one must vanish."""
        if not rows.shape[0]:
            return []
        owner = np.repeat(np.arange(len(self.divided)), rows.shape[0] // len(self.divided))
        greatest, triangle = self.greatest[owner], self.triangle[owner]
        weights, size = np.broadcast_to(weight, self.divided.shape)[owner].astype(float), greatest.max(axis=1)
        decades = np.log10(np.where((size > 0) & (size < np.inf), size, 1))
        units = np.where(size < np.inf, 10 ** np.fix(decades - np.clip(decades, 1 - _DECADES, _DECADES - 1)), np.inf)
        used = np.flatnonzero((np.diff(rows.indptr) > 0) & (rigid | (size < np.inf)))
        return [
            Sites(
                self.kind,
                partial(_criterion, greatest[own], self.divided[owner[own]], units[own[0]]),
                *taken([rows], weights, 0 * weights, triangle, own),
            )
            for own in grouped(used, units, triangle == NONE)
        ]


def _criterion(greatest: Floats, divided: Bools, unit: float, factor: float) -> Criterion:
    if np.isinf(unit):
        return Criterion(np.empty((1, 0)), greatest[:, :0], greatest[:, :0], linear=0)
    cost = greatest / np.where(divided, factor * unit, unit)[:, None]
    return Criterion(np.array([[1.0, -1]]) / unit, cost, cost * divided[:, None], linear=2, has_flow_rule=False)
