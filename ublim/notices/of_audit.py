"""Of what an answer rests on. Each has a `place`, and a `start` and `end` between which the picture marks it."""

from ublim.notices.notice import Point, at, note, warning

# What the picture calls each mark, by its code.
MARKS = {
    "ground_lifted": "pore pressure above the overburden",
    "gradient_near_critical": "gradient near the critical one",
    "stands_by_tension": "tension that the ground needs",
    "contact_below_water": "contact that carries less than the water beside it",
    "clay_without_strength": "clay with no strength at its top",
}


def _stretch(start: Point, end: Point) -> str:
    return f"near {at(start)}" if list(start) == list(end) else f"from {at(start)} to {at(end)}"


@warning
def ground_lifted(material: str, place: Point, start: Point, end: Point, pressure: float, weight: float) -> str:
    return (
        f"Uplift: the pore pressure in {material!r} is more than the weight of the ground above it "
        f"{_stretch(start, end)}: {pressure:.3g} against {weight:.3g} at {at(place)}. Only shear and tension can hold "
        "that ground down, and a safety factor does not divide tension. Lower the water or add weight; or, for an "
        f"answer without that tension, give {material!r} tension_cutoff = 0 unless it is rigid."
    )


@warning
def gradient_near_critical(
    material: str, place: Point, start: Point, end: Point, gradient: float, critical: float
) -> str:
    return (
        f"Heave: water rises through {material!r} at a mean gradient of {gradient:.2f} above {at(place)}, where "
        f"{critical:.2f} would lift the soil. That is a factor of {critical / gradient:.2f} on the water, which a "
        "factor on strength or loads does not show. Lengthen the path of the seepage, or add a filter on top."
    )


def _tension(material: str, start: Point, end: Point, tension: float, percent: float) -> str:
    return (
        f"{material!r} is in tension of up to {tension:.3g} {_stretch(start, end)}. Tension gives about {percent:.0f}% "
        "of the resistance to the mechanism"
    )


@warning
def stands_by_tension(material: str, place: Point, start: Point, end: Point, tension: float, percent: float) -> str:
    return (
        f"{_tension(material, start, end, tension, percent)}. The ground may not stand without it. Soil that can "
        "crack needs tension_cutoff = 0."
    )


@note
def helped_by_tension(material: str, place: Point, start: Point, end: Point, tension: float, percent: float) -> str:
    return f"{_tension(material, start, end, tension, percent)}. Soil that can crack needs tension_cutoff = 0."


@note
def roof_in_tension(material: str, place: Point) -> str:
    return f"The roof of {material!r} near {at(place)} hangs by tension. Soil that can crack would need a lining there."


@warning
def contact_below_water(body: str, place: Point, start: Point, end: Point, shortfall: float, percent: float) -> str:
    return (
        f"The contact of {body!r} carries up to {shortfall:.3g} less than the pressure of the water beside it, "
        f"{_stretch(start, end)}. Water that got into a gap there would take about {percent:.0f}% of the resistance to "
        "the mechanism. Unless the contact is sealed, leave it unbonded and give the soil that pore pressure, without "
        "total_stress."
    )


@warning
def clay_without_strength(material: str, place: Point, start: Point, end: Point, is_shansep: bool) -> str:
    remedy = "Give it a 'minimum' or a 'pop'" if is_shansep else "Check the 'value' and 'datum' of its cohesion"
    return (
        f"{material!r} has no strength at its top {_stretch(start, end)}, so what rests on it there slides or sinks "
        f"freely. Real clay has some. {remedy}."
    )
