"""Verifying a mechanism of either kind."""

from ublim.section.section import Section
from ublim.verify.fields import SlipLines, VelocityField
from ublim.verify.slip_lines import Blocks, verify_slip_lines
from ublim.verify.velocity import Flow, verify_velocity


def verify_mechanism(section: Section, field: SlipLines | VelocityField, factor: float) -> Blocks | Flow:
    if isinstance(field, SlipLines):
        return verify_slip_lines(section, field, factor)
    return verify_velocity(section, field, factor)
