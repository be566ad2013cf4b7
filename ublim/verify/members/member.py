"""What verification asks of each kind of member."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ublim.base.arrays import Floats, Ints
from ublim.errors import VerificationError
from ublim.meshing.mesh import Mesh
from ublim.section.section import Section
from ublim.verify.balance import Work
from ublim.verify.fields import SlipLines, StressField, VelocityField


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

    @abstractmethod
    def imbalance(self, field: StressField, tractions: Floats) -> float:
        """The greatest residual of its own equilibrium."""

    @abstractmethod
    def overstress(self, field: StressField, factor: float) -> float:
        """The most by which a force in it exceeds its limit, with the strength divided by `factor`."""

    def contact_velocity(self, field: VelocityField, segments: Ints, points: Floats) -> Floats:
        """Its velocity at points (k, n, 2) of those segments that rest against it."""
        return np.zeros(points.shape)

    @abstractmethod
    def work(self, field: VelocityField | SlipLines, factor: float) -> Work:
        """Its part in a mechanism's balance."""


def member_array(
    field: StressField | VelocityField | SlipLines, name: str, shape: tuple[int, ...], what: str
) -> Floats:
    found = field.members.get(name)
    if found is None or np.shape(found) != shape or not np.isfinite(found).all():
        raise VerificationError(
            f"The {'stress field' if isinstance(field, StressField) else 'mechanism'} does not give {what}."
        )
    return found
