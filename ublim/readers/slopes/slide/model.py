"""The one model of a .sli or .slim file."""

import re
from functools import partial

import shapely

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.readers.slopes.archive import count_lines, damaged, opened
from ublim.readers.slopes.entry import Entry, by_key, look_up
from ublim.readers.slopes.model import PARTIAL_FACTORS, Contents, Model, another_format, unknown_version
from ublim.readers.slopes.outlines import polygon, rightwards, spanning
from ublim.readers.slopes.slide.loads import add_loads, add_supports
from ublim.readers.slopes.slide.soils import parts_of, soil_keys
from ublim.readers.slopes.slide.text import Sections, points_of, stored_results
from ublim.readers.slopes.water import add_ratios, add_tables
from ublim.readers.text import decode

# Sections for the search, for scatter, for seepage and design standards that are not chosen, or that repeat others.
_IDLE = re.compile(
    r"search|analysis|surfaces|grids|centers|^slope|exterior|geometry info|stats|random|correlation|probab|^gwmesh"
    r"|design standard|discharge|regions$|dist load group|strength f|^user defined|drawdown|pore pressures"
)
# Settings of later releases that may bear on the answer, unlike the many of the solver and the display.
_WEIGHTY = re.compile(r"seismic|water|pore|draw|excess|design|load|crack|stage2|advanced_options$|transient")
_LIMITS = ("x1", "x2", "x3", "x4")
_SETTLED = ("stage_names", "use_date_for_stages", "maxnegporepressure", "apply_support_to_interslice")


def read(content: bytes) -> Contents:
    results = b""
    if (archive := opened(content)) and (names := archive.names(".sli")):
        if len(names) > 1:
            raise damaged("it holds several models")
        content, results = archive.read(names[0]), b"".join(map(archive.read, archive.names(".s01")[:1]))
    count_lines(content)
    limits.require_at_most(content.count(b":"), limits.TEXT_LINES, "keys")
    if content.startswith(b"PK") or b"model description" not in content.replace(b"\0", b""):
        raise another_format("Slide2", content)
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

    def lines_in(name: str) -> list[Floats | None]:
        lines = [points_of(each, vertices) for each in sections.listed(name) if each.has("vertices")]
        return [rightwards(each, f"the {name}") if len(each) > 1 else None for each in lines] or [None]

    types, products = sections.entries("material types"), sections.entries("anchor types")
    names, soils = _names(sections, types, products), {}
    rocks = by_key(sections.listed("material gen. hoek-brown"), "num")
    for key, whole in areas.items():
        soil = look_up(types, key, "the material")
        for area in parts_of(soil, whole):
            keys = soil_keys(model, names[key], soil, rocks.get(key.removeprefix("soil")), area)
            soils[model.add_soil(names[key], area, keys, apart=True)] = soil
    _add_water(model, settings, soils, lines_in("water table")[0], lines_in("piezos"))
    # A second pair of limits parts the entries from the exits.
    ends = [each.number(key) for each in sections.listed("slope limits") for key in _LIMITS if each.has(key)]
    model.reach = (min(ends), max(ends)) if ends else None
    add_loads(model, sections.entries("forces"))
    add_supports(model, sections.entries("anchors"), products, names)
    horizontal = settings.number("seismic", 0)
    ways = {"left to right": ("left", "right"), "right to left": ("right", "left")}.get(settings.text("direction", ""))
    model.shake(horizontal, settings.number("seismicv", 0), ways and ways[horizontal > 0])
    water_in_crack = sections.pairs("tension crack properties").text("type", "dry")
    if (crack := lines_in("tension crack")[0]) is not None:
        model.crack_down_to(crack, float(water_in_crack == "filled"))
        if sections.pairs("tension crack properties").flag("angle_flag"):
            model.unresolved.append("The angle at which its slips end in a crack is left out.")
        if water_in_crack not in ("filled", "dry"):
            model.unresolved.append(f"The water in the tension crack, of the kind {water_in_crack!r}, is left out.")
    if settings.number("design_selection", 0):
        model.unresolved.append(PARTIAL_FACTORS)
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


def _add_water(
    model: Model, settings: Entry, soils: dict[str, Entry], table: Floats | None, piezos: list[Floats | None]
) -> None:
    """A material's `water` is its Hu or its Ru, as the method is. Its `wtable` counts the table, then the piezos."""
    way, weight = settings.text("water", "none"), settings.number("gammaw")
    model.check_units(settings.text("units"), weight)
    if way not in ("hu", "ru", "none"):
        model.unresolved.append(f"Its pore pressure, of the kind {way!r}, is left out. Give it under [water].")
    drawn = {str(number): each for number, each in enumerate([table, *piezos], 1) if each is not None}
    lines = {number: spanning(each, model.ground) for number, each in drawn.items()}
    numbers = {name: soil.text("wtable", "0") if way == "hu" else "0" for name, soil in soils.items()}
    if any(len(lines[each]) > len(drawn[each]) for each in drawn.keys() & {"1", *numbers.values()}):
        model.assumed.append("A water table or piezometric line stops short of a side, and is run on level.")
    shares = {name: None if soil.flag("hutype") else soil.number("water", 1) for name, soil in soils.items()}
    add_tables(model, {name: lines.get(each) for name, each in numbers.items()}, weight, shares, lines.get("1"))
    for name, number in numbers.items():
        # Every material names the table from the start, even if none is drawn.
        if number not in (*lines, "0", "1"):
            model.unresolved.append(f"{name!r} names a piezometric line that is not there, and is written dry.")
        elif number in lines and (number != "1" or shares[name] != 1):
            line = "the water table" if number == "1" else f"piezometric line {int(number) - 1}"
            model.doubt_water(f"The pore pressure of {name!r} is that of {line}, times its Hu.", model.soils[name].area)
        if way == "ru" and (ratio := soils[name].number("water", 0)):
            add_ratios(model, {name: ratio}, with_loads=False)
            model.doubt_water(f"The Ru of {name!r} is read as {ratio:g}.", model.soils[name].area)
        elif way != "ru" and (ratio := soils[name].number("withru", 0)):
            model.unresolved.append(f"The Ru of {ratio:g} that {name!r} may have beside its other water is left out.")
