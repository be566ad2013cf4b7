"""Where the members give way in a verified mechanism."""

from dataclasses import dataclass

import numpy as np

from ublim.base.arrays import Floats, Ints, norm
from ublim.section.section import Section
from ublim.verify.members import members_of, yielding_in
from ublim.verify.members.member import Yielding
from ublim.verify.slip_lines import Blocks
from ublim.verify.velocity import Flow

# Of the work in the mechanism: less is what the solver leaves in a member that holds, or the mesh in its bond.
_LEAST_SHARE, _LEAST_SLIDING = 2e-3, 1e-2
# Of a beam's fastest bending, what counts as none; and of its size, the rigid length that parts two hinges.
_STRAIGHT, _APART = 0.02, 0.1
_IN_THE_STEEL = ("plastic_moment", "shear_capacity", "axial_capacity")
_WAYS = {
    "plastic_moment": "a hinge",
    "shear_capacity": "yield in shear",
    "axial_capacity": "axial yield",
    "compression": "yield in compression",
    "tension": "yield in tension",
    "capacity": "yield in tension",
    "head.capacity": "failure of the head",
    "bond": "slip on the bond",
    "lateral_resistance": "soil flowing past",
}


@dataclass(frozen=True)
class Yield:
    """The entry `index` of a `table` of the problem reaches the capacity with this `key`, around a `point`.

    That of "plastic_moment" is a hinge. `share` is its dissipation, as a share of the work in the mechanism.
    """

    table: str
    index: int
    key: str
    point: tuple[float, float]
    share: float

    @property
    def way(self) -> str:
        """What happens to the member, in words."""
        return _WAYS[self.key]


def find_yields(section: Section, moving: Blocks | Flow) -> tuple[Yield, ...]:
    balance, field = moving.balance, moving.field
    work = max(balance.dissipation, abs(balance.fixed_work))
    # Sand dissipates nothing, and the weight's work may all but cancel, so the loads' size is a measure too.
    work = max(work, _LEAST_SHARE * section.stress_of(section.fixed) * balance.movement) or 1
    parts: dict[tuple[str, int, str, int], list[Floats]] = {}
    for each in yielding_in(members_of(section, field), field, balance.factor):
        for member in np.unique(each.member[each.dissipation > 0]).tolist():
            table, index = section.beams.entry(member) if each.kind == "beams" else (each.kind, member)
            for number, own in enumerate(_places(section, each, member)):
                parts.setdefault((table, index, each.key, number), []).append(
                    np.column_stack([each.points[own], each.dissipation[own]])
                )
    found = []
    for (table, index, key, _), rows in parts.items():
        *points, dissipation = np.vstack(rows).T
        if dissipation.sum() > (_LEAST_SLIDING if key == "bond" else _LEAST_SHARE) * work:
            x, y = section.frame.roughly(np.average(points, axis=1, weights=dissipation)).tolist()
            found.append(Yield(table, index, key, (x, y), float(dissipation.sum() / work)))
    return tuple(found)


def _places(section: Section, yielding: Yielding, member: int) -> list[Ints]:
    """A hinge is spread over the neighbouring sites that turn the same way."""
    own = np.flatnonzero(yielding.member == member)
    if yielding.key not in _IN_THE_STEEL:
        return [own]
    own = own[yielding.dissipation[own] > _STRAIGHT * yielding.dissipation[own].max()]

    def are_apart(first: Ints, second: Ints) -> np.ndarray:
        far = norm(yielding.points[first] - yielding.points[second]) > _APART * section.beams.sizes[member]
        return np.asarray(far | (yielding.rates[first] * yielding.rates[second] < 0))

    runs = np.split(own, 1 + np.flatnonzero(are_apart(own[:-1], own[1:])))
    # On a ring, the last may go on into the first.
    return [np.append(runs[-1], runs[0]), *runs[1:-1]] if len(runs) > 1 and not are_apart(own[0], own[-1]) else runs
