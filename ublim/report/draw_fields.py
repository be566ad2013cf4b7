"""Drawing the fields of finite elements: plastic flow, the deformed shape, and stress."""

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.lines import Line2D
from matplotlib.tri import Triangulation

from ublim.base.arrays import Floats, Ints, barycentric, turn_left
from ublim.base.shapes import as_points
from ublim.report.draw_section import INK, Drawing
from ublim.report.raster import raster
from ublim.results.mechanism import Mechanism
from ublim.results.stress import Stress

# Fades to nothing at the low end, so that the materials show where the soil is rigid.
_SHADES = np.linspace(0, 1, 128)
_FLOW_COLOURS = ListedColormap(np.c_[colormaps["YlOrRd"](0.15 + 0.85 * _SHADES)[:, :3], np.minimum(2.5 * _SHADES, 1)])
FLOW_RANGE = 100
# Across the whole view, and at most in all.
_PIXELS, _MOST_PIXELS = 1500, 500_000
_UTILISATION_STEPS = (0, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 1.000001)
_UTILISATION_COLOURS = ("#eef3f7", "#cfe0ee", "#a9c9e2", "#fbeeb8", "#fbc980", "#f2935c", "#d9534a")
_TENSION, _SLIDING = "#0b5fa5", "#b3261e"


def relative_flow(mechanism: Mechanism) -> tuple[Floats, str] | None:
    """The field that best shows where the soil flows, scaled to about 1, and its name."""
    areas = mechanism.areas
    shearing = mechanism.shear_rates * areas
    # Cohesionless soil dissipates nothing, so there the strain has to stand in.
    loose = shearing[mechanism.dissipation == 0].sum() > 0.01 * shearing.sum()
    field, name = (mechanism.shear_field, "rate of shearing") if loose else (mechanism.dissipation_field, "dissipation")
    if not field.any() or mechanism.is_soil_still:
        return None
    # The point of a fan is all but singular, and must not set the scale.
    means = field.mean(axis=1)
    return field / np.quantile(means, 0.97, weights=np.sqrt(means) * areas, method="inverted_cdf"), name


def draw_flow(drawing: Drawing, mechanism: Mechanism) -> None:
    corners = mechanism.points[mechanism.triangles]
    if mechanism.is_thin_layer:
        drawing.ax.add_collection(
            LineCollection(list(corners[mechanism.shear_rates > 0]), colors=_SLIDING, linewidths=2.5, zorder=5)
        )
        drawing.legend.append((Line2D([], [], color=_SLIDING, linewidth=2.5), "slides in a thin layer"))
        return
    if (found := relative_flow(mechanism)) is None:
        return
    field, name = found
    shown = field.max(axis=1) > 1 / FLOW_RANGE
    box = np.array([corners[shown].min(axis=(0, 1)), corners[shown].max(axis=(0, 1))])
    size = np.ptp(box, axis=0)
    # A small mechanism gets more than the view needs, for those who zoom in.
    pixel = max(min(drawing.span, 3 * size.max()) / _PIXELS, np.sqrt(size.prod() / _MOST_PIXELS))
    values = np.ma.masked_invalid(raster(corners[shown], field[shown], box, pixel))
    scale = ScalarMappable(LogNorm(1 / FLOW_RANGE, 1), _FLOW_COLOURS)
    drawing.ax.imshow(
        scale.to_rgba(values, bytes=True), origin="lower", extent=tuple(box.T.ravel()), interpolation="none", zorder=2.5
    )
    _colour_bar(drawing, scale, f"{name}, relative", [0.01, 0.1, 1])


def draw_stress(drawing: Drawing, stress: Stress) -> None:
    image = drawing.ax.tricontourf(
        Triangulation(stress.points[:, 0], stress.points[:, 1], stress.triangles),
        stress.utilisation,
        levels=_UTILISATION_STEPS,
        colors=_UTILISATION_COLOURS,
        zorder=1,
    )
    _colour_bar(drawing, image, "share of strength used", list(_UTILISATION_STEPS))

    spacing = drawing.span / 45
    low, high = (stress.points.min(axis=0), stress.points.max(axis=0)) if drawing.window is None else drawing.window
    grid = np.stack(np.meshgrid(*map(np.arange, low + spacing / 2, high, [spacing] * 2)), axis=-1).reshape(-1, 2)
    point, triangle = _locate(stress, grid)
    if not len(point):
        return
    nodes = stress.triangles[triangle]
    xx, yy, xy = np.einsum("pc,pcs->sp", barycentric(stress.points[nodes], grid[point]), stress.stresses[nodes])
    angle, radius = np.arctan2(2 * xy, xx - yy) / 2, np.hypot((xx - yy) / 2, xy)
    direction = np.column_stack([np.cos(angle), np.sin(angle)])
    principal = np.concatenate([(xx + yy) / 2 + radius, (xx + yy) / 2 - radius])
    scale = np.quantile(np.abs(principal), 0.97) or 1
    arms = (
        np.vstack([direction, turn_left(direction)])
        * (0.45 * spacing * np.minimum(np.abs(principal) / scale, 1) ** 0.6)[:, None]
    )
    centres = np.tile(grid[point], (2, 1))
    crosses = np.stack([centres - arms, centres + arms], axis=1)
    for chosen, colour, name in ((principal <= 0, INK, "compression"), (principal > 0.01 * scale, _TENSION, "tension")):
        if chosen.any():
            drawing.ax.add_collection(LineCollection(list(crosses[chosen]), colors=colour, linewidths=0.6, zorder=3))
            drawing.legend.append(
                (Line2D([], [], color=colour, marker="+", markersize=9, linewidth=0), f"principal {name}")
            )


def _locate(stress: Stress, points: Floats) -> tuple[Ints, Ints]:
    """The points that are in the soil, and a triangle for each."""
    triangles = np.asarray(shapely.polygons(stress.points[stress.triangles]))
    point, triangle = shapely.STRtree(triangles).query(as_points(points), "intersects")
    point, first = np.unique(point, return_index=True)
    return point, triangle[first]


def _colour_bar(drawing: Drawing, image: ScalarMappable, label: str, ticks: list[float]) -> None:
    if drawing.window is None:
        bar = drawing.ax.figure.colorbar(
            image, cax=drawing.ax.inset_axes((1.015, 0.05, 0.015, 0.9)), ticks=ticks, format="%.2g"
        )
        bar.set_label(label, fontsize=8.5)
        bar.ax.tick_params(labelsize=8)
        bar.minorticks_off()
