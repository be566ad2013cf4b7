"""Each kind of member, as unknowns, sites and work or equations."""

from ublim.methods.elements.members.beams import CarryingBeams, MovingBeams
from ublim.methods.elements.members.bodies import CarryingBodies, MovingBodies
from ublim.methods.elements.members.links import CarryingLinks, MovingLinks
from ublim.methods.elements.members.member import Carrying, Moving
from ublim.methods.elements.members.reinforcement import CarryingBars, MovingBars
from ublim.methods.elements.members.struts import CarryingStruts, MovingStruts

MOVING: tuple[type[Moving], ...] = (MovingBodies, MovingBars, MovingBeams, MovingStruts, MovingLinks)
CARRYING: tuple[type[Carrying], ...] = (CarryingBodies, CarryingBars, CarryingBeams, CarryingStruts, CarryingLinks)
