"""Profiles and grids from spreadsheets, as site investigations deliver them."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
from problems import box

import ublim
from ublim.base import limits
from ublim.readers.headings import read_heading
from ublim.section.build import build_section
from ublim.studies.journal import fingerprint

# By definition of the foot and the pound-force.
FOOT, PSF = 0.3048, 0.04788025898
# As level and strength.
PLAIN = [(10, 20), (6, 30), (0, 40)]
IN_US_UNITS = [(10, 400 * PSF), (10 - 14 * FOOT, 600 * PSF), (10 - 35 * FOOT, 800 * PSF)]


@pytest.fixture
def read(tmp_path):
    """The problem whose clay has a file's profile, from its text or from its sheets."""

    def problem(content, key="profile", **keys):
        path = tmp_path / "su.csv"
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            path = workbook(tmp_path, content) if isinstance(content, dict) else content
        cohesion = ({"datum": 10} if key == "profile" else {}) | {key: path} | keys
        return ublim.Problem(
            materials={"clay": {"unit_weight": 18, "cohesion": cohesion}},
            regions=[{"material": "clay", "polygon": box(0, 0, 9, 10)}],
        )

    return problem


def workbook(folder, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "su.xlsx")
    return folder / "su.xlsx"


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(old, new, part))
    return path


def levels(problem):
    cohesion = problem.materials["clay"].cohesion
    return np.array(cohesion.profile) * [-1, 1] + [cohesion.datum, 0]


@pytest.mark.parametrize(
    ("quantity", "headings"),
    {
        "strength": "su|Su_kPa|$s_u$ [kPa]|c'|cu,k|Undrained shear strength|su from cone (kPa)|Vane (kPa)|suKPa|Su/kPa",
        "other": "Undrained modulus|qt-σv0|Eu/su|su/σ'v|su gradient|Strength ratio|su (std)|UCS|GWL|Vane ID",
        "pore pressure": "u|Pore water pressure (kPa)|pwp|u0",
        "depth": "Depth below ground level (m)|z (m bgl)|depth_m|Tiefe [m]|Depth below sea level|DepthM",
        "level": "RL|Reduced level|Elev. (ft)|z (mOD)|Level above datum|Cote NGF",
        "unclear": "Diepte (m NAP)|Depth (m RL)|Depth (mCD)|Height",
        "qc": "qc|Cone resistance (MPa)|q_c|Tip",
        "qt": "qt [MPa]|qc corrected|Tip Stress COR (tsf)|Corrected cone resistance",
        "u2": "u2|Pore pressure u2 (kPa)|Pore pressure (u2)",
    }.items(),
)
def test_a_heading_is_read_whole(quantity, headings):
    assert {each: read_heading(each).quantity for each in headings.split("|")} == dict.fromkeys(
        headings.split("|"), quantity
    )


