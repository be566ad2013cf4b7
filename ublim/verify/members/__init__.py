"""Each kind of member, by arithmetic that the methods do not share."""

from ublim.errors import VerificationError
from ublim.section.section import Section
from ublim.verify.fields import SlipLines, StressField, VelocityField
from ublim.verify.members.bodies import Bodies
from ublim.verify.members.member import Member
from ublim.verify.members.reinforcement import Bars

_KINDS: tuple[type[Member], ...] = (Bodies, Bars)


def members_of(section: Section, field: StressField | VelocityField | SlipLines) -> list[Member]:
    for name in field.members.keys() - {name for kind in _KINDS for name in kind.arrays}:
        raise VerificationError(f"The field holds {name!r}, which belongs to no member.")
    return [kind(section, field.mesh) for kind in _KINDS]
