"""Of `analysis.within`, which confines failure to a part of the section."""

from collections.abc import Sequence
from typing import Any

from ublim.notices.notice import Point, at, note, warning
from ublim.notices.of_ground import LoadName, load_words


@note
def confined_to(within: Sequence[Any]) -> str:
    part = "in the polygon that analysis.within gives" if len(within) > 2 else "from x = {:g} to {:g}".format(*within)
    return (
        f"Failure is sought only {part}. The ground outside is rigid and at rest, and the answer says nothing of it. "
        "Water and stress history are those of the whole section."
    )


@warning
def idle_scope() -> str:
    return "analysis.within holds all of the ground, and so has no effect."


@note
def outside_scope(loads: list[LoadName], members: list[str]) -> str:
    names = ", ".join([*map(load_words, loads), *map(repr, members)])
    return f"Outside analysis.within, and so at rest and not checked: {names}."


@warning
def member_leaves_scope(member: str) -> str:
    return (
        f"{member!r} reaches beyond analysis.within, where the ground is rigid and holds it fast. The answer may be "
        "too high: widen analysis.within to take it all in."
    )


@warning
def reaches_scope(place: Point) -> str:
    return (
        f"The mechanism reaches the edge of analysis.within, at {at(place)}. A failure that goes beyond it may come "
        "sooner: unless that limit is meant, widen it and solve again."
    )
