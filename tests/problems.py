"""Problems with known answers, and ways to vary them."""

import math
import tomllib

import numpy as np
import shapely

import ublim

PRANDTL = 2 + math.pi
# Kammoun, Pastor, Smaoui and Pastor (2010): bounds on γH/c of a vertical cut in clay.
VERTICAL_CUT = (3.7752, 3.7776)

# The smallest of problems. It collapses under a pressure of exactly 2c.
SQUEEZED_BLOCK = """
analysis = { find = "load_factor", on = ["top"] }
materials.clay = { cohesion = 10, unit_weight = 0 }
regions = [{ material = "clay", polygon = [[0, 0], [1, 0], [1, 1], [0, 1]] }]
supports = [{ line = [[0, 1], [0, 0], [1, 0]], type = "roller" }]
loads = [{ name = "top", line = [[0, 1], [1, 1]], pressure = 1 }]
"""


def squeezed_block(cohesion=10):
    return ublim.Problem(**tomllib.loads(SQUEEZED_BLOCK) | {"materials": {"clay": soil(cohesion)}})


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def soil(cohesion=1, friction_angle=0, unit_weight=0):
    return {"cohesion": cohesion, "friction_angle": friction_angle, "unit_weight": unit_weight}


def factor_on(*names):
    return {"find": "load_factor", "on": names}


def one_soil(polygon, material, holes=(), **tables):
    regions = [{"material": "soil", "polygon": polygon, "holes": holes}]
    return ublim.Problem(materials={"soil": material}, regions=regions, **tables)


def changed(problem, **tables):
    return ublim.Problem(**problem.model_dump(exclude_none=True) | tables)


def footing(material=None, half_width=3, free=("y",), interface=None, **load):
    return one_soil(
        box(-half_width, -2, half_width, 0),
        material or soil(),
        analysis=factor_on("column"),
        bodies=[
            {"name": "pad", "line": [(-0.5, 0), (0.5, 0)], "free": free, "interface": interface or {"bonded": True}}
        ],
        loads=[{"name": "column", "body": "pad", "force": (0, -1)} | load],
    )


def vertical_cut(material=None, **tables):
    tables = {"analysis": factor_on("gravity"), "supports": [{"line": [(0, 0), (2, 0), (2, 1)]}]} | tables
    return one_soil(box(0, 0, 2, 1), material or soil(unit_weight=1), **tables)


def slope(material, **tables):
    """Ten high, at 1 in 2: the geometry of ACADS problem 1(a) (Giam and Donald 1989)."""
    return one_soil([(20, 20), (70, 20), (70, 35), (50, 35), (30, 25), (20, 25)], material, **tables)


FILL = [(-10, 3), (0, 3), (7.5, 0), (-10, 0)]


def embankment(cohesion=0, **tables):
    """Sand on clay. Its traffic ends on the sand, whose face slides at a safety factor of tan 34° / 0.4 = 1.686."""
    return ublim.Problem(
        materials={"fill": soil(cohesion, 34, 19), "clay": soil(22, 0, 18)},
        regions=[{"material": "fill", "polygon": FILL}, {"material": "clay", "polygon": box(-10, -3, 14, 0)}],
        **{"loads": [{"name": "traffic", "line": [(-6, 3), (-1, 3)], "pressure": 20}]} | tables,
    )


def awkward():
    """Two layers with an overhang, a cavity, T-junctions, a sloping load and a footing."""
    return ublim.Problem(
        materials={"top": soil(35, 25, 17), "bottom": soil(42, 10, 21)},
        regions=[
            {"material": "top", "polygon": [(3, 4), (12, 4), (12, 7), (5, 7), (1.5, 6), (1.5, 5), (3, 5)]},
            {"material": "bottom", "polygon": box(0, 0, 12, 4), "holes": [[(5, 1), (7, 1.2), (7.5, 3), (5.5, 2.5)]]},
        ],
        supports=[{"line": [(0, 4), (0, 0), (12, 0)]}, {"line": [(12, 0), (12, 7)], "type": "roller"}],
        bodies=[{"name": "pad", "line": [(6, 7), (8, 7)], "interface": {"roughness": 0.7}}],
        loads=[
            {"line": [(1.5, 6), (5, 7)], "pressure": (1, 5)},
            {"body": "pad", "force": (-5, -40), "moment": 6},
        ],
    )


def transformed(problem, mirror=False, shift=(0, 0), length=1, stress=1):
    """The same problem mirrored, in other units, or somewhere else on the map."""
    flip, weight, force = np.array([-1 if mirror else 1, 1]), stress / length, stress * length
    scales = dict.fromkeys(("cohesion", "tension_cutoff", "pressure", "bond", "envelope"), stress)
    scales |= {"unit_weight": weight, "saturated_unit_weight": weight, "depth": length, "width": length}
    scales |= {"traction": flip * stress, "force": flip * force, "moment": flip[0] * force * length}
    scales |= dict.fromkeys(("capacity", "compression", "tension", "axial_capacity", "shear_capacity"), force)
    scales |= {"velocity": flip, "free_length": length, "plastic_moment": force * length, "base_resistance": force}
    # The spacing is left as it is, so that a capacity scales alike with one and without.
    scales |= {"weight": stress, "lateral_resistance": stress}

    def convert(key, value):
        if key == "hoek_brown":
            return value | {"intact_strength": value["intact_strength"] * stress}
        if key == "power_law":
            coefficient = value["coefficient"] * stress ** (1 - value["exponent"])
            return value | {"coefficient": coefficient, "tension": value["tension"] * stress}
        if isinstance(value, dict):
            return {name: convert(name, each) for name, each in value.items()}
        if key in ("polygon", "line", "at", "table", "dry", "wet") and len(value):
            return np.array(value) * flip * length + shift
        if key == "holes":
            return [convert("polygon", hole) for hole in value]
        if key == "direction" and mirror:
            return {"left": "right", "right": "left"}[value]
        if key in scales:
            return (np.array(value) * scales[key]).tolist()
        return [convert("", each) for each in value] if isinstance(value, tuple) else value

    data = problem.model_dump(exclude_none=True)
    if "water" in data:
        data["water"].setdefault("unit_weight", 9.81)
    return ublim.Problem(**convert("", data))


def areas(problem):
    found = dict.fromkeys(problem.materials, 0)
    for region in problem.regions:
        found[region.material] += shapely.Polygon(region.polygon, region.holes).area
    return found