READ = {
    "a modulus beside it": ("Depth (m),Shear strength (kPa),Undrained modulus (MPa)\n0,20,6\n4,30,9\n10,40,12", PLAIN),
    "reduced levels": ("RL (m),su (kPa)\n10,20\n6,30\n0,40", PLAIN),
    "headings in a comment": ("# elevation,su\n10,20\n6,30\n0,40", PLAIN),
    "spaces": ("# level (m)  su (MPa)\n10  0.02\n6  0.03\n0  0.04", PLAIN),
    "bare units": ("depth ft,su lb/ft2\n0,400\n14,600\n35,800", IN_US_UNITS),
    "units in the middle": ("Depth (ft) below ground,su (psf) from vane\n0,400\n14,600\n35,800", IN_US_UNITS),
    "units in words": ("Depth in feet;Strength in ksf\n0;0,4\n14;0,6\n35;0,8", IN_US_UNITS),
    "one unit in a row": ("Depth,su\n,MPa\n0,0.02\n4,0.03\n10,0.04", PLAIN),
    "three rows of headings": ("Level,Shear strength\nz,su\n[m],[kN/m²]\n10,20\n6,30\n0,40", PLAIN),
    "a title with numbers": ("Easting,1200,Northing,3400\nDepth,su\n0,20\n4,30\n10,40\nSource: vane", PLAIN),
    "out of order": ("depth,su\n4,30\n10,40\n0,20", PLAIN),
    "depth and level": ("Depth,Level,su\n0,52,20\n4,48,30\n10,42,40", PLAIN),
    "beside a cone": ("Depth,qc (MPa),u2 (kPa),su (kPa)\n0,1,0,20\n4,1,90,30\n10,1,200,40", PLAIN),
    "sparse": ("Depth,SPT N,su\n0,,20\n2,14,\n4,,30\n7,9,-\n8,9,N/A\n10,,40\nMean,11,30", PLAIN),
    "remarks on two lines": ('Depth,su,Remark\n0,20,"soft,\ngrey"\n4,30\n10,40,firm', PLAIN),
    "grouped thousands": ("Depth;su (Pa)\n0;20 000\n4;30 000,0\n10;40'000", PLAIN),
    "thousands beside decimals": ('Depth,su (Pa)\n0,"20,000"\n4.0,"30,000"\n10,"40,000"', PLAIN),
    "a unit in two words": ("Depth,Su (K Pa)\n0,20\n4,30\n10,40", PLAIN),
    "no headings": ("0,20\n4,30\n10,40", PLAIN),
    "layers": ("From (m),To (m),su\n4,10,40\n0,4,20", [(10, 20), (6, 20), (6, 40), (0, 40)]),
    "layers by level": ("Top level,Base level,su\n10,6,20\n6,0,40", [(10, 20), (6, 20), (6, 40), (0, 40)]),
    "layers as ranges": ("Depth (m),su\n0-4,20\n4 - 10,40", [(10, 20), (6, 20), (6, 40), (0, 40)]),
    "layers with gradients": (
        "Depth from [m],Depth to [m],Su from [kPa],Su to [kPa]\n0,4,20,25\n4,10,35,40",
        [(10, 20), (6, 25), (6, 35), (0, 40)],
    ),
}


@pytest.mark.parametrize(("text", "expected"), READ.values(), ids=READ)
def test_an_ordinary_table_is_read_without_a_warning(read, text, expected):
    problem = read(text)
    assert levels(problem) == pytest.approx(np.array(expected))
    assert build_section(problem).warnings == ()


REFUSED = {
    "a piezocone": ("Depth (m),qc (MPa),fs (kPa),u2 (kPa)\n0,0.4,5,0\n10,0.8,11,280", "cone = 'su.csv', nkt"),
    "a cone": ("Depth (m),qc (MPa)\n0,0.3\n10,0.6", "cone = 'su.csv', nkt"),
    "a pore pressure": ("Depth,u (kPa)\n0,0\n10,98", "no heading says"),
    "a modulus": ("Depth,Undrained modulus\n0,6\n10,9", "no heading says"),
    "z falling": ("z (m),su (kPa)\n10,20\n6,30\n0,40", r"columns = \{ level = 'z \(m\)' \}"),
    "negative depths": ("Depth,su\n0,20\n-10,40", "height = 'Depth'"),
    "two strengths": ("Depth,su peak,su remoulded\n0,20,5\n10,40,9", "value = 'su peak'"),
    "thousands and an empty column": ("depth (ft),su (psf),remark\n0,800\n14,1,200\n35,1,500", "line 3.*comma"),
    "thousands throughout": ("depth (ft),su (psf),remark\n0,1,100\n14,1,200\n35,1,500", "line 2.*comma"),
    "thousands with points": ("depth (ft)\tsu (psf)\n0\t800\n14\t1.200\n35\t1.500", "decimals or thousands"),
    "only such thousands": ("depth (ft)\tsu (psf)\n0\t1.100\n35\t1.500", "decimals or thousands"),
    "half the units": ("depth (ft),su\n0,400\n35,800", r"value = 'su \(UNIT\)'"),
    "units in a title": ("All strengths in psf\nDepth,su\n0,400\n10,800", "the file says"),
    "a scaled unit": ("Depth,su x 1000 psf\n0,1\n10,2", "not known"),
    "a unit without brackets": ("Depth,su ton/ft2\n0,1\n10,2", "not known|no heading says"),
    "a title in place of headings": ("Strength against elevation\n10,20\n0,40", "no row of headings"),
    "boreholes": ("BH,Depth,su\nA,0,20\nA,10,40\nB,0,25\nB,10,45", "borehole = 'A'"),
    "overlapping layers": ("From,To,su\n0,5,20\n4,10,40", "overlaps"),
    "a vane's size": ("Depth,Vane,Peak (kPa)\n0,19,20\n10,33,40", "not clear which"),
    "a column of units": ("Depth,Su,Unit\n0,0.02,MPa\n10,0.04,MPa", r"value = 'Su \(MPa\)'"),
    "rows of other quantities": ("Depth,Parameter,Value\n0,su,20\n5,Moisture content,45\n10,su,40", "line 3"),
    "thicknesses": ("Level,Thickness,su\n10,4,60\n6,6,15\n0,2,90", "not both their ends"),
    "tops alone": ("Top of layer (m bgl),su\n0,20\n10,40", "only one end"),
    "repeats out of order": ("depth,su\n4,30\n10,40\n4,35\n0,20", "design_line"),
    "an open quote": ('depth,su,note\n0,20,"soft\n4,30,a\n6,30,b\n10,40,"x"', "quote"),
}


