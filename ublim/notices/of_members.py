"""Of bodies, walls, piles, struts and reinforcement."""

from collections.abc import Sequence

from ublim.notices.notice import Point, at, note, warning


@warning
def weightless_body(body: str) -> str:
    return f"The body {body!r} has no unit_weight and is taken as weightless."


@note
def body_buried(body: str) -> str:
    return f"{body!r} is buried, and touches the soil on both faces there."


@note
def body_outside(body: str) -> str:
    return f"Part of {body!r} is outside the soil."


@warning
def ground_misses_body(place: Point, body: str, gap: float) -> str:
    return (
        f"The ground at {at(place)} misses {body!r} by {gap:.2g}, and is taken as a free face. "
        "If they touch, give both the same points."
    )


@note
def held_at_centre(body: str, held: Sequence[str], place: Point) -> str:
    turning = ", about which it can turn; for a prop elsewhere, give [[restraints]]" * ("rotation" not in held)
    return f"'free' holds {body!r} in {' and '.join(held)} at its centre, {at(place)}{turning}."


@warning
def load_on_restraint(body: str, freedom: str) -> str:
    return f"The body {body!r} is not free in {freedom}, so its restraint takes that part of its load."


@warning
def half_body_free(body: str) -> str:
    return (
        f"{body!r} ends at a roller, and can turn or move away from it. "
        'If that is a line of symmetry, give it free = ["y"].'
    )


@note
def bears_on(body: str, other: str | None, friction_angle: float) -> str:
    """On another body, or else on a fixed support."""
    on = "a fixed support" if other is None else repr(other)
    return f"{body!r} bears on {on}, with a friction angle of {friction_angle:g}° and no tension."


@note
def bears_on_roller(body: str) -> str:
    return f"{body!r} bears on a roller, without tension."


@note
def cannot_slide(body: str) -> str:
    return _stuck(body)


@warning
def cannot_slide_though_smoothed(body: str) -> str:
    return _stuck(body)


def _stuck(body: str) -> str:
    return (
        f"{body!r} bears on a fixed support, on which it can tip or lift but not slide. "
        "To let it, give interface.friction_angle."
    )


@note
def held_contact(body: str, other: str | None) -> str:
    return (
        f"{body!r} touches {'a support' if other is None else repr(other)}, but is so held that no force passes there."
    )


@warning
def bodies_miss(body: str, other: str, gap: float, place: Point) -> str:
    return f"{body!r} misses {other!r} by {gap:.2g} at {at(place)}, so no force passes. If they touch, close the gap."


@warning
def corners_meet(body: str, other: str) -> str:
    return (
        f"{body!r} and {other!r} meet only at a corner, where no force passes. "
        "If they are one structure, draw them as one, or join them by a restraint."
    )


@warning
def idle_friction_angle(body: str) -> str:
    return (
        f"The interface.friction_angle of {body!r} has no effect: no force passes to a body or support. "
        "Against the soil, give interface.roughness."
    )


@warning
def loads_in_reaction(body: str) -> str:
    return f"The forces on {body!r} along its velocity are part of the reaction, and do not change it."


@note
def weight_in_reaction(body: str) -> str:
    return (
        f"The weight and inertia of {body!r} along its velocity are part of the reaction. For the force that is "
        "needed from outside, take them off."
    )


@note
def water_beside_reaction(body: str) -> str:
    return f"Open water presses on {body!r}. That pressure is not part of the reaction."


@warning
def bar_not_fastened() -> str:
    return (
        "Reinforcement touches a body or wall, but is not fastened to it there. To fasten its first point, give a head."
    )


@warning
def bar_at_limit(bars: Sequence[int]) -> str:
    names = ", ".join(f"reinforcement[{each}]" for each in bars)
    return (
        f"The safety factor does not divide the capacity of {names}, which is at its limit at collapse. "
        "Give a design value."
    )


@warning
def member_at_limit(member: str, key: str) -> str:
    return (
        f"The safety factor does not divide the {key} of {member}, which is at its limit at collapse. "
        "Give a design value."
    )


@note
def left_out(member: str, keys: Sequence[str]) -> str:
    none = [each for each in keys if not each.endswith(("capacity", "moment"))]
    endless = [each for each in keys if each not in none]
    parts = [f"no {' or '.join(none)}"] * bool(none) + [f"no limit on its {' or '.join(endless)}"] * bool(endless)
    return f"As they are left out, {member!r} has {', and '.join(parts)}."


@note
def moved_onto(key: str, member: str, distance: float) -> str:
    return f"{key} was moved by {distance:.2g} onto {member!r}."


@note
def strut_ends(strut: str, holders: Sequence[str | None], places: Sequence[Point], lacks: str) -> str:
    ends = (
        f"{'fixed in space' if holder is None else f'fastened to {holder!r}'} at {at(place)}"
        for holder, place in zip(holders, places, strict=True)
    )
    return f"{strut} is {', and '.join(ends)}." + f" It takes no {lacks}." * bool(lacks)


