"""Restraints between two members: any force or moment in the freedoms that they fix, and no relative movement there."""

import numpy as np

from ublim.verify.balance import Work
from ublim.verify.fields import SlipLines, StressField, VelocityField
from ublim.verify.members.member import Held, Member, Pulls, member_array


class Links(Member):
    """`link_forces` (links, 3) are the forces and the moment on the first of each two."""

    arrays = ("link_forces",)

    def pulls(self, field: StressField) -> Pulls:
        links = self.section.links
        passed = member_array(field, "link_forces", links.fixes.shape, "the forces between the members") * links.fixes
        wrenches = np.vstack([passed, -passed])
        return Pulls(links.holders.T.ravel(), np.tile(links.points, (2, 1)), wrenches[:, :2], wrenches[:, 2])

    def overstress(self, field: StressField, factor: float) -> float:
        return -np.inf

    def work(self, field: VelocityField | SlipLines, factor: float, held: Held) -> Work:
        links = self.section.links
        first, second = (held(each, links.points) for each in links.holders.T)
        widths = self.section.holder_widths[links.holders].max(axis=1)
        return Work(breach=float((np.abs(first - second) * links.fixes * widths[:, None] ** [1, 1, 2]).sum()))
