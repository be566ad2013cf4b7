"""A conic program as plain arrays, and what comes back from solving it."""

from dataclasses import dataclass, field
from typing import Literal

from scipy.sparse import csr_array

from ublim.base.arrays import Floats

Matrix = csr_array


@dataclass(frozen=True)
class Program:
    """Minimise `cost · x` such that `matrix @ x + offset` lies in a product of cones.

    The first `zeros` rows vanish, the next `nonnegatives` rows are at least zero, and the rest come in
    threes (t, u, v) with t ≥ √(u² + v²). But the last are so many positive semidefinite 3 × 3 `matrices`, each as
    xx, yy, zz, and √2 times xy, yz and zx.
    """

    cost: Floats
    matrix: Matrix
    offset: Floats
    zeros: int
    nonnegatives: int
    matrices: int = 0

    @property
    def first_matrix(self) -> int:
        return len(self.offset) - 6 * self.matrices


@dataclass(frozen=True)
class Attempt:
    """A cvxpy solver with its settings. With `dual`, it is given the dual program instead.

    The cost is multiplied by `weight`. That leaves the optimum as it is, but not a solver's regularisation.
    An attempt `after_failure` is made only if the one before it gave nothing.
    """

    solver: str
    options: dict[str, object] = field(default_factory=dict)
    dual: bool = False
    weight: float = 1
    after_failure: bool = False


@dataclass(frozen=True)
class Solution:
    """The solver's claim, which is no evidence. At an optimum, `matrix.T @ multipliers` equals the cost."""

    status: Literal["solved", "infeasible", "unbounded", "failed"]
    unknowns: Floats
    multipliers: Floats
    # The words of a solver that raised an error.
    reason: str = ""
