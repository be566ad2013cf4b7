"""A model for each analysis of slope stability."""

import re
from functools import partial
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.readers.slopes.archive import Archive, damaged, opened
from ublim.readers.slopes.entry import Entry, as_number, by_key, look_up
from ublim.readers.slopes.geostudio.loads import Stability, add_loads, add_reinforcement
from ublim.readers.slopes.geostudio.results import Results
from ublim.readers.slopes.geostudio.soils import parts_of, soil_keys
from ublim.readers.slopes.model import PARTIAL_FACTORS, WATER_WEIGHTS, Contents, Model, another_format, unknown_version
from ublim.readers.slopes.outlines import polygon, size_of, without_lenses
from ublim.readers.slopes.water import add_ratios, add_tables, table_of_ponds, take_nodal_pressures, weigh_by_own_table

# Settings of the search and of the solver, and tables that count only under their own kind of water.
_IDLE = (
    *("SlipSurface", "LambdaSettings", "Convergence", "IterationControls", "UnderRelaxationCriteria"),
    *("InitialInputInfo", "ResultInputInfo", "DataPoints", "PiezometricSurfaces", "MaterialUsesPiezs"),
    *("MaterialUsesRuParams", "MaterialUsesBBarParams"),
)
# Among the many keys of the document, its geometry and its analyses, which serve the display and the mesh.
_WEIGHTY = re.compile("dimension|3d|unit", re.IGNORECASE)
_OF_SLICES = re.compile("spencer|morgenstern|bishop|janbu|ordinary|corps|lowe|sarma|gle|general", re.IGNORECASE)


def read(content: bytes) -> Contents:
    names = [name for name in archive.names(".xml") if "/" not in name] if (archive := opened(content)) else []
    if len(names) > 1:
        raise damaged("it holds several documents")
    if not archive or not names or (root := Entry.of_xml(names[0], archive.read(names[0]))).where != "GSIData":
        raise another_format("GeoStudio", content)
    if (version := root.text("Version")).split(".")[0] != "11":
        raise unknown_version("GeoStudio", version, "GeoStudio 2021 or later, which writes format 11")
    analyses = by_key(root.children("Analyses/Analysis"), "ID").values()
    slopes = [each for each in analyses if each.text("Kind", "") == "SLOPE/W"]
    if not slopes:
        raise InputError("has no analysis of SLOPE/W, and others are not read.")
    others = [f"{each.text('Name', '')!r} ({each.text('Kind', '')})" for each in analyses if each not in slopes]
    slopes.sort(key=lambda each: each.text("Name"))
    return [(each.text("Name"), partial(_model, archive, root, each, others)) for each in slopes]


def _own(root: Entry, analysis: Entry, kind: str) -> Entry:
    items = by_key(root.children(f"{kind}s/{kind}"), "AnalysisID")
    return look_up(items, analysis.text("ID"), f"the {kind} of analysis")


def _forces(root: Entry, analysis: Entry) -> list[Entry]:
    """All that gives its loads, earthquake and reinforcement, which no stored slice puts to the test."""
    entry = _own(root, analysis, "StabilityItem").child("Entry")
    used = {each.text("Reinforcement") for each in entry.children("ReinforcementLines/ReinforcementLine")}
    return [entry, *(each for each in root.children("Reinforcements/Reinforcement") if each.text("ID") in used)]


def _is_stale(results: Results, root: Entry, analysis: Entry) -> bool:
    solved = results.document()
    if solved is None or solved.text("Version", "") != root.text("Version"):
        return False
    then, now = _forces(solved, analysis), _forces(root, analysis)
    return len(then) != len(now) or not all(map(Entry.says_the_same, then, now))


