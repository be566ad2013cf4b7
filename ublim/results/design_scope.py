"""A design's checks against uplift and heave, and what its verdict does and does not cover."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ublim.notices import of_design
from ublim.notices.notice import Notice
from ublim.problem.design import Design, HeaveFactors, UpliftFactors
from ublim.problem.problem import Problem
from ublim.section.lifts import Lift
from ublim.verify.balance import round_up
from ublim.verify.record import Verdict

# A body without weight would have an endless utilisation, which JSON cannot hold.
_GREATEST = 999


@dataclass(frozen=True)
class WaterCheck:
    """The check against "uplift" (UPL) or "heave" (HYD), at the `place` of the material or body `subject` where it is
    worst. The `utilisation` is the `destabilising` action over the `stabilising` one, each with its partial factor.

    If water lifts nothing, the utilisation is 0 and there is no place.
    """

    name: Literal["uplift", "heave"]
    verdict: Verdict
    utilisation: float = 0
    place: tuple[float, ...] | None = None
    subject: str | None = None
    of_body: bool = False
    destabilising: float = 0
    stabilising: float = 0


def water_checks(design: Design, lifts: tuple[Lift, ...]) -> tuple[WaterCheck, ...]:
    """A body that needs its members to hold it down is left to the combinations, which have their resistance."""
    found = [_checked(design, each) for each in lifts if not _relies_on_members(design, each)]
    return tuple(
        max(
            (WaterCheck(name, "passes"), *(each for each in found if each.name == name)),
            key=lambda each: each.utilisation,
        )
        for name in ("uplift", "heave")
        if name not in (design.leave_out or ())
    )


def design_notices(design: Design, lifts: tuple[Lift, ...]) -> Iterator[Notice]:
    for check in water_checks(design, lifts):
        if check.verdict == "fails" and check.place is not None:
            yield of_design.water_check_fails(check.name, check.place, check.utilisation)
    for lift in lifts:
        if _relies_on_members(design, lift) and "uplift" not in (design.leave_out or ()):
            yield of_design.held_against_uplift(lift.name, _checked(design, lift).utilisation)


def edition(problem: Problem) -> str | None:
    """The standard that the design check follows, if there is a check."""
    if (design := problem.design) is None:
        return None
    own = "the problem's own factors"
    sources = ["the recommended values of its Annex A"] if design.approach else []
    sources += [own] if design.factors or design.seismic or design.uplift or design.heave else []
    shaken = ", and EN 1998-5:2004 for the earthquake" if problem.seismic and design.seismic is None else ""
    return f"EN 1997-1:2004, with {' and '.join(sources)}{shaken}"


def not_checked(problem: Problem, lifts: tuple[Lift, ...] | None) -> tuple[str, ...]:
    """What the verdict says nothing of. A result of format 1 or 2 has no `lifts`."""
    if (design := problem.design) is None:
        return ()
    materials, left_out = problem.materials.values(), ("uplift", "heave") if lifts is None else design.leave_out or ()
    flows = problem.seepage or problem.gives_pore_pressure or any(each.water_table for each in materials)
    levels = {y for _, y in problem.water.table} if problem.water and problem.water.table else set()
    has_water = flows or levels or any(each.ru for each in materials)
    held = [repr(each.name) for each in lifts or () if _relies_on_members(design, each)]
    bends, retains = problem.walls or problem.piles or problem.struts, problem.walls or problem.bodies
    items: dict[str, object] = {
        "settlement and other serviceability limits": True,
        "static loading without the earthquake": not design.approach and not design.factors,
        "earthquakes": problem.seismic is None,
        "liquefaction, and movement in the earthquake": problem.seismic,
        "uplift (UPL)": "uplift" in left_out,
        "heave (HYD)": "heave" in left_out,
        "groundwater, of which the model has none": not has_water,
        f"uplift of {' and '.join(held)}, but with the factors of GEO": held and "uplift" not in left_out,
        "heave by the flow that the water table implies, which needs [seepage]": (
            len(levels) > 1 and not flows and "heave" not in left_out
        ),
        "uplift by a head that is higher than the water table, as under a sealed floor or the model's base": (
            (len(levels) > 1 or (problem.water and problem.water.dry)) and not flows and "uplift" not in left_out
        ),
        "piping and internal erosion": flows or len(levels) > 1,
        "buckling and the connections of members": bends,
        "the strength of rigid bodies (STR), and their equilibrium with the factors of EQU": problem.bodies,
        "an unplanned excavation": retains and design.unplanned_excavation is None,
        "the ground outside analysis.within": problem.analysis.within is not None,
    }
    return tuple(words for words, applies in items.items() if applies)


def _relies_on_members(design: Design, lift: Lift) -> bool:
    return lift.is_held and _checked(design, lift).verdict == "fails"


def _checked(design: Design, lift: Lift) -> WaterCheck:
    uplift = design.uplift or UpliftFactors()
    factors = (design.heave or HeaveFactors()) if lift.kind == "heave" else uplift
    acting = factors.destabilising * lift.destabilising + uplift.variable * lift.variable
    resisting = factors.stabilising * max(lift.stabilising, 0)
    utilisation = round_up(acting / max(resisting, acting / _GREATEST), 3)
    name: Literal["uplift", "heave"] = "heave" if lift.kind == "heave" else "uplift"
    verdict: Verdict = "fails" if utilisation > 1 else "passes"
    return WaterCheck(name, verdict, utilisation, lift.place, lift.name, lift.kind == "body", acting, resisting)
