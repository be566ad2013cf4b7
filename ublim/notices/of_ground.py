"""Of the section's shape, supports and materials, and of failure at its very surface."""

from ublim.notices.notice import Notice, Point, at, listed, note, warning

# A load's name, or else its number.
LoadName = str | int
# The depth of a skin to add; or "stronger" for one that is there, "lining" where a skin does not reach, or
# "overall" once the overall answer has one.
SkinAdvice = float | str

_SAMPLED = "is a function. The bounds hold if, in each triangle, it keeps as close to a plane as at 28 sample points."


def load_words(load: LoadName) -> str:
    return f"loads[{load}]" if isinstance(load, int) else f"the load {load!r}"


def _skin(skin: SkinAdvice) -> str:
    if skin == "lining":
        return "A skin does not reach into a closed space: draw a lining there, as a body or a stronger soil."
    if skin == "overall":
        return "The overall answer passes over this failure, by a [skin] of its own."
    if skin == "stronger":
        return "If only deep failure matters, give the skin more cohesion or depth."
    return (
        f"If only deep failure matters, add the lines [skin] and depth = {skin:g} to the end of the file; "
        "its cohesion is then chosen."
    )


def advises_skin(notice: Notice) -> bool:
    return bool(notice.data.get("skin", "lining") != "lining")


def _edge(skin: SkinAdvice) -> str:
    return f"{_skin(skin)} A load that is stiff belongs on a body."


@note
def regions_joined(distance: float) -> str:
    return f"Corners and edges of regions up to {distance:.2g} apart were joined."


@note
def line_moved(key: str, distance: float) -> str:
    return f"{key} was moved by up to {distance:.2g} to fit the outline."


@note
def point_moved(key: str, distance: float) -> str:
    return f"{key} was moved by {distance:.2g} to fit the outline."


@note
def end_moved(entry: str, distance: float) -> str:
    return f"An end of {entry} was moved by {distance:.2g} to meet the face."


@warning
def cavity(place: Point) -> str:
    return f"The regions leave a cavity between them around {at(place)}."


@note
def default_supports() -> str:
    return "No supports were given, so the base and any vertical edge at the far left or right are fixed."


@note
def leaning_side(side: str, degrees: float) -> str:
    return f"The {side} edge leans by under {degrees}°, and so counts as vertical."


@warning
def steep_side_free(side: str, start: Point, end: Point) -> str:
    return (
        f"The steep edge at the far {side}, from {at(start)} to {at(end)}, is taken as a free face. "
        "If it is the side of the model, make it vertical or give the supports."
    )


@warning
def unused_material(material: str) -> str:
    return f"The material {material!r} is used by no region."


@warning
def weightless_material(material: str) -> str:
    return f"The material {material!r} has no unit_weight and is taken as weightless."


@warning
def no_strength(material: str) -> str:
    return f"The material {material!r} has neither cohesion nor friction, so it acts as a fluid."


@warning
def small_angle(material: str) -> str:
    return f"The friction angle of {material!r} is under 1. It is read in degrees, not radians."


@warning
def sampled_function(material: str | None) -> str:
    return f"The {'pore pressure' if material is None else f'cohesion of {material!r}'} {_SAMPLED}"


@warning
def non_associated(material: str) -> str:
    return (
        f"The answer is an estimate. {material!r} dilates less than its friction angle, and the bounds are for "
        "an associated soil with Davis's reduced strength."
    )


@warning
def crack_falls_in(place: Point, material: str) -> str:
    return (
        f"The crack cannot stand open at {at(place)}, in {material!r}. Its faces do not touch, so they fall in, "
        "and that may be all that the answer tells. Shorten or remove it."
    )


@warning
def crack_closes(place: Point) -> str:
    return (
        f"The mechanism closes the crack at {at(place)}. Its faces pass through one another, where real ones "
        "would bear, so the answer may be too low. Compare it with that without the crack."
    )


