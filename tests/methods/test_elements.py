"""Elements of any degree, their verification, and the adapted meshes that they stand on."""

from dataclasses import replace

import numpy as np
import pytest
from problems import PRANDTL, awkward, changed, factor_on, footing, soil

from ublim.base.clock import Clock
from ublim.conic.retries import Solver
from ublim.errors import VerificationError
from ublim.meshing.adapt import Metric, adapt
from ublim.meshing.fans import Fans
from ublim.meshing.refine import corner_angles
from ublim.meshing.sizes import first_sizes
from ublim.meshing.triangulate import triangulate
from ublim.methods.elements.stress import StressElements
from ublim.methods.elements.velocity import VelocityElements
from ublim.methods.goal import Goal, load_scale
from ublim.section.build import build_section
from ublim.verify.balance import upper_bound
from ublim.verify.fields import degree_of
from ublim.verify.mesh import check_mesh
from ublim.verify.mohr_coulomb import mobilisation
from ublim.verify.plane_strain import Circle
from ublim.verify.polynomials import basis
from ublim.verify.stress import verify_stress
from ublim.verify.velocity import verify_velocity

GOAL = Goal("load_factor")


def outcome(elements):
    program = elements.program(GOAL)
    return program.read(next(Solver(None, Clock(120)).for_cones(program.program, 10)))


def both_sides(problem, degree):
    section = build_section(problem)
    fans = Fans.of(section)
    mesh = fans.opened(triangulate(section, first_sizes(section, 30, per_load=2)), 0.4)
    velocities = VelocityElements(section, mesh, degree, fans.nodes(mesh))
    stresses = StressElements(section, mesh, degree - 1)
    return section, velocities, outcome(velocities), stresses, outcome(stresses)


@pytest.fixture(scope="module")
def solved():
    loads = [
        {"name": "q", "body": "pad", "force": (-5, -40), "moment": 6},
        {"line": [(9, 7), (11, 7)], "pressure": (2, 8)},
    ]
    strong = {"top": soil(80, 25, 17), "bottom": soil(60, 0, 21)}
    return both_sides(changed(awkward(), analysis=factor_on("q"), loads=loads, materials=strong), 3)


def test_every_degree_gives_bounds_and_a_higher_one_better_ones():
    lowers, uppers = [], []
    for degree in (2, 3, 4, 6):
        section, velocities, upper, stresses, lower = both_sides(footing(), degree)
        lowers.append(verify_stress(section, stresses.field(lower, GOAL), 1).bound)
        uppers.append(upper_bound(section, verify_velocity(section, velocities.field(upper), 1).balance))
    assert [*lowers, PRANDTL, *uppers[::-1]] == sorted([*lowers, PRANDTL, *uppers])


def test_the_triangles_shares_add_up_to_the_gap(solved):
    _, velocities, upper, stresses, lower = solved
    shares = velocities.gap_shares(upper, stresses.field(lower, GOAL), GOAL, lower)
    assert shares.sum() == pytest.approx(upper.objective - lower.objective, rel=1e-3)  # the solver's tolerance


def test_verification_finds_what_the_programs_claim(solved):
    section, velocities, upper, stresses, lower = solved
    assert verify_stress(section, stresses.field(lower, GOAL), 1).bound == pytest.approx(
        lower.objective / load_scale(section), rel=1e-4
    )
    balance = verify_velocity(section, velocities.field(upper), 1).balance
    assert balance.multiplied_work == pytest.approx(load_scale(section), rel=1e-6)
    assert balance.fixed_work == pytest.approx(velocities.work[:, 0] @ upper.unknowns, rel=1e-9)
    # It integrates the dissipation more closely than the program does, and so may find less.
    assert lower.objective < upper_bound(section, balance) * load_scale(section) < upper.objective * 1.0001


def test_yield_holds_between_the_coefficients_too(solved):
    section, _, _, stresses, lower = solved
    field = stresses.field(lower, GOAL)
    points = np.random.default_rng(3).dirichlet([0.5] * 3, 200)
    values, cohesion = (
        basis(degree_of(field.coefficients), points),
        section.soils.typical_cohesion[field.mesh.zones, None],
    )
    demand, strength = mobilisation(
        section.soils, field.mesh.zones, cohesion, Circle.of(values @ field.coefficients), 1
    )
    assert -0.01 < (demand - strength).max() < 1e-6


def bumped(field, triangle, change):
    coefficients = field.coefficients.copy()
    coefficients[triangle] += change
    return replace(field, coefficients=coefficients)


