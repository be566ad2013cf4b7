"""A result in an engineer's words."""

from dataclasses import replace

from ublim.notices import of_solves
from ublim.notices.notice import Notice, at, has, listed, texts
from ublim.notices.of_ground import hopeless_edge, surface_fails_first, surface_failure_words
from ublim.problem.problem import GRAVITY, SEISMIC, Problem
from ublim.report.seepage_words import seepage_lines
from ublim.report.text import plain, unit_of, units_of
from ublim.results.cautions import lone_bodies
from ublim.results.design_scope import WaterCheck
from ublim.results.needs import Need
from ublim.results.result import Check, Result
from ublim.results.yields import Yield
from ublim.verify.balance import round_down, round_up
from ublim.verify.record import GREATEST_FACTOR, LEAST_FACTOR

BASES = {
    "exact": "is exact: its field meets every condition, but for the rounding of arithmetic.",
    "charged": "is charged: its field misses a condition by a trace, which is set against the local strength.",
    "allowance": "rests on the allowance of format 1 for its field's residuals, which is no theorem.",
}
WATER_CHECKS = {"uplift": "Uplift (UPL)", "heave": "Heave (HYD)"}
NOTHING_LIFTS = {
    "uplift": "no confined water or buoyancy acts on what was checked",
    "heave": "no water seeps upwards through drained soil",
}

_VERDICTS = {"passes": "passes", "fails": "fails", "undecided": "is undecided"}
# The warnings that `surface_finding` stands for.
_IN_THE_FINDING = {
    each.__name__ for each in (surface_fails_first, of_solves.fails_as_given, of_solves.undecided_as_given)
}
_OF_MEMBERS = {
    "no_collapse": f"No mechanism was found, even with the capacities of {{}} divided by {GREATEST_FACTOR:g}.",
    "unstable": f"It fails even with {1 / LEAST_FACTOR:g} times the capacities of {{}}. The picture shows how.",
}


def bounds(lower: float | None, upper: float | None) -> str:
    """The bounds, rounded outwards to as few digits as show their difference."""
    digits = 4
    if lower is not None and upper is not None:
        digits += (upper - lower < 0.002 * abs(upper)) + (upper - lower < 0.0002 * abs(upper))
        return f"between {_figure(round_down(lower, digits), digits)} and {_figure(round_up(upper, digits), digits)}"
    if upper is not None:
        return f"at most {_figure(round_up(upper, digits), digits)}"
    return "not yet bounded" if lower is None else f"at least {_figure(round_down(lower, digits), digits)}"


def _needs_its_loads(result: Result) -> bool:
    """Whether no multiple of the loads is too great, but none at all is too little."""
    return result.status == "no_collapse" and (
        result.as_given == "fails"
        or any(proof.role == "collapse" and proof.case in ("", "left", "right") for proof in result.proofs)
    )


def _fails_as_given(result: Result) -> bool:
    """Although its load factor is above 1."""
    return result.as_given == "fails" and (result.lower or result.upper or 0) >= 1


def divided(result: Result) -> str:
    """What the safety factor is called."""
    members = dict.fromkeys(result.problem.analysis.divided_members)
    return "safety factor" + f" on {listed(members, ' and ')}" * bool(members)


def _lone_beams(result: Result) -> list[str]:
    return [result.problem.beams[each].name for each in (result.mechanism.lone_beams if result.mechanism else ())]


def headline(result: Result) -> str:
    """Of this very result. Whoever leads with the answer passes `result.answer`."""
    if result.is_overall and result.lower is None and result.upper is None:
        words = _headline(result)
        return f"Overall, with its surface held by a skin: {words[0].lower()}{words[1:]}"
    return _headline(result)


