"""A mechanism in three dimensions: a view of the model cut at its middle plane, a plan, and a section along z."""

import textwrap

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba
from matplotlib.figure import Figure

from ublim.base.arrays import Floats
from ublim.meshing.solid import FACES
from ublim.report.draw_section import INK, quiet_axes
from ublim.report.text import plain, units_of
from ublim.report.words import headline
from ublim.results.result import Result
from ublim.results.solid import SolidField
from ublim.verify.fields import solid_degree
from ublim.verify.solid.polynomials import basis

_SOIL, _BODY, _AT_REST = "#ecdcb4", "#4a4a4a", "#9c8a62"
_SPEEDS = ScalarMappable(
    Normalize(0, 1.2), LinearSegmentedColormap.from_list("", [_SOIL, *colormaps["YlOrRd"](np.linspace(0.3, 1, 6))])
)
# Each face is drawn as the square of so many triangles, and a section has so many pixels across.
_STEPS, _PIXELS = 8, 360
# As shares of the typical speed: soil that moves, and the fastest that is shown as it is.
_MOVING, _FASTEST = 0.05, 1.5
# In radians: how far the eye is turned from looking along z, and raised.
_TURN, _RAISED = 0.6, 0.45


def solid_figure(result: Result) -> Figure:
    assert result.mechanism is not None
    assert result.mechanism.solid is not None
    field, unit = result.mechanism.solid, units_of(result.problem)["length"]
    points, values = field.at_ten_points()
    speeds = np.linalg.norm(values["velocity"], axis=2)
    moving = points[speeds >= min(_MOVING, speeds.max())]
    reach = 0.25 * float(np.ptp(moving, axis=0).max())
    low = np.maximum(moving.min(axis=0) - reach, points.min(axis=(0, 1)))
    high = np.minimum(moving.max(axis=0) + reach, points.max(axis=(0, 1)))

    figure = Figure(figsize=(9.6, 9), layout="constrained")
    figure.get_layout_engine().set(w_pad=0.25)  # type: ignore[union-attr,call-arg]
    axes = figure.subplot_mosaic("vv;ps", height_ratios=[1.35, 1])
    title = [*textwrap.wrap(plain(result.problem.title), 95, max_lines=3), headline(result)]
    figure.suptitle("\n".join(title), x=0.01, ha="left", fontsize=11, color=INK, parse_math=False)
    _view(axes["v"], field, low, high)
    _plan(axes["p"], field)
    x = float(np.average(points[..., 0], weights=speeds * _volumes(field)[:, None] + 1e-30))
    _section(axes["s"], field, x, np.array([low, high]))
    axes["v"].set_title("The half behind the middle plane, deformed (not to scale)", loc="left", fontsize=9.5)
    axes["p"].set(xlim=(low[0], high[0]), ylim=(-high[2], high[2]), xlabel=f"x ({unit})", ylabel=f"z ({unit})")
    axes["s"].set(xlabel=f"z ({unit})", ylabel=f"y ({unit})")
    for key, name in (("p", "Plan"), ("s", f"Section at x = {round(x, 2 - int(np.log10(4 * reach or 1))) + 0:g}")):
        axes[key].set_title(name, loc="left", fontsize=9.5)
        axes[key].set_aspect("equal")
        quiet_axes(axes[key])
    bar = figure.colorbar(_SPEEDS, ax=axes["v"], shrink=0.7, aspect=30, ticks=[0, 0.5, 1], extend="max")
    bar.set_label("speed, relative; bodies are grey", fontsize=8.5)
    return figure


def _volumes(field: SolidField) -> Floats:
    return np.asarray(np.abs(np.linalg.det(field.corners[:, 1:] - field.corners[:, :1])))


