"""Taking the uniform pressure of deep water out of a section.

The same pressure added to every stress, pore pressure and face changes no effective stress and does no net work. Left
in, it can be thousands of times the strength, and the solver's tolerance and verification's rounding go with it.
"""

from dataclasses import replace

import numpy as np

from ublim.base.arrays import NONE
from ublim.section.loading import pressing
from ublim.section.section import Pressures, Section
from ublim.section.soils import at_corners


def without_deep_water(section: Section) -> Section:
    """The same problem, less the pressure of the shallowest water on the ground's surface."""
    (water,) = (each for each in section.sources if each.kind == "water")
    pressure = float(np.hypot(*water.loading.tractions[section.surface].T).min()) if section.surface.any() else 0
    soils, contacts = section.soils, section.contacts
    # Undrained clay in total stress has no pore pressure to take it from. There it adds to the tension that the soil
    # and its contacts can take, which cannot follow a factor on the water's weight.
    total = (soils.friction == 0) & np.array([each.constant == 0 for each in soils.pore])
    if not pressure > 0 or (water.multiplied and total.any()) or section.extent.uncovered(contacts).any():
        return section
    suction = total * pressure * water.factor
    pore = tuple(each if own else each.plus(-pressure) for each, own in zip(soils.pore, total, strict=True))
    soils = replace(
        soils,
        pore=pore,
        greatest_pore=max(at_corners(each, zone) for each, zone in zip(pore, section.zones, strict=True)),
        cutoff=soils.cutoff + suction,
        suction=suction,
    )

    # A body is pressed all round but where it touches the soil, and so as if the soil were pressed instead.
    backs = (contacts.body != NONE) & ~section.slit
    on_backs = Pressures(section.ends[backs], np.full((backs.sum(), 2), pressure), contacts.body[backs])
    exposed = section.bare | (section.slit & ~contacts.present)
    tractions = np.repeat((pressure * section.inwards * exposed[:, None])[:, None], 2, axis=1)
    relief = replace(pressing(section, on_backs), tractions=tractions).times(-1)
    sources = tuple(
        replace(each, loading=each.loading.plus(relief)) if each is water else each for each in section.sources
    )
    fixed = section.fixed.plus(relief.times(water.factor * (not water.multiplied)))
    multiplied = section.multiplied.plus(relief.times(water.factor * water.multiplied))
    in_contacts = tuple(each.plus(-pressure) for each in section.contact_waters)
    section = replace(section, soils=soils, contact_waters=in_contacts, uniform_pressure=pressure)
    return replace(section, sources=sources, fixed=fixed, multiplied=multiplied)
