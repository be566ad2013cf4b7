"""A section from a gmsh mesh. It is parsed by meshio and never given to gmsh, which would run it as a script."""

import io
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import shorten
from typing import Any

import numpy as np
import shapely

from ublim.base import limits
from ublim.base.arrays import Floats, Ints
from ublim.errors import InputError
from ublim.notices import of_drawings
from ublim.notices.notice import Notice, listed
from ublim.readers.drawing import Drawing, chains, spell
from ublim.readers.text import decode, marked_encoding

_CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4}
# The first round would take minutes on more nodes than this.
_MOST_STARTING_NODES = 1500

# The tags of the groups that each entity is in, by its dimension and its own tag.
_Physical = dict[tuple[int, int], list[int]]


def read_msh(path: Path, materials: Sequence[str], scale: float | None) -> Drawing:
    """Without `materials`, only its curves and points are wanted."""
    mesh, physical = _open(path)
    notices: list[Notice] = []
    limits.require_at_most(sum(len(block.data) for block in mesh.cells), limits.ELEMENTS, "elements")
    points = mesh.points[:, :2] * (scale or 1)
    if not np.isfinite(mesh.points).all() or np.ptp(mesh.points[:, 2:]) > 1e-9 * np.ptp(mesh.points, axis=0).max():
        raise InputError("is not a plane mesh. Mesh the section in the x-y plane.")
    # The corners of each cell, sorted so that one listed twice is one, with the names of its groups.
    cells: dict[tuple[int, ...], tuple[Ints, set[str]]] = {}
    for number, block in enumerate(mesh.cells):
        corners = _CORNERS.get(block.type.rstrip("0123456789"))
        if corners is not None:
            if corners > 2 and block.data.shape[1] > corners and not notices:
                notices.append(of_drawings.mesh_straightened())
            for nodes, names in zip(block.data[:, :corners], _groups(mesh, number, physical), strict=True):
                cells.setdefault(tuple(sorted(nodes)), (nodes, set()))[1].update(names)

    named: dict[int, dict[str, list[Ints]]] = {1: defaultdict(list), 2: defaultdict(list)}
    for nodes, names in cells.values():
        for name in names if len(nodes) < 3 else ():
            named[len(nodes)][name].append(nodes)
    curves = {name: chains(points[np.array(own)]) for name, own in named[2].items()}
    marked = {name: points[np.ravel(own)] for name, own in named[1].items()}
    if not materials:
        return Drawing({}, curves, notices, marked)
    faces = _by_material([each for each in cells.values() if len(each[0]) > 2], materials, points, notices)

    areas = {}
    for name, rings in faces.items():
        shapes = np.asarray(shapely.polygons(points[np.array(rings)]))
        whole = shapely.union_all(shapes) if shapely.is_valid(shapes).all() else None
        if whole is None or not np.isclose(whole.area, shapely.area(shapes).sum(), rtol=1e-7, atol=0):
            raise InputError(f"has elements in {name!r} that are flat, twisted or overlap. Mesh it again.")
        areas[name] = list(shapely.get_parts(whole))
    nodes = points[np.unique(np.concatenate([np.ravel(each) for each in faces.values()]))]
    if len(nodes) > _MOST_STARTING_NODES:
        notices.append(of_drawings.mesh_too_fine(_MOST_STARTING_NODES))
        nodes = nodes[:0]
    return Drawing(areas, curves, notices, marked, nodes=nodes)


