"""A section from a DXF drawing with a layer for each material."""

import io
import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from ublim import limits
from ublim.arrays import Floats, Ints, dot, norm
from ublim.errors import InputError
from ublim.readers.drawing import Drawing, chains, spell
from ublim.shapes import as_lines, as_points

_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
# Of the drawing's size: 2.5 cm in 50 m.
_DEFAULT_TOLERANCE = 5e-4
_DEEPEST_BLOCK = 32
# By the DXF code of the drawing's units.
_METRES = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 10: 0.9144, 14: 0.1, 21: 1200 / 3937}


def read_dxf(path: Path, materials: Sequence[str], units: str, scale: float | None, tolerance: float | None) -> Drawing:
    """`scale` is the problem's length for one of the drawing, and `tolerance` the widest gap to close."""
    document, notes = _open(path), []
    if scale is None:
        code = document.header.get("$INSUNITS", 0)
        if code and code not in _METRES:
            raise InputError(f"is drawn in units (code {code}) that do not suit a section. Give geometry.scale.")
        scale = _METRES[code] / (0.3048 if units == "US" else 1) if code else 1.0
        if scale != 1 or not code:
            notes.append(
                f"The drawing's lengths were multiplied by {scale:.6g}" + ("." if code else ", as it names no units.")
            )
    paths, passed_over = _collect(document)
    by_material = {name: paths.pop(name.casefold())[1] for name in materials if name.casefold() in paths}
    if not by_material:
        layers = ", ".join(repr(name) for name, _ in paths.values()) or "none"
        raise InputError(
            f"has no lines on a layer named after a material. Its layers with lines: {layers}. Rename them."
        )
    rough = (
        np.array([point for own in by_material.values() for each in own for point in each.control_vertices()]) * scale
    )
    size = float(np.ptp(rough[:, :2], axis=0).max())
    tolerance = _DEFAULT_TOLERANCE * size if tolerance is None else tolerance
    if np.ptp(rough[:, 2]) > tolerance:
        raise InputError("is not flat: its lines are at different z. Draw the section in the x-y plane.")

    def flattened(own: list[Any]) -> Floats:
        lines = [
            np.array(list(each.flattening(max(tolerance, 1e-5 * size) / 5 / scale, segments=8)))[:, :2] for each in own
        ]
        return np.vstack([scale * np.stack([line[:-1], line[1:]], axis=1) for line in lines])

    segments = [flattened(own) for own in by_material.values()]
    limits.require_at_most(sum(map(len, segments)), limits.VERTICES, "vertices")
    points, edges, layer, moved = _close_gaps(segments, tolerance)
    if moved > 1e-9 * size:
        notes.append(f"Gaps of up to {moved:.2g} in the drawing were closed; the tolerance is {tolerance:.2g}.")
    areas = {name: _areas(name, points, edges[layer == number], tolerance) for number, name in enumerate(by_material)}
    if passed_over:
        notes.append(
            "Passed over in the drawing: "
            + ", ".join(f"{count} {kind}" for kind, count in sorted(passed_over.items()))
            + "."
        )
    curves = {name: chains(_snapped(flattened(own), points, tolerance)) for name, own in paths.values()}
    return Drawing(_with_lenses(areas), curves, notes)


def _open(path: Path) -> Any:
    import ezdxf
    from ezdxf import recover

    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    content = limits.read_bytes(path)
    if content.startswith(b"AC10"):
        raise InputError("is a DWG file. Save it as DXF.")
    try:
        if content.startswith(b"AutoCAD Binary DXF"):
            return ezdxf.filemanagement.readfile(path)
        return recover.read(io.BytesIO(content))[0]
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError(
            f"is not a DXF drawing that can be read ({str(error).strip()[:80]}). Save it again as DXF."
        ) from None


def _collect(document: Any) -> tuple[dict[str, tuple[str, list[Any]]], Counter[str]]:
    """The curves on each layer, by its name in lower case; and a count of all else."""
    from ezdxf.path.converter import make_path

    def expand(entities: Any, inherited: str, depth: int) -> Iterator[tuple[str, Any]]:
        if depth > _DEEPEST_BLOCK:
            raise InputError("has blocks that contain themselves. Explode them.")
        for entity in entities:
            # In a block, layer 0 means the layer that the block is put on.
            layer = inherited if entity.dxf.get("layer", "0") == "0" else entity.dxf.layer
            yield layer, entity
            if entity.dxftype() == "INSERT":
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    yield layer, copy
                    yield from expand(copy.virtual_entities(), layer, depth + 1)

    paths: dict[str, tuple[str, list[Any]]] = {}
    passed_over: Counter[str] = Counter()
    for count, (layer, entity) in enumerate(expand(document.modelspace(), "0", 0)):
        limits.require_at_most(count, limits.VERTICES, "entities or more")
        kind = entity.dxftype()
        if kind in _CURVES and (kind != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline):
            if len(curve := make_path(entity)):
                paths.setdefault(layer.casefold(), (layer, []))[1].append(curve)
        elif kind != "INSERT":
            passed_over[kind] += 1
    return paths, passed_over


