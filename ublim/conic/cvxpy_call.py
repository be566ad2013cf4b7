"""The only place that imports cvxpy."""

import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import cvxpy
import numpy as np
from scipy.sparse import eye_array, kron

from ublim.base.arrays import Floats
from ublim.conic.program import Attempt, Program, Solution

# From the six parts of a symmetric matrix to its nine entries.
_ENTRIES = (np.eye(6) / np.sqrt([1, 1, 1, 2, 2, 2]))[[0, 3, 5, 3, 1, 4, 5, 4, 2]]


def solve_program(program: Program, attempt: Attempt) -> Solution:
    """Solve the program, or its dual, and give both sets of unknowns either way."""
    program = replace(program, cost=program.cost * attempt.weight)
    if attempt.dual:
        multipliers = cvxpy.Variable(len(program.offset))
        balance = program.matrix.T @ multipliers == program.cost
        cones = _cones(program, lambda rows: multipliers[rows], with_zeros=False)
        problem = cvxpy.Problem(cvxpy.Minimize(program.offset @ multipliers), [balance, *cones])
    else:
        unknowns = cvxpy.Variable(len(program.cost))
        cones = _cones(program, lambda rows: program.matrix[rows] @ unknowns + program.offset[rows], with_zeros=True)
        problem = cvxpy.Problem(cvxpy.Minimize(program.cost @ unknowns), cones)
    try:
        status = _run(problem, attempt, program.matrices > 0)
    except Exception as error:  # each solver has errors of its own, as MOSEK has for a missing licence
        return Solution("failed", np.empty(0), np.empty(0), " ".join(str(error).split())[:200])
    if status != "solved":
        return Solution(status, np.empty(0), np.empty(0))
    if attempt.dual:
        return Solution(status, np.ravel(balance.dual_value), multipliers.value / attempt.weight)
    return Solution(status, unknowns.value, np.concatenate([_multipliers(cone) for cone in cones]) / attempt.weight)


def _cones(program: Program, expression: Any, with_zeros: bool) -> list[Any]:
    """One vectorised constraint for each kind of cone: cvxpy compiles that many times faster."""
    zeros, linear = program.zeros, program.zeros + program.nonnegatives
    cones = []
    if zeros and with_zeros:
        cones.append(expression(slice(0, zeros)) == 0)
    if linear > zeros:
        cones.append(expression(slice(zeros, linear)) >= 0)
    if program.first_matrix > linear:
        radius, first, second = (expression(slice(linear + part, program.first_matrix, 3)) for part in range(3))
        cones.append(cvxpy.SOC(radius, cvxpy.vstack([first, second]), axis=0))
    if program.matrices:
        entries = kron(eye_array(program.matrices), _ENTRIES, format="csr") @ expression(
            slice(program.first_matrix, None)
        )
        cones.append(cvxpy.PSD(cvxpy.reshape(entries, (program.matrices, 3, 3), order="C")))
    return cones


def _multipliers(cone: Any) -> Floats:
    if isinstance(cone, cvxpy.SOC):
        radius, pair = cone.dual_value
        return np.column_stack([np.ravel(radius), np.reshape(pair, (2, -1)).T]).ravel()
    if isinstance(cone, cvxpy.PSD):
        return np.asarray(np.reshape(cone.dual_value, (-1, 9)) @ _ENTRIES).ravel()
    values: Floats = np.ravel(cone.dual_value)
    return -values if isinstance(cone, cvxpy.constraints.Equality) else values


def _run(problem: Any, attempt: Attempt, has_matrices: bool) -> Literal["solved", "infeasible", "unbounded", "failed"]:
    with warnings.catch_warnings():
        # cvxpy warns of inaccurate answers, but every answer is verified anyway.
        warnings.simplefilter("ignore")
        problem.solve(
            solver=attempt.solver, canon_backend=cvxpy.SCIPY_CANON_BACKEND if has_matrices else None, **attempt.options
        )
    if problem.status.startswith(("infeasible", "unbounded")) and "_or_" not in problem.status:
        return "infeasible" if problem.status.startswith("infeasible") != attempt.dual else "unbounded"
    # When these are cut short they may be nowhere near, and would only mislead the search.
    if attempt.solver in ("SCS", "HIGHS") and problem.status != "optimal":
        return "failed"
    values = [variable.value for variable in problem.variables()]
    return "solved" if all(value is not None and np.isfinite(value).all() for value in values) else "failed"


def usable_solvers(with_cones: bool) -> list[str]:
    """The installed solvers for which cvxpy can compile a linear program, or a cone program."""
    unknowns = cvxpy.Variable(3)
    constraints = [unknowns >= 1, *([cvxpy.SOC(unknowns[0], unknowns[1:])] if with_cones else [])]
    usable = []
    for name in cvxpy.installed_solvers():
        with suppress(Exception):
            cvxpy.Problem(cvxpy.Minimize(unknowns[0]), constraints).get_problem_data(name)
            usable.append(name)
    return usable
