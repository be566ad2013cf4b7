"""Reinforcement on the section."""

from dataclasses import dataclass, field

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints, norm
from ublim.base.shapes import as_pieces
from ublim.errors import InputError, Key
from ublim.notices import of_members
from ublim.problem.design import Combination
from ublim.section.frame import Frame
from ublim.section.inclusions import Claims, inside_segments
from ublim.section.linework import SAME_POINT, THIRDS, Linework
from ublim.section.outline import Stretch
from ublim.section.reading import Reading
from ublim.section.symmetry import anchored_ends, can_be_symmetric
from ublim.section.variations import kinks_along, values_at

# Without a bond, a bar takes up its capacity over this share of its length.
_GRIP = 0.02


@dataclass(frozen=True)
class Bars:
    """The bonded parts of straight reinforcement (bars,), and the one that lies on each segment, or `NONE`.

    Each is tied along its own line to the point in `heads` (bars, 2) of one of the `holders`, with a force of up to
    its `head_capacity`. Without a head those are `NONE` and zero. A safety factor divides the capacities of
    some, and the bond of some. An end that is `anchored` (bars, 2) goes on through a line of symmetry: it is held in
    space with the bar's whole capacity.

    The `bond` is each bar's greatest. If any varies, each has `bond_shares` of that: rows of the distances along it at
    which a piece starts and ends, and the shares there.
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
    bond_shares: tuple[Floats, ...] = ()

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

    def share_at(self, bar: Ints, position: Floats) -> Floats:
        found = np.ones(len(bar))
        for number, pieces in enumerate(self.bond_shares):
            found[bar == number] = np.interp(position[bar == number], pieces[:, :2].ravel(), pieces[:, 2:].ravel())
        return found

    def gripping(self, bar: Ints | int, position: Floats) -> Floats:
        """The length at its greatest bond that holds as much as the bar does, from its start to each position."""
        found, bar = np.array(position, dtype=float), np.broadcast_to(bar, np.shape(position))
        for number, pieces in enumerate(self.bond_shares):
            start, end, first, last = pieces.T
            reached = np.clip(position[bar == number, None], start, end) - start
            found[bar == number] = (reached * (first + (last - first) * reached / (end - start) / 2)).sum(axis=1)
        return found


def _bond_along(reading: Reading, index: int, ends: Floats) -> Floats:
    """As `bond_shares`, but with the user's values."""
    bar, frame, length = reading.problem.reinforcement[index], reading.frame, float(norm(ends[1] - ends[0]))
    if bar.bond is None:
        reach, name = _GRIP * length * frame.length, reading.problem.spell(("reinforcement", index))
        reading.notices.append(of_members.bar_held_fast(name, bar.capacity / reach, reach))
        return np.array([[0, length, bar.capacity / reach, bar.capacity / reach]])
    if isinstance(bar.bond, float):
        return np.array([[0, length, bar.bond, bar.bond]])
    shares, key = as_pieces(np.r_[0, kinks_along(bar.bond, ends, frame), 1]), ("reinforcement", index, "bond")
    points = frame.to_user(ends[0] + shares[..., None] * (ends[1] - ends[0]))
    values_at(bar.bond, points.reshape(-1, 2), key=key)  # the data must cover it
    # From points within each piece, as a profile may step at its ends.
    values = values_at(bar.bond, (THIRDS @ points).reshape(-1, 2), key=key).reshape(-1, 2) @ np.array(
        [[2, -1], [-1, 2]]
    )
    if values.max() <= 0:
        raise InputError("is nothing all along the bar. Check its datum.", key)
    return np.column_stack([length * shares, np.where(values > SAME_POINT * values.max(), values, 0)])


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
    mirrors = reading.mirrors if can_be_symmetric(reading.problem) else reading.mirrors[:0]
    for index, bar in enumerate(bars):
        stretch = stretches["reinforcement", index]
        of_segment[claims.take(stretch, inside_segments(stretch, linework))], ends[index] = index, stretch.points
        heads[index] = stretches["reinforcement", index, "line"].points[0]
        anchored[index] = anchored_ends(mirrors, np.array([heads[index], ends[index, 1]])) & [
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

    bonds = [_bond_along(reading, index, each) for index, each in enumerate(ends)]
    greatest = np.array([each[:, 2:].max() for each in bonds])
    shares = tuple(each / [1, 1, most, most] for each, most in zip(bonds, greatest, strict=True))

    def divided(key: str) -> Bools:
        named = reading.problem.analysis.divided_members
        return np.array([each.name in named if named else each.is_divided(key) for each in bars], dtype=bool)

    return Bars(
        of_segment,
        starts=ends[:, 0],
        tangents=chords / norm(chords)[:, None],
        lengths=norm(chords),
        capacity=np.array([each.capacity for each in bars]) / force,
        bond=greatest / (stress * (factors.members.bond or factors.ground.friction)),
        holders=holders,
        heads=heads,
        head_capacity=at_head / force,
        capacity_is_divided=divided("capacity"),
        bond_is_divided=divided("bond"),
        anchored=anchored,
        bond_shares=shares if any((each[:, 2:] != 1).any() for each in shares) else (),
    )
