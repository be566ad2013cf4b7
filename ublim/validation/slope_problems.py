"""Problems of the Slide2 verification manual, by their numbers there.

The dimensions are as the xslope project (version 1.1) tabulates them. What a problem does not publish, and a
mechanism needs, is assumed: the table on the validation page says what.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from ublim.problem.problem import Problem

Keys = dict[str, Any]
Line = Sequence[tuple[float, float]]

_BOTH = ["bond", "capacity"]


def _soil(unit_weight: float, cohesion: object = 0, friction_angle: float = 0, **more: object) -> Keys:
    return {"unit_weight": unit_weight, "cohesion": cohesion, "friction_angle": friction_angle, **more}


def _layered(surface: Line, base: float, *layers: tuple[object, Keys], **more: Any) -> Problem:
    """Each layer is its top and its soil. The first has no top."""
    names = [f"soil {number}" for number in range(1, len(layers) + 1)]
    stack = [
        {"material": name} if top is None else {"material": name, "top": top}
        for name, (top, _) in zip(names, layers, strict=True)
    ]
    materials = {name: soil for name, (_, soil) in zip(names, layers, strict=True)}
    data: Keys = {"materials": materials, "ground": {"surface": surface, "base": base, "layers": stack}, **more}
    return Problem(**data)


def _uniform(surface: Line, base: float, soil: Keys, **more: Any) -> Problem:
    return _layered(surface, base, (None, soil), **more)


def _zoned(*zones: tuple[Keys, Line], **more: Any) -> Problem:
    materials = {f"soil {number}": soil for number, (soil, _) in enumerate(zones, 1)}
    regions = [{"material": name, "polygon": polygon} for name, (_, polygon) in zip(materials, zones, strict=True)]
    data: Keys = {"materials": materials, "regions": regions, **more}
    return Problem(**data)


def _inclined(head: tuple[float, float], length: float, dip: float) -> Line:
    angle = math.radians(dip)
    return [head, (head[0] + length * math.cos(angle), head[1] - length * math.sin(angle))]


def _wet_crack(x: float, top: float, depth: float) -> list[Keys]:
    return [{"line": [(x, top), (x, top - depth)], "filled": True}]


def _cracked_slope() -> Problem:
    surface = [(20, 25), (30, 25), (50, 35), (70, 35)]
    return _uniform(surface, 20, _soil(20, 32, 10), cracks=_wet_crack(53, 35, 3.814))


def _trench() -> Problem:
    surface = [(-28, -40), (0, -40), (71, -120), (138, -120), (228, -18), (283, -17), (350, -8), (389, 22), (461, 22)]
    mud = _soil(100, {"profile": [(0, 100), (42, 100), (165, 100 + 9.8 * 123)], "datum": 22})
    return _uniform(surface, -143, mud, units="US", water={"table": [(-28, 0), (461, 0)]})


def _tailings_dyke() -> Problem:
    surface = [(125, 347.6), (200, 340), (250, 335.2), (300, 327.9), (330, 322.8), (354, 318), (359, 317.3)]
    surface += [(372, 317.3), (392, 308), (475, 308)]
    return _layered(
        surface,
        290,
        (None, _soil(20, 0, 34)),
        ([(125, 302.4), (390, 308), (475, 308)], _soil(17, 0, 34)),
        ([(236.5, 290), (236.5, 295.4), (475, 295.4)], _soil(17, 0, 7.5)),
        water={"table": [(125, 319.7), (350, 310.8), (392, 308), (475, 308)]},
    )


def _slope_with_ru() -> Problem:
    return _uniform([(0, 5), (5, 5), (15, 15), (20, 15)], 0, _soil(18, 18, 30, ru=0.2))


def _clay_embankment() -> Problem:
    supports = [{"line": [(0, 0), (0, 9)], "type": "roller"}, {"line": [(0, 0), (30, 0), (30, 3)]}]
    surface = [(0, 9), (10, 9), (20, 3), (30, 3)]
    return _uniform(surface, 0, _soil(19.4, 20), supports=supports, cracks=_wet_crack(3.9, 9, 2))


def _power_law_slope() -> Problem:
    soil = {"unit_weight": 20, "power_law": {"coefficient": 2, "exponent": 0.7}}
    return _uniform([(0, 53), (4, 53), (105, 3), (115, 3)], -10, soil)


def _cored_dam() -> Problem:
    core = [(110, 0), (88, 16), (110, 49), (130, 49), (152, 18), (130, 0)]
    return _zoned(
        (_soil(21.5, 0, 40), [(0, 0), *core, (265, 0), (130, 54), (110, 54)]),
        (_soil(20, 20, 20, tension_cutoff=0), core),
        (_soil(24, 200, 45), [(0, -10), (265, -10), (265, 0), (0, 0)]),
        water={"table": [(0, 0), (88, 7.2), (88, 16), (110, 22.3), (130, 25.8), (145, 30), (265, 30)]},
    )


def _steep_cut() -> Problem:
    return _uniform([(-3, 0), (0, 0), (2.5, 10), (20, 10)], -3, _soil(20, 30, 30))


def _nailed_cut() -> Problem:
    nail = {"head": {"width": 0.3, "capacity": 86}, "spacing": 1.5, "capacity": 118, "bond": 15, "divided": _BOTH}
    return _uniform(
        [(-6, 0), (0, 0), (0, 6), (11, 6)],
        -2,
        _soil(18.9, 25),
        loads=[{"force": (0, -14.6), "at": (0.3, 6), "width": 0.6}],
        reinforcement=[nail | {"line": _inclined((0, level), 4.9, 20)} for level in (5, 3.5)],
    )


def _soldier_piles() -> Problem:
    tieback = {"head": "wall", "spacing": 8, "bond": 13571.68}
    return _layered(
        [(-20, 0), (0, 0), (0, 30), (29, 51), (33, 53), (60, 66), (70, 71), (178, 80), (195, 80)],
        -20,
        (None, _soil(120, 600, 24)),
        ([(33, 53), (195, 26)], _soil(130, 300, 34)),
        units="US",
        walls=[
            {"name": "wall", "line": [(0, 30), (0, 0)], "plastic_moment": 1e5},
            {"name": "toe", "line": [(0, 0), (0, -7)], "plastic_moment": 1e5, "shear_capacity": 5900},
        ],
        restraints=[{"on": "wall", "to": "toe", "at": (0, 0), "fixes": ["x", "y", "rotation"]}],
        reinforcement=[
            tieback | {"line": _inclined((0, level), length, 25), "capacity": capacity}
            for level, length, capacity in ((20, 35, 120344.9), (8, 33, 164217.3))
        ],
    )


def _micropiles() -> Problem:
    piles = {"name": "piles", "line": [(9, 4), (9, -2)], "spacing": 1, "shear_capacity": 10.7}
    assumed = {"plastic_moment": 100, "lateral_resistance": 50}
    return _uniform([(-6, 0), (0, 0), (8, 4), (12, 4)], -5, _soil(15.68, 4.9, 10), piles=[piles | assumed])


def _wet_slope() -> Problem:
    surface, table = ([(-70, 100), (0, 100), (100, top), (170, top)] for top in (150, 140))
    return _uniform(surface, 75, _soil(120, 300, 30, tension_cutoff=0), units="US", water={"table": table})


def _tied_wall_in_clays() -> Problem:
    clays = ((93, 110.2, 900), (86, 117.8, 2485), (82.5, 117.8, 1670), (69, 117.8, 960), (40, 117.8, 1085))
    tieback = {"head": "wall", "free_length": 48, "spacing": 4, "capacity": 160000, "bond": 4000, "divided": []}
    surface, table = ([(50, 69), (200, 69), (200, top), (350, top)] for top in (113, 102.5))
    return _layered(
        surface,
        0,
        (None, _soil(120.4, 0, 30)),
        (109, _soil(114.7, 0, 30)),
        *((top, _soil(weight, strength)) for top, weight, strength in (*clays, (24, 147.1, 1500))),
        units="US",
        water={"table": table},
        walls=[{"name": "wall", "line": [(200, 113), (200, 69)], "plastic_moment": 2e5}],
        reinforcement=[tieback | {"line": _inclined((200, level), 88, 20)} for level in (104, 89.5, 75)],
    )


def _tied_wall_in_sand() -> Problem:
    front = [(-50, -15), (-10, 0), (0, 0)]
    tieback = {"head": "wall", "free_length": 9.7, "spacing": 8, "capacity": 110000, "bond": 5000, "divided": []}
    return _uniform(
        [*front, (0, 20), (40, 35)],
        -30,
        _soil(120, 0, 30),
        units="US",
        water={"table": [*front, (0, 16.6), (8, 22.7), (20, 27.1), (40, 34.4)]},
        walls=[{"name": "wall", "line": [(0, 20), (0, 0)], "plastic_moment": 1e5}],
        reinforcement=[tieback | {"line": _inclined((0, 9), 31.7, 10)}],
    )


def _sand_dam() -> Problem:
    return _layered(
        [(0, 100), (38.4, 100), (60.8, 112), (81, 112), (194.9, 73.7), (400, 0), (450, 0)],
        -75,
        (None, _soil(130, 0, 34)),
        (0, _soil(125, 0, 35)),
        units="US",
        water={"table": [(0, 100), (38.4, 100), (121.1, 69), (179.4, 22.5), (450, 22.5)]},
    )


def _dam_with_underseepage() -> Problem:
    surface = [(0, 227), (160, 227), (430, 317), (475, 317), (745, 227), (905, 227)]
    return _layered(
        surface,
        182,
        (None, _soil(125, 0, 34, permeability=1.67e-4)),
        ([(397.5, 227), (440, 312), (465, 312), (507.5, 227)], _soil(122, 100, 26, permeability=1.67e-8)),
        (227, _soil(123, 0, 24, permeability=1.67e-7)),
        (197, _soil(127, 0, 32, permeability=1.67e-5)),
        units="US",
        seepage={"heads": [{"line": surface[:3], "level": 302}, {"line": surface[-2:], "level": 227}]},
    )


def _bradwell() -> Problem:
    profile = [(0, 750), (6.5, 1335), (11, 1704), (21, 2234), (24, 2375), (26, 2469), (47, 3288)]
    return _layered(
        [(0, 17.4), (45, 17.4), (56.4, 6), (68.4, 6), (77.4, -3), (83.4, -3), (97.5, -31.2), (145, -31.2)],
        -50,
        (None, _soil(110, 1, 35, tension_cutoff=0)),
        (6, _soil(105, 300)),
        (-3, _soil(120, {"profile": profile, "datum": -3})),
        units="US",
    )


def _uniform_dam() -> Problem:
    surface = [(0, 0), (120, 48), (135, 48), (255, 0)]
    seepage = {"heads": [{"line": surface[:2], "level": 40}]}
    return _uniform(surface, 0, _soil(100, 100, 30, permeability=1.67e-7), units="US", seepage=seepage)


def _clay_slope() -> Problem:
    return _uniform([(0, 30), (90, 30), (130, 80), (240, 80)], 0, _soil(100, 1000), units="US")


def _sand_on_clay() -> Problem:
    surface = [(0, 15), (35, 15), (73, 34), (128, 34)]
    return _layered(surface, 0, (None, _soil(124, 0, 30)), (15, _soil(98, 500)), units="US")


def _tied_cut() -> Problem:
    tie = {"line": [(20, 20), (57, 20)], "head": {"width": 6}, "capacity": 9000, "bond": 9000, "divided": _BOTH}
    return _uniform([(15, 10), (25, 30), (57, 30)], 10, _soil(98, 350), units="US", reinforcement=[tie])


def _reinforced_fill() -> Problem:
    grids = [{"line": [(5 * n, 4 * n), (5 * n + 20, 4 * n)], "capacity": 800, "bond": 800} for n in range(1, 6)]
    return _uniform([(0, 0), (30, 24), (75, 24)], 0, _soil(130, 0, 37), units="US", reinforcement=grids)


def _tiered_wall(rigid_facings: bool) -> Problem:
    toes = [(6.0, 6.0), (7.2, 9.0), (8.4, 12.0)]
    facings = [[(x, y), (x + 0.3, y), (x + 0.3, y + 3), (x, y + 3)] for x, y in toes]
    fill = [(6.3, 6), (24, 6), (24, 15), (8.7, 15), (8.7, 12), (7.5, 12), (7.5, 9), (6.3, 9)]
    zones: list[tuple[Keys, Line]] = [(_soil(18, 10, 34), [(0, 0), (24, 0), (24, 6), (0, 6)]), (_soil(18, 0, 34), fill)]
    sheets = []
    for tier, (x, toe) in enumerate(toes):
        for level in (toe + 0.3 + 0.6 * number for number in range(5)):
            # 80% of the fill's friction, on both faces, under the fill's full height.
            bond = 2 * 0.8 * math.tan(math.radians(34)) * 18 * (15 - level)
            sheet = {"line": [(x, level), (x + 6.3, level)], "capacity": 10, "bond": bond, "divided": _BOTH}
            held = {"line": [(x + 0.3, level), (x + 6.3, level)], "head": f"tier {tier + 1}"}
            sheets.append(sheet | held if rigid_facings else sheet)
    if not rigid_facings:
        return _zoned(*zones, *((_soil(18, 2.5, 34), each) for each in facings), reinforcement=sheets)
    bodies = [{"name": f"tier {tier}", "polygon": each, "unit_weight": 18} for tier, each in enumerate(facings, 1)]
    return _zoned(*zones, bodies=bodies, reinforcement=sheets)


def _drawdown() -> Problem:
    surface = [(0, 0), (300, 100), (373, 100)]
    return _uniform(surface, 0, _soil(124.8, 312, 30), units="US", water={"table": surface})


def _two_clays() -> Problem:
    return _layered([(0, 36), (36, 36), (72, 18), (90, 18)], 0, (None, _soil(20, 60)), (18, _soil(20, 84)))


def _piled_slope() -> Problem:
    piles = {"name": "piles", "line": [(17.5, 5), (17.5, -10)], "spacing": 2.4, "plastic_moment": 1e4}
    return _uniform(
        [(0, 0), (10, 0), (25, 10), (35, 10)],
        -10,
        _soil(20, 10, 20),
        piles=[piles | {"lateral_resistance": {"value": 30.3, "gradient": 38, "datum": 5}}],
        restraints=[{"on": "piles", "at": (17.5, -10), "fixes": ["x", "y", "rotation"]}],
    )


def _gabion_wall() -> Problem:
    back = [(13.816, 100.095), (13.651, 99.109), (14.637, 98.944), (14.307, 96.971), (15.294, 96.806)]
    back += [(14.964, 94.833), (15.95, 94.668), (15.785, 93.682)]
    toe = [(12.005, 95.328), (11.84, 94.342)]
    return _zoned(
        (_soil(20, 100, 45), [*toe[::-1], (12.83, 100.26), *back]),
        (_soil(21, 0, 32), [*back, (30, 93.682), (30, 101.813), (16.85, 101.813)]),
        (_soil(20, 0, 30), [(0, 95.33), *toe, back[-1], (30, 93.682), (30, 89), (0, 89)]),
        water={"table": [(0, 95.33), (15.68, 95.33), (30, 101)]},
        loads=[{"line": [(16.85, 101.813), (25.85, 101.813)], "pressure": 12}],
    )


PROBLEMS: dict[str, Callable[[], Problem]] = {
    "2": _cracked_slope,
    "29": _trench,
    "33": _tailings_dyke,
    "36": _slope_with_ru,
    "39": _clay_embankment,
    "40": _power_law_slope,
    "42": _cored_dam,
    "43": _steep_cut,
    "47": _nailed_cut,
    "49": _soldier_piles,
    "54": _micropiles,
    "56": _wet_slope,
    "58": _tied_wall_in_clays,
    "59": _tied_wall_in_sand,
    "69": _sand_dam,
    "72": _dam_with_underseepage,
    "73": _bradwell,
    "76": _uniform_dam,
    "78": _clay_slope,
    "81": _sand_on_clay,
    "85": _tied_cut,
    "86": _reinforced_fill,
    "87a": lambda: _tiered_wall(rigid_facings=False),
    "87b": lambda: _tiered_wall(rigid_facings=True),
    "100": _drawdown,
    "103": _two_clays,
    "106": _piled_slope,
    "107": _gabion_wall,
}
