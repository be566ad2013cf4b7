"""Models in three dimensions, on coarse meshes: exact answers, twins, and fields that must be rejected."""

import math
import runpy
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from problems import box, changed, factor_on, one_soil, soil, squeezed_block, vertical_cut

import ublim
from ublim.base.clock import Clock
from ublim.conic.retries import Solver
from ublim.errors import MeshError, VerificationError
from ublim.meshing.solid import Solid
from ublim.methods.solid import rounds, sections
from ublim.section.build import build_section
from ublim.section.ground import over_tetrahedra
from ublim.verify.balance import upper_bound
from ublim.verify.mechanisms import verify_mechanism, verify_standing

ROUGH = 60


@pytest.fixture(scope="module", autouse=True)
def coarse():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sections, "_ADAPTATIONS", 0)
        patch.setattr(sections, "_FIRST_NODES", 4)
        patch.setattr(rounds, "_RAYS", 0.8)
        yield


def extruded(length, ends="fixed"):
    return {"space": "3d", "extrusion": {"length": length, "ends": ends}}


def pad(material=None, length=1, centre=0, loads=(), force=(0, -1), body=None, **tables):
    return one_soil(
        box(-2, -1.2, 2, 0),
        material or soil(),
        analysis=factor_on("column"),
        bodies=[{"name": "pad", "line": [(centre - 0.5, 0), (centre + 0.5, 0)], "length": length} | (body or {})],
        loads=[{"name": "column", "body": "pad", "force": force}, *loads],
        **extruded(4) | tables,
    )


def bounds(problem, gap=ROUGH):
    result = ublim.solve(problem, gap=gap, time_limit=60)
    assert result.status == "converged"
    return result.lower, result.upper


def test_a_block_between_smooth_ends_has_its_unconfined_strength():
    lower, upper = bounds(changed(squeezed_block(), materials={"clay": soil(10, 30)}, **extruded(2, "roller")), gap=1)
    assert lower <= 20 * math.sqrt(3) <= upper


def test_smooth_ends_bracket_the_plane_answer_with_water_and_an_earthquake():
    tables = {
        "water": {"table": [(-1, 0.4), (3, 0.4)], "unit_weight": 0.5},
        "seismic": {"kh": 0.1, "direction": "left"},
    }
    plane = vertical_cut(soil(0.3, 20, 1), analysis={}, **tables)
    (lower, upper), (least, most) = bounds(changed(plane, **extruded(1, "roller")), gap=25), bounds(plane, gap=2)
    assert lower <= most
    assert upper >= least


def test_a_short_pad_slides_on_its_own_area():
    interface = {"interface": {"roughness": 0.2, "bonded": True}, "free": ["x"]}
    lower, upper = bounds(pad(soil(10), length=0.8, force=(1, 0), body=interface), gap=1)
    assert lower <= 0.2 * 10 * 0.8 <= upper


@pytest.fixture(scope="module")
def square(coarse):
    problem = pad(body={"interface": {"bonded": True}})
    result = ublim.solve(problem, gap=ROUGH)
    return build_section(problem), result, {each.role: each.field for each in result.proofs}


def test_a_square_footing(square):
    """Finer meshes give 5.65 to 5.83."""
    assert square[1].lower < 5.83
    assert square[1].upper > 5.65


@pytest.mark.parametrize(
    "tables",
    [
        {"loads": [{"line": [(-2, 0), (2, 0)], "pressure": 30}]},
        {"water": {"table": [(-2, 3), (2, 3)], "unit_weight": 10}},
    ],
    ids=["surcharge", "pond"],
)
def test_a_pressure_all_round_a_pad_on_clay_changes_nothing_more(square, tables):
    """The pond presses on the pad too. Were either missing beyond the pad's end, the clay would squeeze out there."""
    lower, upper = bounds(pad(soil() | {"total_stress": True}, body={"interface": {"bonded": True}}, **tables))
    gained = 30 * ("loads" in tables)
    assert max(lower - gained, square[1].lower) <= min(upper - gained, square[1].upper)
    assert upper - lower < 2 * (square[1].upper - square[1].lower)


