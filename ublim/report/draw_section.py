"""Drawing what the engineer described: materials, supports and loads."""

from dataclasses import dataclass, field
from itertools import cycle

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch, PathPatch
from matplotlib.path import Path
from matplotlib.typing import LineStyleType

from ublim.base.arrays import NONE, Floats, Ints, norm, turn_left
from ublim.base.shapes import as_lines, as_pieces
from ublim.problem.materials import Material
from ublim.problem.problem import Load, Problem
from ublim.report.text import plain, units_of
from ublim.section.section import Section

INK = "#222222"
MULTIPLIED, FIXED = "#0b5fa5", "#555555"
_SOILS = ("#ecdcb4", "#c9d8b6", "#d9c2ae", "#c3d3df", "#e4cdd6", "#d4d0c4", "#f0e9a8", "#b9d6cf", "#d2c8e3", "#e9c9a0")


def soil_colours(problem: Problem) -> dict[str, str]:
    return dict(zip(problem.materials, cycle(_SOILS)))


@dataclass
class Drawing:
    """A section on some axes, whole or within a `window`. Symbols are sized by the view's `span`."""

    ax: Axes
    problem: Problem
    section: Section
    span: float
    window: Floats | None
    legend: list[tuple[Artist, str]] = field(default_factory=list)

    @property
    def units(self) -> dict[str, str]:
        return units_of(self.problem)

    @property
    def ends(self) -> Floats:
        return self.section.frame.to_user(self.section.ends)

    def path(self, areas: object) -> Path:
        """Of polygons in the section's units."""
        rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(np.asarray(areas))))
        return Path.make_compound_path(
            *(Path(self.section.frame.to_user(shapely.get_coordinates(each))) for each in rings)
        )

    def lines(
        self, lines: list[Floats], colour: str, width: float, label: str, style: LineStyleType = "-", zorder: float = 6
    ) -> None:
        self.ax.add_collection(LineCollection(lines, colors=colour, linewidths=width, linestyles=style, zorder=zorder))
        self.legend.append((Line2D([], [], color=colour, linewidth=width, linestyle=style), label))

    def materials(self) -> None:
        section, units = self.section, self.units
        for name, colour in soil_colours(self.problem).items():
            zones = [zone for zone, own in zip(section.zones, section.soils.names, strict=True) if own == name]
            if not zones:
                continue
            self.ax.add_patch(PathPatch(self.path(zones), facecolor=colour, linewidth=0, zorder=1))
            label = f"{plain(name)}: {', '.join(_properties(self.problem.materials[name], units))}"
            self.legend.append((Patch(facecolor=colour, edgecolor=INK, linewidth=0.5), label))

    def outline(self) -> None:
        # Cuts that only help the mesh have the same material on both sides.
        names = np.array([*self.section.soils.names, None])[self.section.sides]
        drawn = names[:, 0] != names[:, 1]
        widths = np.where(self.section.sides[drawn, 1] == NONE, 0.9, 0.45)
        self.ax.add_collection(LineCollection(list(self.ends[drawn]), colors=INK, linewidths=widths, zorder=4))

    def supports(self) -> None:
        supports, size = self.section.supports, self.span / 75
        for rough, label in ((1, "fixed support"), (0, "roller support")):
            faces = supports.faces.take((supports.rough == rough) & ~self.section.frame.on_axis(supports.faces.ends))
            if not len(faces.body):
                continue
            ends = self.section.frame.to_user(faces.ends)
            face, share = spaced(ends, size * (1 if rough else 1.6))
            points, outwards = ends[face, 0] + share[:, None] * (ends[face, 1] - ends[face, 0]), faces.outwards[face]
            tangents = turn_left(outwards)
            if rough:
                ticks = np.stack([points, points + 0.8 * size * (outwards - 0.7 * tangents)], axis=1)
                self.ax.add_collection(LineCollection(list(ticks), colors=INK, linewidths=0.6, zorder=4))
                self.legend.append((Patch(facecolor="none", edgecolor=INK, hatch="/////", linewidth=0), label))
            else:
                x, y = (points + 0.45 * size * outwards).T
                rollers = self.ax.plot(x, y, "o", markersize=4.5, color=INK, fillstyle="none", markeredgewidth=0.7)
                self.legend.append((rollers[0], label))

    def axis(self) -> None:
        """Or what else tells that the strain is not plane."""
        if (extrusion := self.problem.extrusion) is not None:
            label = f"the middle plane of a model{self.long(extrusion.length)}, with {extrusion.ends} ends"
            self.legend.append((Line2D([], [], linewidth=0), label))
        if self.section.space == "axisymmetric":
            levels = np.sort(self.ends[..., 1], axis=None)[[0, -1]] + np.array([-1, 2]) * self.span / 30
            near = bool(self.ends[..., 0].min() < self.section.frame.length)
            (line,) = self.ax.plot(
                [0, 0] * near, levels[: 2 * near], color=INK, linewidth=0.9, dashes=(12, 3, 2, 3), zorder=7
            )
            self.legend.append((line, "axis" if near else "the axis is out of view, at x = 0"))

    def loads(self) -> None:
        for load, source in zip(self.problem.loads, self.section.sources, strict=False):
            multiplied = source.multiplied
            colour = MULTIPLIED if multiplied else FIXED
            sizes = self.on_body(load, colour) if source.line is None else self._on_line(load, source.line, colour)
            label = f"{plain(load.name or 'load')}: {', '.join(sizes)}{' × load factor' if multiplied else ''}"
            self.legend.append((arrow_head(colour), label + "," * bool(load.length) + self.long(load.length)))

    def long(self, length: float | None) -> str:
        return "" if length is None else f" {length:g} {self.units['length']} long"

    @property
    def thickness(self) -> float:
        return self.span / 90

    def _on_line(self, load: Load, along_ground: Floats, colour: str) -> list[str]:
        def traction(each: Load) -> Floats:
            return np.array(each.force) / each.width if each.width else np.array(each.traction or (0.0, 0.0))

        def largest(each: Load) -> float:
            return float(np.abs(each.pressure or 0).max() + np.hypot(*traction(each)))

        line = shapely.LineString(self.section.frame.to_user(along_ground))
        shares = np.linspace(0, 1, int(np.clip(line.length / self.span * 45, 3, 60)))
        points = shapely.get_coordinates(shapely.line_interpolate_point(line, shares, normalized=True))
        # Just inside the ends, so that a corner's other edge is not taken for the loaded one.
        probes = shapely.line_interpolate_point(line, np.clip(shares, 0.01, 0.99), normalized=True)
        outline = self.ends[self.section.sides[:, 1] == NONE]
        along = np.diff(outline[shapely.STRtree(as_lines(outline)).nearest(probes)], axis=1)[:, 0]
        inwards = turn_left(along) / norm(along)[:, None]
        tractions = np.interp(shares, [0, 1], load.pressure or (0, 0))[:, None] * inwards + traction(load)
        greatest = max(map(largest, self.problem.loads))
        arrows = tractions / (largest(load) or 1) * self.span / 22 * max(largest(load) / (greatest or 1), 0.45)
        lean = (arrows * inwards).sum(axis=1, keepdims=True)
        # A pull starts at the surface, and a shear is drawn just off it.
        tails = (
            np.where(lean < 0, points, points - arrows) - (np.abs(lean) < self.span / 500) * inwards * self.span / 150
        )
        for tail, arrow in zip(tails, arrows, strict=True):
            self._arrow(tail, tail + arrow, colour, 0.8)
        if load.force is not None:
            return [f"{_vector(load.force)} {self.units['force']} over {load.width:g} {self.units['length']}"]
        return self._stresses(load)

    def _stresses(self, load: Load) -> list[str]:
        sizes = [" to ".join(dict.fromkeys(f"{each:g}" for each in load.pressure))] if load.pressure else []
        sizes += [_vector(load.traction)] if load.traction else []
        return [f"{size} {self.units['stress']}" for size in sizes]

    def on_body(self, load: Load, colour: str) -> list[str]:
        if load.body in (beams := [each.name for each in self.problem.beams]):
            return self._on_beam(load, self.section.beams.lines[beams.index(load.body)], colour)
        number = [body.name for body in self.problem.bodies].index(load.body or "")
        centre = self.section.frame.to_user(self.section.bodies.centres[number])
        chord = np.diff(self.ends[self.section.contacts.body == number], axis=1).sum(axis=(0, 1))
        outwards = -turn_left(chord) / (norm(chord) or 1)
        sizes = []
        if load.force is not None:
            arrow = np.array(load.force) / (np.hypot(*load.force) or 1) * self.span / 11
            point = np.array(load.at or centre)
            if self.problem.bodies[number].polygon is None and abs((point - centre) @ outwards) < self.thickness:
                point = point + outwards * self.thickness * (1 if abs(arrow @ outwards) > self.span / 50 else 1.8)
            tail = point if arrow @ outwards > 0 else point - arrow
            self._arrow(tail, tail + arrow, colour, 1.8)
            sizes.append(f"{_vector(load.force)} {self.units['force']}")
        if load.moment is not None:
            sense = np.sign(load.moment)
            across = turn_left(outwards) * sense * self.span / 30
            middle = centre + 2 * self.thickness * outwards
            self._arrow(middle - across, middle + across, colour, 1.5, bend=0.8 * sense)
            sizes.append(f"{load.moment:g} {self.units['moment']}")
        return sizes

    def _on_beam(self, load: Load, corners: Floats, colour: str) -> list[str]:
        line, sizes = shapely.LineString(self.section.frame.to_user(corners)), []
        point = np.array(load.at or line.interpolate(0.5, normalized=True).coords[0])
        if load.force is not None:
            self._arrow(
                point - np.array(load.force) / (np.hypot(*load.force) or 1) * self.span / 11, point, colour, 1.8
            )
            sizes.append(f"{_vector(load.force)} {self.units['force']}")
        if load.pressure is not None or load.traction is not None:
            pieces = as_pieces(np.array(load.line or line.coords))
            piece, share = spaced(pieces, self.span / 45)
            chords = pieces[piece, 1] - pieces[piece, 0]
            pressures = np.interp(np.linspace(0, 1, len(piece)), [0, 1], load.pressure or (0, 0))
            arrows = np.array(load.traction or (0, 0)) - (pressures / norm(chords))[:, None] * turn_left(chords)
            arrows *= self.span / 25 / (norm(arrows).max() or 1)
            for head, arrow in zip(pieces[piece, 0] + share[:, None] * chords, arrows, strict=True):
                self._arrow(head - arrow, head, colour, 0.8)
            sizes += self._stresses(load)
        if load.moment is not None:
            across = np.array([np.sign(load.moment) * self.span / 30, 0])
            self._arrow(point + across, point - across, colour, 1.5, bend=0.8 * np.sign(load.moment))
            sizes.append(f"{load.moment:g} {self.units['moment']}")
        return sizes

    def _arrow(self, tail: Floats, head: Floats, colour: str, width: float, bend: float = 0) -> None:
        if norm(head - tail) > self.span / 300:
            self.ax.add_patch(
                FancyArrowPatch(
                    (tail[0], tail[1]),
                    (head[0], head[1]),
                    arrowstyle="-|>",
                    connectionstyle=f"arc3,rad={bend}",
                    mutation_scale=3 + 5 * width,
                    shrinkA=0,
                    shrinkB=0,
                    color=colour,
                    linewidth=width,
                    zorder=8,
                )
            )
            self.ax.update_datalim([tail, head])