def _model(archive: Archive, root: Entry, analysis: Entry, others: list[str]) -> Model:
    own = partial(_own, root, analysis)
    context, stability = own("Context"), Stability(own("StabilityItem").child("Entry"))
    areas, idle = _areas(root, analysis, context)
    program = f"SLOPE/W {'.'.join(root.text('AppVersion', '').split('.')[:2])}".strip()
    model = Model(analysis.text("Name"), program, shapely.union_all([area for each in areas.values() for area in each]))
    model.notes += [f"{idle} region(s) have no material in this analysis, and are left out."] * bool(idle)
    model.notes += [f"Analyses of other kinds are not imported: {', '.join(others)}."] * bool(others)
    water = own("WaterItem").child("Entry")
    weight = _read_units(model, root, water)
    materials, names = by_key(root.children("Materials/Material"), "ID"), {}
    for number, regions in areas.items():
        material = look_up(materials, number, "the material")
        for area in parts_of(model, material, regions):
            keys = soil_keys(model, root.child("Functions"), material, area)
            # Two that are alike here may yet differ in their water.
            names[model.add_soil(material.text("Name", ""), area, keys, apart=True)] = number
    results = Results(archive, model.name)
    model.results = results.stored(method := analysis.text("Method", "unnamed method"))
    if model.results and _is_stale(results, root, analysis):
        model.notes.append(f"It was changed after it gave {model.results.pop().factor:.4f}, so that is not compared.")
    if model.results and not _OF_SLICES.search(method):
        model.notes.append(f"Its method, {method!r}, is no known method of slices, so its factor may mean otherwise.")
    if len(results.steps) > 1:
        model.notes.append(f"Of its {len(results.steps)} steps in time, this is the one with the least stored factor.")
    add_loads(model, stability)
    _add_water(model, stability, water.child("ResultInputInfo").text("Option", "None"), weight, names, results)
    model.reach = _reach(model, stability.entry.child("SlipSurface"))
    add_reinforcement(model, stability, root.children("Reinforcements/Reinforcement"))
    control = stability.entry.child("Control")
    if control.number("DesignFactorID", 0) > 0:
        model.unresolved.append(PARTIAL_FACTORS)
    if control.flag("IsRapidDrawdown"):
        model.unresolved.append(
            "Its staged rapid drawdown is left out. Give the undrained strengths, and the lowered table."
        )
    model.unknown("its settings", control.unread(["IsPiezPhreatic"]))
    model.unknown("the analysis", stability.entry.unread(_IDLE))
    for each in (root, analysis, _geometry(root, analysis)):
        weighty = filter(_WEIGHTY.search, each.unread())
        model.unknown("the document", [key for key in weighty if each.values(key) not in (["2D"], ["TwoD"])])
    if analysis.child("SampleSettings").has("Type"):
        model.notes.append("The scatter of its parameters is left out.")
    return model


def _reach(model: Model, search: Entry) -> tuple[float, float] | None:
    """Ranges of entry and exit stay in the file when another search is chosen, so only a stored slip shows them in use.

    A coordinate of zero is left out of the file.
    """
    ranges, limits = search.child("EntryExit"), search.child("Limit")
    ends = [f"{side}Side{end}Pt" for side in ("Left", "Right") for end in ("Left", "Right")]
    x = [ranges.child(each).number("X", 0) for each in ends if ranges.has(each)]
    if len(x) > 1 and model.has_slips_between(min(x), max(x)):
        return min(x), max(x)
    return (limits.number("XLeft", 0), limits.number("XRight", 0)) if search.has("Limit") else None


def _geometry(root: Entry, analysis: Entry) -> Entry:
    geometries = {str(number): each for number, each in enumerate(root.children("Geometries/Geometry"), 1)}
    return look_up(geometries, analysis.text("GeometryId", "1"), "the geometry")


def _areas(root: Entry, analysis: Entry, context: Entry) -> tuple[dict[str, list[BaseGeometry]], int]:
    """By the number of their material; and how many regions have none."""
    geometry = _geometry(root, analysis)
    points, regions = (by_key(geometry.children(f"{key}s/{key}"), "ID") for key in ("Point", "Region"))
    drawn, found = {}, dict[str, list[BaseGeometry]]()
    for number, region in regions.items():
        numbers = region.text("PointIDs").split(",")
        corners = [look_up(points, each.strip(), "the point") for each in numbers]
        drawn[number] = polygon(np.array([each.numbers("X", "Y") for each in corners]), f"the region {number}")
    drawn = without_lenses(drawn)
    used = [each for each in context.children("GeometryUsesMaterials/GeometryUsesMaterial") if each.has("Entry")]
    for name, use in by_key(used, "ID").items():
        kind, _, number = name.partition("-")
        if kind != "Regions":
            raise InputError(f"gives a material to {name!r}, which is no region. Only plane sections are read.")
        found.setdefault(use.text("Entry"), []).append(look_up(drawn, number, "the region"))
    return found, len(regions) - len(used)


