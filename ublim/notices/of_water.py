"""Of the water table, open water and pore pressure."""

from ublim.notices.notice import Point, at, note, warning


@warning
def water_units(water: float, heaviest: float) -> str:
    buoyant = " Under a water table, give total weights and not buoyant ones." * (heaviest < water)
    return (
        f"The water weighs {water:g} and the heaviest soil {heaviest:.6g}, which looks like two sets of units. "
        f"Give water.unit_weight in those of the soil.{buoyant}"
    )


@warning
def empty_water() -> str:
    return "[water] has neither a table nor a pore pressure, and so has no effect."


@warning
def table_below_soil() -> str:
    return "The water table is below all the soil, and gives no pore pressure. Check its level."


@warning
def idle_pore_pressure() -> str:
    return "The pore pressure that is given acts in none of the soil. Check it, and any ru or total_stress."


@warning
def idle_saturated_weight(material: str) -> str:
    return f"The saturated unit weight of {material!r} has no effect, as there is no water table."


@warning
def own_table_below(material: str) -> str:
    return f"The water_table of {material!r} is below all of it, so it has no pore pressure. Check its level."


@warning
def own_table_adds_no_weight(material: str) -> str:
    return (
        f"The water_table of {material!r} sets its pore pressure alone, so not all that is under it has the saturated "
        "unit weight. If it is saturated, give that as its unit_weight."
    )


@warning
def suction(material: str, place: Point) -> str:
    return (
        f"The pore pressure is negative in {material!r}, as near {at(place)}, and that suction counts as strength. "
        "If it cannot be relied on, give a water table, or a profile that stops at zero."
    )


@warning
def ru_under_water(material: str) -> str:
    return (
        f"{material!r} has ru and lies under open water. Its pore pressure leaves that water out, whose weight "
        "then presses the soil together and adds to its strength. Remove ru, to use the water table."
    )


@warning
def unbalanced_pore_pressure(place: Point, pressure: float, bursts: bool) -> str:
    effect = "bursts it, whatever the safety factor" if bursts else "lifts it"
    return (
        f"At {at(place)} too little water presses on the ground to balance its pore pressure of {pressure:.3g}, "
        f"which {effect}. If it drains there, let the table or the pore pressure follow that face. If it is lined, "
        "add a body; if undrained, give total_stress."
    )


@note
def table_moved(distance: float) -> str:
    return f"The water table was moved by up to {distance:.2g} where it follows the ground."


@note
def drop_as_step(start: Point, end: Point, body: str) -> str:
    return f"The water table's drop from {at(start)} to {at(end)} is read as a step at {body!r}."


@warning
def step_beside_wall(body: str) -> str:
    return (
        f"In the soil the water table's step runs straight down, and {body!r} does not. Where it lies to one side, "
        "both its faces get that side's pore pressure."
    )


@warning
def step_near_wet_face(body: str) -> str:
    return (
        f"The water table steps near the wet face of {body!r}, so most of its base has only the uplift of the lower "
        "level. For uplift that falls evenly, slope the table through the body."
    )


@warning
def sloping_pond(start: Point, end: Point) -> str:
    return (
        f"The water table slopes over air from {at(start)} to {at(end)}. Open water is taken to stand only under it, "
        "with the pressure of its depth, so check the forces on any wall. Draw a pond level, and let it end in a step "
        "at the foot of a wall that is high enough."
    )


@note
def outer_side_wet(body: str, side: str) -> str:
    return f"The water table runs past {body!r}, at the {side} edge, so water presses on that side."


@note
def outer_side_dry(body: str, side: str) -> str:
    return (
        f"No water presses on the outer side of {body!r}, at the {side} edge. "
        "If some does, draw the water table past it."
    )


@note
def edge_wet(side: str) -> str:
    return (
        f"Open water presses on the bare ground at the {side} edge, up to the table. "
        "If none does, give a point beside it in water.dry."
    )


@note
def idle_space(key: str, index: int) -> str:
    return f"water.{key}[{index}] has no effect: the table is below that space."


@note
def space_named_dry(start: Point, end: Point) -> str:
    return f"As water.dry says, no open water stands in the space from {at(start)} to {at(end)}."


@note
def closed_space_dry(place: Point) -> str:
    return f"The closed space around {at(place)} is dry. If it is flooded, give a point in water.wet."


@warning
def lidded_space_wet(place: Point) -> str:
    return (
        f"The space around {at(place)} is closed with the help of a body, and is taken to hold water. "
        "Give a point in it in water.dry, or else in water.wet."
    )


@note
def hollow_wet(place: Point) -> str:
    return f"{_hollow(place)}."


@warning
def hollow_in_bodies_wet(place: Point) -> str:
    return f"{_hollow(place)}; if not, in water.wet."


def _hollow(place: Point) -> str:
    return (
        f"The hollow around {at(place)} is filled with water up to the table. "
        "If it is dry, give a point in it in water.dry"
    )


@warning
def crack_filled_low(index: int) -> str:
    return (
        f"cracks[{index}] is filled to its own top, which gives less pressure than the water table above it. "
        "For that of the table, remove 'filled'."
    )


@warning
def crack_under_pond(index: int) -> str:
    return f"cracks[{index}] opens into a pond, whose pressure overrules its lower water_level."


@note
def water_in_contact(body: str) -> str:
    return (
        f"Open water reaches the unbonded contact of {body!r} with the soil. A gap there would fill, so the contact "
        "carries at least that water's pressure."
    )


@note
def water_on_rigid_ground(soil: str, rigid: str) -> str:
    return (
        f"The pore pressure in {rigid!r}, which is rigid, acts on its contact with {soil!r}. That contact takes no "
        "tension, so the water can lift the soil off."
    )


@note
def phreatic_correction() -> str:
    return "The pore pressure under each water table is that of its vertical depth, times cos² of the table's slope."


@warning
def steep_phreatic_correction(degrees: float, share: float) -> str:
    return (
        f"A piece of a water table slopes at {degrees:.0f}°, so the phreatic correction leaves only {share:.0%} of the "
        "pore pressure under it, right down to the base. That holds near the table alone, and is unsafe at depth. "
        "Leave the correction off, or give a [seepage]."
    )


@warning
def beyond_the_points(material: str, quantity: str, share: float) -> str:
    return (
        f"{share:.0%} of {material!r} lies outside the points that give its {quantity}. There the value on their "
        "outline is held, straight up, down or sideways. Add points wherever the mechanism passes."
        + " Below them that is unsafe, as the pressure of water grows with depth."
        * (quantity == "pore pressure")
    )