def _by_material(
    cells: list[tuple[Ints, set[str]]], materials: Sequence[str], points: Floats, notices: list[Notice]
) -> dict[str, list[Ints]]:
    """The closed ring of five nodes round each element."""
    if not cells:
        raise InputError("has no triangles or quadrilaterals. Mesh it in two dimensions, with physical surfaces.")
    loose = [nodes for nodes, names in cells if not names]
    if len(loose) == len(cells):
        if len(materials) > 1:
            raise InputError(
                "has no element in a physical surface. Give each material one. With SaveAll, save it in format 4.1, "
                "as 2.2 then forgets them."
            )
        cells = [(nodes, {materials[0]}) for nodes in loose]
        notices.append(of_drawings.mesh_of_one_material(materials[0]))
    elif loose:
        notices.append(of_drawings.elements_left_out(len(loose), points[loose[0]].mean(axis=0)))
    by_name, faces = {name.casefold(): name for name in materials}, defaultdict(list)
    for nodes, names in (each for each in cells if each[1]):
        own = {by_name[name.casefold()] for name in names if name.casefold() in by_name}
        if len(own) != 1:
            raise InputError(
                f"has an element at {spell(points[nodes].mean(axis=0))} in {listed(sorted(names), ' and ')}. "
                f"Put each in one physical surface that is named after a material: {listed(materials)}. "
                "One without a name goes by its number."
            )
        faces[own.pop()].append(np.resize(nodes, 5) if len(nodes) == 4 else nodes[[0, 1, 2, 0, 0]])
    return faces


def _open(path: Path) -> tuple[Any, _Physical | None]:
    """The mesh; and in format 4.1 the groups of its entities, of which meshio keeps one each, or fails for none."""
    import meshio

    content = limits.read_bytes(path)
    if marked_encoding(content) or b"\n" not in content:
        content = decode(content)[0].encode()
    if not (content := content.lstrip()).startswith((b"$MeshFormat", b"$Comments")):
        raise InputError(
            "is not a gmsh mesh: it does not begin with $MeshFormat. Save it from gmsh in format 2.2 or 4.1."
        )
    try:
        physical, header = None, re.search(rb"\$MeshFormat\s+4\.1\s+([01])\s+([48])", content)
        if header and (entities := re.search(rb"(?s)\$Entities *\r?\n(.*?)\$EndEntities *\r?\n", content)):
            physical = _physical(entities[1], int(header[2]) if header[1] == b"1" else None)
            content = content[: entities.start()] + content[entities.end() :]
        if b"$EndElements" not in content:
            raise ValueError("it ends before its elements do")
        # meshio reads only real files, and prints its own warnings.
        with TemporaryDirectory() as folder, redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            (copy := Path(folder, "mesh.msh")).write_bytes(content)
            return meshio.gmsh.read(copy), physical
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError(
            f"is not a mesh that can be read ({shorten(str(error), 100) or type(error).__name__}). "
            "Save it from gmsh in format 2.2 or 4.1."
        ) from None


def _physical(section: bytes, count_bytes: int | None) -> _Physical:
    """From the $Entities of a text file, or of a binary one whose counts have `count_bytes`."""
    words, stream = iter(section.split()), io.BytesIO(section)

    def take(kind: str, many: int) -> list[int]:
        if count_bytes is None:
            return [int(float(next(words))) for _ in range(many)]
        code = np.dtype({"count": f"u{count_bytes}", "tag": "i4", "bound": "i8"}[kind])
        return list(map(int, np.frombuffer(stream.read(many * code.itemsize), code, many)))

    found = {}
    for dimension, count in enumerate(take("count", 4)):
        for _ in range(count):
            (tag,) = take("tag", 1)
            take("bound", 6 if dimension else 3)
            found[dimension, tag] = take("tag", *take("count", 1))
            if dimension:
                take("tag", *take("count", 1))
    return found


def _groups(mesh: Any, block: int, physical: _Physical | None) -> list[set[str]]:
    """Format 2.2 repeats a cell for each of its groups. Format 4.1 negates the tag for a reversed curve."""
    dimension, count = mesh.cells[block].dim, len(mesh.cells[block])
    names = {int(tag): name for name, (tag, own) in mesh.field_data.items() if own == dimension}
    if physical is not None:
        tags = [physical.get((dimension, each), []) for each in mesh.cell_data["gmsh:geometrical"][block]]
    else:
        tags = (
            [[each] for each in mesh.cell_data["gmsh:physical"][block]]
            if "gmsh:physical" in mesh.cell_data
            else [[]] * count
        )
    return [{names.get(abs(tag), str(abs(tag))) for tag in own if tag} for own in tags]
