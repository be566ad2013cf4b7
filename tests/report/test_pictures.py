"""What the pictures and the moving view are made from."""

import numpy as np
import pytest
import shapely
from problems import box

import ublim
from ublim.report.motion import moving_view
from ublim.report.raster import raster
from ublim.section.build import build_section
from ublim.verify.polynomials import basis, lattice


def test_a_cubic_on_two_triangles_fills_their_pixels_and_no_others():
    def cubic(x, y):
        return x**3 - 2 * x * y**2 + y

    corners = np.array([[(0, 0), (2, 0), (2, 1)], [(0, 0), (2, 1), (1, 1)]], dtype=float)
    values = cubic(*np.moveaxis(lattice(3) @ corners, -1, 0))
    coefficients = np.linalg.solve(basis(3, lattice(3)), values.T).T
    image = raster(corners, coefficients, np.array([[0, 0], [2, 1.0]]), 1 / 16)
    x, y = np.meshgrid((np.arange(32) + 0.5) / 16, (np.arange(16) + 0.5) / 16)
    assert np.isnan(image[y > x]).all()
    assert image[y < x] == pytest.approx(cubic(x, y)[y < x])


@pytest.mark.parametrize("method", ["bracket", "blocks"])
def test_the_moving_view_shows_each_layer_and_the_water(method):
    clay = {"cohesion": 10, "unit_weight": 20}
    problem = ublim.Problem(
        materials={"upper": clay, "lower": clay},
        regions=[
            {"material": "upper", "polygon": box(0, 1, 4, 2)},
            {"material": "lower", "polygon": [(-2, -1), (4, -1), (4, 1), (0, 1), (0, 0), (-2, 0)]},
        ],
        water={"table": [(-2, 0.5), (4, 0.5)]},
        blocks=[{"polygon": [(0, 0), (2, 2), (0, 2)]}],
    )
    view = moving_view(problem, build_section(problem), ublim.solve(problem, method, gap=30).mechanism)
    places = np.array(view["data"]["points"])[:, :2]
    upper, lower = (shapely.area(shapely.polygons(places[each])).sum() for each in view["data"]["soils"])
    assert list(view["soils"]) == ["upper", "lower"]
    assert upper / lower == pytest.approx(4 / 10, rel=2e-3)  # places are rounded to a tenth of a pixel
    assert view["ponds"]
    assert view["table"]
