"""Each kind of member, as unknowns, sites and work or equations."""

from ublim.methods.elements.members.bodies import CarryingBodies, MovingBodies
from ublim.methods.elements.members.member import Carrying, Moving
from ublim.methods.elements.members.reinforcement import CarryingBars, MovingBars

MOVING: tuple[type[Moving], ...] = (MovingBodies, MovingBars)
CARRYING: tuple[type[Carrying], ...] = (CarryingBodies, CarryingBars)
