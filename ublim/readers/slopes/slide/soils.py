"""The strength models of Slide2."""

from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ublim.readers.slopes.entry import Entry
from ublim.readers.slopes.model import Model, unknown_model
from ublim.readers.slopes.outlines import layers_of, size_of, top_of
from ublim.readers.slopes.sampling import gaining_with_depth

_KNOWN = {
    "0": "Mohr-Coulomb",
    "1": "undrained",
    "3": "infinite strength",
    "7": "Hoek-Brown",
    "8": "generalized Hoek-Brown",
}
_OTHERS = {"2": "no strength", "15": "anisotropic", "16": "generalized anisotropic", "18": "SHANSEP"}
# Of seepage, of scatter, and of stages that are not switched on.
_IDLE = """
    name SK STYPE c phi dc hutype withru water wtable bbar stg2 mesh_size alternate_mat_index rd_cr rd_phir
    rd_type rd_undrained correlation_length_x correlation_length_y spatially_variable_material gw_aev gw_k_angle
    gw_k_ratio gw_ks gw_mode gw_mv gw_use_wc_for_phib gw_usemv gw_user_index gw_wc gw_wcr aniso_surface
""".split()  # noqa: SIM905
_CHORDS = 60


def parts_of(soil: Entry, area: BaseGeometry) -> list[BaseGeometry]:
    """A strength that grows with depth does so from the top of each layer."""
    return layers_of(area) if (soil.text("type"), soil.text("ctype", "0")) == ("1", "1") else [area]


def soil_keys(model: Model, name: str, soil: Entry, rock: Entry | None, area: BaseGeometry) -> dict[str, Any]:
    """`rock` has the numbers from which a Hoek-Brown material may have been made."""
    if (kind := soil.text("type")) not in _KNOWN:
        raise unknown_model(name, f"{_OTHERS.get(kind, 'type')} {kind}", list(_KNOWN.values()))
    keys: dict[str, Any] = {"unit_weight": soil.number("uw")}
    if soil.number("uwbwt", 0):
        keys["saturated_unit_weight"] = soil.number("uwbwt")
    if kind == "0":
        keys |= {"cohesion": soil.number("c"), "friction_angle": soil.number("phi")}
    elif kind == "1":
        keys["cohesion"] = _undrained(name, soil, area)
    elif kind == "3":
        keys["rigid"] = True
    else:
        keys |= _hoek_brown(model, name, soil, rock, 0.5 if kind == "7" else soil.number("a"))
    if soil.has("mat_tensile") and kind != "3":
        keys["tension_cutoff"] = soil.number("mat_tensile")
    model.unknown(f"the material {name!r}", soil.unread(_IDLE))
    if soil.text("aniso_surface", "-1") != "-1":
        model.unresolved.append(f"The anisotropic surface of {name!r} is left out.")
    return keys


def _undrained(name: str, soil: Entry, area: BaseGeometry) -> object:
    if (way := soil.text("ctype", "0")) not in ("0", "1"):
        raise unknown_model(name, f"undrained, with cohesion type {way}", ["constant", "with depth from its top"])
    rate = soil.number("dc") if way == "1" else 0
    return gaining_with_depth(area, soil.number("c"), rate, top_of(area), None)


def _hoek_brown(model: Model, name: str, soil: Entry, rock: Entry | None, power: float) -> dict[str, Any]:
    intact, mb, s = soil.numbers("sigc", "mb", "s")
    if min(intact, mb) <= 0 or s < 0 or not 0 < power < 1:
        raise unknown_model(name, "Hoek-Brown, with parameters out of range", list(_KNOWN.values()))
    if (
        rock is not None
        and 0 < (gsi := rock.number("gsi")) <= 100
        and 0 <= (disturbance := rock.number("disturbance")) <= 1
    ):
        of_index = np.exp((gsi - 100) / np.array([28 - 14 * disturbance, 9 - 3 * disturbance])) * [rock.number("mi"), 1]
        if np.allclose([*of_index, 0.5 + (np.exp(-gsi / 15) - np.exp(-20 / 3)) / 6], [mb, s, power], rtol=2e-3, atol=0):
            return {
                "hoek_brown": {
                    "intact_strength": intact,
                    "gsi": gsi,
                    "mi": rock.number("mi"),
                    "disturbance": disturbance,
                }
            }
    # Balmer's points, from the tensile strength to well beyond any stress in the section.
    reach = 10 * abs(soil.number("uw")) * size_of(model.ground) * mb / intact + s + 1e-9
    base = reach * np.geomspace(1e-7, 1, _CHORDS)
    slope, diameter = 1 + power * mb * base ** (power - 1), intact * base**power
    points = np.column_stack(
        [(base - s) * intact / mb + diameter / (1 + slope), diameter * np.sqrt(slope) / (1 + slope)]
    )
    model.notes.append(f"{name!r} is not given by its GSI, so its envelope is written as a table of {_CHORDS} points.")
    return {"envelope": np.vstack([[-s * intact / mb, 0], points])}
