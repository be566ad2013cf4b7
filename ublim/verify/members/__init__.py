"""Each kind of member, by arithmetic that the methods do not share."""

from functools import partial

import numpy as np

from ublim.base.arrays import Floats, Ints
from ublim.errors import VerificationError
from ublim.section.section import Section
from ublim.verify.balance import Work
from ublim.verify.fields import Field, SlipLines, StressField, VelocityField
from ublim.verify.members.beams import Beams
from ublim.verify.members.bodies import Bodies
from ublim.verify.members.links import Links
from ublim.verify.members.member import Member, Yielding
from ublim.verify.members.reinforcement import Bars
from ublim.verify.members.struts import Struts

_KINDS: tuple[type[Member], ...] = (Bodies, Bars, Beams, Struts, Links)


def members_of(section: Section, field: StressField | VelocityField | SlipLines) -> list[Member]:
    check_arrays(field, known={name for kind in _KINDS for name in kind.arrays})
    return [kind(section, field.mesh) for kind in _KINDS]


def check_arrays(field: Field, known: set[str]) -> None:
    for name in field.members:
        if name not in known:
            raise VerificationError(f"The field holds {name!r}, which belongs to no member.")


def work_in(members: list[Member], field: VelocityField | SlipLines, factor: float) -> list[Work]:
    return [each.work(field, factor, partial(_velocity_at, members, field)) for each in members]


def yielding_in(members: list[Member], field: VelocityField | SlipLines, factor: float) -> list[Yielding]:
    return [own for each in members for own in each.yielding(field, factor, partial(_velocity_at, members, field))]


def _velocity_at(members: list[Member], field: VelocityField | SlipLines, holders: Ints, points: Floats) -> Floats:
    return sum(
        (each.velocity_at(field, holders, points) for each in members if len(points)), np.zeros((len(points), 3))
    )