@pytest.mark.parametrize(("text", "words"), REFUSED.values(), ids=REFUSED)
def test_what_is_unclear_is_refused_with_what_to_write(read, text, words):
    with pytest.raises(ublim.InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("z (m),su (kPa)\n10,20\n6,30\n0,40", {"columns": {"level": "z"}}),
        ("Depth,su\n0,20\n-4,30\n-10,40", {"columns": {"height": "Depth"}}),
        ("7,0.02,0\n8,0.03,400\n9,0.04,1000", {"columns": {"depth": "3 (cm)", "value": "2 (MPa)"}}),
        ("BH,Depth,su\nA,0,25\n,10,45\nB,0,20\n,4,30\n,10,40", {"borehole": "b"}),
        ("Hole,Depth,su\n1,0,20\n1,10,40\n2,4,30\n3,4,99", {"borehole": [1, 2]}),
        ("Ground level,Depth,su\n10,0,20\n10,4,30\n10,10,40", {"datum": "file"}),
        ("Depth,su\n0,25\n4,37.5\n10,50", {"factor": 0.8}),
        ("Depth,su\n-2,15\n4,30\n16,50", {"between": [10, 0]}),
    ],
)
def test_the_problem_file_can_say_what_the_table_does_not(read, text, keys):
    problem = read(text, **keys)
    assert levels(problem) == pytest.approx(np.array(PLAIN))
    assert build_section(problem).warnings == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("abc,xyz\n0,20\n10,40", "'xyz' is not known"),
        ("z,su\n0,20\n10,40", "'z' was taken as depths"),
        ("depth,su\n0,20\n5,\n10,40", "Line 3 has no value"),
        ("depth,su\n0,20\n5,30\n10,40\n1,22\n6,28\n9,45", "several holes"),
        ("From,To,su\n0,4,20\n5,10,40", "gap from depth 4 to 5"),
        ("Top,Base,su,Gradient (kPa/m)\n0,4,20,1\n4,10,30,2", "is not used"),
        ("depth,su,test\n0,20,Peak\n5,4,Remoulded\n10,40,Peak", "Line 3 is marked"),
        ("depth,su\n0,20\n5,9999\n10,40", "code for no reading"),
        ("depth,su remoulded\n0,2\n10,4", "remoulded"),
    ],
)
def test_what_is_taken_on_trust_gets_a_warning(read, text, words):
    assert any(words in each for each in build_section(read(text)).warnings)


