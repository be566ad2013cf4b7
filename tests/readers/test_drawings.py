"""DXF drawings, as they really come."""

import math

import ezdxf
import pytest
import shapely
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide
from ezdxf.xclip import XClip
from problems import areas, box, soil

import ublim
from ublim.section.build import build_section

CLAY, SAND = {"layer": "Clay"}, {"layer": "SAND"}


def drawn(tmp_path, draw, units=6, change=lambda content: content, geometry=None, **tables):
    document = ezdxf.new(units=units)
    draw(document.modelspace())
    document.saveas(path := tmp_path / "a.dxf")
    path.write_bytes(change(path.read_bytes()))
    given = {"materials": {"clay": soil(), "sand": soil()}, "geometry": {"file": path} | (geometry or {})}
    return ublim.Problem(**given | tables)


def clay(space):
    space.add_lwpolyline(box(0, 0, 20, 10), close=True, dxfattribs=CLAY)


def said(problem, kind):
    return " ".join(each.text for each in getattr(problem.imported, kind))


def test_arcs_bulges_holes_and_lenses(tmp_path):
    def draw(space):
        space.add_lwpolyline(
            [(0, 0, 0), (20, 0, 0), (20, 10, 0), (14, 10, 1), (10, 10, 0), (0, 10, 0)],
            "xyb",
            close=True,
            dxfattribs=CLAY,
        )
        space.add_circle((5, 5), 2, dxfattribs=CLAY)
        space.add_arc((15, 4), 2, 0, 180, dxfattribs=SAND)
        space.add_line((13, 4), (17.003, 4), dxfattribs=SAND)
        space.add_linear_dim((0, -2), (0, 0), (20, 0), dxfattribs=CLAY).render()

    problem = drawn(tmp_path, draw)
    build_section(problem)
    # Curves become chords within a fifth of the tolerance, which is 1 cm.
    assert areas(problem) == pytest.approx({"clay": 200 - 4 * math.pi, "sand": 2 * math.pi}, abs=0.03)


def test_nested_mirrored_blocks_on_map_coordinates_in_feet(tmp_path):
    def draw(space):
        space.doc.blocks.new("inner").add_lwpolyline(box(0, 0, 10, 5), close=True)
        space.doc.blocks.new("outer").add_blockref("inner", (0, 0), dxfattribs={"xscale": -2})
        space.add_blockref("outer", (2_000_000, 700_000), dxfattribs=CLAY)

    corners = drawn(tmp_path, draw, units=2).regions[0].polygon
    assert shapely.Polygon(corners).bounds == pytest.approx(
        [each * 0.3048 for each in (1_999_980, 700_000, 2_000_000, 700_005)], abs=1e-6
    )
    in_feet = ublim.Problem(units="US", materials={"clay": soil()}, geometry={"file": tmp_path / "a.dxf"})
    assert areas(in_feet) == pytest.approx({"clay": 100})


def test_an_open_loop_is_located_and_a_wider_tolerance_closes_it(tmp_path):
    def draw(space):
        space.add_lwpolyline([(0, 0.2), (0, 5), (10, 5), (10, 0), (0, 0)], dxfattribs=CLAY)

    with pytest.raises(ublim.InputError, match=r"'clay' that stays open at \[0, 0\] and \[0, 0.2\]"):
        drawn(tmp_path, draw)
    assert areas(drawn(tmp_path, draw, geometry={"tolerance": 0.3}))["clay"] > 48


def test_layers_that_are_no_material_are_named(tmp_path):
    def draw(space):
        space.add_lwpolyline(box(0, 0, 9, 5), close=True, dxfattribs={"layer": "Peat"})

    with pytest.raises(ublim.InputError, match="Its layers with lines: 'Peat'"):
        drawn(tmp_path, draw)
    partly = drawn(
        tmp_path, lambda space: (draw(space), space.add_lwpolyline(box(0, -5, 9, 0), close=True, dxfattribs=CLAY))
    )
    assert any("'Peat'" in each for each in build_section(partly).warnings)


def test_the_frame_of_a_fitted_polyline_is_left_out(tmp_path):
    def draw(space):
        space.add_lwpolyline([(0, 10), (0, 0), (20, 0), (20, 10)], dxfattribs=CLAY)
        fitted = space.add_polyline2d([], dxfattribs=CLAY | {"flags": 4})
        fitted.append_vertices([(0, 10), (10, 14), (20, 10)], dxfattribs={"flags": 16})
        fitted.append_vertices([(0, 10), (10, 11), (20, 10)], dxfattribs={"flags": 8})

    assert areas(drawn(tmp_path, draw))["clay"] == pytest.approx(210)


