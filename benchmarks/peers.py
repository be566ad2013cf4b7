"""The slope of problems/slope_10m.toml in other programs, with the settings that their own manuals give.

compare.py runs this in their environment. The last line printed is the safety factor, and the analysis's seconds.
"""

import json
import sys
import time
from functools import partial

SURFACE = [(-15, 0), (0, 0), (10, 10), (30, 10)]


def pyslope():
    from pyslope import Material, Slope

    slope = Slope(height=10, angle=45)
    slope.set_materials(Material(unit_weight=20, friction_angle=20, cohesion=12.38, depth_to_bottom=16))

    def analyse():
        slope.analyse_slope()
        return slope.get_min_FOS()

    return analyse


def xslope_model():
    from xslope import fileio

    soil = {"name": "soil", "option": "mc", "u": "none", "gamma": 20, "c": 12.38, "phi": 20, "E": 1e5, "nu": 0.3}
    model = {"unit_system": "si", "gamma_water": 9.81, "tcrack_depth": 0, "tcrack_water": 0, "k_seismic": 0}
    model |= {"materials": [soil], "max_depth": -6, "profile_lines": [{"mat_id": 0, "coords": SURFACE}]}
    model["circles"] = [{"Xo": 5, "Yo": 20, "Depth": -0.6}]
    fileio.save_slope_data_to_xlsx(model, "slope.xlsx", template=fileio.default_template_path())
    return fileio.load_slope_data("slope.xlsx")


def spencer():
    from xslope.search import circular_search

    search = partial(circular_search, xslope_model(), "spencer")
    return lambda: min(each["FS"] for each in search()[0])


def reduction():
    from xslope import fem, mesh

    model = xslope_model()

    def analyse():
        size = (SURFACE[-1][0] - SURFACE[0][0]) / 80
        triangles = mesh.build_mesh_from_polygons(mesh.get_material_polygons(model), size, element_type="tri6")
        return fem.solve_ssrm(fem.build_fem_data(model, triangles), F_min=0.7, F_max=1.4, tolerance=0.01)["FS"]

    return analyse


if __name__ == "__main__":
    analysis = {"pyslope": pyslope, "spencer": spencer, "reduction": reduction}[sys.argv[1]]()
    start = time.monotonic()
    print("\n" + json.dumps([float(analysis()), time.monotonic() - start]))
