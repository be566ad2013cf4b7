"""Cohesion as a lognormal random field, sampled on a grid for which the bounds are strict."""

import math
import zlib
from collections.abc import Mapping
from typing import Literal

import numpy as np

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.errors import InputError, suggest
from ublim.problem.problem import Problem
from ublim.problem.table import NonNegative, Positive, Table
from ublim.problem.varying import Variation
from ublim.section.variations import values_at

# Each correlation length gets this many cells, and each side of the material at least so many.
_CELLS_PER_LENGTH, _LEAST_CELLS = 4, 8
# A grid cannot jump, so a step in the mean is spread over this share of the material's height.
_STEP = 1e-5


class RandomField(Table):
    """A lognormal factor on a material's cohesion, with a mean of 1 and the coefficient of variation `cov`.

    `horizontal` and `vertical` are the scales of fluctuation θ of its logarithm. At a distance τ the `correlation`
    is exp(−2τ/θ) if "exponential", and exp(−π (τ/θ)²) if "gaussian".
    """

    cov: NonNegative
    horizontal: Positive
    vertical: Positive
    correlation: Literal["exponential", "gaussian"] = "exponential"


def check_fields(problem: Problem, fields: Mapping[str, RandomField]) -> None:
    if problem.space != "plane":
        raise InputError("a random field varies only in the section. Use plane strain.", ("space",), problem.space)
    used = list(dict.fromkeys(region.material for region in problem.regions))
    for name, field in fields.items():
        if name not in used:
            raise InputError(f"is the material of no region. {suggest(str(name), used)}", ("material",), name)
        if problem.materials[name].cohesion == 0:
            raise InputError("has no cohesion to vary. Choose another.", ("material",), name)
        _mean_on_grid(problem, name, field)


def sample(fields: Mapping[str, RandomField], seed: int, number: int, problem: Problem) -> Problem:
    """One realisation. It depends on the seed, its number and the material's name alone."""
    import gstools

    data = problem.model_dump(exclude_unset=True)
    for name, field in fields.items():
        x, y, mean = _mean_on_grid(problem, name, field)
        kind = gstools.Exponential if field.correlation == "exponential" else gstools.Gaussian
        # GSTools scales both models by the integral of the correlation from 0, which is half of θ.
        model = kind(dim=2, len_scale=[field.horizontal / 2, field.vertical / 2])
        own_seed = int(np.random.SeedSequence([seed, number, zlib.crc32(name.encode())]).generate_state(1)[0])
        normal = gstools.SRF(model, seed=own_seed).structured([x - x[0], y - y[0]])
        variance = math.log1p(field.cov**2)
        values = mean * np.exp(math.sqrt(variance) * normal - variance / 2)
        grid = np.stack([*np.meshgrid(x, y, indexing="ij"), values], axis=-1).reshape(-1, 3)
        data["materials"][name]["cohesion"] = {"grid": grid.tolist()}
    return Problem(**data)


def _mean_on_grid(problem: Problem, name: str, field: RandomField) -> tuple[Floats, Floats, Floats]:
    """The grid has a line at each kink of the mean, so that without variance it gives the mean itself."""
    corners = np.vstack([region.polygon for region in problem.regions if region.material == name])
    low, high, cohesion = corners.min(axis=0), corners.max(axis=0), problem.materials[name].cohesion
    cells = np.maximum(np.ceil(_CELLS_PER_LENGTH * (high - low) / [field.horizontal, field.vertical]), _LEAST_CELLS)
    kinks = [np.empty(0), np.empty(0)]
    if isinstance(cohesion, Variation) and cohesion.grid is not None:
        kinks = [np.unique(each) for each in np.array(cohesion.grid)[:, :2].T]
    elif isinstance(cohesion, Variation) and cohesion.profile is not None:
        levels, counts = np.unique((cohesion.datum or 0) - np.array(cohesion.profile)[:, 0], return_counts=True)
        spread = _STEP * (high - low)[1] / 2
        kinks[1] = np.concatenate([levels[counts == 1], levels[counts > 1] - spread, levels[counts > 1] + spread])
    elif isinstance(cohesion, Variation) and cohesion.minimum is not None and cohesion.gradient:
        kinks[1] = np.array([(cohesion.datum or 0) - (cohesion.minimum - (cohesion.value or 0)) / cohesion.gradient])
    points = math.prod(count + 1 + len(own) for count, own in zip(cells.tolist(), kinks, strict=True))
    if points > limits.FIELD_POINTS:
        reason = (
            f"needs a grid of {points:,.0f} points, and the limit is {limits.FIELD_POINTS:,}. "
            "Give longer correlation lengths, or a smaller model."
        )
        raise InputError(reason, ("material",), name)
    x, y = (_lines(*each) for each in zip(low, high, cells.astype(int), kinks, strict=True))
    mean = values_at(cohesion, np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2))
    return x, y, np.maximum(mean, 0).reshape(len(x), len(y))


def _lines(low: float, high: float, cells: int, kinks: Floats) -> Floats:
    """Without two that differ by rounding alone."""
    near = 0.1 * _STEP * (high - low)
    lines = np.union1d(np.linspace(low, high, cells + 1), kinks[(kinks > low + near) & (kinks < high - near)])
    return np.asarray(lines[np.diff(lines, prepend=-np.inf) > near])
