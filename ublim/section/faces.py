"""The faces of soil and bodies, and what they rest against."""

from dataclasses import dataclass, field

import numpy as np

from ublim.base.arrays import NONE, Bools, Columns, Floats, Ints, norm, turn_left

# The sine of the slope from which a face is steep.
STEEP = 0.71


@dataclass(frozen=True)
class Contacts:
    """What each segment rests against (segments,). A support is a contact with no body.

    `water` (segments, 2 sides) numbers the section's `contact_waters`, and is empty if there are none. A contact with
    water is never bonded. It may also be a border of soil on rigid ground, where no contact is `present`.
    """

    present: Bools
    body: Ints
    roughness: Floats
    bonded: Bools
    water: Ints = field(default_factory=lambda: np.empty((0, 2), np.intp))

    def water_at(self, segments: Ints, sides: Ints | int = 0) -> Ints:
        """The number of the water on these sides of segments, or `NONE`. A segment may be `NONE` too."""
        if not len(self.water):
            return np.full(np.shape(segments), NONE)
        return np.where(segments == NONE, NONE, self.water[segments, sides])

    def is_wet(self, segments: Ints) -> Bools:
        return np.asarray(self.water_at(segments) != NONE)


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
