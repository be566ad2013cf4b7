"""From a mechanism's balance of work to the upper bound that it proves."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Self

from ublim.errors import VerificationError
from ublim.section.section import Section
from ublim.verify.fields import Basis

DIGITS = 6
# As a share of the loads or of the movement: no more than the rounding of sums over a mesh.
ROUNDING = 1e-12
# A breach of the flow rule is charged as if it worked against this many times the largest applied stress.
STRESS_ALLOWANCE = 100
# Beyond rounding, it is also charged against this many times the cohesion at its own place.
_STRENGTH_ALLOWANCE = 10
# A field whose charge is more than this share of its work is rejected, not charged.
LARGEST_CHARGE = 1e-3


@dataclass(frozen=True, kw_only=True)
class Work:
    """Rates of work in a part of a mechanism.

    `breach` is the volume by which the soil misses the flow rule, per unit time. `movement` is the
    integral of all strain rates and jumps, in the same units.
    """

    dissipation: float = 0
    fixed_work: float = 0
    multiplied_work: float = 0
    breach: float = 0
    movement: float = 0
    # The integral of the breach times the cohesion at its place.
    breached_strength: float = 0


@dataclass(frozen=True, kw_only=True)
class Balance(Work):
    """Those of a whole mechanism, with the strength divided by `factor`."""

    factor: float

    @classmethod
    def of(cls, factor: float, parts: list[Work]) -> Self:
        return cls(factor=factor, **{name: sum(vars(each)[name] for each in parts) for name in vars(Work())})

    def basis(self, section: Section) -> Basis:
        return "allowance" if section.format_1 else "exact" if self.breach <= ROUNDING * self.movement else "charged"

    def charge(self, section: Section, load_factor: float) -> float:
        """What the breach, and the rounding of the sums, could be worth."""
        stress = section.stress_at(load_factor)
        rock = section.soils.typical_cohesion[section.soils.rigid] / section.on_soil(self.factor)
        # Any strain of rigid ground is a breach, and its dissipation stands for the charge.
        if (rock < STRESS_ALLOWANCE * stress).any():
            raise VerificationError("The mechanism may pass through rigid ground.")
        charge = STRESS_ALLOWANCE * stress * (self.breach + 1e-14 * self.movement)
        if self.basis(section) == "charged":
            charge += _STRENGTH_ALLOWANCE * self.breached_strength / section.on_soil(self.factor)
        if not charge <= LARGEST_CHARGE * max(self.dissipation, stress * self.movement):
            raise VerificationError("The mechanism breaks the flow rule or moves through a support.")
        return charge

    def collapses(self, section: Section) -> bool:
        """Whether the fixed loads alone do more work than the soil can dissipate."""
        return self.fixed_work > self.dissipation + self.charge(section, 0)


def stress_reach(section: Section, factor: float) -> float:
    """Ground with more cohesion than this is not stressed to its strength."""
    return STRESS_ALLOWANCE * max(section.stress_of(section.fixed), 1) * factor


def upper_bound(section: Section, balance: Balance) -> float:
    """The factor that the mechanism proves to be no lower than the true one."""
    if section.quantity == "safety_factor":
        if not balance.collapses(section):
            raise VerificationError(f"The mechanism does not collapse at a factor of {balance.factor:g}.")
        return round_up(balance.factor)
    if balance.factor != 1 or not balance.multiplied_work > 0:
        raise VerificationError("The multiplied loads do no work in the mechanism at full strength.")
    spare = balance.dissipation - balance.fixed_work
    bound = (spare + balance.charge(section, spare / balance.multiplied_work)) / balance.multiplied_work
    # The envelope of the pore pressure errs the right way only while water has weight.
    is_wet = section.soils.greatest_pore or section.contact_waters
    return round_up(max(bound, 0) if section.multiplied.water and is_wet else bound)


def round_up(value: float, digits: int = DIGITS) -> float:
    return _round(value, digits, ROUND_CEILING)


def round_down(value: float, digits: int = DIGITS) -> float:
    return _round(value, digits, ROUND_FLOOR)


def _round(value: float, digits: int, direction: str) -> float:
    if not math.isfinite(value):
        raise VerificationError("The field gives no finite bound.")
    # From the shortest decimal that gives this float, so that a rounded value is left as it is.
    return float(Context(prec=digits, rounding=direction).create_decimal(repr(float(value))))