def _headline(result: Result) -> str:
    if _needs_its_loads(result):
        return "The ground stands only if the multiplied loads are great enough."
    if result.status == "no_collapse":
        return "The ground does not collapse."
    if result.status == "unstable":
        alone = has(result.notices, of_solves.may_stand)
        if moving := of_solves.bodies_leave(lone_bodies(result.problem, result.mechanism)):
            return f"{moving}{' under the fixed loads alone' * alone}."
        if beams := _lone_beams(result):
            return (
                f"{listed(beams, ' and ')} cannot stand{' under the fixed loads alone' * alone}, though the soil does."
            )
        return "The ground collapses under the fixed loads alone." if alone else "The ground has already collapsed."
    if result.lower is None and result.upper is None:
        return "No bound could be verified."
    but = ", but it fails under the loads as given" * _fails_as_given(result)
    overall = "overall " if result.is_overall else ""
    if (accelerations := result.yield_acceleration) is not None and result.problem.seismic is not None:
        factor = "" if (given := result.problem.seismic.kh) == 1 else f", which is {_size(result)} times kh = {given:g}"
        estimated = "estimated " if result.is_estimate else ""
        return f"The {overall}{estimated}yield acceleration is {bounds(*accelerations)} g{factor}{but}."
    return f"The {overall}{_name(result)} is {_size(result)}{but}."


def _name(result: Result) -> str:
    name = divided(result) if result.quantity == "safety_factor" else result.quantity.replace("_", " ")
    return f"estimated {name}" if result.is_estimate else name


def _size(result: Result) -> str:
    unit = f" {units_of(result.problem)['force']}" if result.quantity == "reaction" else ""
    return bounds(result.lower, result.upper) + unit


def surface_finding(result: Result) -> str:
    """The failure at the surface that an overall answer passes over, in one sentence. Empty if there is none."""
    if (failure := result.surface_failure) is None:
        return ""
    what = surface_failure_words(failure.kind, failure.start, failure.end, failure.load)
    if has(result.notices, hopeless_edge) and result.lower is None and result.upper is not None:
        # No mesh reaches so small a failure, and the bound may be that of another.
        by = ", by a thin layer that slides" if result.mechanism and result.mechanism.is_thin_layer else ""
        size = f"its {_name(result)} is zero in theory ({_size(result)} is verified{by})"
    elif result.lower is not None or result.upper is not None:
        size = f"its {_name(result)} is {_size(result)}"
    elif result.status == "unstable":
        size = "that happens already under the fixed loads" if result.problem.analysis.on else "nothing holds it"
    else:
        size = f"no bound on its {_name(result)} was reached"
    if failure.in_design:
        return f"In the model as stated the design check fails, as {what}; without partial factors {size}."
    verdict = f", and the design check {_VERDICTS[result.verdict]}" if result.verdict else ""
    if result.as_given == "fails" and (result.upper or 0) >= 1:
        verdict += ", and it fails already under the loads as given"
    if failure.kind == "unsettled":
        return f"In the model as stated, {what}, and {size.replace('its ', 'the ', 1)}{verdict}."
    overall = result.answer.lower or result.answer.upper
    is_first = has(result.notices, hopeless_edge) or result.upper is None or overall is None or result.upper < overall
    return (
        f"In the model as stated, the surface {'fails' if is_first else 'may fail'} first: {what}, and {size}{verdict}."
    )


def shown_notices(result: Result) -> list[Notice]:
    """Those of the answer, and any other warning of the model as stated that `surface_finding` does not cover."""
    if result.overall is None:
        return list(result.notices)
    said = {each.code for each in result.overall.notices} | _IN_THE_FINDING
    others = [
        replace(each, text=f"In the model as stated, {each.text[0].lower()}{each.text[1:]}")
        for each in result.notices
        if each.level == "warning" and each.code not in said and each.data.get("skin") != "overall"
    ]
    return [*result.overall.notices, *others]


def summary(result: Result) -> str:
    answer, notices = result.answer, shown_notices(result)
    lines = [result.problem.title, headline(answer), surface_finding(result), *findings(answer)]
    lines += [f"Note: {each}" for each in texts(notices, "note")]
    lines += [f"Warning: {each}" for each in texts(notices, "warning")]
    return "\n".join(plain(line) for line in lines if line)


