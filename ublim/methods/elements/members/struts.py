"""Struts: a force along a line between two pins."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import NONE, Floats
from ublim.methods.elements.members.limits import Limits
from ublim.methods.elements.members.member import Carrying, Following, Held, Member, Pull
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import resolved
from ublim.verify.fields import StressField


class _Struts(Member):
    @property
    def widths(self) -> Floats:
        return self.section.strut_widths

    @property
    def limits(self) -> Limits:
        struts = self.section.struts
        return Limits("strut", struts.capacity / self.widths[:, None], struts.named, np.full(len(struts.named), NONE))


class MovingStruts(_Struts, Following):
    def sites(self, own: csr_array, soil: Sequence[csr_array], held: Held) -> list[Sites]:
        struts = self.section.struts
        if not len(struts.named):
            return []
        first, last = (
            resolved(struts.tangents, *held(struts.holders[:, end], struts.ends[:, end])[:2])[1] for end in (0, 1)
        )
        return self.limits.sites(csr_array(last - first), self.widths)

    def stresses(self, field: StressField) -> dict[str, Floats]:
        return {"strut": (field.members["strut_forces"] / self.widths)[:, None]}


class CarryingStruts(_Struts, Carrying):
    """The unknowns are their tensions, as stresses over their widths."""

    @property
    def count(self) -> int:
        return len(self.widths)

    def arrays(self, values: Floats) -> dict[str, Floats]:
        return {"strut_forces": values * self.widths}

    def sites(self, own: csr_array) -> list[Sites]:
        return self.limits.sites(own, 1)

    def pulls(self, own: csr_array) -> list[Pull]:
        struts = self.section.struts
        return [
            Pull(struts.holders[:, end], struts.ends[:, end], sign * self.widths[:, None] * struts.tangents, own)
            for end, sign in enumerate((1, -1))
        ]
