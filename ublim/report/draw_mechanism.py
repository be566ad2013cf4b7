"""Drawing a mechanism on a section."""

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.tri import Triangulation

from ublim.base.arrays import NONE, Bools, Floats, Ints, find_pairs, norm, velocity_at
from ublim.base.shapes import as_lines
from ublim.meshing.mesh import sides_of
from ublim.report.draw_section import Drawing
from ublim.report.members.yields import draw_yields
from ublim.results.mechanism import Mechanism
from ublim.section.linework import merge_points
from ublim.section.section import Section

_DISPLACED = "#2f4f6f"
_SLIP_COLOURS = ListedColormap(colormaps["OrRd"](np.linspace(0.5, 1, 64)))
# As shares of the mechanism's typical speed.
_AT_REST, _SHADED, _FASTEST_SHOWN = 0.01, 0.05, 1.5


def moving_extent(mechanism: Mechanism) -> Floats:
    """The corners (2, 2) of the box around all that moves."""
    points = mechanism.points[mechanism.triangles[_moving(mechanism)]].reshape(-1, 2)
    points = np.vstack([points, mechanism.beam_points[norm(mechanism.beam_velocities) > _SHADED]])
    points = points if len(points) else np.vstack([mechanism.slip_lines.reshape(-1, 2), mechanism.points[:1]])
    return np.array([points.min(axis=0), points.max(axis=0)])


def as_shown(velocities: Floats) -> Floats:
    """With the fastest slowed down, as they would leave the picture."""
    return np.asarray(velocities / np.maximum(norm(velocities) / _FASTEST_SHOWN, 1)[:, None])


def borders_of(triangles: Ints) -> Ints:
    """The sides that no two of them share."""
    sides = sides_of(triangles)
    return np.asarray(sides[find_pairs(sides[:, ::-1], sides) == NONE])


def draw_mechanism(drawing: Drawing, mechanism: Mechanism) -> None:
    width, height = np.diff(moving_extent(mechanism), axis=0)[0]
    travel = max(0.04 * np.sqrt(width * height), 0.02 * max(width, height))
    _displaced_blocks(drawing, mechanism, travel)
    _displaced_bodies(drawing, mechanism, travel)
    _slip_lines(drawing, mechanism)
    draw_yields(drawing, mechanism.yields)


def _opacity(jumps: Floats) -> Floats:
    return np.minimum(jumps / 0.15, 1) ** 0.6


def _moving(mechanism: Mechanism) -> Bools:
    """The triangles of the pieces that move."""
    speeds = np.zeros(mechanism.pieces.max() + 1)
    np.maximum.at(speeds, mechanism.pieces, norm(mechanism.velocities)[mechanism.triangles].max(axis=1))
    return np.asarray(speeds[mechanism.pieces] > _AT_REST)


def _displaced_blocks(drawing: Drawing, mechanism: Mechanism, travel: float) -> None:
    displaced = mechanism.points + travel * as_shown(mechanism.velocities)
    triangles, rigid = mechanism.triangles[_moving(mechanism)], not mechanism.shear_rates.any()
    borders = borders_of(triangles)
    if rigid:
        # As one path, or the seams between triangles would show.
        fill = Path.make_compound_path_from_polys(displaced[triangles])
        drawing.ax.add_artist(PathPatch(fill, facecolor=(_DISPLACED, 0.16), linewidth=0, zorder=2))
    elif len(triangles):
        # Up to a contour of the speed, as whole elements would leave a ragged edge.
        moved = Triangulation(displaced[:, 0], displaced[:, 1], triangles)
        drawing.ax.tricontourf(
            moved, norm(mechanism.velocities), [_SHADED, np.inf], colors=[(_DISPLACED, 0.16)], zorder=2
        )
    drawing.ax.update_datalim(displaced)
    # A border fades as the pieces on either side of it move alike.
    place = merge_points(drawing.section.frame.to_local(mechanism.points))[1]
    beyond = find_pairs(place[borders[:, ::-1]], place[borders])
    velocities = mechanism.velocities[borders].mean(axis=1)
    jumps = norm(velocities - np.where(beyond[:, None] == NONE, 0, velocities[beyond]))
    if not rigid:
        # Small jumps between elements, or to the soil at rest, would only hide the flow.
        jumps[(beyond != NONE) | (jumps < _SHADED)] = 0
    colours = to_rgba_array(_DISPLACED, _opacity(jumps) if len(jumps) else 1)
    drawing.ax.add_collection(
        LineCollection(list(displaced[borders]), colors=colours, linewidths=0.4 if rigid else 0.8, zorder=3)
    )
    patch = Patch(facecolor=(_DISPLACED, 0.16), edgecolor=_DISPLACED, linewidth=0.5)
    drawing.legend.append((patch, f"{'displaced blocks' if rigid else 'deformed shape'} (not to scale)"))


def moving_members(section: Section, mechanism: Mechanism) -> list[tuple[Floats, Floats]]:
    """The outline of each body, and then the line of each wall and pile, with its velocities."""
    found = []
    for number, motion in enumerate(mechanism.body_velocities):
        points, centre = map(section.frame.to_user, (section.bodies.outlines[number], section.bodies.centres[number]))
        found.append((points, velocity_at(motion, points - centre)))
    beams = (mechanism.beams == each for each in np.unique(mechanism.beams))
    return found + [(mechanism.beam_points[own], mechanism.beam_velocities[own]) for own in beams]


def _displaced_bodies(drawing: Drawing, mechanism: Mechanism, travel: float) -> None:
    for points, velocities in moving_members(drawing.section, mechanism):
        moved = points + travel * velocities / max(norm(velocities).max() / (2 * _FASTEST_SHOWN), 1)
        drawing.ax.plot(*moved.T, color=_DISPLACED, linewidth=1.2, zorder=5)


def _slip_lines(drawing: Drawing, mechanism: Mechanism) -> None:
    lines = mechanism.slip_lines
    if not (mechanism.slip_speeds > _AT_REST).any():
        return
    lengths = shapely.length(as_lines(lines))
    intensity = mechanism.slip_dissipation / np.maximum(lengths, 1e-6 * lengths.max())
    # One very short line must not make all the others look faint.
    greatest = np.quantile(intensity, 0.98, weights=lengths, method="inverted_cdf")
    share = np.minimum(intensity / greatest, 1) if greatest > 0 else np.zeros(len(lines))
    if mechanism.shear_rates.any():
        # Beside plastic flow, a jump is only as important as its part in the whole.
        lines = lines[:, [0, -1]]
        share *= np.minimum(mechanism.slip_speeds, 1)
    order = np.argsort(share)
    drawing.ax.add_collection(
        LineCollection(
            list(lines[order]),
            colors=_SLIP_COLOURS(share[order], alpha=_opacity(mechanism.slip_speeds[order])),
            # Cohesionless soil dissipates nothing, yet its main slip lines must show.
            linewidths=0.45 + np.maximum(2.2 * share, 0.6 * np.minimum(mechanism.slip_speeds, 1))[order],
            capstyle="round",
            zorder=5,
        )
    )
    drawing.legend.append((Line2D([], [], color=_SLIP_COLOURS(0.9), linewidth=2), "slip lines, wider with dissipation"))
