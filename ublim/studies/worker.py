"""What a worker does with a job, on this machine or in a cluster."""

import pickle
import time

from ublim.errors import UblimError
from ublim.notices import of_solves
from ublim.notices.notice import has
from ublim.results.result import Result
from ublim.solving.solve import solve
from ublim.studies.run import Job, Run
from ublim.verify.record import Verdict


def perform(pickled: bytes) -> Run:
    """Solve on one core. Whatever goes wrong becomes the reason of a failed run, which the caller gives its values."""
    start = time.monotonic()
    try:
        job: Job = pickle.loads(pickled)
        result = solve(job.vary(job.problem) if job.vary else job.problem, cores=1, **job.options)
    except Exception as error:  # the user's own functions may raise anything
        reason = str(error) if isinstance(error, UblimError) else f"{type(error).__name__}: {error}"
        return Run({}, "failed", seconds=time.monotonic() - start, reason=reason)
    return _run_of(result, time.monotonic() - start, is_sample=job.vary is not None)


def _run_of(result: Result, seconds: float, is_sample: bool) -> Run:
    answer = result.answer
    unbounded = answer.lower is None and answer.upper is None and answer.status in ("time_limit", "stalled")
    moving = result.mechanism is not None and result.upper is not None
    return Run(
        values={},
        status=result.status,
        lower=result.lower,
        upper=result.upper,
        verdict=_against_one(result) if is_sample else result.verdict,
        seconds=seconds,
        reason="No bound could be verified." * unbounded,
        warnings=result.warnings,
        body_velocities=tuple(map(tuple, result.mechanism.body_velocities.tolist()))
        if result.mechanism and moving
        else (),
        overall=None if result.overall is None else _run_of(result.overall, seconds, is_sample),
        skin=result.skin.model_dump(exclude_none=True) if result.is_overall and result.skin else None,
    )


def _against_one(result: Result) -> Verdict:
    collapsed = result.status == "unstable" and not has(result.notices, of_solves.may_stand)
    if result.as_given in ("passes", "fails"):
        return result.as_given
    if collapsed or (result.upper is not None and result.upper < 1):
        return "fails"
    # Where the multiplied loads hold the ground up, that it stands under more of them does not show that it does now.
    stands = result.status == "no_collapse" or (result.lower is not None and result.lower >= 1)
    return "passes" if stands and result.as_given is None else "undecided"
