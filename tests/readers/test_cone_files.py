"""Cone tests in GEF and BRO-XML, as programs and people write them."""

import numpy as np
import pytest

import ublim
from ublim.base import limits

LENGTHS = np.arange(1, 151) * 0.02
QC, U2 = 0.4 + 0.05 * LENGTHS, 0.1 + 0.01 * LENGTHS
# The definition of qt, for an area ratio of 0.75.
QT = QC + 0.25 * U2
RATIO = "#MEASUREMENTVAR= 3, 0.75, -, area ratio\n"


def gef(columns, more="", separator=" ", end=""):
    """Each column under its quantity number, with nan for a void."""
    columns = {1: LENGTHS} | columns
    head = "#GEFID= 1, 1, 0\n#TESTID= A\n#REPORTCODE= GEF-CPT-Report, 1, 1, 2\n#ZID= 31000, 1.5\n"
    for place, number in enumerate(columns, 1):
        unit = "m" if number in (1, 11) else "degrees" if number in (8, 9, 10, 21, 22) else "MPa"
        head += f"#COLUMNINFO= {place}, {unit}, q{number}, {number}\n#COLUMNVOID= {place}, 999\n"
    rows = np.nan_to_num(np.column_stack(np.broadcast_arrays(*columns.values())), nan=999)
    return f"{head}{more}#EOH=\n" + "".join(separator.join(f"{each:.9g}" for each in row) + f"{end}\n" for row in rows)


def bro(columns, name="CPT1", more=""):
    """Each column under its place among the 25 of a scan."""
    rows = np.full((len(LENGTHS), 25), -999999.0)
    for place, values in ({0: LENGTHS} | columns).items():
        rows[:, place] = values
    values = "".join(",".join(f"{each:.9g}" for each in row) + ";" for row in rows)
    return f"""<CPT_O><c:broId>{name}</c:broId>
<deliveredVerticalPosition><c:offset uom="m">1.5</c:offset></deliveredVerticalPosition>
<conePenetrometerSurvey>{more}
<c:conePenetrometer><c:coneDiameter>35.7</c:coneDiameter><c:coneSurfaceQuotient>0.75</c:coneSurfaceQuotient>
</c:conePenetrometer><c:dissipationTest><c:disResult><c:values>1,2,3,4,5;</c:values></c:disResult></c:dissipationTest>
<c:conePenetrationTest><c:cptResult><c:values>{values}</c:values></c:cptResult></c:conePenetrationTest>
</conePenetrometerSurvey></CPT_O>"""


def xml(*tests):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<reply xmlns="urn:a" xmlns:c="urn:b">{"".join(tests)}</reply>'


def without(values, rows):
    values = np.broadcast_to(values, LENGTHS.shape).astype(float)
    values[rows] = np.nan
    return values


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **keys):
        """Without weight and with an Nkt of 1,000, su in kPa is qt in MPa."""
        (tmp_path / "cone").write_bytes(text.encode(encoding))
        given = {"cone": tmp_path / "cone", "nkt": 1000, "unit_weight": 0, "datum": "file"} | keys
        variation = ublim.Variation(**given)
        [source] = variation.sources
        said = [each for each in source.warnings if not each.code.startswith("unusual")]
        return *np.array(source.readings).T, variation.datum, source.how, {each.code: each.text for each in said}

    return read


