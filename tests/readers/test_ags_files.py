"""AGS3 and AGS4 files, with the faults that real ones have."""

import csv
import io

import pytest

import ublim

VANES = """"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_LAT","LOCA_GL"
"UNIT","","","m"
"DATA","A","north","3.5"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_DESC"
"UNIT","","m",""
"DATA","A","0.00","Clay"

"GROUP","IVAN"
"HEADING","LOCA_ID","IVAN_DPTH","IVAN_TYPE","IVAN_IVAN","IVAN_REM"
"UNIT","","m","","kPa",""
"DATA","A","1.00","hand","20","soft"
"DATA","A","9.00","field","40","firm"
"DATA","B","2.00","field","30","other"
"""

AGS3 = """"**DICT"
"*DICT_TYPE","*DICT_GRP","*DICT_HDNG"
"GROUP","BKFL",""
"HEADING","BKFL","BKFL_TOP"

"**HOLE"
"*HOLE_ID","*HOLE_REM",
"*HOLE_GL"
"<UNITS>","",
"m"
"A","Dug by","1"
"<CONT>"," hand","2.5"

"**HOLE"
"*HOLE_ID","*?HOLE_CREW"
"<UNITS>",""
"A","Two"

"**IVAN"
"*HOLE_ID","*IVAN_DPTH","*IVAN_REM",
"*IVAN_IVAN"
"<UNITS>","m","","kN/m2"
"A","1.00","Firm, ",""
"<CONT>","","brown","20"
"A","9.00","","40"

"**CLSS"
"*HOLE_ID","*SAMP_TOP","*SPEC_DPTH","*CLSS_HVP","*CLSS_VNPK"
"<UNITS>","m","m","kN/m2","kN/m2"
"A","2.00","2.10","","22"
"A","3.00","","33",""
"A","4.00","","",""

"**TRIG"
"*HOLE_ID","*SAMP_TOP","*TRIG_TYPE","*TRIG_COND","*TRIG_CU"
"<UNITS>","m","","","kN/m2"
"A","1.0","UU","UNDISTURBED","99"
"A","2.0","UU","","26"
"A","3.0","UU","REMOULDED","5"
"A","4.0","CUM","",""
"A","5.0","CD","",""
"A","6.0","UUM","",""
"A","7.0","CU","",""

"**TRIX"
"*HOLE_ID","*SAMP_TOP","*TRIX_TESN","*TRIX_DEVF","*?TRIX_CU"
"<UNITS>","m","","kN/m2","kN/m2"
"A","1.00","1","50",""
"A","4.00","2","200",""
"A","4.00","1","70",""
"A","5.00","1","300",""
"A","6.00","1","","31"
"A","7.00","1","90",""

"**STCN"
"*HOLE_ID","*STCN_DPTH","*STCN_RES","*STCN_FRES","*STCN_PWP1","*STCN_PWP2"
"<UNITS>","m","MN/m2","kN/m2","kN/m2","kN/m2"
"A","0.00","0.500","20","300","200"
"A","1.00","0.600","20","300","200"
"""

PUSHES = """"GROUP","SCPG"
"HEADING","LOCA_ID","SCPG_TESN","SCPG_CAR"
"UNIT","","",""
"DATA","A","1","0.75"
"DATA","A","2","0.50"

"GROUP","SCPT"
"HEADING","LOCA_ID","SCPG_TESN","SCPT_DPTH","SCPT_RES","SCPT_PWP2","SCPT_QT","SCPT_FRES"
"UNIT","","","m","MPa","kPa","MPa",""
"DATA","A","1","0.00","0.500","200","","3"
"DATA","A","1","1.00","0.500","200","","3"
"DATA","A","2","2.00","0.500","200","","3"
"""

AGS_4_2 = """"GROUP","CPTG"
"HEADING","LOCA_ID","CPTG_TESN","CPTG_TYPE","CPTG_CAR","CPTG_PED","CPTG_WAT","CPTG_RLOC"
"UNIT","","","","","m","m",""
"DATA","A","1","CPTU","0.75","0.50","-30","SB"
"DATA","A","2","T-BAR","0.75","","",""

"GROUP","CPTT"
"HEADING","LOCA_ID","CPTG_TESN","CPTT_DPTH","CPTT_PLEN","CPTT_QC","CPTT_U2","CPTT_INCX","CPTT_INCY"
"UNIT","","","m","m","MPa","MPa","deg","deg"
"DATA","A","1","0.20","0.20","0.001","0.000","0","0"
"DATA","A","1","1.00","1.00","0.500","0.200","60","0"
"DATA","A","1","","3.00","0.600","0.200","60","0"
"DATA","A","2","4.00","4.00","0.100","0.200","0","0"
"""


