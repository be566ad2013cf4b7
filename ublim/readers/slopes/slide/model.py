"""The one model of a .sli or .slim file."""

import re
from functools import partial

import shapely

from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.notices.notice import listed
from ublim.readers.slopes.archive import Archive, damaged
from ublim.readers.slopes.entry import Entry, by_key, look_up
from ublim.readers.slopes.model import Contents, Model, unknown_version
from ublim.readers.slopes.outlines import polygon, rightwards, spanning
from ublim.readers.slopes.slide.loads import add_loads, add_supports
from ublim.readers.slopes.slide.soils import soil_keys
from ublim.readers.slopes.slide.text import Sections, points_of, stored_results
from ublim.readers.slopes.water import add_tables
from ublim.readers.text import decode

# Sections for the search, for scatter, for seepage and design standards that are not chosen, or that repeat others.
_IDLE = re.compile(
    r"search|analysis|surfaces|grids|centers|^slope|exterior|geometry info|stats|random|correlation|probab|^gwmesh"
    r"|design standard|discharge|regions$|dist load group|strength f|^user defined|drawdown|pore pressures|piezos"
)
# Settings of later releases that may bear on the answer, unlike the many of the solver and the display.
_WEIGHTY = re.compile(r"seismic|water|pore|draw|excess|design|load|crack|stage2|advanced_options$|transient")
_SETTLED = ("stage_names", "use_date_for_stages", "maxnegporepressure", "apply_support_to_interslice")


def read(content: bytes) -> Contents:
    results = b""
    if content.startswith(b"PK"):
        archive = Archive(content)
        if len(names := archive.names(".sli")) != 1:
            raise damaged("it does not hold one model of Slide2")
        content, results = archive.read(names[0]), b"".join(map(archive.read, archive.names(".s01")[:1]))
    sections = Sections(decode(content)[0])
    settings = sections.settings("model description")
    if (version := settings.text("version")).split(".")[0] not in ("6", "7", "8", "9"):
        raise unknown_version("Slide2", version, "a release from 6 to 9")
    name = settings.text("str_analysis", "")
    return [(name, partial(_model, name, sections, settings, decode(results)[0]))]


def _model(title: str, sections: Sections, settings: Entry, results: str) -> Model:
    vertices = {key: each.numbers("x", "y") for key, each in sections.entries("vertices").items()}
    cells: dict[str, list[shapely.Geometry]] = {}
    for number, cell in sections.entries("cells").items():
        if shapely.MultiPoint(corners := points_of(cell, vertices)).convex_hull.area:
            cells.setdefault(cell.text("material"), []).append(polygon(corners, f"the cell {number}"))
    areas = {key: shapely.union_all(cells[key]) for key in sorted(cells, key=lambda key: (len(key), key))}
    model = Model(title, f"Slide2 {settings.text('version')}", shapely.union_all(list(areas.values())))
    if (units := settings.text("units")) not in ("metric", "imperial"):
        raise InputError(f"has the units {units!r}, which are not known. Save it in metric or imperial ones.")
    model.units, model.results = "SI" if units == "metric" else "US", stored_results(results)

    def line_in(name: str) -> Floats | None:
        lines = [points_of(each, vertices) for each in sections.entries(name).values() if each.has("vertices")]
        return rightwards(lines[0], f"the {name}") if lines and len(lines[0]) > 1 else None

    types, products = sections.entries("material types"), sections.entries("anchor types")
    names, soils = _names(sections, types, products), {}
    rocks = by_key(sections.listed("material gen. hoek-brown"), "num")
    for key, area in areas.items():
        soil = look_up(types, key, "the material")
        keys = soil_keys(model, names[key], soil, rocks.get(key.removeprefix("soil")), area)
        soils[model.add_soil(names[key], area, keys, apart=True)] = soil
    _add_water(model, settings, soils, line_in("water table"), bool(sections.lines("piezos")))
    add_loads(model, sections.entries("forces"))
    add_supports(model, sections.entries("anchors"), products, names)
    horizontal = settings.number("seismic", 0)
    ways = {"left to right": ("left", "right"), "right to left": ("right", "left")}.get(settings.text("direction", ""))
    model.shake(horizontal, settings.number("seismicv", 0), ways and ways[horizontal > 0])
    water_in_crack = sections.settings("tension crack properties").text("type", "dry")
    if (crack := line_in("tension crack")) is not None:
        model.crack_down_to(crack, float(water_in_crack == "filled"))
        if water_in_crack not in ("filled", "dry"):
            model.unresolved.append(f"The water in the tension crack, of the kind {water_in_crack!r}, is left out.")
    if settings.number("design_selection", 0):
        model.unresolved.append("Its partial factors are left out, though the stored factor has them. Give a [design].")
    if settings.flag("probability_analysis"):
        model.notes.append("The scatter of its parameters is left out.")
    model.unknown("its settings", [key for key in settings.unread(_SETTLED) if _WEIGHTY.search(key)])
    model.unknown("the model", sections.unread(_IDLE))
    return model


def _names(sections: Sections, types: dict[str, Entry], products: dict[str, Entry]) -> dict[str, str]:
    """They are listed in order, with their colours: first the materials, and then the supports."""
    names = [each.rpartition("red:")[0].strip() for each in sections.lines("material properties") if "red:" in each]
    if len(names) < len(types):
        raise damaged("it names fewer materials than it has")
    return {key: name or key for key, name in zip([*types, *products], names, strict=False)}


def _add_water(model: Model, settings: Entry, soils: dict[str, Entry], table: Floats | None, has_piezos: bool) -> None:
    way, weight = settings.text("water", "none"), settings.number("gammaw")
    model.check_units(settings.text("units"), weight)
    if odd := [name for name, soil in soils.items() if soil.text("water", "1") != "1"]:
        model.doubts_of_water.append(f"The option 'water' of {listed(odd)} is not known, and is read as the usual one.")
    if way not in ("hu", "ru", "none"):
        model.unresolved.append(f"Its pore pressure, of the kind {way!r}, is left out. Give it under [water].")
    if table is not None and len(spanning(table, model.ground)) > len(table):
        model.assumed.append("The water table stops short of a side, and is run on level.")
    table = None if table is None else spanning(table, model.ground)
    wet = {name: way == "hu" and soil.text("wtable", "0") != "0" for name, soil in soils.items()}
    shares = {name: None if soil.flag("hutype") else soil.number("hu", 1) for name, soil in soils.items()}
    if table is not None:
        add_tables(model, {name: table if wet[name] else None for name in soils}, weight, shares, table)
    if odd := [name for name, soil in soils.items() if wet[name] and (shares[name] != 1 or soil.text("wtable") != "1")]:
        model.doubts_of_water.append(f"The pore pressure of {listed(odd)} is that of the water table, times its Hu.")
    if has_piezos and way == "hu":
        model.unresolved.append("Its piezometric lines are left out. Give each material its own as its water_table.")
    for name, soil in soils.items():
        ratio, is_chosen = soil.number("ru", 0), way == "ru" or soil.flag("withru")
        if ratio and wet[name] and table is not None:
            if is_chosen:
                model.unresolved.append(f"The Ru of {ratio:g} that {name!r} has beside its water table is left out.")
        elif ratio:
            model.soils[name].keys["ru"] = ratio
            if not is_chosen:
                model.doubts_of_water.append(f"As {name!r} has no water table, its Ru of {ratio:g} is taken to count.")