def _read_units(model: Model, root: Entry, water: Entry) -> float:
    """Gives the weight of water, which is all that shows the units of the numbers themselves."""
    system = root.child("Coordinates").child("EngCoords").text("UnitSystem", "")
    weight = water.number("UnitWaterWeight", WATER_WEIGHTS["US" if system == "Imperial" else "SI"])
    model.units = "US" if weight > 30 else "SI"
    model.check_units(system, weight, system in ("", {"SI": "Metric", "US": "Imperial"}[model.units]))
    return weight


def _add_water(
    model: Model, stability: Stability, way: str, weight: float, names: dict[str, str], results: Results
) -> None:
    """`names` has the number of each soil's material."""
    entry = stability.entry
    tables: dict[str, Floats | None] = dict.fromkeys(names)
    if way in ("PiezoSurface", "PiezoSurfaceBbar", "PiezoSurfaceRu"):
        surfaces = by_key(entry.children("PiezometricSurfaces/PiezometricSurface"), "ID")
        drawn = {key: stability.line(each, "a piezometric line") for key, each in surfaces.items()}
        lines = {key: None if each is None else _closed(model, each) for key, each in drawn.items()}
        uses = by_key(entry.children("MaterialUsesPiezs/MaterialUsesPiez"), "ID")
        for name, key in names.items():
            if key in uses and (number := uses[key].text("UsesID", "0")) != "0":
                tables[name] = look_up(lines, number, "the piezometric line")
        if not uses and (whole := [each for each in lines.values() if each is not None]):
            tables = dict.fromkeys(tables, whole[0])
            model.doubt_water("No material names a piezometric line, so all take the first.")
        share = None if entry.child("Control").flag("IsPiezPhreatic") else 1
        add_tables(model, tables, weight, dict.fromkeys(tables, share), table_of_ponds(model, tables), buried_only=True)
    elif way == "Ru":
        given = by_key(entry.children("MaterialUsesRuParams/MaterialUsesRuParam"), "ID")
        ratios = {
            name: ratio
            for name, key in names.items()
            if key in given and (ratio := as_number(given[key].child("Entry").text("Function", "0"), "a value of Ru"))
        }
        add_ratios(model, ratios, with_loads=True)
        if not ratios:
            model.unresolved.append("Its pore pressure is by Ru, but no value of that was found. It is written dry.")
    elif way != "None" and (nodal := results.nodal_pressures()) is not None:
        take_nodal_pressures(model, *nodal, weight)
        return
    for name, table in tables.items():
        weigh_by_own_table(model, name, table)
    if way not in ("None", "PiezoSurface", "Ru"):
        what = "The rest of its" if way.startswith("PiezoSurface") else "Its"
        model.unresolved.append(f"{what} pore pressure, of the kind {way!r}, is left out. Give it under [water].")


def _closed(model: Model, line: Floats) -> Floats:
    """SLOPE/W has no pore pressure beyond the ends of a line."""
    left, bottom, right, _ = model.ground.bounds
    near, ends = 1e-4 * size_of(model.ground), list[list[Any]]([[], []])
    low = min(bottom, line[:, 1].min())
    if line[0, 0] > left + near:
        ends[0] = [(left, low), (line[0, 0], low)]
    if line[-1, 0] < right - near:
        ends[1] = [(line[-1, 0], low), (right, low)]
    if any(ends):
        model.assumed.append(
            "A piezometric line stops short of a side. As in SLOPE/W, there is no water beyond its end."
        )
    return np.array([*ends[0], *line, *ends[1]])