@pytest.fixture
def read(tmp_path):
    def read(text, kind="profile", **keys):
        """A cone has no weight and an Nkt of 10, so that su is a tenth of qt."""
        (tmp_path / "site.ags").write_text(text, encoding="utf-8")
        cone = {"nkt": 10, "unit_weight": 0} if kind == "cone" else {}
        variation = ublim.Variation(**{kind: tmp_path / "site.ags", "datum": 0, "borehole": "A"} | cone | keys)
        [source] = variation.sources
        rows = [(round(depth, 9), round(value, 9)) for depth, value in source.readings]
        said = {each.code: each.text for each in source.warnings if each.code != "unusual_cone_weight"}
        return rows, variation.datum, source.how, said

    return read


def from_a_spreadsheet(text, delimiter):
    """Padded to one width, and with quotes only where they are needed."""
    rows, saved = list(csv.reader(text.splitlines())), io.StringIO()
    width = max(map(len, rows))
    csv.writer(saved, delimiter=delimiter, lineterminator="\n").writerows(
        row + [""] * (width - len(row)) for row in rows
    )
    return saved.getvalue() if delimiter == "," else saved.getvalue().replace(".", ",")


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ('"north"', '''"50 10'20.0""''', "line 4 in LOCA has a stray"),
        ('"hand"', '"2" vane"', "line 14 in IVAN has a stray"),
        ('"hand"', '"hand', "line 14 in IVAN has a stray or missing"),
        (',"Clay"', "", "line 9 in GEOL has the wrong number of entries (2 for 3"),
        ('"Clay"', '"Clay","silty"', "line 9 in GEOL"),
        ('"Clay"', '"Clay', "line 9 in GEOL"),
        ('"Clay"', '"Clay"\n"A","1.00","Sand"', "line 10 is no row"),
        ('"other"', '"other","hole"', "line 16 in IVAN"),
        ('"A","9.00"', 'A","9.00"', "line 15 in IVAN has a stray or missing"),
        ('"IVAN_DPTH"', 'IVAN_DPTH""', "2 rows"),
        ('"GEOL_DESC"', '"GEOL_TOP"', "2 rows"),
        ('"IVAN_REM"', '"IVAN_TYPE"', "2 rows"),
        ('"hand"', '"by\n\nhand"', "2 rows"),
        ('"GROUP","LOCA"', 'Site 4\n"GROUP","LOCA"', "line 1 is no row"),
        ("\n", " \n\n", "2 rows"),
    ],
)
def test_a_fault_in_what_is_not_needed_is_only_told(read, old, new, told):
    rows, ground, how, warnings = read(VANES.replace(old, new), datum="file")
    assert (rows, ground, warnings) == ([(1, 20), (9, 40)], 3.5, {})
    assert told in how


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (',"40","firm"', "", "line 15 in IVAN has the wrong number of entries"),
        ('"40"', '"40","5"', "line 15 in IVAN has the wrong number of entries"),
        ('"9.00"', "9,00", "line 15 in IVAN has the wrong number of entries"),
        ('"40","firm"', '"4', "line 15 in IVAN"),
        ('"DATA","A","9.00"', '"A","9.00"', "line 15 is no row"),
        ('"IVAN_REM"', '"IVAN_IVAN"', "IVAN_IVAN twice"),
        ('"kPa"', '""', "no unit for IVAN_IVAN"),
    ],
)
def test_a_fault_in_what_is_needed_is_refused_with_its_line(read, old, new, words):
    with pytest.raises(ublim.InputError, match=words):
        read(VANES.replace(old, new))


def test_a_short_row_that_reaches_its_value_is_read_with_a_warning(read):
    rows, *_, warnings = read(VANES.replace(',"firm"', ""))
    assert rows == [(1, 20), (9, 40)]
    assert "line 15" in warnings["uneven_rows"]


@pytest.mark.parametrize(("old", "new", "words"), [(',"3.5"', "", "line 4"), ('"","","m"', '"","","yd"', "LOCA_GL")])
def test_a_faulty_ground_level_matters_only_as_the_datum(read, old, new, words):
    assert read(VANES.replace(old, new))[0] == [(1, 20), (9, 40)]
    with pytest.raises(ublim.InputError, match=words):
        read(VANES.replace(old, new), datum="file")


