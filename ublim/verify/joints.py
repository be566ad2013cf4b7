"""Stretches of slip in a verified mechanism."""

from dataclasses import dataclass

from ublim.base.arrays import Columns, Floats
from ublim.verify.balance import Work


@dataclass(frozen=True)
class Joints(Columns):
    """Stretches of slip, traced by `points` (k, p, 2), with integrals over each."""

    points: Floats
    dissipation: Floats
    pore_work: Floats
    breach: Floats
    movement: Floats

    def work(self, breached_strength: float = 0) -> Work:
        return Work(
            dissipation=float(self.dissipation.sum()),
            breach=float(self.breach.sum()),
            movement=float(self.movement.sum()),
            breached_strength=breached_strength,
        )
