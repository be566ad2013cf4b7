"""How far a section and what is on it reach along z. The model is the half from its middle plane, z = 0, to one end."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ublim.base.arrays import Bools, Floats
from ublim.section.faces import Contacts
from ublim.section.reading import Reading


@dataclass(frozen=True)
class Extent:
    """The z of the `end`, and of that of each of the `bodies` and `loads`. All are zero unless it is extruded."""

    end: float
    is_rough: bool
    bodies: Floats
    loads: Floats

    @classmethod
    def of(cls, reading: Reading) -> Self:
        problem, extrusion = reading.problem, reading.problem.extrusion
        whole = 0 if extrusion is None else extrusion.length
        bodies, loads = (
            np.array([each.length or whole for each in table]) / (2 * reading.frame.length)
            for table in (reading.bodies, problem.loads)
        )
        return cls(whole / (2 * reading.frame.length), bool(extrusion and extrusion.ends == "fixed"), bodies, loads)

    @property
    def cuts(self) -> Floats:
        """Each z at which a body or a load stops short of the end."""
        ends = np.unique(np.append(self.bodies, self.loads))
        return ends[ends < self.end]

    @property
    def short(self) -> Bools:
        """The bodies that do."""
        return self.bodies < self.end

    def uncovered(self, contacts: Contacts) -> Bools:
        """The segments of those bodies."""
        return np.asarray(np.append(self.short, False)[contacts.body])

    def placed(self, tractions: Floats, contacts: Contacts, end: float) -> tuple[Floats, Floats]:
        """Tractions that act from beyond any such body up to this `end`, as a `Loading` has them with their drops."""
        starts = np.where(self.uncovered(contacts), np.append(self.bodies, 0)[contacts.body], 0)
        drops = (self.cuts[:, None] == end) * 1.0 - (self.cuts[:, None] == starts)
        return tractions * (starts == 0)[:, None, None], drops[..., None, None] * tractions