@pytest.mark.parametrize("how", ["frozen block", "frozen in a block", "off", "invisible"])
def test_what_cannot_be_seen_is_left_out_with_a_note(tmp_path, how):
    def draw(space):
        clay(space)
        old, extra = space.doc.layers.add("old"), box(20, 0, 26, 4)
        old.off() if how == "off" else old.freeze()
        block = space.doc.blocks.new("option")
        block.add_lwpolyline(
            extra, close=True, dxfattribs={"layer": "old"} if how in ("off", "frozen in a block") else CLAY
        )
        space.add_blockref(
            "option", (0, 0), {"layer": "old" if how == "frozen block" else "0", "invisible": how == "invisible"}
        )

    problem = drawn(tmp_path, draw)
    assert areas(problem)["clay"] == pytest.approx(200)
    assert "frozen, switched off or invisible: 1 on" in said(problem, "notes")


def clipped(space):
    space.doc.blocks.new("long").add_lwpolyline(box(20, 0, 200, 10), close=True)
    XClip(space.add_blockref("long", (0, 0), CLAY)).set_block_clipping_path([(0, 0), (30, 10)])


def external(space):
    space.doc.add_xref_def("survey.dxf", "survey")
    space.add_blockref("survey", (0, 0))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (clipped, "'long' is clipped"),
        (lambda space: space.add_lwpolyline(box(25, 0, 27, 1), close=True, dxfattribs=CLAY), "lies apart"),
        (lambda space: space.doc.header.__setitem__("$INSUNITS", 4), "0.02 m across"),
        (external, "another, 'survey.dxf'"),
        (lambda space: space.add_blockref("absent", (0, 0)), "without required BLOCK"),
        (lambda space: space.add_3dface(box(0, -2, 20, 0), CLAY), "3DFACE on the layer 'clay'"),
        (lambda space: space.add_text("sand", dxfattribs={"insert": (5, 5), "height": 1}), "'sand' is marked"),
    ],
)
def test_what_may_change_the_section_gets_a_warning(tmp_path, more, words):
    assert words in " ".join(build_section(drawn(tmp_path, lambda space: (clay(space), more(space)))).warnings)


@pytest.mark.parametrize(
    "change",
    [
        lambda content: content.replace(b"20.75", b"20,75"),
        lambda content: content.decode().encode("utf-16"),
        lambda content: content.decode().replace("\n", "\r\n").encode("utf-8-sig"),
    ],
)
def test_decimal_commas_and_other_encodings(tmp_path, change):
    def draw(space):
        space.add_lwpolyline(box(0, 0, 20.75, 10), close=True, dxfattribs={"layer": "Löß"})

    assert areas(drawn(tmp_path, draw, change=change, materials={"löß": soil()})) == pytest.approx({"löß": 207.5})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda content: content.replace(b"\n20.0\n", b"\n2x0\n"), "number that cannot be read"),
        (lambda content: content[: content.index(b"AcDbPolyline") + 40], "ends in the middle|can be read"),
    ],
)
def test_a_damaged_drawing_is_refused(tmp_path, change, words):
    with pytest.raises(ublim.InputError, match=words):
        drawn(tmp_path, clay, change=change)


def test_lines_are_closed_where_they_cross(tmp_path):
    def draw(space):
        for line in (
            [(-1, 0), (41, 0)],
            [(40, -1), (40, 13)],
            [(41, 12), (22, 12), (12, 6), (-1, 6)],
            [(0, 7), (0, -1)],
        ):
            space.add_lwpolyline(line, dxfattribs=CLAY)

    problem = drawn(tmp_path, draw)
    assert areas(problem)["clay"] == pytest.approx(378)
    assert ("closed where they cross" in said(problem, "notes"), problem.imported.warnings) == (True, ())
    with pytest.raises(ublim.InputError, match="stays open"):
        drawn(
            tmp_path,
            lambda space: (draw(space), space.add_lwpolyline([(5, 3), (5, 9), (9, 9), (9, 7)], dxfattribs=CLAY)),
        )


def test_a_layer_serves_wherever_points_do(tmp_path):
    def draw(space):
        clay(space)
        for start, end in (((2, 10), (4, 10)), ((4, 10), (4, 13)), ((4.002, 13), (2, 13)), ((2, 13), (2, 10))):
            space.add_line(start, end, {"layer": "Wall"})
        space.add_lwpolyline([(20, 7), (0, 6)], dxfattribs={"layer": "GWL"})
        space.add_circle((12, 4), 1, {"layer": "bore"})
        space.add_point((3, 13), {"layer": "prop"})
        space.add_point((12, 4), {"layer": "pumped"})

    problem = drawn(
        tmp_path,
        draw,
        regions=[ublim.Region(material="sand", polygon="clay", holes="bore")],
        bodies=[ublim.Body(name="wall", polygon="wall", unit_weight=24)],
        water=ublim.Water(table="gwl", dry=["pumped"]),
        restraints=[{"on": "wall", "at": "prop", "fixes": ["x"]}],
    )
    build_section(problem)
    # Curves become chords within a fifth of the tolerance, which is 1 cm.
    assert areas(problem)["sand"] == pytest.approx(200 - math.pi, abs=0.02)
    assert shapely.Polygon(problem.bodies[0].polygon).area == pytest.approx(6, abs=0.01)
    assert (problem.water.table, problem.water.dry, problem.restraints[0].at) == (
        ((0, 6), (20, 7)),
        ((12, 4),),
        (3, 13),
    )
    assert problem.imported.warnings == ()
    with pytest.raises(ublim.InputError, match=r"water\.table = 'gwl': names a layer"):
        ublim.Problem(**problem.model_dump(exclude_unset=True) | {"water": {"table": "gwl"}})


