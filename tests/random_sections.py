"""Random layered sections with water and loads, for Hypothesis."""

import numpy as np
import shapely
from hypothesis import strategies as st

import ublim

WIDTH = 40


def steps(low, high, step=1):
    return st.integers(round(low / step), round(high / step)).map(lambda count: round(count * step, 6))


def level_line(low, high):
    """Across the section, with a bend in the middle."""
    return st.tuples(*[steps(low, high, 0.5)] * 3).map(lambda levels: list(zip((0, 17, WIDTH), levels, strict=True)))


soils = st.one_of(
    st.fixed_dictionaries({"cohesion": steps(2, 40), "friction_angle": steps(5, 40)}),
    st.fixed_dictionaries({"cohesion": steps(10, 120), "friction_angle": st.just(0)}),
    st.fixed_dictionaries({"cohesion": st.just(0), "friction_angle": steps(25, 45)}),
    st.fixed_dictionaries({"cohesion": steps(2, 40), "friction_angle": steps(15, 35), "ru": steps(0.1, 0.5, 0.1)}),
    st.fixed_dictionaries({"cohesion": steps(10, 60), "friction_angle": steps(0, 30), "tension_cutoff": steps(0, 5)}),
)


@st.composite
def sections(draw):
    """A slope with a bench, whose layers may crop out or pinch out, and a load or a footing behind its crest."""
    toe, first, bench, second = draw(st.tuples(steps(6, 10), steps(0, 8), steps(0, 4), steps(1, 8)))
    low, middle, top = np.cumsum(draw(st.tuples(steps(2, 6), steps(1, 5), steps(0, 5)))).tolist()
    crest = toe + first + bench + second
    surface = [(0, low), (toe, low), (toe + first, middle), (crest - second, middle), (crest, top), (WIDTH, top)]
    rest, parts = shapely.Polygon([(WIDTH, 0), (0, 0), *surface]), []
    for border in draw(st.lists(level_line(0, top), max_size=2)):
        above = shapely.Polygon([*border, (WIDTH, 99), (0, 99)])
        parts.append(rest & above)
        rest = shapely.difference(rest, above)
    materials, regions = {}, []
    for name, part in zip("abc", [*parts, rest], strict=False):
        for piece in shapely.get_parts(part):
            if piece.area > 1e-6:
                regions.append({"material": name, "polygon": shapely.get_coordinates(piece)[:-1].tolist()})
                materials[name] = materials.get(name) or draw(soils) | {"unit_weight": draw(steps(15, 22))}

    start = crest + draw(steps(0, 3))
    line, size = [(start, top), (start + draw(steps(1, 6)), top)], draw(steps(5, 100))
    pad = {"name": "pad", "line": line, "interface": {"roughness": draw(steps(0.5, 1, 0.25))}}
    tables = draw(
        st.sampled_from(
            [
                {},
                {"loads": [{"name": "q", "line": line, "pressure": size}]},
                {"bodies": [pad], "loads": [{"name": "q", "body": "pad", "force": (-0.1 * size, -2 * size)}]},
            ]
        )
    )
    if draw(st.booleans()):
        tables["water"] = {"table": draw(level_line(0, top + 1))}
    if draw(st.integers(0, 4)) == 4:
        tables["seismic"] = {"kh": draw(steps(0.05, 0.3, 0.05)), "direction": draw(st.sampled_from(["left", None]))}
    on = draw(st.sampled_from([None, None, "q" if "loads" in tables else "gravity"]))
    if on:
        tables["analysis"] = {"find": "load_factor", "on": [on]}
    return ublim.Problem(materials=materials, regions=regions, **tables)


def split(problem, x):
    """Each region cut in two along a slanting line."""
    knife = shapely.Polygon([(x, -1), (x + 3, 99), (-1, 99), (-1, -1)])
    regions = [
        {"material": region.material, "polygon": shapely.get_coordinates(piece)[:-1]}
        for region in problem.regions
        for cut in (shapely.intersection, shapely.difference)
        for piece in shapely.get_parts(cut(shapely.Polygon(region.polygon), knife))
        if piece.area > 0
    ]
    return ublim.Problem(**problem.model_dump(exclude_none=True) | {"regions": regions})


def stronger(problem, cohesion, friction_angle):
    """With more in one of the materials, and no less in the others."""
    data = problem.model_dump(exclude_none=True)
    material = next(iter(data["materials"].values()))
    material["cohesion"] += cohesion
    material["friction_angle"] += friction_angle
    return ublim.Problem(**data)
