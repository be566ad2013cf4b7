"""The nodes of the next round: those of the last mechanism, more on its lines, and the rest gathered round them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ublim.base.arrays import Floats, Ints, in_ranges, norm
from ublim.base.clock import Clock
from ublim.errors import MeshError
from ublim.meshing.mesh import Mesh
from ublim.meshing.sizes import Grading, first_sizes, graded, uniform_size
from ublim.meshing.triangulate import triangulate
from ublim.methods.dlo.candidates import find_candidates
from ublim.methods.dlo.chords import Chords
from ublim.methods.dlo.layout import Layout
from ublim.methods.dlo.motions import Slips
from ublim.methods.dlo.strength import HINGE
from ublim.section.linework import merge_points
from ublim.section.section import Section
from ublim.verify.mesh import check_mesh

# The share of the nodes that go on the lines in use, and the most pieces that a line is cut into. A new line can
# branch off at such a node at no cost; from any other, the old line would first have to take a detour.
_ON_LINES, _MOST_PIECES = 0.3, 10
# In a mesh of so many nodes, of vertices closer than this, in model sizes, only one is the end of long lines.
_CROWDED, _VERTEX_SPACING = 760, 0.01


def next_layout(section: Section, last: Chords | None, nodes: int, clock: Clock) -> tuple[Mesh, Layout, Slips]:
    """On a checked mesh of about so many nodes, with the slips to start from.

    Those are the `last` mechanism, straight ones between neighbours, and curves on the edges, which tame the moments.
    """
    carried = None if last is None else Chords.join(last, _in_pieces(last, nodes))
    mesh = _next_mesh(section, last, carried, nodes)
    layout = Layout(section, mesh.points, find_candidates(section, mesh, _line_ends(section, mesh), clock))
    reach = layout.candidates.reach
    edges = layout.straight_slips(np.flatnonzero(reach == 0))
    parts = [layout.straight_slips(np.flatnonzero(reach <= 2))]
    for bend, side in ((-1.0, 0), (1.0, 1)):
        parts.append(replace(edges, bend=edges.bend + bend).take(layout.room(edges.line)[:, side] > 0))
    return mesh, layout, Slips.join(*parts, *([] if carried is None else [carried.on(layout)]))


def _in_pieces(chords: Chords, nodes: int) -> Chords:
    # The fastest lines gain the most, however short: such are those round the rim of a fan.
    shares = norm(chords.ends[:, 1] - chords.ends[:, 0]) ** 0.25 * chords.rate**0.75
    pieces = np.minimum(np.rint(_ON_LINES * nodes * shares / shares.sum()) + 1, _MOST_PIECES).astype(np.intp)
    long = (pieces > 1) & (np.abs(chords.sense) != HINGE)
    chord, cut = in_ranges(np.ones(long.sum(), np.intp), pieces[long])
    shares = cut / pieces[long][chord]
    return chords.take(long).cut(chord, shares, chords.take(long).at(chord, shares))


def _next_mesh(section: Section, last: Chords | None, carried: Chords | None, nodes: int) -> Mesh:
    if last is not None and carried is not None:
        # Moved nodes may come too close for gmsh; the mechanism is then found again without them.
        for kept in (merge_points(carried.ends.reshape(-1, 2))[0], None):
            with suppress(MeshError):
                return _concentrated(section, last, kept, nodes)
    mesh = triangulate(section, first_sizes(section, nodes, per_load=5))
    check_mesh(section, mesh)
    return mesh


def _line_ends(section: Section, mesh: Mesh) -> Ints:
    """All nodes, but for most vertices of a closely surveyed line, whose pairs would be beyond counting."""
    nodes = np.arange(len(mesh.points))
    if len(nodes) < _CROWDED:
        return nodes
    plain = section.vertices[np.bincount(section.segments.ravel(), 1 + section.loaded.repeat(2)) % 2 == 0]
    crowded = mesh.is_node(plain)
    spaced = np.unique(np.round(mesh.points[crowded] / _VERTEX_SPACING), axis=0, return_index=True)[1]
    return np.union1d(nodes[~crowded], nodes[crowded][spaced])


def _concentrated(section: Section, chords: Chords, kept: Floats | None, nodes: int) -> Mesh:
    spots, lengths = chords.traced(8).reshape(-1, 2), norm(chords.ends[:, 1] - chords.ends[:, 0])
    # Where the lines are short or fast the mechanism has fine detail, and wants closer nodes.
    short, fast = np.clip(lengths / np.median(lengths), 0.1, 2), np.clip(chords.rate / np.median(chords.rate), 0.1, 10)
    detail = np.repeat(short**0.5 / fast**0.3, 9)
    size = float(norm(np.ptp(spots, axis=0))) / 15
    largest = 3 * uniform_size(section, nodes)
    wanted = max(nodes, 1.3 * len(lengths if kept is None else kept))
    # The vertices of a surveyed line come on top, with the nodes that gmsh needs beside them.
    surveyed = len(section.vertices) if len(section.vertices) > 40 else 0
    for _ in range(5):
        mesh = triangulate(section, graded(largest, Grading(spots, size * detail, 1)), kept)
        ratio = max(len(mesh.points) - surveyed, 1) / wanted
        if abs(ratio - 1) < 0.12:
            break
        size *= float(np.clip(ratio, 0.4, 4) ** 0.8)
    check_mesh(section, mesh)
    return mesh
