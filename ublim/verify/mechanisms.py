"""Verifying a field of any kind."""

from ublim.errors import VerificationError
from ublim.section.section import Section
from ublim.verify.fields import SlipLines, SolidStress, SolidVelocity, StressField, VelocityField
from ublim.verify.residuals import Strength
from ublim.verify.slip_lines import Blocks, verify_slip_lines
from ublim.verify.solid.stress import SolidStrength, verify_solid_stress
from ublim.verify.solid.velocity import verify_solid_velocity
from ublim.verify.stress import Standing, verify_stress
from ublim.verify.velocity import Flow, verify_velocity


def verify_mechanism(
    section: Section, field: SlipLines | VelocityField | SolidVelocity, factor: float
) -> Blocks | Flow:
    if not isinstance(field, SlipLines):
        return verify_flow(section, field, factor)
    if section.space != "plane":
        raise VerificationError("Slip lines prove nothing but in plane strain.")
    return verify_slip_lines(section, field, factor)


def verify_flow(section: Section, field: VelocityField | SolidVelocity, factor: float) -> Flow:
    if isinstance(field, SolidVelocity):
        return verify_solid_velocity(section, field, factor)
    return verify_velocity(section, field, factor)


def verify_standing(section: Section, field: StressField | SolidStress, factor: float) -> Standing:
    if isinstance(field, SolidStress):
        return verify_solid_stress(section, field, factor)
    return verify_stress(section, field, factor)


def strength_of(section: Section, field: StressField | SolidStress) -> Strength | SolidStrength:
    return SolidStrength(section, field) if isinstance(field, SolidStress) else Strength(section, field)
