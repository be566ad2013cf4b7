"""From a solver's nearly feasible point to one that keeps to its program but for rounding.

The point is projected onto the equations. If the program was solved with a margin, that leaves it inside the cones. A
cone that it still leaves has no room, as at an apex; the point is then pinned to that cone and projected again.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack
from scipy.sparse.linalg import splu

from ublim.base.arrays import Bools, Floats, norm
from ublim.conic.program import Program

# The equations may depend on one another, so their products are given this much more on the diagonal.
_REGULARISATION = 1e-13
_MOST_REFINEMENTS, _MOST_PASSES = 8, 5
# Of the largest unknown: what rounding leaves, and the furthest that a repair may move any.
_ROUNDING, _FURTHEST = 2e-15, 1e-3
# A point is at an apex if it is no further from it than this many times the worst breach.
_APEX = 30


def projected(program: Program, unknowns: Floats) -> Floats:
    """Onto the equations alone."""
    size, equations = float(np.abs(unknowns).max(initial=0)), slice(program.zeros)
    point = _projected(program.matrix[equations], program.offset[equations], unknowns, _ROUNDING * size)
    return point if np.abs(point - unknowns).max(initial=0) <= _FURTHEST * size else unknowns


def repaired(program: Program, unknowns: Floats, held: int) -> Floats:
    """Onto the equations and into the cones. The first `held` unknowns stay as they are.

    Matrices are left out: they only tie a stress to the limits, which have room.
    """
    kept = slice(program.first_matrix)
    program = replace(program, matrix=program.matrix[kept], offset=program.offset[kept], matrices=0)
    matrix = program.matrix[:, held:]
    offset, start = program.offset + program.matrix[:, :held] @ unknowns[:held], unknowns[held:]
    size, first_cone = float(np.abs(start).max(initial=0)), program.zeros + program.nonnegatives
    zero = np.arange(len(offset)) < program.zeros
    best, least = start, _worst(program, matrix @ start + offset, zero)
    # Each pin along a cone's side is a row that takes the slack there.
    pins, point = csr_array((0, len(offset))), start
    for _ in range(_MOST_PASSES):
        rows = vstack([eye_array(len(offset), format="csr")[zero], pins])
        point = _projected(csr_array(rows @ matrix), rows @ offset, point, _ROUNDING * size)
        slack = matrix @ point + offset
        if not np.abs(point - start).max() <= _FURTHEST * size:
            break
        if (worst := _worst(program, slack, zero)) < least:
            best, least = point, worst
        cones = slack[first_cone:].reshape(-1, 3)
        breach = norm(cones[:, 1:]) - cones[:, 0]
        negative = ~zero[:first_cone] & (slack[:first_cone] < -_ROUNDING * size)
        outside = ~zero[first_cone::3] & (breach > _ROUNDING * size)
        if not negative.any() and not outside.any():
            break
        apex = outside & (norm(cones[:, 1:]) < _APEX * breach.max(initial=0))
        zero |= np.append(negative, np.repeat(apex, 3))
        side = np.flatnonzero(outside & ~apex)
        normals = np.column_stack([np.ones(len(side)), -cones[side, 1:] / norm(cones[side, 1:])[:, None]])
        places = np.repeat(np.arange(len(side)), 3), (first_cone + 3 * side[:, None] + np.arange(3)).ravel()
        pins = csr_array(vstack([pins, csr_array((normals.ravel(), places), shape=(len(side), len(offset)))]))
    return np.append(unknowns[:held], best)


def _worst(program: Program, slack: Floats, zero: Bools) -> float:
    first_cone = program.zeros + program.nonnegatives
    cones = slack[first_cone:].reshape(-1, 3)
    parts = np.abs(slack[zero]), -slack[program.zeros : first_cone], norm(cones[:, 1:]) - cones[:, 0]
    return float(max(each.max(initial=0) for each in parts))


def _projected(matrix: csr_array, offset: Floats, point: Floats, tolerance: float) -> Floats:
    """The nearest point at which `matrix @ point + offset` vanishes."""
    lengths = np.sqrt((matrix * matrix).sum(axis=1))
    used = np.flatnonzero(lengths > 0)
    if not len(used):
        return point
    matrix, offset = csr_array(diags_array(1 / lengths[used]) @ matrix[used]), offset[used] / lengths[used]
    products = (matrix @ matrix.T + _REGULARISATION * eye_array(len(used))).tocsc()
    try:
        # With SuperLU's usual relaxed supernodes this takes twenty times as long.
        factors = splu(
            products,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=4,
            options={"SymmetricMode": True},
        )
    except RuntimeError:
        return point
    before = np.inf
    for _ in range(_MOST_REFINEMENTS):
        residual = matrix @ point + offset
        if (size := np.abs(residual).max()) < tolerance / 10 or size > 0.7 * before:
            break
        point, before = point - matrix.T @ factors.solve(residual), size
    return point
