"""What the tests of two statements of one problem have in common."""

import math

from hypothesis import strategies as st
from random_sections import steps

import ublim

FOOT, PSF = 0.3048, 0.04788026

drained = st.fixed_dictionaries(
    {"cohesion": steps(8, 25), "friction_angle": steps(20, 35), "unit_weight": steps(17, 22)}
)
undrained = st.fixed_dictionaries(
    {"cohesion": steps(25, 60), "unit_weight": steps(17, 22), "total_stress": st.just(True)}
)
soils = st.one_of(drained, undrained)
earthquakes = st.fixed_dictionaries(
    {"kh": steps(0, 0.15, 0.05), "kv": steps(-0.1, 0.1, 0.05), "direction": st.sampled_from(["left", "right"])}
)
interfaces = st.fixed_dictionaries({"roughness": steps(0.5, 1, 0.25)})


def bracket(problem, gap=8):
    """A solve that is cut short still claims its bounds, but it must have both, or nothing would be compared."""
    result = ublim.solve(problem, gap=gap, time_limit=30, cores=1)
    if result.status in ("unstable", "no_collapse"):
        return (-math.inf, 0.01) if result.status == "unstable" else (100, math.inf)
    return result.lower, result.upper


def assert_agree(*brackets, within=0):
    lower, upper = max(each[0] for each in brackets), min(each[1] for each in brackets)
    assert lower <= upper or lower <= upper + within * abs(upper), brackets


def mirrored(points):
    return [(-x, y) for x, y in points]