def findings(result: Result) -> list[str]:
    """All that follows the headline, but for the notices."""
    lines = explanation(result)
    if "allowance" in (result.lower_proof, result.upper_proof):
        lines.append("These bounds rest on the allowance of format 1 for their fields' residuals, which is no theorem.")
    if result.free_coordinates:
        chosen = ", ".join(f"{name} = {value:.7g}" for name, value in result.free_coordinates.items())
        lines.append(f"The best coordinates found: {chosen}.")
    if result.mechanism is not None and result.mechanism.yields:
        lines.append(_giving_way(result.problem, result.mechanism.yields))
    if result.status == "time_limit":
        lines.append("The solve ended before it had finished; more time may give a better answer.")
    if result.checks:
        lines.append(design_verdict(result))
        lines += [
            f"  {each.name}: {each.verdict}; {divided(result)} {bounds(each.lower, each.upper)}"
            + f"; worst with {worst_loads(result, each)}" * bool(each.load_factors)
            for each in result.checks
        ]
        lines += [f"  {water_check_words(result.problem, each)}" for each in result.water_checks]
        lines += [*design_needs(result), design_coverage(result)]
    return lines + seepage_lines(result.problem, result.seepage)


def _giving_way(problem: Problem, yields: tuple[Yield, ...]) -> str:
    parts: dict[str, list[Yield]] = {}
    for each in yields:
        name = getattr(problem, each.table)[each.index].name
        parts.setdefault(f"{each.table if name is None else repr(name)}, {each.way}", []).append(each)
    places = {
        words: f"near {' and '.join(dict.fromkeys(at(each.point) for each in own))}"
        if len(own) < 4
        else f"in {len(own)} places"
        for words, own in parts.items()
    }
    return f"Members that give way: {'; '.join(f'{words} {place}' for words, place in places.items())}."


def worst_loads(result: Result, check: Check) -> str:
    """The factors on the loads with which the check came out worst."""
    names = [
        f"loads[{index}]" if load.name is None else repr(load.name) for index, load in enumerate(result.problem.loads)
    ]
    return ", ".join(f"{name} × {factor:g}" for name, factor in zip(names, check.load_factors, strict=False))


def design_verdict(result: Result) -> str:
    check = "The overall design check" if result.is_overall else "The design check"
    if result.verdict == "undecided":
        return f"{check} is undecided: the bounds are not clear of 1."
    return f"{check} {result.verdict}{', by estimate' * result.is_estimate}."


def water_check_words(problem: Problem, check: WaterCheck) -> str:
    name = f"{WATER_CHECKS[check.name]}: {check.verdict}"
    if check.place is None:
        return f"{name}; {NOTHING_LIFTS[check.name]}"
    return f"{name}; utilisation {check.utilisation:.3g} {water_check_place(problem, check)}"


def water_check_place(problem: Problem, check: WaterCheck) -> str:
    """With the two factored actions."""
    unit = units_of(problem)["force" if check.of_body else "stress"]
    sizes = f"{_figure(check.destabilising, 3)} against {_figure(check.stabilising, 3)} {unit}"
    return f"{'under' if check.of_body else 'in'} {check.subject!r} at {at(check.place or ())} ({sizes})"


def design_coverage(result: Result) -> str:
    return f"The check follows {result.edition}. Not checked: {'; '.join(result.not_checked)}."


def _of_yield_acceleration(result: Result) -> list[str]:
    """A kh of 1 is only a unit, and no earthquake that the ground is asked to bear."""
    seismic = result.problem.seismic
    if seismic is None or result.upper is None or result.upper >= 1:
        return []
    if result.upper <= 0:
        return ["It is not above zero, so the ground fails without any earthquake."]
    return (
        [] if seismic.kh == 1 else [f"It is below the kh of {seismic.kh:g}, so the ground yields in that earthquake."]
    )