def test_the_note_tells_how_a_sheet_was_read(read):
    sheets = {
        "Holes": [["Easting", "Northing", "Ground level"], [1, 2, 3], [4, 5, 6]],
        "BH1": [["Depth (ft)", "su (psf)", "OCR"], [0, 400, 1], [35, 800, 1]],
        "BH2": [["Depth", "su"], [0, 1], [10, 2]],
    }
    with pytest.raises(ublim.InputError, match=r"sheets 'BH1', 'BH2'\. Choose one: sheet = 'BH1'"):
        read(sheets)
    assert build_section(read(sheets, sheet="bh1")).notes[0] == (
        "The cohesion of 'clay' is from su.xlsx: sheet 'BH1'; 2 rows; 'Depth (ft)' as depths below the datum, in ft, "
        "converted to m; 'su (psf)' as the value, in psf, converted to kPa; not used: 'OCR'. "
        "It runs from 19.15 at y = 10 to 38.3 at y = -0.668."
    )


def test_a_workbook_that_understates_its_extent_gives_all_rows(read, tmp_path):
    path = workbook(tmp_path, {"a": [["Depth", "su"], [0, 20], [4, 30], [10, 40]]})
    assert levels(read(rewritten(path, rb'ref="A1:B4"', b'ref="A1:B3"'))) == pytest.approx(np.array(PLAIN))


@pytest.mark.parametrize("row", [[4, "=B2+10"], ["=A2+4", "=B2+10"]])
@pytest.mark.parametrize("cached", [b"<v/>", b"<v>0</v>"])
def test_formulas_that_were_never_computed_are_refused(read, tmp_path, row, cached):
    path = workbook(tmp_path, {"a": [["Depth", "su"], [0, 20], [2, 25], row]})
    with pytest.raises(ublim.InputError, match=r"line 4.*never computed"):
        read(rewritten(path, rb"<v ?/>|<v></v>", cached))


def test_what_a_workbook_hides_or_only_shows(read, tmp_path):
    book = openpyxl.load_workbook(path := workbook(tmp_path, {"a": [["Depth", "su"], [0, 20], [4, 30], [10, 40]]}))
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    assert "hidden or filtered rows" in build_section(read(path)).warnings[0]
    book.active["B2"].number_format = '0.0 "MPa"'
    book.save(path)
    with pytest.raises(ublim.InputError, match="the file says 'MPa'"):
        read(path)


def test_a_pore_pressure_may_be_a_head_of_water(tmp_path):
    (tmp_path / "a.csv").write_text("Depth,PWP (m)\n0,0\n10,6")
    given = ublim.Water(pore_pressure={"profile": tmp_path / "a.csv", "datum": 10}).pore_pressure
    assert given.profile[-1] == pytest.approx((10, 6 * 9.80665))


def test_a_column_is_chosen_by_what_it_is_for(tmp_path):
    (tmp_path / "a.csv").write_text("Depth,su,Pore pressure\n0,20,0\n10,40,98")
    given = {"profile": tmp_path / "a.csv", "datum": 10}
    assert ublim.Material(cohesion=given).cohesion.profile[-1] == (10, 40)
    assert ublim.Water(pore_pressure=given).pore_pressure.profile[-1] == (10, 98)
    (tmp_path / "a.csv").write_text("Depth,Pore pressure\n0,0\n10,98")
    with pytest.raises(ublim.InputError, match="needs a strength"):
        ublim.Material(cohesion=ublim.Variation(**given))


def test_a_grid_of_depths_needs_its_datum(read):
    text = "x,Depth (m),su\n0,0,20\n9,0,22\n0,10,40\n9,10,44"
    with pytest.raises(ublim.InputError, match="datum"):
        read(text, "grid")
    assert read(text, "grid", datum=10).materials["clay"].cohesion.grid[1:3] == ((9, 10, 22), (0, 0, 40))


