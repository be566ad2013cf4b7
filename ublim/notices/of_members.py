"""Of bodies and reinforcement."""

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
        "If they are one structure, draw them as one body."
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
    return f"The weight and inertia of {body!r} along its velocity are part of the reaction."


@note
def water_beside_reaction(body: str) -> str:
    return f"Open water presses on {body!r}. The reaction is the force that is needed besides."


@warning
def bar_not_fastened() -> str:
    return "Reinforcement touches a body, but is not fastened to it: its ends carry no force."


@warning
def bar_at_limit(bars: Sequence[int]) -> str:
    names = ", ".join(f"reinforcement[{each}]" for each in bars) or "reinforcement"
    return (
        f"The safety factor does not divide the capacity of {names}, which is at its limit at collapse. "
        "Give a design value."
    )
