"""Struts: a force along the line between two pins, within their capacities in tension and compression."""

import numpy as np

from ublim.base.arrays import Floats, dot
from ublim.verify.fields import SlipLines, StressField, VelocityField
from ublim.verify.members.member import Held, Member, Pulls, Yielding, member_array


class Struts(Member):
    """`strut_forces` (struts,) are their tensions."""

    arrays = ("strut_forces",)

    def pulls(self, field: StressField) -> Pulls:
        struts = self.section.struts
        forces = (self._tension(field)[:, None] * struts.tangents)[:, None] * np.array([[1], [-1]])
        return Pulls.pinned(struts.holders.ravel(), struts.ends.reshape(-1, 2), forces.reshape(-1, 2))

    def overstress(self, field: StressField, factor: float) -> float:
        excess = np.outer(self._tension(field), [1, -1]) - self._capacity(factor)
        return float((excess / self.section.strut_widths[:, None]).max(initial=-np.inf))

    def yielding(self, field: VelocityField | SlipLines, factor: float, held: Held) -> list[Yielding]:
        struts = self.section.struts
        first, last = (held(struts.holders[:, end], struts.ends[:, end]) for end in range(2))
        stretch, numbers = dot(last - first, struts.tangents), np.arange(len(first))
        return [
            Yielding(
                "struts", key, numbers, struts.ends.mean(axis=1), stretch, capacity * np.maximum(sign * stretch, 0)
            )
            for key, sign, capacity in zip(("tension", "compression"), (1, -1), self._capacity(factor).T, strict=True)
        ]

    def _capacity(self, factor: float) -> Floats:
        return np.asarray(self.section.struts.capacity / np.where(self.section.struts.named, factor, 1)[:, None])

    def _tension(self, field: StressField) -> Floats:
        return member_array(field, "strut_forces", self.section.struts.named.shape, "the force in every strut")
