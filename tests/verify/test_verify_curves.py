"""The circles under a curve against brute force on its formula, and fields that a curve must not allow."""

from dataclasses import replace

import numpy as np
import pytest
from problems import changed, squeezed_block

import ublim
from ublim.errors import VerificationError
from ublim.section.build import build_section
from ublim.section.curves import curve_of
from ublim.verify.balance import upper_bound
from ublim.verify.curves import Circles
from ublim.verify.mechanisms import verify_mechanism
from ublim.verify.stress import verify_stress

ROCK = ublim.HoekBrown(intact_strength=300, gsi=40, mi=10, disturbance=0.5)
# No circle touches its third side.
TABLE = [(-0.5, 0), (0, 1), (2, 3), (2.01, 3.009), (6, 4.5), (9, 4.5)]
LAWS = {
    "power law": ({"power_law": {"coefficient": 1.1, "exponent": 0.8, "tension": 0.5}}, lambda x: 1.1 * x**0.8),
    "blunt power law": ({"power_law": {"coefficient": 2, "exponent": 0.3, "tension": 0.5}}, lambda x: 2 * x**0.3),
    "table": ({"envelope": TABLE}, lambda x: np.interp(x - 0.5, *np.transpose(TABLE))),
}


def test_the_constants_of_a_rock_mass():
    """Worked by hand from the formulas of Hoek, Carranza-Torres and Corkum (2002)."""
    assert pytest.approx((0.57433, 3.3546e-4, 0.51137), rel=1e-4) == (ROCK.mb, ROCK.s, ROCK.a)


def test_the_circles_of_rock_are_hoek_and_browns():
    curve = curve_of(ublim.Material(hoek_brown=ROCK))
    least = np.geomspace(1e-6, 1e4, 50) - curve.tension
    radius = 150 * (ROCK.mb * least / 300 + ROCK.s) ** ROCK.a
    allowed = Circles.under(curve, 1, np.inf).greatest_radius(least + radius)
    # Never more, but for rounding; and less only by the chords of the trace.
    assert (allowed <= radius * (1 + 1e-9)).all()
    assert allowed == pytest.approx(radius, rel=1e-7)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("factor", "cutoff"), [(1, np.inf), (0.4, np.inf), (2.5, 0), (1, 0.2)])
def test_the_circles_against_brute_force(law, factor, cutoff):
    given, shear = LAWS[law]
    circles, limit = Circles.under(curve_of(ublim.Material(**given)), factor, cutoff), min(cutoff, 0.5)
    above_tip, centres = np.linspace(0, 7, 3000) ** 2, np.linspace(0, 6, 1200) ** 2 - limit
    radii = np.hypot(above_tip - 0.5 - centres[:, None], shear(above_tip) / factor).min(axis=1)
    radii = np.minimum(radii, centres + limit)
    # The spacing of the samples sets each tolerance. At a corner, that error is of the first order.
    assert circles.greatest_radius(centres) == pytest.approx(radii, abs=2e-4)

    sines = np.append(circles.sines[np.searchsorted(circles.centres, 20)] + np.array([1e-3, 0.01]), [0.98, 1, 1.5])
    greatest = (radii - sines[:, None] * centres).max(axis=1)
    assert circles.dissipation(sines, np.ones(5)) == pytest.approx(greatest, abs=4e-3)

    pressure = np.array([0.05, 1, 2, 5])
    highest = np.sqrt((radii**2 - (pressure[:, None] - centres) ** 2).max(axis=1))
    assert (circles.excess_on_plane(pressure, 0.99 * highest) < 0).all()
    assert (circles.excess_on_plane(pressure, -1.01 * highest) > 0).all()


@pytest.fixture(scope="module")
def squeezed():
    problem = changed(squeezed_block(), materials={"clay": {"unit_weight": 0, "hoek_brown": ROCK}})
    result = ublim.solve(problem, gap=0.1)
    return build_section(problem), result, {each.role: each.field for each in result.proofs}


def test_rock_has_its_unconfined_strength(squeezed):
    assert squeezed[1].lower <= 300 * ROCK.s**ROCK.a <= squeezed[1].upper < 1.001 * squeezed[1].lower


def test_a_stress_just_over_the_curve_is_rejected(squeezed):
    section, _, fields = squeezed
    field = fields["lower"]
    with pytest.raises(VerificationError, match="exceeds the strength"):
        verify_stress(
            section, replace(field, coefficients=1.002 * field.coefficients, load_factor=1.002 * field.load_factor), 1
        )


def test_a_mechanism_that_dilates_otherwise_proves_less(squeezed):
    section, result, fields = squeezed
    for share in (0.5, 2):
        other = replace(fields["upper"], coefficients=fields["upper"].coefficients * [share, 1])
        assert upper_bound(section, verify_mechanism(section, other, 1).balance) > 1.001 * result.upper