def test_where_numbers_came_from_does_not_restart_a_study(read):
    problem = read("0,20\n10,40")
    data = problem.model_dump(exclude_unset=True)
    assert ublim.Problem(**data) == problem
    data["materials"]["clay"]["cohesion"] = {"profile": [[0, 20], [10, 40]], "datum": 10}
    assert fingerprint(ublim.Problem(**data)) == fingerprint(problem)


def test_too_many_rows_in_a_workbook_are_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 5)
    with pytest.raises(ublim.InputError, match="has 9 rows, and the limit is 5"):
        read({"a": [[depth, 20] for depth in range(9)]})


CLEAN = [0, 5, 1.5, 12.5, 10, 25]
SAVED = {
    "decimal commas": "Tiefe;Scherfestigkeit ü\r\n0;5\r\n1,5;12,5\r\n10;25\r\n".encode("cp1252"),
    "UTF-16": "depth\tsu\n0\t5\n1.5\t12.5\n10\t25".encode("utf-16"),
    "titles": b"Borehole 7,\nGround level,10\n\nDepth,su\nm,kPa\n0,5\n\n1.5,12.5\n10,25\n,\n",
    "units": b"su (MPa),Depth [cm],Soil\n0.005,0,clay\n0.0125,150,clay\n0.025,1000,silt\n",
    "elevation": b"Elevation (m),su\n0,25\n8.5,12.5\n10,5\n",
    "quoted": b'"0","5"\n"1,5","12,5"\n"10","25"\n',
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_spreadsheet_gives_the_clean_profile(tmp_path, content):
    (tmp_path / "su.csv").write_bytes(content)
    assert sum(ublim.Variation(profile=tmp_path / "su.csv", datum=10).profile, ()) == pytest.approx(CLEAN)


def test_a_workbook_and_its_units_in_a_us_problem(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["CPT 3"],
        [],
        [None, "Depth (ft)", "su (ksf)"],
        [None, 0, 0.005],
        [None, "1.5", 0.0125],
        [None, 10, 0.025],
    ):
        book.active.append(row)
    book.save(tmp_path / "su.xlsx")
    tables = {"units": "US", "regions": [{"material": "clay", "polygon": box(0, 0, 9, 9)}]}
    given = {"profile": tmp_path / "su.xlsx", "datum": 10}
    problem = ublim.Problem(materials={"clay": {"cohesion": given}}, **tables)
    assert sum(problem.materials["clay"].cohesion.profile, ()) == pytest.approx(CLEAN)
    with pytest.raises(ublim.InputError, match="was read into SI units"):
        ublim.Problem(materials={"clay": ublim.Material(cohesion=given)}, **tables)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,5\n1,5,7\n", "decimal commas"),
        ("0,5,7\n1,5,7\n", "decimal commas"),
        ("0;5\n1;n/a\n", "line 2"),
        ("depth;su\n0;n/a\n1;5\n2;6", "line 2"),
        ("0;1,200\n5;1,450", "decimals or thousands"),
        ("0;1.5\n5;1,5", "one decimal mark"),
        ("a,b,c\n0,1,2", "no heading says"),
        ("depth (m),su (atm)\n0,1\n1,2", "unit that is not known"),
    ],
)
def test_an_ambiguous_spreadsheet_is_refused(tmp_path, text, words):
    (tmp_path / "su.csv").write_text(text)
    with pytest.raises(ublim.InputError, match=words):
        ublim.Variation(profile=tmp_path / "su.csv", datum=0)


@pytest.mark.parametrize("row", ["#N/A,40", "#DIV/0!,40", "#¡VALOR!,40", "#####,40", "#REF!,#REF!"])
def test_a_failed_formula_is_not_taken_for_a_comment(tmp_path, row):
    path = tmp_path / "profile.csv"
    path.write_text(f"# Borehole 2\ndepth,su\n0,20\n#1,99\n{row}\n3,30\n", encoding="utf-8")
    with pytest.raises(ublim.InputError, match="line 5"):
        ublim.Variation(profile=str(path), datum=0)