def outline(space):
    """Sand of 70 over clay of 130, less a tunnel of 4; and a water table that is no border."""
    space.add_lwpolyline(box(0, 0, 20, 10), close=True)
    space.add_line((-0.5, 6), (19.995, 7), {"layer": "strata"})
    space.add_lwpolyline(box(9, 2, 11, 4), close=True)
    space.add_line((0, 5), (20, 5), {"layer": "GWL"})


def labels(space):
    space.add_text("CLAY", height=0.5).set_placement((0, 0))
    space.add_mtext(r"{\fArial;Sand}\Pphi = 32", {"insert": (3, 10), "char_height": 0.5})
    space.add_text("void", height=0.3).set_placement((9.2, 3))


def leaders(space):
    for text, tip in (("clay", (3, 3)), ("Sand", (3, 9)), ("air", (10, 3))):
        leader = space.add_multileader_mtext("Standard")
        leader.set_content(text)
        leader.add_leader_line(ConnectionSide.left, [Vec2(tip)])
        leader.build(Vec2(15, 8))


def hatches(space):
    space.add_hatch(dxfattribs=SAND).paths.add_polyline_path([(0, 6.025), (20, 7), (20, 10), (0, 10)])
    lower = space.add_hatch()
    lower.set_pattern_fill("CLAY")
    lower.paths.add_polyline_path([(0, 0), (20, 0), (20, 7), (0, 6.025)])
    lower.paths.add_polyline_path(box(9, 2, 11, 4), flags=0)


@pytest.mark.parametrize(
    ("mark", "zones"),
    [
        (labels, None),
        (leaders, None),
        (hatches, {"void": [10, 3]}),
        (lambda space: None, {"clay": [[1, 1]], "sand": [1, 9], "void": [10, 3]}),
    ],
)
def test_an_outline_with_its_zones_marked(tmp_path, mark, zones):
    problem = drawn(
        tmp_path, lambda space: (outline(space), mark(space)), geometry={"zones": zones}, water={"table": "GWL"}
    )
    # The dividing line is at 6.025 on the left. On the right, the side is bent 5 mm to meet it, which costs 0.025.
    assert areas(problem) == pytest.approx({"clay": 126.25, "sand": 69.75}, abs=0.03)
    assert (problem.imported.warnings, len(build_section(problem).voids)) == ((), 1)


def test_a_zone_is_never_guessed(tmp_path):
    def draw(space):
        outline(space)
        labels(space)

    with pytest.raises(ublim.InputError, match=r"does not say what the zone around .*geometry\.layers"):
        drawn(tmp_path, draw)
    assert areas(drawn(tmp_path, draw, geometry={"layers": ["0", "Strata"]}))["sand"] == pytest.approx(69.75, abs=0.02)
    with pytest.raises(ublim.InputError, match="both 'clay' and 'sand'"):
        drawn(tmp_path, draw, geometry={"layers": ["0"]})
    with pytest.raises(ublim.InputError, match=r"no zone around \[30, 1\]"):
        drawn(tmp_path, draw, geometry={"zones": {"clay": [30, 1]}})


def test_a_border_that_falls_short_and_a_loose_label_get_warnings(tmp_path):
    def draw(space):
        space.add_lwpolyline(box(0, 0, 20, 10), close=True)
        space.add_line((0, 6), (19, 6))
        space.add_text("Stiff grey clay", height=0.5).set_placement((2, 2))

    warnings = said(drawn(tmp_path, draw), "warnings")
    assert ("[19, 6] in the drawing parts no zones" in warnings, "'Stiff grey clay'" in warnings) == (True, True)


def test_the_ground_and_its_layers_from_a_drawing(tmp_path):
    def draw(space):
        space.add_lwpolyline([(0, 10), (20, 10)], dxfattribs={"layer": "GL"})
        space.add_lwpolyline([(0, 6), (20, 7)], dxfattribs=CLAY)

    ground = {"surface": "GL", "base": 0, "layers": [{"material": "sand"}, ublim.Layer(material="clay", top="clay")]}
    assert areas(drawn(tmp_path, draw, ground=ground)) == pytest.approx({"clay": 130, "sand": 70})