PLAIN = gef({2: QC, 6: U2, 3: 0.02}, RATIO)
SAME = {
    "tabs": gef({2: QC, 6: U2}, RATIO, "\t"),
    "tabs that align": gef({2: QC, 6: U2}, RATIO, "\t\t"),
    "separator not stated": gef({2: QC, 6: U2}, RATIO, " ; ", ";"),
    "separator wrongly stated": gef({2: QC, 6: U2}, RATIO + "#COLUMNSEPARATOR= ;\n", ","),
    "records": gef({2: QC, 6: U2}, RATIO + "#COLUMNSEPARATOR= ;\n#RECORDSEPARATOR= !\n", ";", ";!"),
    "records over lines": gef({2: QC, 6: U2}, RATIO + "#RECORDSEPARATOR= !\n", "\n", "!"),
    "remarks": gef({2: QC, 6: U2}, RATIO + "#COLUMNTEXT= 1, on\n", " ", " 2 rods"),
    "decimal commas": gef({2: QC, 6: U2}, RATIO, ";").replace(".", ","),
    "other datum": PLAIN.replace("31000", "49001"),
    "bad date and place": PLAIN.replace("#ZID", "#FILEDATE= 2021, 2, 29\n#XYID= none\n#ZID"),
    "no report code": PLAIN.replace("#REPORTCODE", "#COMMENT"),
    "spaced keywords": "Site 4\n\n" + PLAIN.replace("=", " =").replace("\n", "\r\n\r\n"),
    "comma in a name": PLAIN.replace("q2,", "cone, measured,"),
    "sleeve in an unknown unit": PLAIN.replace("MPa, q3", "kN, q3"),
    "words in a column of no use": gef({2: QC, 6: U2, 12: 77}, RATIO).replace(" 77\n", " 10:43\n"),
    "negative lengths": gef({1: -LENGTHS, 2: QC, 6: U2}, RATIO),
    "depths of zero": gef({2: QC, 6: U2, 11: 0}, RATIO),
    "qt in part": gef({2: QC, 6: U2, 13: without(QT, slice(60, None))}, RATIO),
    "BRO": xml(bro({3: QC, 22: U2})),
    "BRO with qt": xml(bro({1: LENGTHS, 3: QC, 4: QT})),
    "BRO over lines": "\n" + xml(bro({3: QC, 22: U2})).replace(";", ";\r\n  "),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_cone(read, form):
    depths, qt, ground, _, warnings = read(SAME[form])
    assert (depths, qt, ground, warnings) == (pytest.approx(LENGTHS), pytest.approx(QT), 1.5, {})


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_xml_is_read_in_the_encoding_that_it_has(read, encoding):
    assert "test 'één'" in read(xml(bro({4: QT}, "één")), encoding)[3]


def test_whole_numbers_may_fill_the_first_hundred_rows(read):
    depths, qt, *_ = read(gef({13: without(QT, slice(110))}))
    assert (depths, qt) == (pytest.approx(LENGTHS[110:]), pytest.approx(QT[110:]))


@pytest.mark.parametrize(
    "text",
    [
        gef({13: QT, 9: 15, 10: -15}),
        gef({13: QT, 21: 15, 22: 15, 8: without(0, slice(None))}),
        gef({13: QT, 9: np.radians(15), 10: np.radians(15)}).replace("degrees", "rad"),
        xml(bro({4: QT, 11: 15, 12: 15})),
    ],
    ids=["north and east", "x and y", "radians", "BRO"],
)
def test_inclinations_about_two_axes_correct_the_depth(read, text):
    # The rods point along (tan 15°, tan 15°, 1).
    down = 1 / np.linalg.norm([np.tan(np.radians(15))] * 2 + [1])
    assert read(text)[0] == pytest.approx(0.02 + (LENGTHS - 0.02) * down)


def test_a_void_depth_is_filled_from_the_length(read):
    depths = read(gef({13: QT, 8: 60, 11: without(LENGTHS / 2, slice(100, None))}))[0]
    assert depths == pytest.approx(LENGTHS / 2)


@pytest.mark.parametrize(("more", "lacking"), [({}, "no u2"), ({6: U2}, "no area_ratio")])
def test_qc_stands_for_a_missing_qt_with_a_warning(read, more, lacking):
    _, qt, *_, warnings = read(gef({2: QC, 13: without(QT, slice(60, None))} | more))
    assert qt == pytest.approx([*QT[:60], *QC[60:]])
    assert f"90 of its rows have no qt, and {lacking}" in warnings["cone_partly_corrected"]


def test_a_table_with_qt_in_part_keeps_its_other_rows(read):
    rows = np.column_stack([LENGTHS, QC, U2, without(QT, slice(60, None))])
    text = "Depth (m),qc (MPa),u2 (MPa),qt (MPa)\n" + "\n".join(",".join(map("{:.9g}".format, row)) for row in rows)
    assert read(text.replace("nan", ""), datum=0, area_ratio=0.75)[1] == pytest.approx(QT)


@pytest.mark.parametrize(
    ("row", "code", "words"),
    [
        ("0.1;0.7;", "uneven_scans", "line 16"),
        ("0.1;0;4;0.7;", "uneven_scans", "line 16"),
        ("0.1;*****;0.7;", "not_plain_numbers", "'*****'"),
        ("0.1;9999.9;0.7;", "void_code", "9999.9"),
    ],
)
def test_a_faulty_scan_is_left_out_with_a_warning(read, row, code, words):
    lines = gef({13: QT, 12: 0.7}, "", ";", ";").split("\n")
    lines[15] = row
    depths, *_, warnings = read("\n".join(lines))
    assert depths == pytest.approx(np.delete(LENGTHS, 4))
    assert words in warnings[code]


def test_bro_has_several_tests_a_predrilled_hole_and_us_units(read):
    hole = "<c:trajectory><c:predrilledDepth>1.01</c:predrilledDepth></c:trajectory>"
    text = xml(bro({4: 2 * QT}), bro({4: QT}, "CPT2", hole))
    depths, qt, ground, *_ = read(text, borehole="CPT2", units="US")
    foot, psf = 0.3048, 0.04788025898
    assert [*depths * foot, *qt * psf, ground * foot] == pytest.approx([*LENGTHS[50:], *QT[50:], 1.5])
    with pytest.raises(ublim.InputError, match="borehole = 'CPT1'"):
        read(text)


REFUSED = {
    "no line #EOH": PLAIN[: PLAIN.index("#EOH")],
    "no readings after": PLAIN[: PLAIN.index("0.02 ")],
    "second test from line 165": PLAIN + PLAIN,
    "describes 5 columns, but most of its rows have 4": PLAIN.replace("#EOH", "#COLUMNINFO= 5, s, time, 12\n#EOH"),
    "quantity 2 in both column 2 and 4": PLAIN.replace("q3, 3", "q3, 2"),
    "gives to another quantity too": PLAIN.replace("INFO= 3", "INFO= 2"),
    "no unit for 'q2'": PLAIN.replace("MPa, q2", ", q2"),
    "no depths": PLAIN.replace("q1, 1", "q1, 12"),
    "not valid XML at line 7": xml(bro({4: QT}))[:2000],
    "no cone test of the BRO": xml("<BHR_O/>"),
    "has 24 values": xml(bro({4: QT})).replace(",-999999;", ";"),
    "document type": xml(bro({4: QT}, "&name;")).replace("\n", '<!DOCTYPE reply [<!ENTITY name "A">]>', 1),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_cone_that_cannot_be_read_is_refused_with_the_cause(read, words):
    with pytest.raises(ublim.InputError, match=words):
        read(REFUSED[words])


@pytest.mark.parametrize(("most", "what"), [(10, "tags"), (100, "rows")])
def test_xml_keeps_to_the_limits(read, monkeypatch, most, what):
    monkeypatch.setattr(limits, "ROWS", most)
    with pytest.raises(ublim.InputError, match=f"{what}, and the limit is {most}"):
        read(xml(bro({4: QT})))
