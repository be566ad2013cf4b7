"""The faces of soil and bodies, and what they rest against."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import NONE, Bools, Columns, Floats, Ints, norm, turn_left


@dataclass(frozen=True)
class Contacts:
    """What each segment rests against (segments,). A support is a bonded contact with no body."""

    present: Bools
    body: Ints
    roughness: Floats
    bonded: Bools


@dataclass(frozen=True)
class Faces(Columns):
    """Straight stretches with these `ends` (k, 2, 2), each with its `body` on the left, or the soil if `NONE`."""

    ends: Floats
    body: Ints

    @classmethod
    def of(cls, ends: Floats, body: int = NONE) -> "Faces":
        return cls(ends.reshape(-1, 2, 2), np.full(len(ends), body))

    @property
    def outwards(self) -> Floats:
        chords = self.ends[:, 1] - self.ends[:, 0]
        return np.asarray(-turn_left(chords) / norm(chords)[:, None])


@dataclass(frozen=True)
class Supports:
    """The supported `faces` of soil and bodies, and whether each is `rough`."""

    faces: Faces
    rough: Bools
