"""Ground that is far stronger than anything asks of it, such as bedrock given as a huge cohesion.

In a program its strength would only magnify the solver's errors. The lower bound is given less of it, and the upper
bound holds it rigid. Both err on their own side, and verification sees the true strength.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints
from ublim.section.linework import components
from ublim.section.section import Section
from ublim.section.soils import least
from ublim.section.spatial import Spatial

# The first cap, in units of the loads or the typical strength; and how it grows when the capped ground yields.
_FIRST, _GROWTH = 100, 10
# Of all plastic flow: less than this in the capped ground is the crushing of a corner.
_YIELDS = 0.01


@dataclass(frozen=True)
class Cap:
    """Zones with more cohesion than `level` throughout are strong."""

    section: Section
    level: float

    @classmethod
    def of(cls, section: Section) -> "Cap":
        return cls(section, _FIRST * max(1, section.stress_of(section.fixed)))

    @cached_property
    def strong(self) -> Bools:
        soils, found = self.section.soils, self.section.soils.typical_cohesion > self.level
        for zone in np.flatnonzero(found):
            found[zone] = least(soils.cohesion[zone], self.section.zones[zone]) > self.level
        return found

    @cached_property
    def weakened(self) -> Section:
        """For the lower bound. Friction goes too, or nothing would keep the stresses in such ground from growing."""
        soils, strong = self.section.soils, self.strong
        if not strong.any() and not soils.suction.any():
            return self.section
        typical = np.where(strong, self.level / 2 / np.hypot(1, soils.friction), soils.typical_cohesion)
        own = zip(soils.cohesion, typical, strong, strict=True)
        # Nor can clay use more of the suction that deep water allows.
        unused = np.maximum(soils.suction - _FIRST * typical, 0)
        capped = replace(
            soils,
            cohesion=tuple(Spatial.uniform(value) if is_strong else each for each, value, is_strong in own),
            typical_cohesion=typical,
            friction=soils.friction * ~strong,
            curves=tuple(None if is_strong else each for each, is_strong in zip(soils.curves, strong, strict=True)),
            suction=soils.suction - unused,
            cutoff=soils.cutoff - unused,
        )
        return replace(self.section, soils=capped)

    @cached_property
    def blocks(self) -> Ints:
        """For the upper bound: the rigid block of each zone, or `NONE`. Ground that can crack is not rigid."""
        section = self.section
        rigid = self.strong & (section.soils.cutoff > self.level)
        joined = np.append(rigid, False)[section.sides].all(axis=1) & ~section.slit
        return np.where(rigid, components(len(rigid), section.sides[joined]), NONE)

    def after(self, zones: Ints, flow: Floats) -> "Cap":
        """For the next round, from the lower bound's plastic flow in triangles of these zones."""
        return (
            replace(self, level=self.level * _GROWTH) if flow[self.strong[zones]].sum() > _YIELDS * flow.sum() else self
        )
