"""Of a solve, its mechanism, a design check and a study."""

from collections.abc import Sequence

from ublim.notices.notice import Point, at, listed, note, warning


def bodies_leave(bodies: Sequence[str]) -> str:
    """What happens, if only bodies move."""
    if len(bodies) > 1:
        return f"The bodies {listed(bodies, ' and ')} lift off or slide away"
    return f"The body {bodies[0]!r} lifts off or slides away" if bodies else ""


@warning
def idle_blocks() -> str:
    return "The drawn blocks are used by the method 'blocks' only, and have no effect here."


@warning
def solver_replaced(solver: str | None, failure: str) -> str:
    return f"The solver {solver} {failure}, so the default solvers were used in its place."


@warning
def interrupted() -> str:
    return "The solve was interrupted."


@warning
def stalled(cause: str) -> str:
    return f"The analysis could go no further. {cause}".strip()


_HOLDING_BACK = {
    "no_strength": "That soil has no strength, so it can bear only an equal pressure from all sides",
    "lifted": "The pore pressure there takes nearly all of the weight above, which leaves next to no strength",
    "load_edge": "A load ends there, and the soil under its edge may fail by itself",
    "surface": "The ground surface there may fail by itself, in a layer that is thinner than the mesh",
    "member": "A member or a body presses on the soil there, which may fail around it",
    "mesh": "Either the mesh is still too coarse there, or a small failure comes first that the mechanism misses",
}


@warning
def held_back(place: Point, material: str, cause: str) -> str:
    return (
        f"The bracket is wide because the stress cannot be kept within the strength near {at(place)}, in "
        f"{material!r}, which is ringed in the picture. {_HOLDING_BACK[cause]}. Check the model there, or allow more "
        "time."
    )


@warning
def scatter() -> str:
    return (
        "Scatter in a profile or grid that is finer than the mesh stays in the gap: the lower bound takes its "
        "troughs and the upper bound its peaks. If it is only noise, smooth the data."
    )


@warning
def soil_may_govern() -> str:
    return (
        "No strength of the members was shown to be enough. The soil may be close to failing whatever they are: "
        "find its own safety factor first."
    )


@warning
def held_up_by_loads(bodies: Sequence[str], has_upper_limit: bool) -> str:
    return (
        f"{bodies_leave(bodies) or 'The ground collapses'} under the fixed loads alone. The multiplied loads hold it "
        f"up, so a factor that is too small fails{' as well as one that is too large' * has_upper_limit}."
    )


@warning
def may_stand() -> str:
    return (
        "The multiplied loads resist this mechanism, and enough of them may hold the ground up. "
        "Find the safety factor to learn whether it stands as given."
    )


@warning
def fails_as_given(safety_factor: float | None) -> str:
    size = "" if safety_factor is None else f", with a safety factor of at most {safety_factor:.6g}"
    return f"It fails under the loads as given{size}. The load factor is no margin: only greater loads hold it up."


@warning
def undecided_as_given() -> str:
    return (
        "It could not be shown to stand under the loads as given, which a greater load factor does not prove. "
        "Find the safety factor."
    )


@warning
def reaches_side(side: str, is_roller: bool) -> str:
    unless = "Unless that is a line of symmetry, the" if is_roller else "The"
    return (
        f"The mechanism reaches the {side} side of the model. {unless} model may be too narrow, and the answer too "
        "high: widen it and solve again."
    )


@note
def symmetry(side: str) -> str:
    return f"The roller on the {side} is taken to be a line of symmetry."


@note
def reaches_base() -> str:
    return "The mechanism reaches the base or another support, which is taken to be rigid ground."


@warning
def cutoff_at_limit(material: str) -> str:
    return (
        f"The safety factor does not divide the tension_cutoff of {material!r}, which is at its limit at collapse. "
        "Give a design value, or 0."
    )


@note
def earthquake_both_ways(direction: str) -> str:
    return f"The earthquake was tried both ways. The mechanism is that towards the {direction}."


@warning
def reaction_not_checked(body: str) -> str:
    return f"The design check leaves {body!r} to its loads: the reaction is not one of them."


@warning
def strength_not_factored(factors: str, key: str) -> str:
    return f"The set {factors!r} has no {key!r}, so that strength is not factored. If that is meant, give it as 1."


@warning
def strength_raised(factors: str, key: str) -> str:
    return f"In the set {factors!r}, {key!r} is under 1. It divides the strength, and so raises it."


@warning
def huge_load_factor(factors: str, most: float) -> str:
    return f"The set {factors!r} multiplies a load by more than {most}. Its factors are not in percent."


@warning
def approach_2() -> str:
    return (
        "Limit analysis has no separate resistance for DA2 to divide. Its 1.4 goes on the loads and its 1.1 on the "
        "strength, in separate combinations; passive earth resistance against the soil's own thrust gets only 1.1."
    )


@warning
def choices_left(combination: str, tried: int) -> str:
    return (
        f"{combination} passes with the {tried} choice(s) of load factors that were tried, the likeliest to fail among "
        "them, but the solve ended before the rest. Allow more time, or say of some loads whether they are favourable."
    )


@warning
def outdated() -> str:
    return (
        "This result is of format 1, and its fields do not prove its bounds for the model as that is now read. "
        "It is opened without them: solve its problem again."
    )


@warning
def reading_differs(part: str, cause: str) -> str:
    return (
        f"This version reads the problem as another section than the one that was stored (it differs in: {part}). "
        f"The bounds are proved for the stored section only, and not for the problem as it is read today. {cause} "
        "Solve the problem again."
    )


@note
def reading_differs_harmlessly(part: str) -> str:
    return (
        f"This version reads the problem as another section than the one that was stored (it differs in: {part}). "
        "The fields prove the same bounds for both."
    )


@warning
def one_load_factor() -> str:
    return (
        "This result is of format 1, whose design check tried each load at one factor only. "
        "Solve its problem again to try both."
    )


@note
def envelope_loads(body: str) -> str:
    return (
        f"V (down), H (to the right) and M (anticlockwise) act at the centre of {body!r}, in place of the analysis "
        "and of the loads on it. All other loads stay as given."
    )


@note
def plane_left_out(plane: str, body: str, freedom: str) -> str:
    return f"There is no V-{plane[1]} envelope, as {body!r} is not free in {freedom}."


@note
def envelope_skin(depth: float, cohesion: float) -> str:
    return (
        f"Under V alone a small part of the surface fails first. The envelope is that of the ground as a whole, with a "
        f"skin {depth:g} deep that has a cohesion of {cohesion:g}."
    )


@note
def envelope_unfactored() -> str:
    return "The design check is left out: the envelope is that of the unfactored strength and loads."


@note
def envelope_estimate() -> str:
    return "The envelope is an estimate, as a soil dilates less than its friction angle."


@note
def samples_unfactored() -> str:
    return "The design check is left out: the samples have their unfactored strength and loads."