@pytest.mark.parametrize(
    "corrupt",
    [
        lambda field: replace(field, load_factor=field.load_factor * 1.001),
        lambda field: bumped(field, 5, [0.01, 0, 0]),
        lambda field: bumped(field, (5, 1), [0, 0, 0.01]),
        lambda field: bumped(field, slice(None), [-0.01, -0.01, 0]),
        lambda field: bumped(field, 0, np.nan),
        lambda field: replace(field, coefficients=field.coefficients[1:]),
    ],
    ids=["more load", "one triangle", "one coefficient", "pressure on the surface", "nan", "a triangle short"],
)
def test_a_corrupted_stress_field_is_rejected(solved, corrupt):
    section, _, _, stresses, lower = solved
    with pytest.raises(VerificationError):
        verify_stress(section, corrupt(stresses.field(lower, GOAL)), 1)


def test_a_balanced_field_is_rejected_by_a_weaker_soil_or_contact(solved):
    section, _, _, stresses, lower = solved
    weaker_soil = replace(
        section, soils=replace(section.soils, cohesion=[each.times(0.99) for each in section.soils.cohesion])
    )
    smoother = replace(section, contacts=replace(section.contacts, roughness=section.contacts.roughness * 0.1))
    for weaker in (weaker_soil, smoother):
        with pytest.raises(VerificationError, match="exceeds the strength"):
            verify_stress(weaker, stresses.field(lower, GOAL), 1)


def test_a_small_residual_lowers_the_bound(solved):
    section, _, _, stresses, lower = solved
    field = stresses.field(lower, GOAL)
    claimed = replace(field, load_factor=field.load_factor * (1 + 3e-6))
    assert verify_stress(section, claimed, 1).bound < verify_stress(section, field, 1).bound


@pytest.mark.parametrize(
    "corrupt",
    [
        lambda field: bumped(field, (5, 4), [0, 0.3 * abs(field.coefficients).max()]),
        lambda field: bumped(field, slice(None), [0, -0.01 * abs(field.coefficients).max()]),
        lambda field: replace(field, members={**field.members, "body_velocities": field.body_velocities * 1.05}),
        lambda field: replace(
            field, coefficients=-field.coefficients, members={name: -each for name, each in field.members.items()}
        ),
        lambda field: bumped(field, 0, np.inf),
    ],
    ids=["one coefficient", "through the base", "body through the soil", "reversed", "infinite"],
)
def test_a_corrupted_velocity_field_is_rejected(solved, corrupt):
    section, velocities, upper, _, _ = solved
    with pytest.raises(VerificationError):
        upper_bound(section, verify_velocity(section, corrupt(velocities.field(upper)), 1).balance)


def test_adapting_to_wild_metrics_keeps_the_mesh_sound():
    section = build_section(awkward())
    mesh, random = triangulate(section, first_sizes(section, 60, per_load=2)), np.random.default_rng(4)
    for size in (0.03, 0.2, 0.02, 0.5):
        mesh = adapt(
            section,
            mesh,
            Metric(mesh, random.normal([-2 * np.log(size), 0, 0], 1, (len(mesh.points), 3))),
            section.vertices[:2],
        )
        check_mesh(section, mesh)


def test_adapting_gives_the_size_and_stretch_asked_for():
    section = build_section(footing())
    mesh = triangulate(section, first_sizes(section, 200, per_load=2))
    mesh = adapt(
        section,
        mesh,
        Metric(mesh, np.tile([-2 * np.log(0.02), -np.log(4), 0], (len(mesh.points), 1))),
        np.empty((0, 2)),
    )
    assert len(mesh.triangles) == pytest.approx(section.area / (0.02**2 * 3**0.5 / 4), rel=0.25)
    width, height = np.ptp(mesh.corners, axis=1).mean(axis=0)
    assert width / height == pytest.approx(4, rel=0.25)


def test_fans_stand_at_the_footings_edges():
    section = build_section(footing())
    fans = Fans.of(section)
    mesh = fans.shortened(
        fans.opened(triangulate(section, first_sizes(section, 50, per_load=2)), 0.1), np.array([2, 0])
    )
    check_mesh(section, mesh)
    assert sorted(section.frame.to_user(mesh.points[fans.nodes(mesh)])[:, 0]) == pytest.approx([-0.5, 0.5])
    assert corner_angles(mesh)[np.isin(mesh.sides[:, 0], fans.nodes(mesh))].max() <= 0.1