@warning
def hopeless_edge(load: LoadName, place: Point, skin: SkinAdvice) -> str:
    return (
        f"At {at(place)}, {load_words(load)} ends abruptly on cohesionless soil, which carries nothing at that "
        f"point. The exact answer is zero, and there is no lower bound. {_edge(skin)}"
    )


@warning
def edge_without_bound(load: LoadName, place: Point, skin: SkinAdvice) -> str:
    return (
        f"At {at(place)}, {load_words(load)} ends abruptly on soil whose power law has no tension. That edge fails "
        f"first, and no lower bound can be found for it. {_edge(skin)}"
    )


@warning
def edge_may_fail(load: LoadName, place: Point, skin: SkinAdvice) -> str:
    return (
        f"The edge of {load_words(load)} at {at(place)} may fail before the ground does, and the answer would then "
        f"tell only of that. {_edge(skin)}"
    )


@warning
def edge_fails(load: LoadName, place: Point, skin: SkinAdvice) -> str:
    return (
        f"What fails first is only the edge of {load_words(load)}, at {at(place)}. The ground as a whole may be far "
        f"safer. {_edge(skin)}"
    )


@warning
def face_may_slide(start: Point, end: Point, factor: float, skin: SkinAdvice) -> str:
    return (
        f"The cohesionless face from {at(start)} to {at(end)} slides in a thin layer at a safety factor of about "
        f"{factor:.2f}, which may be all that the answer tells. {_skin(skin)}"
    )


@warning
def thin_layer(start: Point, end: Point, load: LoadName | None, skin: SkinAdvice) -> str:
    return f"What fails {_layer(start, end, load, skin)}"


@note
def thin_layer_so_far(start: Point, end: Point, load: LoadName | None, skin: SkinAdvice) -> str:
    return f"A deeper failure may come first, but the worst mechanism found {_layer(start, end, load, skin)}"


def _layer(start: Point, end: Point, load: LoadName | None, skin: SkinAdvice) -> str:
    under = "" if load is None else f", under {load_words(load)}"
    return f"is only a thin layer at the surface, from {at(start)} to {at(end)}{under}. {_skin(skin)}"


def surface_failure_words(kind: str, start: Point, end: Point, load: LoadName | None) -> str:
    """What fails, and where."""
    under = "" if load is None else f", under {load_words(load)}"
    if kind == "edge" and load is not None:
        return f"the ground gives way under the edge of {load_words(load)}, at {at(start)}"
    if kind == "unsettled":
        return f"the surface near {at(start)} could not be shown to hold"
    what = "a thin layer slides" if kind == "layer" else "a small patch of ground slips"
    return f"{what} from {at(start)} to {at(end)}{under}"


@warning
def surface_fails_first(kind: str, start: Point, end: Point, load: LoadName | None) -> str:
    return (
        f"In the model as stated, {surface_failure_words(kind, start, end, load)}. The bounds are those of that small "
        "failure. The overall answer is for the ground as a whole, with its surface held by a skin."
    )


@warning
def face_cannot_stand(start: Point, end: Point) -> str:
    return (
        f"The face from {at(start)} to {at(end)} does not stand by itself. The overall answer holds only if a real "
        "facing, turf or revetment does what the skin does there."
    )


@warning
def face_slides_too(start: Point, end: Point, factor: float) -> str:
    return (
        f"The face from {at(start)} to {at(end)} also slides in a thin layer, at a safety factor of about "
        f"{factor:.2f} as an endless slope. The overall answer passes over that too."
    )


@warning
def skin_replaced(stated_depth: float, depth: float, cohesion: float) -> str:
    return (
        f"The [skin] that is {stated_depth:g} deep does not keep that failure out. The overall answer has another in "
        f"its place, {depth:g} deep with a cohesion of {cohesion:g}."
    )


@warning
def deep_skin(depth: float) -> str:
    return (
        f"analysis.skin_depth is {depth:g}, which is over half of the ground's relief. The overall answer may then "
        "pass over the failure of the whole slope."
    )


@warning
def no_overall(cause: str) -> str:
    return f"What fails first is only a small part of the surface, but no overall answer could be found: {cause}"