@warning
def strut_ends_in_soil(strut: str, place: Point) -> str:
    return (
        f"{strut} ends on the soil at {at(place)}, but is fixed in space there and puts no force on it. "
        "If the soil is to hold it, end it on a body or wall."
    )


@warning
def not_fastened(member: str, other: str, place: Point) -> str:
    return (
        f"{member} meets {other!r} or ends near it, at {at(place)}, but is not fastened to it: "
        "no force passes between them."
    )


@warning
def free_length_without_head(bar: str) -> str:
    return f"{bar} has a free_length but no head, so that length carries nothing. Give the head that it is fastened to."


@note
def bond_starts_in_soil(bar: str, distance: float) -> str:
    return f"{bar} has no bond until it enters the soil, {distance:.3g} from its head."


@note
def plates_as_strips() -> str:
    return (
        "In plane strain a head's plate is an endless strip, which bears more than one plate does. "
        "Give the head a capacity that allows for that."
    )


@note
def base_spread(pile: str, length: float) -> str:
    return f"A point of the soil can carry nothing, so the base_resistance of {pile!r} acts over its last {length:.3g}."


@warning
def wall_off_the_soil(wall: str, place: Point) -> str:
    return f"{wall!r} does not reach the soil, the nearest of which is at {at(place)}. It carries its own loads alone."


@warning
def half_wall_free(wall: str, place: Point) -> str:
    return (
        f"{wall!r} ends at a roller at {at(place)}, and can turn or move away from it. "
        'If that is a line of symmetry, give it a restraint there that fixes ["x", "rotation"].'
    )


@warning
def end_not_held(member: str, place: Point) -> str:
    return (
        f"{member!r} reaches a support at {at(place)}, which does not hold it. If it is held there, give a restraint."
    )


@note
def members_not_factored() -> str:
    return "The design check takes the members' capacities as design values. To divide them, give [design.members]."


@warning
def meet_unjoined(member: str, other: str, place: Point, friction_angle: float) -> str:
    return (
        f"{member!r} and {other!r} meet at {at(place)}, but are not joined: they bear on one another with a friction "
        f"angle of {friction_angle:g}°, and pass no tension or moment. To join them, give a restraint with 'to'."
    )


@warning
def ring_open(wall: str) -> str:
    return f"{wall!r} leaves one side of its hole bare. For a closed ring, give its first point again at its end."


@warning
def wall_under_face(wall: str, place: Point) -> str:
    return (
        f"{wall!r} lies just inside the ground at {at(place)}, with a sliver of soil in front of it. "
        "If it is on the face, give both the same points."
    )


_NOT_SYMMETRY = "If that roller is no line of symmetry, give it symmetry = false."


@note
def body_goes_on(body: str) -> str:
    return f"The body {body!r} goes on through the line of symmetry, so it can only rise or sink. {_NOT_SYMMETRY}"


@warning
def retaining_body_goes_on(body: str) -> str:
    return (
        f"The body {body!r} has a face on the line of symmetry, so it is taken as half of a body, which can neither "
        f"slide nor tip. That is unsafe for a retaining wall. {_NOT_SYMMETRY}"
    )


@note
def wall_goes_on(member: str, place: Point) -> str:
    return (
        f"{member!r} goes on through the line of symmetry at {at(place)}, so there it can neither turn nor move "
        f"sideways. {_NOT_SYMMETRY}"
    )


@note
def bar_goes_on(bar: str, place: Point) -> str:
    return f"{bar} goes on through the line of symmetry at {at(place)}, so that end cannot pull out. {_NOT_SYMMETRY}"


@warning
def bar_may_go_on(bar: str, place: Point) -> str:
    return (
        f"{bar} ends on a roller at {at(place)}, which is taken as a line of symmetry, so that end cannot pull out. "
        "That is unsafe if the roller is only the model's edge. Give it symmetry = true or false."
    )


@warning
def bar_kinks_at_symmetry(bar: str, place: Point, degrees: float) -> str:
    return (
        f"{bar} meets the line of symmetry at {at(place)}, but more than {degrees:g}° from square, so it cannot go "
        "straight on. That end is taken as free, which is safe. Make the bar level, or model both halves."
    )


@warning
def bar_held_fast(member: str, bond: float, length: float) -> str:
    return (
        f"{member} has no bond, and so does not pull out: it takes up its whole capacity within a length of "
        f"{length:.3g}, as with bond = {bond:.3g}. The soil round it can still fail. Give the real bond, if any."
    )


@warning
def pile_held_fast(member: str, resistance: float, length: float) -> str:
    return (
        f"{member!r} has no lateral_resistance, and so gets an ample one: it takes up its whole shear capacity "
        f"within a length of {length:.3g}, as with lateral_resistance = {resistance:.3g}. "
        "Give the real one, if it is known."
    )
