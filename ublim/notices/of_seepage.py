"""Of steady seepage."""

from ublim.notices.notice import Point, at, note, warning


@note
def seepage_field(pressure: float) -> str:
    return (
        "The bounds are strict for the pore pressure that the seepage gave, which is itself an approximation: "
        f"it differs by up to {pressure:.2g} from that on a coarser mesh."
    )


@warning
def seepage_hurried() -> str:
    return (
        "The seepage was solved on a coarse mesh, to leave time for the bounds. They are strict for the pore pressure "
        "that it gave. Allow more time for a closer one."
    )


@warning
def seepage_unsettled(percent: float) -> str:
    return (
        f"The discharge changed by {percent:.0f}% on the last, finer mesh, so it is not to be relied on. "
        "Look for a place where a head meets a drain or dry ground without a barrier."
    )


@warning
def pond_not_held(level: float, place: Point) -> str:
    return (
        f"Nothing keeps the water at the level {level:.6g} from the ground near {at(place)}, which does not have "
        "that head. It is taken to stand only over its own line. Extend the line, or add what holds the water back."
    )


@warning
def idle_head(index: int) -> str:
    return f"seepage.heads[{index}] is above its level all along, so water can only leave by it. Check its level."


@warning
def soil_cut_off(place: Point) -> str:
    return f"No head reaches the soil around {at(place)}, so it is dry. If it is not, give it a head."


@warning
def dry_joints(body: str) -> str:
    return (
        f"Seepage lifts {body!r} where it touches the soil, but not where it rests on a support or on another body. "
        "Give any uplift in that joint as a load."
    )


@warning
def idle_permeability(material: str) -> str:
    return f"The permeability of {material!r} has no effect, as there is no [seepage]."
