"""Of a design check's situations, and of its checks against uplift and heave."""

from ublim.notices.notice import Point, at, note, warning


@warning
def water_check_fails(name: str, place: Point, utilisation: float) -> str:
    return f"The design fails its check against {name} at {at(place)}, with a utilisation of {utilisation:.2f}."


@warning
def held_against_uplift(body: str, utilisation: float) -> str:
    return (
        f"Weight alone does not hold {body!r} down against uplift: its utilisation would be {utilisation:.2f}. "
        "It relies on members or restraints, whose resistance is checked with the factors of GEO and not of UPL."
    )


@note
def earthquake_factors() -> str:
    return (
        "The earthquake is checked with the loads as given, and with tanφ and c′ divided by 1.25 and cu by 1.4. "
        "For other factors, such as ψ2 on variable loads, give [design.seismic]."
    )


@note
def unplanned_excavation(depth: float, ranges: list[list[float]]) -> str:
    where = " and ".join(f"from x = {start:.10g} to {end:.10g}" for start, end in ranges)
    return (
        f"The design check has the ground {depth:g} lower {where}, as an unplanned excavation. Water that was kept at "
        "or under that ground is kept under the new level too."
    )


@warning
def not_dug(body: str) -> str:
    return (
        f"The unplanned excavation leaves most of the ground in front of {body!r} as it is. Check its range, between. "
        "Without one it ends at the first body, however small: leave out any that would be dug away."
    )
