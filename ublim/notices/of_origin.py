"""Of a model that was imported, and of its own program's factor beside the bounds."""

from ublim.notices.notice import note, warning


@warning
def import_unresolved(text: str) -> str:
    return f"Unresolved in the import, so that nothing can be solved yet: {text}"


@warning
def import_assumed(text: str) -> str:
    return f"From the import: {text}"


@note
def import_note(text: str) -> str:
    return f"From the import: {text}"


def _own(program: str, method: str, factor: float) -> str:
    return f"{program}'s own factor of {factor:.4g} ({method})"


@warning
def stored_above(program: str, method: str, factor: float, percent: float, distance: str, assumes: bool) -> str:
    causes = {
        "near": "It fails in much the same place, so the cause may be the slip's shape, or the slices.",
        "far": "That mechanism is not its slip surface: its search may be confined, or unable to take that shape.",
        "": "Its search may have missed that mechanism.",
    }
    return (
        f"{_own(program, method, factor)} is {_percent(percent)} above the upper bound. A mechanism has been "
        f"verified that fails sooner, so for this model that factor is too high. {causes[distance]}"
        + " What the import assumed or added may also lower the bounds: check that first."
        * assumes
    )


@note
def stored_within(program: str, method: str, factor: float) -> str:
    return f"{_own(program, method, factor)} is not ruled out by the bounds."


@note
def stored_below(program: str, method: str, factor: float, percent: float) -> str:
    return (
        f"{_own(program, method, factor)} is {_percent(percent)} below the lower bound. A factor by slices is no "
        "bound: it assumes the forces between them, and may err either way."
        + " For so large a difference, check too what the import assumed."
        * (percent > 5)
    )


@warning
def stored_in_skin(program: str, method: str, factor: float) -> str:
    return (
        f"{_own(program, method, factor)} is that of a slip which is no deeper than the skin. It is a failure at the "
        "surface, which these bounds pass over, so the two cannot be compared."
    )


@warning
def shallower_than_stored(program: str, depth: float, has_skin: bool) -> str:
    remedy = "give a deeper [skin] or analysis.skin_depth" if has_skin else f"add a [skin] with depth = {depth:g}"
    return (
        f"The mechanism is far shallower than {program}'s slip surface. Slice programs pass over such slips by the "
        f"limits of their search. To compare the deep failure, {remedy}."
    )


@note
def changed_since_import(program: str) -> str:
    return f"The model or the question has been changed since the import, so {program}'s own factor is not compared."


def _percent(value: float) -> str:
    return f"{value:.2g}%" if value < 10 else f"{value:.0f}%"
