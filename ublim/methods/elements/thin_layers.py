"""The mechanism of a cohesionless surface, which slides in an ever thinner layer that no mesh would reach.

One thin triangle on the surface moves with the velocity λ₁ λ₂ v, which vanishes on its two inner edges. The flow
rule holds if v leaves the surface at φ plus the triangle's own sharp angle. Nothing is dissipated, so the layer
collapses wherever the loads do work on it, and no solver is needed. Nor is one where pore pressure bursts a dry
face: the same triangle then moves straight out.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ublim.base.arrays import NONE, Bools, Floats, Ints, dot, turn_left
from ublim.meshing.mesh import Mesh, next_side
from ublim.meshing.refine import corner_angles
from ublim.methods.elements import bernstein
from ublim.methods.elements.velocity import VelocityElements
from ublim.section.section import Section
from ublim.section.shallow import bursting_pressure
from ublim.verify.fields import VelocityField
from ublim.verify.record import LEAST_FACTOR

# The triangle's sharp angle, in radians. A safety factor comes out too high by a few times this.
_SHARP = 2e-4
# Of the model's size: the least side under which a triangle so thin can be told from the surface.
_SHORTEST = 1e-4
# The share by which rounding may tell the parts of one straight face apart.
_ALIKE = 1e-5
# The factor of a layer that needs no strength to fall.
_BELOW_LEAST = 0.99 * LEAST_FACTOR


def thin_layers(section: Section, mesh: Mesh) -> Iterator[tuple[VelocityField, float]]:
    """The worst such mechanisms, each with its factor on strength: one for the fixed loads, one for the multiplied."""
    # Under no pressure a curve has the friction of its tip, which is endless for a smooth one.
    own = zip(section.soils.curves, section.soils.friction, strict=True)
    at_surface = np.array([each if curve is None else curve.trace.slope[0] for curve, each in own])
    sides = _with_room(section, mesh, np.repeat((section.soils.cohesionless & np.isfinite(at_surface))[mesh.zones], 3))
    if not len(sides):
        return
    tangents, friction = (
        mesh.side_vectors[sides] / mesh.side_lengths[sides, None],
        at_surface[mesh.zones[sides // 3]],
    )
    skinned, surface = _with_thin_triangles(mesh, sides)
    terms = bernstein.side_terms(surface, 2)[:, 1]
    # So thin a layer hardly feels an axis, and verification has the last word.
    elements = VelocityElements(replace(section, space="plane"), skinned, 2, surface[:0])
    work = elements.work_on(terms)
    # Each triangle may slide either way.
    along, outwards = np.vstack([tangents, -tangents]), -turn_left(np.tile(tangents, (2, 1)))
    terms, friction, work = np.tile(terms, 2), np.tile(friction, 2), np.tile(work, (1, 2, 1))

    def headings(factor: float) -> Floats:
        angle = np.minimum(np.arctan(friction / section.on_soil(factor)) + 1.1 * _SHARP, np.pi / 2)[:, None]
        return np.asarray(np.cos(angle) * along + np.sin(angle) * outwards)

    def field(badness: Floats, factor: float) -> tuple[VelocityField, float]:
        """All that are as bad as the worst move together, so that a whole face shows."""
        which = badness >= badness.max() - _ALIKE * abs(badness.max())
        coefficients = np.zeros((6 * len(skinned.triangles), 2))
        coefficients[terms[which]] = headings(factor)[which]
        return elements.with_members_at_rest(coefficients.reshape(-1, 6, 2)), factor

    if section.quantity == "safety_factor" and not section.on_members:
        # The loads do work on every heading up to this angle from the surface.
        steepest = np.minimum(np.arctan2(dot(work[0], along), -dot(work[0], outwards)) - 2 * _SHARP, np.pi / 2)
        factors = np.divide(friction, np.tan(steepest), out=np.full(len(friction), np.inf), where=steepest > 0)
        factors = np.maximum(factors, _BELOW_LEAST)
        if np.isfinite(factors.min()):
            yield field(-factors, float(factors.min()) * (1 + _ALIKE))
        return
    fixed, multiplied = dot(work, headings(1))
    if fixed.max() > 0:
        yield field(1.0 * (fixed > 0), _BELOW_LEAST if section.on_members else 1)
    if multiplied.max() > 0:
        yield field(np.divide(fixed, multiplied, out=np.full(len(fixed), -np.inf), where=multiplied > 0), 1)


def bursts(section: Section, mesh: Mesh) -> Iterator[tuple[VelocityField, float]]:
    """The mechanism of the faces whose pore pressure exceeds the tensile strength, if there are any."""
    middles = mesh.points[mesh.sides[mesh.outline]].mean(axis=1)
    segments, bursting = mesh.segments[mesh.outline], np.zeros(len(mesh.sides), bool)
    bursting[mesh.outline] = section.bare[segments] & (bursting_pressure(section, section.fixed, segments, middles) > 0)
    if len(sides := _with_room(section, mesh, bursting)):
        skinned, surface = _with_thin_triangles(mesh, sides)
        coefficients = np.zeros((6 * len(skinned.triangles), 2))
        coefficients[bernstein.side_terms(surface, 2)[:, 1]] = -section.inwards[mesh.segments[sides]]
        field = VelocityElements(replace(section, space="plane"), skinned, 2, surface[:0]).with_members_at_rest(
            coefficients.reshape(-1, 6, 2)
        )
        yield field, _BELOW_LEAST if section.quantity == "safety_factor" else 1


def _with_room(section: Section, mesh: Mesh, wanted: Bools) -> Ints:
    """Those of the wanted sides that are free and have room for a thin triangle, at most one to a triangle."""
    sides, angles = mesh.outline, corner_angles(mesh)
    free = wanted[sides] & ~section.contacts.present[mesh.segments[sides]] & (mesh.side_lengths[sides] > _SHORTEST)
    sides = sides[free & (np.minimum(angles[sides], angles[next_side(sides)]) > 2 * _SHARP)]
    return np.asarray(sides[np.unique(sides // 3, return_index=True)[1]])


def _with_thin_triangles(mesh: Mesh, sides: Ints) -> tuple[Mesh, Ints]:
    """The mesh with a node just inside each of the sides, and the sides' new numbers."""
    points = mesh.points[mesh.sides[sides]].mean(axis=1) + _SHARP / 2 * turn_left(mesh.side_vectors[sides])
    own = np.concatenate([next_side(sides, steps) for steps in range(3)])
    kept = np.setdiff1d(np.arange(len(mesh.triangles)), sides // 3)
    apexes = len(mesh.points) + np.tile(np.arange(len(sides)), 3)
    segments = np.column_stack([mesh.segments[own], np.full((len(own), 2), NONE)])
    skinned = replace(
        mesh,
        points=np.vstack([mesh.points, points]),
        triangles=np.vstack([np.column_stack([mesh.sides[own], apexes]), mesh.triangles[kept]]),
        zones=mesh.zones[np.append(own // 3, kept)],
        segments=np.vstack([segments, mesh.segments.reshape(-1, 3)[kept]]).ravel(),
    )
    return skinned, 3 * np.arange(len(sides))