def test_another_column_shows_that_a_comma_marks_decimals(read):
    text = VANES.replace('"1.00"', '"1,000"').replace('"9.00"', '"9,000"')
    assert read(text.replace('"20"', '"20,0"'))[0] == [(1, 20), (9, 40)]
    with pytest.raises(ublim.InputError, match="decimals or thousands"):
        read(text)


def test_a_group_that_is_given_twice_has_its_own_units(read):
    more = '"GROUP","IVAN"\n"HEADING","LOCA_ID","IVAN_IVAN","IVAN_DPTH"\n"UNIT","","MPa","cm"\n"DATA","A","0.03","500"'
    assert read(VANES + more)[0] == [(1, 20), (5, 30), (9, 40)]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("text", [VANES, AGS3], ids=["AGS4", "AGS3"])
def test_a_file_that_a_spreadsheet_saved_is_read(read, text, delimiter):
    rows, *_, warnings = read(from_a_spreadsheet(text, delimiter), test="vane")
    assert (rows, warnings) == ([(1, 20), (9, 40)], {})


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("vane", [(1, 20), (9, 40)]),
        ("lab_vane", [(2.1, 22), (3, 33)]),
        ("triaxial", [(1, 25), (2, 26), (6, 31)]),
        ("consolidated_triaxial", [(4, 35), (7, 45)]),
    ],
)
def test_strengths_from_ags3(read, test, expected):
    rows, ground, how, warnings = read(AGS3, test=test, datum="file")
    assert (rows, ground, warnings.keys() - {"consolidated_test"}) == (expected, 12.5, set())
    assert "fault" not in how


def test_what_ags3_leaves_unsaid_gets_a_warning(read):
    rows, *_, warnings = read(AGS3.replace('"<UNITS>","m","","kN/m2"\n', ""), test="vane")
    assert (rows, list(warnings)) == ([(1, 20), (9, 40)], ["unit_assumed"])
    rows, *_, warnings = read(AGS3.replace('"UU"', '""'), test="triaxial")
    assert (rows, list(warnings)) == ([(2, 26), (6, 31)], ["unknown_triaxial_type"])


def test_a_cone_from_ags3(read):
    assert read(AGS3, "cone", area_ratio=0.75)[0] == [(0, 55), (1, 65)]
    rows, _, how, warnings = read(AGS3.replace("PWP2", "PWP3"), "cone")
    assert (rows, list(warnings)) == ([(0, 50), (1, 60)], ["cone_not_corrected"])
    assert "STCN_PWP1 not used" in how
    with pytest.raises(ublim.InputError, match="no unit for STCN_RES"):
        read(AGS3.replace("MN/m2", ""), "cone")


def test_each_push_has_its_own_area_ratio(read):
    rows, _, how, warnings = read(PUSHES, "cone")
    assert (rows, warnings) == ([(0, 55), (1, 55), (2, 60)], {})
    assert "a of 0.75, 0.5" in how
    assert "fs not used (gives no unit for SCPT_FRES)" in how
    assert read(PUSHES.replace('"200",""', '"200","0.57"', 1), "cone")[0] == [(0, 57), (1, 55), (2, 60)]
    rows, _, how, _ = read(PUSHES.replace('"DATA","A","2","0.50"', ""), "cone")
    assert (rows[-1], "SCPG does not list" in how) == ((2, 55), True)
    assert read(PUSHES, "cone", area_ratio=0.9)[0] == [(0, 52), (1, 52), (2, 52)]
    with pytest.raises(ublim.InputError, match="area_ratio: is missing"):
        read(PUSHES.replace('"0.50"', '""'), "cone")


def test_a_cone_from_ags_4_2(read):
    rows, _, how, warnings = read(AGS_4_2, "cone")
    # At 60°, 2 m of rods go down by 1 m.
    assert (rows, warnings) == ([(1, 55), (2, 65)], {})
    assert "ball or T-bar left out" in how
    assert "under 30 of water" in read(AGS_4_2.replace('"SB"', '"S"'), "cone")[3]["cone_under_water"]
    with pytest.raises(ublim.InputError, match="cone factor does not apply"):
        read(AGS_4_2.replace("CPTU", "BALL"), "cone")
    with pytest.raises(ublim.InputError, match="write cone in place of profile"):
        read(AGS_4_2)
