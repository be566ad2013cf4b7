"""Restraints between two members: in each freedom that they fix, a force without limit and no relative movement."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, vstack

from ublim.base.arrays import NONE, Floats
from ublim.methods.elements.members.limits import Limits
from ublim.methods.elements.members.member import Carrying, Following, Held, Member, Pull
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import rows_times
from ublim.verify.fields import StressField


class _Links(Member):
    @property
    def widths(self) -> Floats:
        return np.asarray(self.section.holder_widths[self.section.links.holders].max(axis=1))


class MovingLinks(_Links, Following):
    def sites(self, own: csr_array, soil: Sequence[csr_array], held: Held) -> list[Sites]:
        links, count = self.section.links, self.section.links.fixes.size
        if not count:
            return []
        first, second = (vstack(held(each, links.points)) for each in links.holders.T)
        levers = (links.fixes * self.widths[:, None] ** [0, 0, 1]).T.ravel()
        endless = Limits("link", np.full((count, 2), np.inf), np.zeros(count, bool), np.full(count, NONE))
        return endless.sites(rows_times(levers, csr_array(first - second)), 1, rigid=True)

    def stresses(self, field: StressField) -> dict[str, Floats]:
        return {"link": np.zeros((self.section.links.fixes.size, 1))}


class CarryingLinks(_Links, Carrying):
    """The unknowns are the forces and moments on the first of each two, as stresses."""

    @property
    def count(self) -> int:
        return int(self.section.links.fixes.sum())

    def arrays(self, values: Floats) -> dict[str, Floats]:
        wrenches = np.zeros(self.section.links.fixes.shape)
        wrenches[self.section.links.fixes] = values
        return {"link_forces": wrenches * self.widths[:, None] ** [1, 1, 2]}

    def sites(self, own: csr_array) -> list[Sites]:
        return []

    def pulls(self, own: csr_array) -> list[Pull]:
        links = self.section.links
        link, freedom = np.nonzero(links.fixes)
        units = np.eye(3)[freedom] * self.widths[link, None] ** [1, 1, 2]
        return [
            Pull(links.holders[link, end], links.points[link], sign * units, own) for end, sign in enumerate((1, -1))
        ]