@pytest.mark.parametrize(
    ("problem", "images"),
    [
        (pad(), 4),
        (pad(length=1.4), 2),
        (pad(extrusion={"length": 4, "ends": "roller"}), 2),
        (pad(force=(0.1, -1)), 1),
        (pad(centre=0.2), 1),
        (pad(soil(1, 0, 1), seismic={"kh": 0.1, "direction": "left"}), 1),
        (pad({"unit_weight": 0, "cohesion": lambda x, y: 3 + x}), 1),
        (one_soil(box(-4, -4, 4, 0), soil(), holes=[box(-1, -3, 1, -1)], **extruded(2)), 2),
    ],
)
def test_only_true_planes_of_symmetry_are_used(problem, images):
    assert len(rounds.first_part(build_section(problem), Solver(None, Clock(60)))[0].images) == images


def test_the_planes_over_tetrahedra_enclose_a_strength_that_varies():
    profile = {"profile": [(0, 0), (0.3, 5), (0.5, 1), (1.2, 4)], "datum": 0}
    section, random = build_section(pad({"unit_weight": 0, "cohesion": profile})), np.random.default_rng(1)
    corners, weights = random.uniform(-0.15, 0.15, (200, 4, 3)), random.dirichlet(np.ones(4) / 2, 50)
    true = section.soils.at(np.zeros(10_000, int), (weights @ corners)[..., :2].reshape(-1, 2))[:, 0].reshape(200, 50)
    weak, strong = (
        over_tetrahedra(section, corners, np.zeros(200, int), each)[..., 0] @ weights.T for each in (False, True)
    )
    assert (weak >= 0).all()
    assert ((weak < true + 1e-12) & (true < strong + 1e-12)).all()


@pytest.mark.parametrize(
    ("components", "load", "fault"),
    [([1, 1, 1, 1, 0.9, 1], 1, "equilibrium"), ([1] * 6, 1.01, "equilibrium"), ([1.01] * 6, 1.01, "strength")],
    ids=["yz", "load", "all"],
)
def test_a_changed_stress_is_rejected(square, components, load, fault):
    field = square[2]["lower"]
    wrong = replace(field, coefficients=field.coefficients * components, load_factor=field.load_factor * load)
    with pytest.raises(VerificationError, match=fault):
        verify_standing(square[0], wrong, 1)


def test_a_changed_mechanism_is_rejected(square):
    section, field = square[0], square[2]["upper"]
    faster = {"body_velocities": 1.05 * field.body_velocities}
    for wrong in (replace(field, coefficients=field.coefficients * [1, 1, 0.95]), replace(field, members=faster)):
        with pytest.raises(VerificationError, match="flow rule"):
            upper_bound(section, verify_mechanism(section, wrong, 1).balance)


def test_a_mesh_that_does_not_fill_the_model_is_rejected(square):
    section, field = square[0], square[2]["lower"]
    points, cells = field.mesh.points, field.mesh.tetrahedra
    # One too few, one twice, too short a model, and too short a footing.
    shorter = points - [0, 0, 0.01] * np.isclose(points[:, 2:], section.extent.cuts)
    for wrong in (
        (points, cells[1:]),
        (points, np.vstack([cells, cells[:1]])),
        (points * [1, 1, 0.99], cells),
        (shorter, cells),
    ):
        with pytest.raises(MeshError):
            verify_standing(section, replace(field, mesh=Solid.on(section, *wrong)), 1)


def test_a_saved_result_opens_again_and_holds_the_whole_solid(square, tmp_path, small_pictures):
    square[1].save(tmp_path)
    again = ublim.load_result(tmp_path)
    assert (again.lower, again.upper) == (square[1].lower, square[1].upper)
    assert "plan and a section" in (tmp_path / "report.html").read_text(encoding="utf-8")
    for name in ("mechanism.vtu", "stress.vtu"):
        mesh = meshio.read(tmp_path / name)
        nodes = mesh.points[mesh.cells_dict["tetra10"]]
        assert np.linalg.det(nodes[:, 1:4] - nodes[:, :1]).sum() / 6 == pytest.approx(4 * 1.2 * 4)
        # VTK's order of the edges.
        assert nodes[:, 4:] == pytest.approx(nodes[:, [[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]]].mean(axis=2))


def test_the_chart_of_the_shape_factor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ((lower, upper),) = runpy.run_path(str(Path(__file__).parents[2] / "examples/shape_factor.py"))["main"]((1,), ROUGH)
    assert lower < 5.83 / 5.14
    assert upper > 5.65 / 5.15


def test_a_section_too_detailed_for_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(rounds, "_MOST_TETRAHEDRA", 10)
    with pytest.raises(ublim.InputError, match="fewer points"):
        ublim.solve(pad())
