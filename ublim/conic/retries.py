"""Which solver to call, with what settings, and what to try when it fails."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ublim.base.clock import Clock
from ublim.conic import workers
from ublim.conic.program import Attempt, Program, Solution

# Rows from which the supernodal factorisation is the quicker.
_LARGE = 40_000
# A first-order method may never reach the accuracy that verification needs. If it is chosen, it has all the time.
_LAST_RESORT_SECONDS = 3
_CLARABEL: dict[str, object] = {"direct_solve_method": "faer", "max_threads": 1}
_ROUGH = {"iterative_refinement_enable": False, "tol_gap_rel": 1e-6, "tol_gap_abs": 1e-7, "tol_feas": 1e-7}
# For a factorisation that breaks down, as it does beside soil with next to no strength.
_DAMPED: dict[str, object] = {"static_regularization_constant": 1e-7}
_EXACT_SIMPLEX: dict[str, object] = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


@dataclass(frozen=True)
class Solver:
    """The user's choice of cvxpy solver, or `None` for ours, and the clock that it runs against.

    `failures` gathers what was wrong with the user's choice, whenever another's solution was taken in its place.
    """

    name: str | None
    clock: Clock
    failures: list[str] = field(default_factory=list)

    def for_prices(self, program: Program) -> Solution:
        """Solve a linear program for well-centred multipliers, which an interior-point method gives."""
        attempts = [Attempt("CLARABEL", _CLARABEL | _ROUGH), Attempt("CLARABEL", _CLARABEL), Attempt("HIGHS")]
        for solution in self._solutions(program, attempts):
            if solution.status != "failed":
                break
        return solution

    def for_vertex(self, program: Program) -> Iterator[Solution]:
        """Solutions of a linear program to try in turn. The first is a vertex, with few multipliers in use."""
        # The simplex method may cycle over its last digits, also when it only tidies up.
        exact = _EXACT_SIMPLEX | {"simplex_iteration_limit": 10 * sum(program.matrix.shape) + 1000}
        attempts = [
            # An interior point and a crossover: on these degenerate programs the simplex method can stall for long.
            Attempt("HIGHS", exact | {"highs_options": {"solver": "ipm"}}, dual=True),
            Attempt("HIGHS", exact),
            Attempt("CLARABEL", _CLARABEL | {"tol_gap_rel": 1e-10, "tol_gap_abs": 1e-10, "tol_feas": 1e-11}),
        ]
        return (each for each in self._solutions(program, attempts) if each.status == "solved")

    def for_cones(self, program: Program, weight: float, slack: float = 0, residual: float = 0) -> Iterator[Solution]:
        """Solutions of a cone program to try in turn: the quickest means first, then ever more careful ones.

        The first may stop short of the optimum by the share `slack`, which costs its bound no more than that, and
        leave this `residual` in its equations and cones.
        """
        quick = {"iterative_refinement_enable": False, "tol_gap_rel": max(slack, 1e-8), "tol_feas": max(residual, 1e-8)}
        # The many linear rows of a curved envelope make tiny supernodes, which can take five times as long.
        is_large = program.matrix.shape[0] > max(_LARGE, 3 * program.nonnegatives)
        own: dict[str, object] = _CLARABEL if is_large else {"direct_solve_method": "qdldl"}
        if program.matrices:
            own = _CLARABEL | {"chordal_decomposition_enable": False}
        # SCS gains its last digits slowly, and a repair can often do without them.
        if self.name == "SCS":
            first_order = [Attempt("SCS", {"eps_abs": each, "eps_rel": each}) for each in (1e-6, 1e-8)]
        else:
            first_order = [Attempt("SCS", {"eps_abs": 1e-8, "eps_rel": 1e-8, "time_limit_secs": _LAST_RESORT_SECONDS})]
        attempts = [
            Attempt("CLARABEL", own | quick, weight=weight),
            Attempt("CLARABEL", own | quick | _DAMPED, weight=weight, after_failure=True),
            Attempt("CLARABEL", own),
            Attempt("CLARABEL", own, dual=True, weight=weight),
            Attempt("CLARABEL", own | _DAMPED | {"equilibrate_enable": False}),
            *first_order,
        ]
        return self._solutions(program, attempts)

    def _solutions(self, program: Program, attempts: list[Attempt]) -> Iterator[Solution]:
        if self.name is not None:
            own = [attempt for attempt in attempts if attempt.solver == self.name] or [Attempt(self.name)]
            attempts = own + [attempt for attempt in attempts if attempt.solver != self.name]
        failure, has_failed = "", False
        for attempt in attempts:
            if attempt.after_failure and not has_failed:
                continue
            solution = workers.solve(program, attempt, self.clock)
            has_failed = solution.status == "failed"
            if attempt.solver == self.name:
                failure = "gave a solution that could not be used" if solution.status == "solved" else "failed"
                failure += f" ({solution.reason})" * bool(solution.reason)
            elif failure and solution.status == "solved":
                self.failures.append(failure)
            yield solution
