"""A cone test from the XML of the BRO, the Dutch national register of the subsurface."""

from collections import Counter
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ublim.base import limits
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.readers.cone_columns import Column, read_cone_columns
from ublim.readers.scans import dimension_of, plain_number, scan_column
from ublim.readers.site import Log, Request, choose_boreholes
from ublim.readers.text import decode
from ublim.readers.units import own_unit, split_units

# Each scan has the same 25 values, in metres, MPa and degrees. These are the names and places of those of use.
_PARAMETERS = {
    "length": ("penetrationLength", 0),
    "depth": ("depth", 1),
    "qc": ("coneResistance", 3),
    "qt": ("correctedConeResistance", 4),
    "inclination_ew": ("inclinationEW", 11),
    "inclination_ns": ("inclinationNS", 12),
    "inclination_x": ("inclinationX", 13),
    "inclination_y": ("inclinationY", 14),
    "inclination": ("inclinationResultant", 15),
    "fs": ("localFriction", 18),
    "u2": ("porePressureU2", 22),
}
_WIDTH, _VOID = 25, -999999
_UNITS = {"length": own_unit("SI", "length"), "stress": split_units("MPa")[0][0], None: None}
# Namespaces differ between the versions of the register, and between what is sent to it and what it hands out.
_SURVEY = "{*}conePenetrometerSurvey"


def read_bro(content: bytes, request: Request) -> Log:
    name, test = _chosen(_parse(content), request)
    log, metre = Log(converted=True, told=[f"test {name!r}"]), 1 / own_unit(request.units, "length").size
    flags = {each.tag.rpartition("}")[2]: each.text or "" for each in test.iterfind(f"{_SURVEY}/{{*}}parameters/*")}
    scans = _scans(test, len(flags), log)

    def read(role: str) -> Column | None:
        parameter, place = _PARAMETERS[role]
        if flags.get(parameter, "").strip().lower() == "nee":
            return None
        if len(scans[0]) != _WIDTH:
            if parameter not in flags:
                return None
            place = list(flags).index(parameter)
        texts = [each[place].strip() for each in scans]
        return scan_column(parameter, texts, _VOID, _UNITS[dimension_of(role)], request.units)

    def number(path: str) -> float:
        return plain_number(test.findtext(path, "").strip())

    predrilled = number(f"{_SURVEY}/{{*}}trajectory/{{*}}predrilledDepth") * metre
    rows = read_cone_columns(read, np.full(len(scans), predrilled), log).sum()
    log.values["area_ratio"] = np.full(rows, number(f"{_SURVEY}/{{*}}conePenetrometer/{{*}}coneSurfaceQuotient"))
    log.values["ground"] = np.full(rows, number("{*}deliveredVerticalPosition/{*}offset") * metre)
    if (water := number("{*}deliveredVerticalPosition/{*}waterDepth") * metre) > 0:
        log.water_depth = water
    return log


def _parse(content: bytes) -> Element:
    # A file that was saved again often keeps the declaration of an encoding that it no longer has.
    text = decode(content)[0]
    limits.require_at_most(text.count("<"), limits.ROWS, "tags")
    body = text.lstrip("\ufeff \t\n")
    try:
        return fromstring(body.rstrip("\x1a \t\n"), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError("declares a document type or entities, as BRO-XML never does. Download it again.") from None
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        raise InputError(f"is not valid XML at line {line}, and may be cut off. Download it again.") from None


def _chosen(root: Element, request: Request) -> tuple[str, Element]:
    tests: dict[str, Element] = {}
    for number, test in enumerate(root.iterfind(f".//{_SURVEY}/.."), 1):
        name = (test.findtext("{*}broId") or test.findtext("{*}objectIdAccountableParty") or "").strip()
        tests[name if name and name not in tests else f"{name} {number}".strip()] = test
    if not tests:
        raise InputError("is an XML file, but holds no cone test of the BRO. Give a GEF, AGS, CSV or xlsx file.")
    if len(request.boreholes) > 1:
        raise InputError("is read one cone test at a time. Name one in 'borehole', and list several in 'soundings'.")
    [name] = choose_boreholes(list(tests), request.boreholes, pools=False)
    return name, tests[name]


def _scans(test: Element, parameters: int, log: Log) -> list[list[str]]:
    """Rows of equal length. A dissipation test has values of its own, which are not these."""
    result = f"{_SURVEY}/{{*}}conePenetrationTest/{{*}}cptResult"
    encoding = test.find(f"{result}//{{*}}TextEncoding")
    marks = {} if encoding is None else encoding.attrib
    between_scans, between_values = marks.get("blockSeparator") or ";", marks.get("tokenSeparator") or ","
    text = test.findtext(f"{result}/{{*}}values", "").strip()
    limits.require_at_most(text.count(between_scans), limits.ROWS, "rows")
    scans = [each.strip().split(between_values) for each in text.split(between_scans) if each.strip()]
    if not scans:
        raise InputError("has a cone test without readings. Download it again, with its measurements.")
    [(usual, _)] = Counter(map(len, scans)).most_common(1)
    if usual not in (_WIDTH, parameters):
        raise InputError(f"has {usual} values in most of its scans, where BRO-XML has {_WIDTH}. Download it again.")
    if uneven := [number for number, each in enumerate(scans, 1) if len(each) != usual]:
        log.warnings.append(of_site_data.uneven_scans(len(uneven), f"scan {uneven[0]}"))
    return [each for each in scans if len(each) == usual]
