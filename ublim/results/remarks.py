"""The warnings and notes of a solve. They are recorded with its result, and never derived again."""

from collections.abc import Iterator
from dataclasses import replace

from ublim.notices import of_ground, of_solves
from ublim.notices.notice import CATALOGUE, Notice
from ublim.results.answer_audit import FieldAudit, audit_of_clay
from ublim.results.cautions import of_options, of_status
from ublim.results.comparison import compared
from ublim.results.design_scope import design_notices
from ublim.results.findings import Findings
from ublim.results.outcome import Cases, shown_mechanism
from ublim.results.result import Result, is_upper_only, saying
from ublim.results.surface_failure import SurfaceFailure, worst_layer
from ublim.section.lifts import lift_notices
from ublim.section.section import Section
from ublim.section.shallow import MINOR_HEIGHT


def with_notices(result: Result, cases: Cases, obstacle: str = "") -> Result:
    """The `obstacle` is what kept the solve from an overall answer."""
    problem, worst, account, status = result.problem, cases.worst, result.run, result.status
    case, upper_only = worst.failing, is_upper_only(result.method, account.gap)
    notices = [*case.section.notices, *of_options(problem, result.method, account)]
    # Beside an overall answer, nobody waits for the last digits of the failure at the surface.
    ending = "converged" if result.overall is not None and status in ("stalled", "time_limit") else status
    notices += of_status(problem, ending, worst, cases.as_given, cases.design, upper_only, account)
    if result.mechanism is not None and (shown := shown_mechanism(case.record, status)) is not None:
        upper = None if status in ("no_collapse", "unstable") else worst.bounds[1]
        Findings(problem, case, notices).of_mechanism(result.mechanism, shown, upper, worst.weakest.record.standing)
        if case.name:
            notices.append(of_solves.earthquake_both_ways(case.name))
    notices += _audit(result, cases)
    if account.chose_skin:
        notices.append(of_ground.skin_chosen())
    if result.overall is None:
        notices += [of_ground.no_overall(obstacle)] if obstacle else []
        notices += compared(problem, case.section, result.lower, result.upper, result.mechanism)
        return replace(result, **saying(notices))
    notices = [_with_advice_taken(each) for each in notices]
    failure = result.surface_failure
    assert failure is not None
    notices.append(of_ground.surface_fails_first(failure.kind, failure.start, failure.end, failure.load))
    return replace(result, **saying([*notices, *_passed_over(result, failure, case.section)]))


def _audit(result: Result, cases: Cases) -> Iterator[Notice]:
    """What the answer rests on. The fields of a failure at the surface that is passed over have nothing to add."""
    problem, case, scenarios = result.problem, cases.worst.failing, cases.scenarios
    yield from lift_notices(scenarios.lifts)
    if problem.design is not None and scenarios.design_lifts is not None:
        yield from design_notices(problem.design, scenarios.design_lifts)
    has_bounds = result.lower is not None and result.upper is not None
    yield from audit_of_clay(problem, case.section, result.mechanism if has_bounds else None)
    if has_bounds and result.overall is None and result.mechanism is not None and case.record.standing is not None:
        yield from FieldAudit(problem, case.section, result.mechanism, case.record.standing).notices()


def _passed_over(result: Result, failure: SurfaceFailure, section: Section) -> Iterator[Notice]:
    """What the overall answer leaves out, beyond the one small failure that is named."""
    if result.skin is not None and result.answer.skin is not None:
        yield of_ground.skin_replaced(result.skin.depth, result.answer.skin.depth, result.answer.skin.cohesion or 0)
    height = abs(failure.start[1] - failure.end[1])
    is_below_one = result.quantity == "safety_factor" and (result.upper or 1) < 1
    if height > MINOR_HEIGHT[result.problem.units] and (is_below_one or result.status == "unstable"):
        yield of_ground.face_cannot_stand(failure.start, failure.end)
    if failure.kind == "edge" and result.problem.analysis.divides_soil:
        layer, factor = worst_layer(section, 1, ~section.soils.rigid)
        if layer is not None and factor < (result.answer.upper or 0):
            yield of_ground.face_slides_too(layer.start, layer.end, factor)


def _with_advice_taken(notice: Notice) -> Notice:
    """One that advises a skin says instead that the overall answer has one."""
    return CATALOGUE[notice.code](**{**notice.data, "skin": "overall"}) if of_ground.advises_skin(notice) else notice
