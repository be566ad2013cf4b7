"""What a program over mechanisms minimises, and the yardstick by which spare strength is measured."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ublim.base.arrays import Floats, Ints
from ublim.section.section import Loading, Section

# Keeps the yardstick positive in cohesionless soil with nothing above it.
_FLOOR = 1e-4


@dataclass(frozen=True)
class Goal:
    """What to minimise, with the strength divided by `factor`.

    - "load_factor": dissipation less fixed work, per unit work of the multiplied loads.
    - "margin": the same, per unit of plastic flow weighted by local strength. Negative means collapse.
    - "collapse": the same, but flow that needs no strength counts too, as on a smooth contact or in lifting off.
      So there is always a least value, but it is a poor guide to the strength needed.
    - "movement": minus the work of the multiplied loads, per unit of such flow. It finds a first mechanism.
    """

    kind: Literal["load_factor", "margin", "collapse", "movement"]
    factor: float = 1

    @classmethod
    def of(cls, section: Section) -> "Goal":
        """The one that gives the section's answer."""
        return cls("margin" if section.quantity == "safety_factor" else "load_factor")

    def for_soil(self, section: Section) -> "Goal":
        """With the factor that divides the soil's strength."""
        return replace(self, factor=section.on_soil(self.factor))

    def cost_and_measure(self, dissipation: Floats, work: Floats, strength: Floats) -> tuple[Floats, Floats]:
        """The objective, and the sum that is held at 1. `work` (n, 2) is that of the fixed and multiplied loads."""
        fixed, multiplied = work.T
        cost = -multiplied if self.kind == "movement" else dissipation - fixed
        return cost, multiplied if self.kind == "load_factor" else strength


def load_scale(section: Section) -> float:
    """What the multiplied loads are divided by to be of order one."""
    return section.multiplied_stress or 1


def scaled_loadings(section: Section) -> tuple[Loading, Loading]:
    return section.fixed, section.multiplied.times(1 / load_scale(section))


def local_strength(section: Section, zones: Ints, points: Floats, cohesion: Floats, pore: Floats) -> Floats:
    """Roughly the shear strength at each point (n, 2): c + σ'v tanφ.

    No bound depends on it. It only makes a margin read as a fraction of the strength.
    """
    stress = effective_overburden(section, points, pore)
    if not section.soils.unit_weight.any():
        stress += section.stress_of(section.fixed)
    return np.asarray(section.soils.strength(zones, cohesion, stress) + _FLOOR)


def contact_strength(
    section: Section, zones: Ints, segments: Ints, points: Floats, cohesion: Floats, pore: Floats
) -> Floats:
    """The same for the slip of a contact. It is zero where there is no strength to take away."""
    pressure = np.abs(section.fixed.on_bodies[:, :2]).sum(axis=1) / section.bodies.areas
    pressure = effective_overburden(section, points, pore) + np.append(pressure, 0)[section.contacts.body[segments]]
    return np.asarray(section.contacts.roughness[segments] * section.soils.strength(zones, cohesion, pressure))


def effective_overburden(section: Section, points: Floats, pore: Floats) -> Floats:
    """Standing water is not in the overburden, so under it this falls back on the weight of buoyant soil."""
    total = section.overburden(points)
    return np.maximum(total - pore, 0.3 * total)
