"""From the verified records of all cases to a result in the user's terms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from ublim.errors import VerificationError
from ublim.problem.problem import Problem
from ublim.results.cases import Case, Worst
from ublim.results.checks import Combined
from ublim.results.joints import Joint, of_rigid_flow, of_slip_lines
from ublim.results.mechanism import Mechanism
from ublim.results.member_forces import member_forces
from ublim.results.result import Account, Check, Result, Sums, is_upper_only, saying
from ublim.results.skin_effect import skin_share
from ublim.results.stored_sections import first_difference
from ublim.results.stress import Stress
from ublim.results.yields import find_yields
from ublim.section.choices import Factors
from ublim.section.loading import as_given
from ublim.section.scenarios import Scenarios
from ublim.section.section import Section
from ublim.verify.fields import Proof, degree_of
from ublim.verify.record import Record, Status, Verdict
from ublim.verify.slip_lines import Blocks
from ublim.verify.stress import Standing
from ublim.verify.velocity import Flow

Start = Callable[[str, Section], Case]


@dataclass(frozen=True)
class Cases:
    """Those of the question asked, those of the safety factor under the loads `as_given`, and a design's.

    The loads that stand form a convex set. So only where there are fixed loads can a load factor above 1 be safe
    while the loads as given are not.
    """

    scenarios: Scenarios
    worst: Worst
    as_given: Worst
    design: list[Combined]

    @classmethod
    def of(cls, scenarios: Scenarios, for_question: Start, for_given: Start, for_design: Start) -> "Cases":
        asked = [for_question(name, section) for name, section in scenarios.directions.items()]
        given = [
            for_given(f"as given, {name}".strip(", "), as_given(section))
            for name, section in scenarios.directions.items()
            if section.quantity == "load_factor" and section.stress_of(section.fixed) and not section.format_1
        ]
        design = [
            Combined(name, section, scenarios.load_ranges[name], for_design)
            for name, section in scenarios.combinations.items()
        ]
        return cls(scenarios, Worst(asked), Worst(given), design)

    def share_bounds(self) -> None:
        """A combination whose factors change nothing is the question itself, so the two share their best bounds."""
        for asked, combined in product(self.worst.cases, self.design):
            for case in combined.real_cases:
                if (
                    first_difference(
                        *(replace(each.section, sources=(), applied=asked.section.applied) for each in (asked, case))
                    )
                    is None
                ):
                    for giver, taker in ((asked.record, case.record), (case.record, asked.record)):
                        if giver.standing is not None:
                            taker.offer_lower(giver.standing)
                        if giver.upper is not None and giver.mechanism is not None:
                            taker.offer_upper(giver.upper, giver.mechanism)

    def with_factors(self) -> Iterator[tuple[Case, Factors]]:
        """All that prove something."""
        yield from ((case, ()) for case in (*self.worst.cases, *self.as_given.cases))
        for each in self.design:
            for factors, case in each.cases.items():
                if each.is_real(factors) or case.verdict == "passes":
                    yield case, () if factors == each.first else factors


def make_result(problem: Problem, method: str, status: Status, cases: Cases, account: Account) -> Result:
    """All that the fields prove. It has no warnings or notes yet."""
    if any(case.record.gap < 0 for case, _ in cases.with_factors()):
        raise VerificationError("The two bounds contradict each other, so neither is given. This is a fault in ublim.")
    worst, upper_only = cases.worst, is_upper_only(method, account.gap)
    # From the fields alone, so that a saved result comes out the same.
    for case in worst.cases:
        collapsed = status == "unstable" and case.record.has_collapsed(case.section, upper_only)
        case.status = (
            "unstable" if collapsed else "no_collapse" if case.record.stands_under_anything(case.section) else None
        )
    (lower, upper), section, record, weakest = worst.bounds, worst.failing.section, worst.failing.record, worst.weakest
    finite = status not in ("no_collapse", "unstable")
    shown = shown_mechanism(record, status)
    standing = weakest.record.standing if finite and method != "upper" else None
    given = _as_given(cases)
    mechanism, joints = mechanism_of(section, method, shown)
    sums = _sums(shown, standing)
    if mechanism is not None and shown is not None:
        mechanism = replace(mechanism, yields=find_yields(section, shown))
        if problem.skin is not None:
            sums["mechanism_skin_share"] = skin_share(section, mechanism)
    lower, upper = lower if finite and method != "upper" else None, upper if finite and method != "lower" else None
    # The lower bound holds only if that of every case does.
    bases = {case.record.standing.basis for case in worst.cases if case.record.standing}
    coordinates = [] if record.coordinates is None or not finite else record.coordinates.tolist()
    checks = tuple(
        Check(each.name, each.lower, each.case(each.worst).record.upper, each.verdict, each.worst)
        for each in cases.design
    )
    return Result(
        quantity=section.quantity,
        method=method,
        lower=lower,
        upper=upper,
        lower_proof=None if lower is None else "charged" if "charged" in bases else bases.pop(),
        upper_proof=None if upper is None or shown is None else shown.balance.basis(section),
        run=account,
        status=status,
        **saying(()),
        problem=problem,
        mechanism=mechanism,
        stress=None if standing is None else Stress.of(weakest.section, standing),
        joints=joints,
        free_coordinates=Sums(dict(zip(problem.free_coordinates, coordinates, strict=False))),
        checks=checks,
        history=tuple(worst.steps),
        verification=Sums(sums),
        seconds=record.clock.elapsed,
        proofs=tuple(proof for each in cases.with_factors() for proof in _proofs(*each)),
        as_given=given,
        members=() if standing is None else member_forces(problem, weakest.section, standing.field),
        scenarios=cases.scenarios,
        is_overall=worst.is_overall,
    )


def shown_mechanism(record: Record, status: Status) -> Blocks | Flow | None:
    """That of the upper bound; or, where there is no finite answer, any that collapses under the fixed loads."""
    return (record.early_collapse if status in ("no_collapse", "unstable") else None) or record.mechanism


def _as_given(cases: Cases) -> Verdict | None:
    worst = cases.worst
    if worst.failing.section.quantity != "load_factor":
        return None
    lower, upper = worst.bounds
    if upper is not None and upper < 1:
        return "fails"
    if cases.as_given.cases:
        return cases.as_given.verdict
    unloaded = not worst.failing.section.stress_of(worst.failing.section.fixed)
    return "passes" if unloaded and lower is not None and lower >= 1 else "undecided"


def _proofs(case: Case, load_factors: Factors) -> Iterator[Proof]:
    record = case.record
    if (standing := record.standing) is not None:
        yield Proof(case.name, "lower", standing.factor, standing.whole, load_factors, standing.basis, record.lower)
    roles: dict[Literal["upper", "collapse"], Blocks | Flow | None] = {
        "upper": record.mechanism,
        "collapse": record.early_collapse,
    }
    for role, moving in roles.items():
        if moving is not None:
            basis, bound = moving.balance.basis(case.section), record.upper if role == "upper" else None
            yield Proof(case.name, role, moving.balance.factor, moving.whole, load_factors, basis, bound)


def mechanism_of(
    section: Section, method: str, shown: Blocks | Flow | None
) -> tuple[Mechanism | None, tuple[Joint, ...]]:
    if shown is None:
        return None, ()
    if method == "blocks":
        if isinstance(shown, Blocks):
            return of_slip_lines(section, shown)
        if degree_of(shown.field.coefficients) == 1:
            return of_rigid_flow(section, shown)
    return Mechanism.of(section, shown), ()


def _sums(shown: Blocks | Flow | None, standing: Standing | None) -> dict[str, float]:
    sums = {}
    if shown is not None:
        balance = shown.balance
        total = max(balance.dissipation, abs(balance.fixed_work), abs(balance.multiplied_work))
        sums = {
            "mechanism_strength_divided_by": balance.factor,
            "mechanism_dissipation": balance.dissipation / total,
            "mechanism_fixed_work": balance.fixed_work / total,
            "mechanism_multiplied_work": balance.multiplied_work / total,
            "mechanism_flow_rule_residual": balance.breach / balance.movement,
        }
    if standing is not None:
        sums |= {
            "stress_strength_divided_by": standing.factor,
            "stress_equilibrium_residual": standing.imbalance,
            "stress_yield_residual": standing.overstress,
        }
    return sums
