"""Array types and the plane vector operations that numpy lacks."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complexfloating[Any, Any]]

# The index of nothing.
NONE = -1


def cross(first: Floats, second: Floats) -> Floats:
    """The out-of-plane component of the cross product, over the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def dot(first: Floats, second: Floats) -> Floats:
    """The scalar product of plane vectors, over the last axis."""
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]


def norm(vectors: Floats) -> Floats:
    """The lengths of plane vectors, over the last axis."""
    return np.hypot(vectors[..., 0], vectors[..., 1])


def barycentric(corners: Floats, points: Floats) -> Floats:
    """The weights (n, 3) that make each of the `points` (n, 2) from its own triangle's `corners` (n, 3, 2)."""
    offsets = corners - points[:, None]
    areas = cross(np.roll(offsets, -1, axis=1), np.roll(offsets, -2, axis=1))
    return np.asarray(areas / areas.sum(axis=1, keepdims=True))


def turn_left(vectors: Floats) -> Floats:
    """Plane vectors turned anticlockwise by a right angle."""
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)


def path_length(points: Floats) -> float:
    return float(norm(np.diff(points, axis=0)).sum())


def any_in_row(values: NDArray[Any]) -> Bools:
    return np.asarray(values.any(axis=1))


def find_pairs(wanted: Ints, among: Ints) -> Ints:
    """The row of `among` (k, 2) that equals each row of `wanted` (n, 2), or −1."""
    if not len(among) or not len(wanted):
        return np.full(len(wanted), -1, dtype=np.intp)
    base = max(wanted.max(), among.max()) + 1
    keys, sought = (each[:, 0] * np.intp(base) + each[:, 1] for each in (among, wanted))
    order = np.argsort(keys)
    rows = order[np.minimum(np.searchsorted(keys[order], sought), len(keys) - 1)]
    return np.where(keys[rows] == sought, rows, -1)


def in_ranges(first: Ints, beyond: Ints) -> tuple[Ints, Ints]:
    """Each pair of a range's number and a whole number in it, from `first` up to but without `beyond`."""
    counts = np.maximum(beyond - first, 0)
    owner = np.repeat(np.arange(len(first)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def as_complex(vectors: Floats) -> Complexes:
    """Plane vectors as complex numbers, which turn and stretch by multiplication."""
    return vectors[..., 0] + 1j * vectors[..., 1]


def as_vectors(numbers: Complexes) -> Floats:
    return np.stack([numbers.real, numbers.imag], axis=-1)


def velocity_at(twists: Floats, points: Floats) -> Floats:
    """The velocity at points (..., 2) in rigid motions (..., 3): velocity at the origin, then rate of rotation."""
    return twists[..., :2] + twists[..., 2:] * turn_left(points)


class Columns:
    """A dataclass of arrays that are all indexed alike."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @classmethod
    def join(cls, *parts: Self) -> Self:
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in cls.__dataclass_fields__))

    def take(self, rows: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, name)[rows] for name in self.__dataclass_fields__))


class Frozen:
    """A frozen dataclass whose arrays cannot be written to either."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
