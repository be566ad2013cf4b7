"""The yardstick by which spare or missing strength is measured."""


from ublim.arrays import Floats, Ints
from ublim.model.section import Section

# Keeps the yardstick positive in cohesionless soil with nothing above it.
_FLOOR = 1e-4


def local_strength(section: Section, zones: Ints, points: Floats) -> Floats:
    """Roughly the shear strength at each point (n, 2): c + σv tanφ.

    No bound depends on it. It only makes a margin read as a fraction of the strength.
    """
    stress = section.overburden(points)
    if not section.soils.unit_weight.any():
        stress += section.stress_of(section.fixed)
    return section.soils.cohesion[zones] + section.soils.friction[zones] * stress + _FLOOR
