"""One reading of a problem: what every step of building its section is given, and where it reports back."""

from dataclasses import dataclass, field

from ublim.base.arrays import Floats
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.section.frame import Frame


@dataclass(frozen=True)
class Reading:
    """`notices` gathers what was assumed, and what needs attention.

    Unless it `mends`, near misses are left as they were typed: the meshes of results in format 1 follow them.
    """

    problem: Problem
    frame: Frame
    mends: bool = True
    notices: list[Notice] = field(default_factory=list)

    def body(self, number: int) -> str:
        return self.problem.bodies[number].name

    def place(self, point: Floats) -> Floats:
        return self.frame.roughly(point)