def _close_gaps(segments: list[Floats], tolerance: float) -> tuple[Floats, Ints, Ints, float]:
    """Join points that nearly meet, and put those that nearly touch a line into it, across all layers."""
    ends, layer = np.vstack(segments), np.repeat(np.arange(len(segments)), list(map(len, segments)))
    drawn, number, uses = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    # The point that most lines share stays. Each takes only its own neighbours, so that a close survey cannot chain.
    keeper, near = np.full(len(drawn), -1), KDTree(drawn).query_ball_point(drawn, tolerance)
    for point in np.argsort(-uses, kind="stable"):
        if keeper[point] < 0:
            keeper[[each for each in near[point] if keeper[each] < 0]] = point
    moved, edges = float(norm(drawn - drawn[keeper]).max()), keeper[number.ravel()].reshape(-1, 2)
    layer, edges = layer[edges[:, 0] != edges[:, 1]], edges[edges[:, 0] != edges[:, 1]]

    kept = np.unique(keeper)
    edge, point = shapely.STRtree(as_points(drawn[kept])).query(as_lines(drawn[edges]), "dwithin", tolerance)
    point, start, chord = kept[point], drawn[edges[edge, 0]], drawn[edges[edge, 1]] - drawn[edges[edge, 0]]
    share = dot(drawn[point] - start, chord) / dot(chord, chord)
    on = ((share > 0) & (share < 1)) | (edges[edge] == point[:, None]).any(axis=1)
    moved = max(moved, float(norm(drawn[point] - start - share[:, None] * chord)[on].max(initial=0)))
    order = np.flatnonzero(on)[np.lexsort([share[on], edge[on]])]
    edge, point = edge[order], point[order]
    inside = edge[:-1] == edge[1:]
    return drawn, np.column_stack([point[:-1], point[1:]])[inside], layer[edge[:-1][inside]], moved


def _snapped(ends: Floats, points: Floats, tolerance: float) -> Floats:
    distance, nearest = KDTree(points).query(ends)
    return np.where((np.asarray(distance) <= tolerance)[..., None], points[nearest], ends)


def _areas(name: str, points: Floats, edges: Ints, tolerance: float) -> list[shapely.Polygon]:
    """What one layer's lines enclose. A loop inside another is a hole."""
    lines = shapely.get_parts(shapely.union_all(as_lines(points[np.unique(np.sort(edges, axis=1), axis=0)])))
    faces, _, dangles, _ = map(shapely.get_parts, shapely.polygonize_full(lines))
    ends, uses = np.unique(shapely.get_coordinates(shapely.boundary(lines)), axis=0, return_counts=True)
    # A line may overshoot a corner a little without harm.
    if len(dangles) and (
        not len(faces)
        or shapely.length(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(dangles)))).max()
        > 5 * tolerance
    ):
        places = " and ".join(map(spell, ends[uses == 1][:4]))
        raise InputError(
            f"has a loop on the layer {name!r} that stays open at {places}. "
            f"Close it, or raise geometry.tolerance above {tolerance:.2g}."
        )
    shells = shapely.polygons(shapely.get_exterior_ring(faces))
    depth = np.bincount(
        shapely.STRtree(shapely.point_on_surface(faces)).query(shells, "contains")[1], minlength=len(faces)
    )
    areas = list(shapely.get_parts(shapely.union_all(faces[depth % 2 == 1])))
    if not areas:
        raise InputError(f"has no area on the layer {name!r} thicker than {tolerance:.2g}. Lower geometry.tolerance.")
    return areas


def _with_lenses(areas: dict[str, list[shapely.Polygon]]) -> dict[str, list[shapely.Polygon]]:
    """An area that lies wholly inside a larger one of another material is cut out of it."""
    everything = [(name, each) for name, own in areas.items() for each in own]
    shapes = np.array([each for _, each in everything])
    outer, inner = shapely.STRtree(shapes).query(shapes, "contains")
    cut: dict[str, list[shapely.Polygon]] = defaultdict(list)
    for number, (name, shape) in enumerate(everything):
        lenses = [each for each in shapes[inner[outer == number]] if each.area < shape.area * (1 - 1e-9)]
        cut[name] += list(shapely.get_parts(shape.difference(shapely.union_all(lenses))))
    return dict(cut)