def explanation(result: Result) -> list[str]:
    on, pushed = result.problem.analysis.on, result.quantity == "reaction"
    names = {GRAVITY: "the weight of soil, water and bodies", SEISMIC: "the earthquake's kh and kv"}
    loads = " and ".join(names.get(name, f"the load {name!r}") for name in dict.fromkeys(on))
    if result.problem.analysis.divided_members and result.status in _OF_MEMBERS:
        return [_OF_MEMBERS[result.status].format(listed(dict.fromkeys(on), " and "))]
    if _needs_its_loads(result):
        endings = {"passes": "It stands as given.", "fails": "It fails as given, too."}
        ending = endings.get(result.as_given or "", "Find the safety factor to learn whether it stands as given.")
        return [f"It collapses without {loads}. {ending}"]
    if result.status == "no_collapse":
        how = f"however much one multiplies {loads}" if on else f"even with the strength divided by {GREATEST_FACTOR:g}"
        how = f"however hard {on[0]!r} is pushed" if pushed else how
        return [f"No mechanism was found, {how}. Check the loads, their directions and the supports."]
    if result.status == "unstable":
        if lone_bodies(result.problem, result.mechanism):
            return [
                "Nothing holds it, and the soil does not move. Check its loads and restraints, or bond its interface."
            ]
        if _lone_beams(result):
            return ["Check its loads, its capacities and what holds it. The picture shows how it moves."]
        if on:
            nothing = "" if pushed else f", or can carry no part of {loads}"
            return [f"It fails under the fixed loads{nothing}. The picture shows how."]
        return [f"It fails even with {1 / LEAST_FACTOR:g} times its strength. The picture shows how."]
    if result.lower is None and result.upper is None:
        return []
    if pushed:
        lines = [f"It is the force that {on[0]!r} exerts along its movement: negative where the soil drives it."]
    elif result.problem.analysis.divided_members:
        lines = ["It divides every capacity of what is named; the soil and the loads stay as given."]
        lines += _needs(result.problem, result.needed, "Without partial factors, " * bool(result.checks))
    elif result.yield_acceleration is not None:
        with_kv = ", with kv in the same proportion" if result.problem.seismic and result.problem.seismic.kv else ""
        lines = [f"It is the kh at which the ground begins to slide{with_kv}; all else stays as given."]
    elif on:
        lines = [f"It multiplies {loads}; all else stays as given."]
    else:
        bars = result.problem.reinforcement
        keys = [key for key in ("capacity", "bond") if any(each.is_divided(key) for each in bars)]
        some = "some " * any(not each.is_divided(key) for each in bars for key in keys)
        bond = f", and the {' and '.join(keys)} of {some}reinforcement" * bool(keys)
        bond += ", and the soil's resistance to piles" * bool(result.problem.piles)
        is_curved = any(each.curve_key for each in result.problem.materials.values())
        what = "shear strength, at each normal stress," if is_curved else "strength, c and tan(phi),"
        lines = [f"It divides the {what} of all soils and interfaces{bond}; the loads stay as given."]
    if result.is_overall and result.skin is not None:
        units = units_of(result.problem)
        lines.append(
            f"It is for the ground as a whole, with its surface held by a skin: a cohesion of at least "
            f"{result.skin.cohesion:g} {units['stress']} to a depth of {result.skin.depth:g} {units['length']}."
        )
    if result.yield_acceleration is not None:
        lines += _of_yield_acceleration(result)
    elif not pushed and result.upper is not None and result.upper < 1:
        what = "it" if result.problem.beams or result.problem.analysis.divided_members else "the ground"
        lines.append(f"It is below 1, so {what} fails under the loads as given.")
    if result.lower is None:
        lines.append("This is an upper bound alone, which errs on the unsafe side: the true value may be lower.")
    elif result.upper is None:
        lines.append("This is a lower bound alone, which errs on the safe side: the true value may be higher.")
    elif result.lower <= 0 <= result.upper:
        settled = "It is zero, as nearly as can be computed" if result.status == "converged" else "It may be zero"
        lines.append(f"{settled}, so the gap between the bounds has no meaning as a percentage.")
    else:
        but = ", but for what the skin adds" if result.is_overall else ""
        lines.append(f"The bounds are {result.gap_percent:.2g}% apart. The lower one is on the safe side{but}.")
    return lines


def design_needs(result: Result) -> list[str]:
    return _needs(result.problem, result.needed_by_design, "To pass every combination, ")


def _needs(problem: Problem, needed: tuple[Need, ...], opening: str) -> list[str]:
    parts: dict[str, list[str]] = {}
    for need in needed:
        entry = next(each for each in getattr(problem, need.table) if each.name == need.name)
        size = f"{bounds(need.lower, need.upper)} {unit_of(entry, need.key, problem.units)}"
        parts.setdefault(need.name, []).append(f"{need.key} {size}")
    together = ", in these proportions" * (len(needed) > 1)
    unsafe = ["That errs on the unsafe side: no capacity was shown to be enough."] * any(
        not each.upper for each in needed
    )
    return [f"{opening}{name!r} needs{together}: {'; '.join(own)}." for name, own in parts.items()] + unsafe


def _figure(value: float, digits: int) -> str:
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:#.{digits}g}"