def _facets(field: SolidField) -> tuple[Floats, Floats, Floats, Floats]:
    """Small triangles of the outline: their corners (k, 3, 3), the velocities there, their normals and colours."""
    upright = [[(i, j), (i + 1, j), (i, j + 1)] for i in range(_STEPS) for j in range(_STEPS - i)]
    inverted = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i in range(_STEPS) for j in range(_STEPS - i - 1)]
    shares = np.reshape(upright + inverted, (-1, 2)) / _STEPS
    own, face = np.nonzero(field.outer)
    weights = (np.column_stack([shares, 1 - shares.sum(axis=1)]) @ np.eye(4)[FACES])[face]
    coefficients = field.coefficients["velocity"][own]
    terms = basis(solid_degree(coefficients), weights.reshape(-1, 4)).reshape(len(own), len(shares), -1)
    corners, velocities = (weights @ field.corners[own]).reshape(-1, 3, 3), (terms @ coefficients).reshape(-1, 3, 3)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    away = corners[:, 0] - np.repeat(field.corners[own, face], _STEPS**2, axis=0)
    normals *= (np.sign((normals * away).sum(axis=1)) / np.linalg.norm(normals, axis=1))[:, None]
    colours = _SPEEDS.to_rgba(np.linalg.norm(velocities, axis=2).mean(axis=1))
    colours[np.repeat(field.covered[own, face], _STEPS**2)] = to_rgba(_BODY)
    return corners, velocities, normals, colours


def _paint(ax: Axes, corners: Floats, colours: Floats, nearness: Floats) -> None:
    order = np.argsort(nearness)
    ax.add_collection(
        PolyCollection(list(corners[order]), facecolors=colours[order], edgecolors=colours[order], linewidths=0.3)
    )


def _view(ax: Axes, field: SolidField, low: Floats, high: Floats) -> None:
    corners, velocities, normals, colours = _facets(field)
    speeds = np.linalg.norm(velocities, axis=2, keepdims=True)
    moved = corners + 0.025 * float((high - low).max()) * velocities / np.maximum(speeds / _FASTEST, 1)
    # From the side that the moving ground faces.
    turn = -_TURN if normals[:, 0] @ speeds.mean(axis=(1, 2)) < 0 else _TURN
    eye = np.array([np.sin(turn) * np.cos(_RAISED), np.sin(_RAISED), -np.cos(turn) * np.cos(_RAISED)])
    right = np.array([np.cos(turn), 0, np.sin(turn)])
    page = np.column_stack([right, np.cross(right, eye)])
    seen = normals @ eye > 0
    colours[:, :3] *= (0.8 + 0.2 * normals[:, 1] + 0.06 * np.abs(normals[:, 2]))[:, None]
    # The ground at rest shows through wherever the soil has parted.
    _paint(ax, corners[seen] @ page, np.tile(to_rgba(_AT_REST), (seen.sum(), 1)), np.zeros(seen.sum()))
    _paint(ax, moved[seen] @ page, colours[seen].clip(0, 1), moved[seen].mean(axis=1) @ eye)
    box = np.stack(np.meshgrid(*np.transpose([low, high])), axis=-1).reshape(-1, 3) @ page
    ax.set(xlim=(box[:, 0].min(), box[:, 0].max()), ylim=(box[:, 1].min(), box[:, 1].max()), aspect="equal")
    ax.set_axis_off()


def _plan(ax: Axes, field: SolidField) -> None:
    corners, _, normals, colours = _facets(field)
    upwards = normals[:, 1] > 1e-6
    for side in (1, -1):
        _paint(ax, corners[upwards][..., ::2] * [1, side], colours[upwards], corners[upwards, :, 1].mean(axis=1))


def _section(ax: Axes, field: SolidField, x: float, box: Floats) -> None:
    (_, bottom, _), (_, top, end) = box
    y, z = np.linspace(bottom, top, _PIXELS // 2), np.linspace(1e-6 * end, end * (1 - 1e-6), _PIXELS // 2)
    grid = np.stack(np.meshgrid([1.0], [x], y, z, indexing="ij"), axis=-1)[0, 0]
    speeds, coefficients = np.full(grid.shape[:2], np.nan), field.coefficients["velocity"]
    inverses = np.linalg.inv(np.dstack([np.ones(field.corners.shape[:2]), field.corners]))
    for own in np.flatnonzero((field.corners[..., 0].min(axis=1) <= x) & (field.corners[..., 0].max(axis=1) >= x)):
        weights = grid @ inverses[own]
        inside = weights.min(axis=2) > -1e-9
        speeds[inside] = np.linalg.norm(basis(solid_degree(coefficients), weights[inside]) @ coefficients[own], axis=1)
    whole = np.ma.masked_invalid(np.hstack([speeds[:, ::-1], speeds]))
    ax.imshow(_SPEEDS.to_rgba(whole), origin="lower", extent=(-end, end, bottom, top))
