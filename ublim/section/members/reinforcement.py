"""Reinforcement on the section."""

from dataclasses import dataclass, field

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints, norm
from ublim.errors import Key
from ublim.problem.design import Combination
from ublim.section.frame import Frame
from ublim.section.inclusions import Claims, inside_segments
from ublim.section.linework import Linework
from ublim.section.outline import Stretch
from ublim.section.reading import Reading
from ublim.section.symmetry import anchored_ends


@dataclass(frozen=True)
class Bars:
    """The bonded parts of straight reinforcement (bars,), and the one that lies on each segment, or `NONE`.

    Each is tied along its own line to the point in `heads` (bars, 2) of one of the `holders`, with a force of up to
    its `head_capacity`. Without a head those are `NONE` and zero. A safety factor divides the capacities of
    some, and the bond of some. An end that is `anchored` (bars, 2) goes on through a line of symmetry: it is held in
    space with the bar's whole capacity.
    """

    of_segment: Ints
    starts: Floats
    tangents: Floats
    lengths: Floats
    capacity: Floats
    bond: Floats
    holders: Ints
    heads: Floats
    head_capacity: Floats
    capacity_is_divided: Bools
    bond_is_divided: Bools
    anchored: Bools = field(default_factory=lambda: np.empty((0, 2), bool))

    def __post_init__(self) -> None:
        if not len(self.anchored):
            object.__setattr__(self, "anchored", np.zeros((len(self.bond), 2), bool))

    @property
    def has_head(self) -> Bools:
        """Whether anything holds the first point."""
        return np.asarray((self.holders != NONE) | self.anchored[:, 0])

    @property
    def tips(self) -> Floats:
        return self.starts + self.lengths[:, None] * self.tangents


def place_bars(
    reading: Reading,
    stretches: dict[Key, Stretch],
    linework: Linework,
    frame: Frame,
    claims: Claims,
    factors: Combination,
) -> Bars:
    bars, keys = reading.problem.reinforcement, list(reading.holders)
    of_segment, holders = np.full(len(linework.segments), NONE), np.full(len(bars), NONE)
    ends, heads, at_head = np.zeros((len(bars), 2, 2)), np.zeros((len(bars), 2)), np.zeros(len(bars))
    anchored = np.zeros((len(bars), 2), bool)
    for index, bar in enumerate(bars):
        stretch = stretches["reinforcement", index]
        of_segment[claims.take(stretch, inside_segments(stretch, linework))], ends[index] = index, stretch.points
        heads[index] = stretches["reinforcement", index, "line"].points[0]
        anchored[index] = anchored_ends(reading.mirrors, np.array([heads[index], ends[index, 1]])) & [
            not bar.head,
            True,
        ]
        at_head[index] = bar.capacity * anchored[index, 0]
        if bar.head is not None:
            on, at_head[index] = bar.head.on, min(bar.head.capacity or bar.capacity, bar.capacity)
            holders[index] = keys.index(("reinforcement", index, "head")) if on is None else reading.holder(on)
    chords: Floats = ends[:, 1] - ends[:, 0]
    stress = frame.stress * np.array([each.spacing or 1 for each in bars])
    force = stress * frame.length * factors.members.reinforcement

    def divided(key: str) -> Bools:
        named = reading.problem.analysis.divided_members
        return np.array([each.name in named if named else each.is_divided(key) for each in bars], dtype=bool)

    return Bars(
        of_segment,
        starts=ends[:, 0],
        tangents=chords / norm(chords)[:, None],
        lengths=norm(chords),
        capacity=np.array([each.capacity for each in bars]) / force,
        bond=np.array([each.bond for each in bars]) / (stress * (factors.members.bond or factors.ground.friction)),
        holders=holders,
        heads=heads,
        head_capacity=at_head / force,
        capacity_is_divided=divided("capacity"),
        bond_is_divided=divided("bond"),
        anchored=anchored,
    )
