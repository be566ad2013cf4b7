"""One reading of a problem: what every step of building its section is given, and where it reports back."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ublim.base.arrays import NONE, Floats
from ublim.errors import Key
from ublim.notices.notice import Notice
from ublim.problem.members.bodies import Body
from ublim.problem.problem import Problem
from ublim.section.frame import Frame
from ublim.section.symmetry import is_halved, lines_of_symmetry


@dataclass(frozen=True)
class Reading:
    """`notices` gathers what was assumed, and what needs attention.

    Unless it `mends`, near misses are left as they were typed: the meshes of results in format 1 follow them.
    For `format_2` it gives the section that the fields of results in formats 1 and 2 are for: without water in
    contacts, without anything going on through a line of symmetry, and without the soil that bodies replaced.
    """

    problem: Problem
    frame: Frame
    mends: bool = True
    format_2: bool = False
    notices: list[Notice] = field(default_factory=list)

    @cached_property
    def mirrors(self) -> Floats:
        """The x of the lines of symmetry."""
        return np.empty(0) if self.format_2 else lines_of_symmetry(self.problem, self.frame)

    @cached_property
    def halved(self) -> list[bool]:
        """Which of the problem's bodies go on through a line of symmetry, and so can only rise or sink."""
        return [is_halved(self.problem, self.frame, self.mirrors, each) for each in self.problem.bodies]

    @cached_property
    def placed(self) -> dict[Key, Body]:
        found = placed_as_bodies(self.problem)
        for index in np.flatnonzero(self.halved).tolist():
            found["bodies", index] = found["bodies", index].model_copy(update={"free": ("y",)})
        return found

    @property
    def bodies(self) -> list[Body]:
        return list(self.placed.values())

    @cached_property
    def length_shares(self) -> Floats:
        """The share of an extrusion's length that each body has."""
        return np.array([(each.length or self.frame.breadth) / self.frame.breadth for each in self.bodies])

    @cached_property
    def holders(self) -> dict[Key, str]:
        """Their names, by their keys."""
        keys = [*self.placed, *(("piles", index) for index in range(len(self.problem.piles)))]
        return dict(zip(keys, holder_names(self.problem), strict=True))

    def holder(self, name: str) -> int:
        return list(self.holders.values()).index(name)

    def body(self, number: int) -> str:
        return list(self.holders.values())[number]

    def spell(self, number: int) -> str:
        """A holder as an error names it."""
        return self.problem.spell(list(self.holders)[number])

    def bends(self, number: int) -> bool:
        return number != NONE and list(self.holders)[number][0] in ("walls", "piles")

    def place(self, point: Floats) -> Floats:
        return self.frame.roughly(point)


def placed_as_bodies(problem: Problem) -> dict[Key, Body]:
    """By their keys: the rigid bodies, the plates of heads, and the walls."""
    found: dict[Key, Body] = {("bodies", index): body for index, body in enumerate(problem.bodies)}
    for index, bar in enumerate(problem.reinforcement):
        if bar.head is not None and bar.head.width is not None:
            # It has no shape until the outline is known.
            found["reinforcement", index, "head"] = Body.model_construct(name=f"reinforcement[{index}].head")
    for index, wall in enumerate(problem.walls):
        found["walls", index] = Body(name=wall.name, line=wall.line, interface=wall.interface)
    return found


def holder_names(problem: Problem) -> list[str]:
    """The holders are all to which something can be fastened: those bodies, and then the piles."""
    return [each.name for each in placed_as_bodies(problem).values()] + [each.name for each in problem.piles]
