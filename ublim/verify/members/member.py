"""What verification asks of each kind of member."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from ublim.base.arrays import Columns, Floats, Ints
from ublim.errors import VerificationError
from ublim.meshing.mesh import Mesh
from ublim.section.section import Section
from ublim.verify.balance import Work
from ublim.verify.fields import Field, SlipLines, StressField, VelocityField, degree_of

# Gives the velocity and the rate of rotation (k, 3) of these holders at these points. `NONE` is at rest.
Held = Callable[[Ints, Floats], Floats]


@dataclass(frozen=True)
class Pulls(Columns):
    """`forces` (k, 2) and `moments` that one member puts on `points` (k, 2) of others, their `holders`."""

    holders: Ints
    points: Floats
    forces: Floats
    moments: Floats

    @classmethod
    def pinned(cls, holders: Ints, points: Floats, forces: Floats) -> "Pulls":
        return cls(holders, points, forces, np.zeros(len(holders)))


@dataclass(frozen=True)
class Yielding:
    """How the members of one `kind` give way against the capacity with this `key`: at `points` (k, 2) in order along
    each `member`, with signed `rates` and their `dissipation`."""

    kind: Literal["beams", "struts", "reinforcement"]
    key: str
    member: Ints
    points: Floats
    rates: Floats
    dissipation: Floats


@dataclass(frozen=True)
class Member(ABC):
    """All the members of one kind, on the mesh of a field. Residuals are in units of stress."""

    section: Section
    mesh: Mesh

    # The names of what a field holds of them.
    arrays: ClassVar[tuple[str, ...]]

    def add_pull(self, field: StressField, tractions: Floats) -> Floats:
        """The coefficients (3m, degree + 1, 2) of the soil's tractions, less what it applies on inner edges."""
        return tractions

    def pulls(self, field: StressField) -> Pulls:
        return Pulls.pinned(np.empty(0, np.intp), np.empty((0, 2)), np.empty((0, 2)))

    def imbalance(self, field: StressField, tractions: Floats, pulls: Pulls) -> float:
        """The greatest residual of its own equilibrium, under those of all the members' `pulls` that are on it."""
        return 0

    @abstractmethod
    def overstress(self, field: StressField, factor: float) -> float:
        """The most by which a force in it exceeds its limit, with the strength divided by `factor`."""

    def contact_velocity(self, field: VelocityField, sides: Ints) -> Floats:
        """The coefficients (k, degree + 1, 2) of its velocity along those sides of the mesh that rest against it."""
        return np.zeros((len(sides), degree_of(field.coefficients) + 1, 2))

    def velocity_at(self, field: VelocityField | SlipLines, holders: Ints, points: Floats) -> Floats:
        """With the rate of rotation, at the points whose holders are of its kind."""
        return np.zeros((len(points), 3))

    def yielding(self, field: VelocityField | SlipLines, factor: float, held: Held) -> list[Yielding]:
        return []

    def work(self, field: VelocityField | SlipLines, factor: float, held: Held) -> Work:
        """Its part in a mechanism's balance."""
        return Work(dissipation=float(sum(each.dissipation.sum() for each in self.yielding(field, factor, held))))


def member_array(field: Field, name: str, shape: tuple[int, ...], what: str) -> Floats:
    """One that would be empty may be left out."""
    found = field.members.get(name, None if all(shape) else np.zeros(shape))
    if found is None or np.shape(found) != shape or not np.isfinite(found).all():
        raise VerificationError(
            f"The {'stress field' if isinstance(field, StressField) else 'mechanism'} does not give {what}."
        )
    return found
