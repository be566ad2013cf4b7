"""A section from a gmsh mesh. It is parsed by meshio and never given to gmsh, which would run it as a script."""

import io
from collections import defaultdict
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ublim import limits
from ublim.arrays import Ints
from ublim.errors import InputError
from ublim.readers.drawing import Drawing, chains, spell

_CORNERS = {"line": 2, "triangle": 3, "quad": 4}
# The first round would take minutes on more nodes than this.
_MOST_STARTING_NODES = 1500


def read_msh(path: Path, materials: Sequence[str], scale: float | None) -> Drawing:
    mesh = _open(path)
    notes: list[str] = []
    limits.require_at_most(sum(len(block.data) for block in mesh.cells), limits.ELEMENTS, "elements")
    points = mesh.points[:, :2] * (scale or 1)
    if not np.isfinite(mesh.points).all() or np.ptp(mesh.points[:, 2:]) > 1e-9 * np.ptp(mesh.points, axis=0).max():
        raise InputError("is not a plane mesh. Mesh the section in the x-y plane.")
    # The corners of each cell, sorted so that one listed twice is one, with the names of its groups.
    cells: dict[tuple[int, ...], tuple[Ints, set[str]]] = {}
    for number, block in enumerate(mesh.cells):
        corners = _CORNERS.get(block.type.rstrip("0123456789"))
        if corners is not None:
            if corners > 2 and block.data.shape[1] > corners and not notes:
                notes.append("The mesh is of higher order; its elements were taken as straight between their corners.")
            for nodes, names in zip(block.data[:, :corners], _groups(mesh, number), strict=True):
                cells.setdefault(tuple(sorted(nodes)), (nodes, set()))[1].update(names)

    by_name, faces, lines = {name.casefold(): name for name in materials}, defaultdict(list), defaultdict(list)
    for nodes, names in cells.values():
        if len(nodes) == 2:
            for name in names:
                lines[name].append(nodes)
            continue
        own = {by_name[name.casefold()] for name in names if name.casefold() in by_name}
        if len(own) != 1:
            groups = " and ".join(map(repr, sorted(names))) or "no named physical surface"
            raise InputError(
                f"has an element at {spell(points[nodes].mean(axis=0))} in {groups}. "
                f"Put each in one physical surface that is named after a material: {', '.join(map(repr, materials))}."
            )
        faces[own.pop()].append(np.resize(nodes, 5) if len(nodes) == 4 else nodes[[0, 1, 2, 0, 0]])
    if not faces:
        raise InputError("has no triangles or quadrilaterals. Mesh it in two dimensions, with physical surfaces.")

    areas = {}
    for name, rings in faces.items():
        shapes = np.asarray(shapely.polygons(points[np.array(rings)]))
        whole = shapely.union_all(shapes) if shapely.is_valid(shapes).all() else None
        if whole is None or not np.isclose(whole.area, shapely.area(shapes).sum(), rtol=1e-7, atol=0):
            raise InputError(f"has elements in {name!r} that are flat, twisted or overlap. Mesh it again.")
        areas[name] = list(shapely.get_parts(whole))
    nodes = points[np.unique(np.concatenate([np.ravel(each) for each in faces.values()]))]
    if len(nodes) > _MOST_STARTING_NODES:
        notes.append(f"The mesh has over {_MOST_STARTING_NODES} nodes, so only its geometry is used, to save time.")
    curves = {name: chains(points[np.array(own)]) for name, own in lines.items()}
    return Drawing(areas, curves, notes, nodes if len(nodes) <= _MOST_STARTING_NODES else nodes[:0])


def _open(path: Path) -> Any:
    import meshio

    if not limits.read_bytes(path).lstrip().startswith((b"$MeshFormat", b"$Comments")):
        raise InputError(
            "is not a gmsh mesh: it does not begin with $MeshFormat. Save it from gmsh in format 2.2 or 4.1."
        )
    try:
        # meshio prints its own warnings.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            return meshio.gmsh.read(path)
    except Exception as error:  # a damaged file can raise nearly anything
        raise InputError(
            f"is not a mesh that can be read ({str(error)[:80] or type(error).__name__}). "
            "Save it from gmsh in format 2.2 or 4.1, without SaveAll."
        ) from None


def _groups(mesh: Any, block: int) -> list[set[str]]:
    """Format 2.2 repeats a cell for each of its groups. Format 4.1 lists sets, but negates a reversed curve's tag."""
    dimension = mesh.cells[block].dim
    names = {int(tag): name for name, (tag, own) in mesh.field_data.items() if own == dimension}
    tags = mesh.cell_data["gmsh:physical"][block] if "gmsh:physical" in mesh.cell_data else [0] * len(mesh.cells[block])
    groups = [{names[abs(tag)]} if abs(tag) in names else set() for tag in tags]
    for name in set(names.values()) & set(mesh.cell_sets):
        members = mesh.cell_sets[name][block]
        for cell in () if members is None else members:
            groups[cell].add(name)
    return groups
