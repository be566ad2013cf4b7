"""What a kind of member gives the assembly of each bound, which knows no more of it.

Each has `count` unknowns. The assembly hands it `own`, the operator that picks them from all the unknowns.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import Floats, Ints
from ublim.meshing.mesh import Mesh
from ublim.methods.elements.plastic import Sites
from ublim.methods.elements.sites import rows_times, selection
from ublim.section.section import Loading, Section
from ublim.verify.fields import StressField

# Gives the x, then the y force per unit length that these edges of the mesh need from outside the soil.
Across = Callable[[Ints], csr_array]
# Gives the x and y velocity and the rate of rotation of these holders at these points. `NONE` is at rest.
Held = Callable[[Ints, Floats], list[csr_array]]


@dataclass(frozen=True)
class Pull:
    """Forces on the `points` (k, 2) of `holders`: the `directions` (k, 2) times the `sizes` that these rows give.

    A third column of the directions is a moment.
    """

    holders: Ints
    points: Floats
    directions: Floats
    sizes: csr_array

    def along(self, axis: int) -> csr_array:
        return rows_times(np.pad(self.directions, [(0, 0), (0, 1)])[:, axis], self.sizes)


@dataclass(frozen=True)
class Member(ABC):
    """All the members of one kind, on a mesh whose soil has polynomials of this `degree`."""

    section: Section
    mesh: Mesh
    degree: int

    @property
    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def arrays(self, values: Floats) -> dict[str, Floats]:
        """What a field holds of it, from the values of its unknowns."""


class Moving(Member):
    """For the upper bound."""

    @abstractmethod
    def sites(self, own: csr_array, soil: Sequence[csr_array], held: Held) -> list[Sites]:
        """Where it dissipates. `soil` gives the coefficients of the soil's x and y velocity."""

    @abstractmethod
    def stresses(self, field: StressField) -> dict[str, Floats]:
        """The lower bound's stress (sites, components) at each kind of its sites, which shows where to refine."""

    def carries(self, own: csr_array, sides: Ints) -> list[csr_array]:
        """The coefficients of its x and y velocity along those sides of the mesh that rest against it."""
        return [csr_array((len(sides) * (self.degree + 1), own.shape[1]))] * 2

    def moves(self, own: csr_array, holders: Ints, points: Floats) -> list[csr_array]:
        """Its x and y velocity and its rate of rotation, at the points whose holders are of its kind."""
        return [csr_array((len(points), own.shape[1]))] * 3

    def work(self, loading: Loading) -> Floats:
        """That of the loads on it, for a unit of each unknown."""
        return np.zeros(self.count)


class Following(Moving):
    """One that moves with the members at its ends, and has no unknowns."""

    @property
    def count(self) -> int:
        return 0

    def arrays(self, values: Floats) -> dict[str, Floats]:
        return {}


class Carrying(Member):
    """For the lower bound."""

    @property
    def sides(self) -> Ints:
        """Those of the mesh whose balance it takes over from the soil."""
        return np.empty(0, np.intp)

    @abstractmethod
    def sites(self, own: csr_array) -> list[Sites]:
        """Where its forces are limited."""

    def pulls(self, own: csr_array) -> list[Pull]:
        """The forces that it puts on other members."""
        return []

    def equations(
        self, own: csr_array, across: Across, pulls: Sequence[Pull], loadings: Sequence[Loading]
    ) -> tuple[csr_array, Floats]:
        """Its equilibrium in units of stress, and each of the `loadings` in it (equations, loadings).

        Some of all the members' `pulls` may be on it.
        """
        return csr_array((0, own.shape[1])), np.empty((0, len(loadings)))

    def _picked(self, numbers: Ints) -> csr_array:
        return selection(numbers.ravel(), self.count)


def places_of(members: Sequence[Member], first: int) -> list[Ints]:
    """The numbers of each one's unknowns, from the `first`."""
    ends = first + np.cumsum([each.count for each in members])
    return [np.arange(end - each.count, end) for each, end in zip(members, ends, strict=True)]


def own_operators(members: Sequence[Member], first: int, unknowns: int) -> list[csr_array]:
    return [selection(each, unknowns) for each in places_of(members, first)]


def arrays_of(members: Sequence[Member], first: int, values: Floats) -> dict[str, Floats]:
    """All that a field holds of them, from the values of all the unknowns."""
    found = [each.arrays(values[own]) for each, own in zip(members, places_of(members, first), strict=True)]
    return {name: array for arrays in found for name, array in arrays.items()}