@note
def overall_follows() -> str:
    return (
        "If a small failure at the surface does come first, the solve goes on by itself to an overall answer, with a "
        "skin that it chooses."
    )


@warning
def slow_on_bare_face(place: Point, skin: SkinAdvice) -> str:
    return (
        f"Cohesionless soil fails in an ever thinner layer wherever it lies bare in a steep face, as at {at(place)}, "
        f"and the bounds are slow to close on that. {_skin(skin)}"
    )


@warning
def idle_skin() -> str:
    return "The skin has no effect: no soil under the bare ground surface has less than its cohesion."


@note
def survey_thinned(dropped: int, points: int, tolerance: float) -> str:
    return f"{dropped} of the section's {points} points were dropped, which moves no line by more than {tolerance:.3g}."


@note
def skin_chosen() -> str:
    return "The skin's cohesion was chosen as about the least that keeps failure out of it."


@note
def skin_share(depth: float, cohesion: float, of_dissipation: float, of_resistance: float) -> str:
    return (
        f"The skin, {depth:g} deep with a cohesion of at least {cohesion:g}, gives roughly {of_resistance:.0%} of the "
        f"resistance. It has {of_dissipation:.1%} of the dissipation, in which friction has no part."
    )


@note
def skin_adds(share: float, without: float, is_bound: bool) -> str:
    return (
        f"Without the skin, the same mechanism gives {'at most' if is_bound else 'about'} "
        f"{without:.{6 if is_bound else 3}g}, which is {share:.1%} less. Shallower slips, which the skin keeps out, "
        "give less still."
    )


@warning
def rests_on_skin(of_resistance: float) -> str:
    return (
        f"The answer rests on the skin, which gives roughly {of_resistance:.0%} of the resistance. Ground without "
        "that cohesion is less safe. Try a thinner or weaker skin, unless it stands for a real facing."
    )


@note
def consolidated_under(fresh: list[str], loads: list[LoadName]) -> str:
    soil = "all soil" + f" but {listed(fresh)}" * bool(fresh)
    names = ", ".join(f"loads[{each}]" if isinstance(each, int) else repr(each) for each in loads)
    return (
        f"SHANSEP clay has consolidated under open water and {soil}, and under "
        f"{f'{names} as given, but no other' if loads else 'no'} load or body. "
        "To change that, give 'consolidated' on a load or a material."
    )


@note
def normally_consolidated(material: str) -> str:
    return f"{material!r} has neither ocr nor pop, and so is normally consolidated."


@warning
def large_ratio(material: str) -> str:
    return f"The SHANSEP ratio of {material!r} is over 1, where about 0.25 is usual. Give a share, not a percentage."


@warning
def clay_lifted(material: str, place: Point) -> str:
    return (
        f"Near {at(place)} the pore pressure is no less than all the weight that has consolidated {material!r}, "
        "so it has only its minimum strength there. Check the water and the unit weights."
    )


@warning
def idle_consolidation() -> str:
    return "'consolidated' has no effect, as no material has a SHANSEP strength."


@warning
def stuck_on_rigid(body: str) -> str:
    return (
        f"{body!r} touches rigid ground, and cannot slide on it while they touch. "
        "To let it, give that ground a friction angle in place of 'rigid'."
    )


@note
def soil_replaced(body: str) -> str:
    return (
        f"The SHANSEP clay under {body!r} keeps the strength that it had under the soil which the body replaced. "
        "If the clay has since swelled, draw the ground without that soil and give the clay its 'pop'."
    )


@warning
def pop_under_stages(clay: str, fills: list[str], loads: list[LoadName]) -> str:
    earlier = " and ".join([*map(repr, fills), *map(load_words, loads)])
    return (
        f"The 'pop' of {clay!r} is added to the stress under {earlier}, as if it had been measured after that "
        "consolidated. If it was measured before, the clay is weaker than in this model: give its past stress as "
        "'yield_stress' in place of 'pop'."
    )