def arrow_head(colour: str) -> Line2D:
    return Line2D([], [], color=colour, marker="v", markersize=5, linewidth=0)


def _properties(material: Material, units: dict[str, str]) -> list[str]:
    cohesion, stress = material.cohesion, units["stress"]
    parts = [
        f"c = {cohesion:g} {stress}" if isinstance(cohesion, float) else "c varies",
        f"φ = {material.friction_angle:g}°",
    ]
    if material.shansep is not None:
        law = material.shansep.model_dump(exclude_defaults=True)
        parts = ["SHANSEP " + ", ".join(f"{key.replace('_', ' ')} {_amount(value)}" for key, value in law.items())]
    if (rock := material.hoek_brown) is not None:
        intact = f"Hoek-Brown σci = {rock.intact_strength:g} {stress}"
        parts = [intact, f"GSI = {rock.gsi:g}", f"mi = {rock.mi:g}", f"D = {rock.disturbance:g}"]
    if (power := material.power_law) is not None:
        pressure = f"(σ′ + {power.tension:g})" if power.tension else "σ′"
        parts = [f"τ = {power.coefficient:g} {pressure}^{power.exponent:g} {stress}"]
    if (table := material.envelope) is not None:
        points = [f"({pressure:g}, {shear:g})" for pressure, shear in table]
        parts = [f"(σ′, τ) = {' '.join(points if len(points) <= 4 else [*points[:2], '…', points[-1]])} {stress}"]
    if material.rigid:
        parts = ["rigid"]
    weights = dict.fromkeys(
        f"{each:g}" for each in (material.unit_weight, material.saturated_unit_weight) if each is not None
    )
    parts.append(f"γ = {' / '.join(weights)} {units['weight']}")
    optional = {
        "ψ = {:g}°": material.dilation_angle,
        "ru = {:g}": material.ru,
        f"cut-off {{:g}} {stress}": material.tension_cutoff,
    }
    parts += [form.format(value) for form, value in optional.items() if value is not None]
    if material.pore_pressure is not None:
        parts.append(f"pore pressure {_amount(material.pore_pressure)}")
    if material.anisotropy is not None:
        parts.append(
            f"{material.anisotropy.extension:g} c in extension, {material.anisotropy.simple_shear:g} c in shear"
        )
    is_total = material.total_stress and material.pore_pressure is None
    return parts + ["total stress"] * is_total + ["not consolidated"] * (material.consolidated is False)


def _amount(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else "varies"


def _vector(components: tuple[float, float]) -> str:
    return f"({components[0]:g}, {components[1]:g})"


def spaced(ends: Floats, spacing: float) -> tuple[Ints, Floats]:
    """Evenly spaced places along segments: the segment of each, and its share of the way along that."""
    lengths = norm(ends[:, 1] - ends[:, 0])
    distance = np.arange(min(spacing, lengths.sum()) / 2, lengths.sum(), max(spacing, lengths.sum() / 4000))
    segment = np.searchsorted(np.cumsum(lengths), distance)
    return segment, 1 - (np.cumsum(lengths)[segment] - distance) / lengths[segment]


def quiet_axes(ax: Axes) -> None:
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.tick_params(labelsize=8, color="#888888")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color("#888888")
