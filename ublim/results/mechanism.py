"""A verified mechanism in the user's units, ready to be drawn or exported."""

import dataclasses
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from ublim.base.arrays import NONE, Floats, Frozen, Ints, cross, norm, velocity_at
from ublim.base.shapes import as_lines
from ublim.results.solid import SolidField
from ublim.results.yields import Yield
from ublim.section.section import Section
from ublim.verify.fields import degree_of
from ublim.verify.members.beams import Beams
from ublim.verify.polynomials import sampled, side_basis
from ublim.verify.slip_lines import Blocks, motion_at, trace_lines
from ublim.verify.velocity import Flow

# Of a triangle's length.
_SKIN = 1e-3
# Of the speed of a body: what the solver leaves of movement in soil at rest.
_STILL = 0.02


@dataclass(frozen=True, eq=False)
class Mechanism(Frozen):
    """How the ground collapses, scaled so that the soil that moves does so at a speed of about 1.

    `velocities` (n, 2) are given at the `points` (n, 2) of `triangles` (m, 3). Each triangle belongs to one of the
    rigid blocks or finite elements numbered in `pieces` (m,), which share no points, and has a `dissipation` (m,)
    per unit area and `shear_rates` (m,). `slip_lines` (k, p, 2) are polylines, each with its total
    `slip_dissipation` (k,) and mean `slip_speeds` (k,). `body_velocities` (bodies, 3) is that of each centre, and
    the rate of rotation. Where the soil flows, `dissipation_field` and `shear_field` (m, terms) are the Bernstein
    coefficients of which those two are the means. The walls and then the piles are numbered in `beams` (b,), and have
    `beam_velocities` (b, 2) at their `beam_points` (b, 2). `yields` tell where members give way.
    In three dimensions all that is of the middle plane, and `solid` has the whole, scaled by its own typical speed.
    """

    points: Floats
    triangles: Ints
    pieces: Ints
    velocities: Floats
    dissipation: Floats
    shear_rates: Floats
    slip_lines: Floats
    slip_dissipation: Floats
    slip_speeds: Floats
    body_velocities: Floats
    dissipation_field: Floats = dataclasses.field(default_factory=lambda: np.zeros((0, 1)))
    shear_field: Floats = dataclasses.field(default_factory=lambda: np.zeros((0, 1)))
    beams: Ints = dataclasses.field(default_factory=lambda: np.zeros(0, np.intp))
    beam_points: Floats = dataclasses.field(default_factory=lambda: np.zeros((0, 2)))
    beam_velocities: Floats = dataclasses.field(default_factory=lambda: np.zeros((0, 2)))
    yields: tuple[Yield, ...] = ()
    solid: SolidField | None = None

    @property
    def areas(self) -> Floats:
        corners = self.points[self.triangles]
        return np.abs(cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) / 2

    @property
    def is_thin_layer(self) -> bool:
        """Whether all the soil that shears is a skin, too thin to be seen."""
        corners = self.points[self.triangles[self.shear_rates > 0]]
        edges = np.roll(corners, 1, axis=1) - corners
        return bool(
            len(edges) and (np.abs(cross(edges[:, 0], edges[:, 1])) < _SKIN * norm(edges).max(axis=1) ** 2).all()
        )

    @property
    def is_soil_still(self) -> bool:
        """Whether only members move."""
        return bool(norm(self.velocities).max() < _STILL)

    @property
    def lone_bodies(self) -> Ints:
        """The bodies that move, if they do so without the soil."""
        speeds = np.abs(self.body_velocities)
        # Beside a wall that falls, a body may have no more than a trace of movement.
        still = self.is_soil_still and not (len(self.lone_beams) and speeds.sum() < _STILL)
        return np.flatnonzero(still & (speeds.max(axis=1, initial=0) > _STILL * speeds.max(initial=0)))

    @property
    def lone_beams(self) -> Ints:
        """The same of the walls and piles."""
        return np.unique(self.beams[self.is_soil_still & (norm(self.beam_velocities) > _STILL)])

    @classmethod
    def of(cls, section: Section, moving: Blocks | Flow) -> Self:
        local = cls.between_lines(section, moving)[0] if isinstance(moving, Blocks) else cls._of_flow(section, moving)
        return local.in_user_units(section)

    @classmethod
    def between_lines(cls, section: Section, blocks: Blocks) -> tuple[Self, Floats]:
        """In the section's units, with a piece for each face that the lines enclose; and the twist of each."""
        field, mesh = blocks.field, blocks.field.mesh
        traces = trace_lines(field)
        straight = np.vstack([field.lines[~field.curved], mesh.sides[mesh.segments != NONE]])
        lines = [*as_lines(mesh.points[straight]), *as_lines(traces[field.curved])]
        faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
        inside = shapely.point_on_surface(faces)
        # Slivers between lines that all but coincide cannot be seen, nor told from their neighbours.
        kept = shapely.intersects(shapely.union_all(section.zones), inside) & (shapely.area(faces) > 1e-11)
        twists = motion_at(traces, field.twists, shapely.get_coordinates(inside[kept]))
        cells, block = shapely.get_parts(shapely.constrained_delaunay_triangles(faces[kept]), return_index=True)
        corners = shapely.get_coordinates(shapely.orient_polygons(cells)).reshape(-1, 4, 2)[:, :3]
        labelled = np.column_stack([np.repeat(block, 3), corners.reshape(-1, 2)])
        labelled, triangles = np.unique(labelled, axis=0, return_inverse=True)
        points = labelled[:, 1:].astype(float)
        local = cls(
            points=points,
            triangles=triangles.reshape(-1, 3),
            pieces=block.astype(np.intp),
            velocities=velocity_at(twists[labelled[:, 0].astype(np.intp)], points),
            dissipation=np.zeros(len(block)),
            shear_rates=np.zeros(len(block)),
            slip_lines=blocks.joints.points,
            slip_dissipation=blocks.joints.dissipation,
            slip_speeds=blocks.joints.movement / shapely.length(as_lines(blocks.joints.points)),
            body_velocities=field.body_velocities,
        )
        return local, twists

    @classmethod
    def _of_flow(cls, section: Section, flow: Flow) -> Self:
        field, joints = flow.field, flow.joints
        points, triangles, velocities = sampled(field.mesh, field.coefficients)
        dissipation, shearing = (each.reshape(len(triangles), -1) for each in (flow.dissipation, flow.shearing))
        beams, shares = Beams(section, field.mesh), np.array([0, 0, 0.5, 1, 1])
        along = side_basis(degree_of(field.coefficients), shares) @ beams.velocities(field)
        # A node may shear away from the pieces on both sides of it.
        along[:, [0, -1]] = beams.nodes(field)[beams.pieces.nodes, :2]
        return cls(
            points=points,
            triangles=triangles,
            pieces=np.arange(len(triangles)) // 4,
            velocities=velocities.reshape(-1, 2),
            dissipation=dissipation.mean(axis=1),
            shear_rates=shearing.mean(axis=1),
            dissipation_field=dissipation,
            shear_field=shearing,
            slip_lines=joints.points,
            slip_dissipation=joints.dissipation,
            slip_speeds=joints.movement / shapely.length(as_lines(joints.points)),
            body_velocities=field.body_velocities,
            beams=np.repeat(beams.pieces.beam, len(shares)),
            beam_points=beams.pieces.sampled(section.beams.ends, shares).reshape(-1, 2),
            beam_velocities=along.reshape(-1, 2),
            solid=SolidField.of_velocity(section, flow.solid) if flow.solid else None,
        )

    def in_user_units(self, section: Section) -> Self:
        frame = section.frame
        drift = velocity_at(self.body_velocities, section.bodies.centres - section.bodies.pivots)
        at_centres = np.column_stack([drift, self.body_velocities[:, 2]])
        at_centres = at_centres[: section.bodies.stated]
        of_bodies = norm(at_centres) + np.abs(at_centres[:, 2]) * section.bodies.widths[: len(at_centres)] / 2
        bodies = np.append(of_bodies, norm(self.beam_velocities))
        speeds = norm(self.velocities)[self.triangles].mean(axis=1)
        extent = np.sqrt(speeds) * self.areas
        # Not the greatest speed: a speck of sand at the edge of a footing may outrun all else a thousandfold.
        speed = float(np.quantile(speeds, 0.9, weights=extent, method="inverted_cdf")) if extent.any() else 0
        # A body that leaves the soil behind sets the scale itself.
        bending = norm(self.velocities).max() < _STILL * norm(self.beam_velocities).max(initial=0)
        speed = speed if speed > 1e-3 * bodies.max(initial=0) and not bending else float(bodies.max())
        return dataclasses.replace(
            self,
            points=frame.to_user(self.points),
            velocities=self.velocities / speed,
            dissipation=self.dissipation * frame.stress / (frame.length * speed),
            shear_rates=self.shear_rates / (frame.length * speed),
            slip_lines=frame.to_user(self.slip_lines),
            slip_dissipation=self.slip_dissipation * frame.stress * frame.length / speed,
            slip_speeds=self.slip_speeds / speed,
            body_velocities=at_centres / [speed, speed, speed * frame.length],
            dissipation_field=self.dissipation_field * frame.stress / (frame.length * speed),
            shear_field=self.shear_field / (frame.length * speed),
            beam_points=frame.to_user(self.beam_points),
            beam_velocities=self.beam_velocities / speed,
        )
