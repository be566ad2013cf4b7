"""Undrained strength from a cone test."""

import numpy as np

from ublim.base.arrays import Bools, Floats
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.problem.site_data import Sounding
from ublim.readers.site import Log
from ublim.readers.units import own_unit

# Robertson's (2010) index of soil behaviour, from the raw readings, is lower in sand and sandy silt.
_CLAY_INDEX = 2.6
# In kPa: the atmosphere; and, without a sleeve, a resistance that few clays reach.
_ATMOSPHERE, _HARD_CLAY = 100, 5000
# Published cone factors lie well within these.
_USUAL_NKT = (5, 35)
# In kN/m³: what is lighter than water is an effective weight, or a density.
_LIGHTEST = 9.5
_HEAVIEST = 30


def cone_strength(asked: Sounding, log: Log, depths: Floats, units: str) -> tuple[Floats, Bools]:
    """At each depth below the ground: su, and whether the soil seems to be sand."""
    assert asked.nkt is not None and asked.unit_weight is not None
    resistance, kilopascals = _resistance(asked, log), own_unit(units, "stress").size
    tops, weights = np.array(asked.unit_weight).T
    thickness = np.clip(depths[:, None] - tops, 0, np.diff(tops, append=np.inf))
    strength = (resistance - (asked.overburden or 0) - thickness @ weights) / asked.nkt
    overburden = f"{asked.overburden:g} and " if asked.overburden else ""
    log.told.append(
        f"su = (qt − σv0) / {asked.nkt:g}, with σv0 from {overburden}"
        f"a unit weight of {', '.join(f'{each:g}' for each in weights)}"
    )
    if not _USUAL_NKT[0] <= asked.nkt <= _USUAL_NKT[1]:
        log.warnings.append(of_site_data.unusual_nkt(asked.nkt))
    metric = weights * kilopascals / own_unit(units, "length").size
    if metric.min() < _LIGHTEST or metric.max() > _HEAVIEST:
        log.warnings.append(of_site_data.unusual_cone_weight())
    if log.water_depth and asked.overburden is None:
        log.warnings.append(of_site_data.cone_under_water(log.water_depth))
    relative = np.maximum(resistance * kilopascals / _ATMOSPHERE, 1e-3)
    friction_ratio = 100 * log.values.get("fs", np.nan) * kilopascals / _ATMOSPHERE / relative
    index = np.hypot(3.47 - np.log10(relative), np.log10(np.maximum(friction_ratio, 0.1)) + 1.22)
    return strength, np.where(np.isnan(index), resistance * kilopascals > _HARD_CLAY, index < _CLAY_INDEX)


def _resistance(asked: Sounding, log: Log) -> Floats:
    """qt = qc + (1 − a) u2, as the water behind the cone pushes on a part of it."""
    pore = log.values.get("u2", np.empty(0))
    if "qt" in log.values or not np.isfinite(pore).any():
        if asked.area_ratio is not None:
            cause = "gives qt itself" if "qt" in log.values else "has no u2 to correct qc with"
            raise InputError(f"has no effect, as the file {cause}. Remove it.", ("area_ratio",), asked.area_ratio)
        if "qt" not in log.values:
            log.warnings.append(of_site_data.cone_not_corrected())
        return log.values["qt" if "qt" in log.values else "qc"]
    ratio = asked.area_ratio or log.area_ratio
    if ratio is None or not 0 < ratio <= 1:
        reason = "is missing, and the file gives no single one. Give it, often about 0.8, to correct qc by u2; or 1."
        raise InputError(reason, ("area_ratio",))
    uncorrected = f", but for {np.isnan(pore).sum():,} rows without u2" * bool(np.isnan(pore).any())
    log.told.append(f"qt = qc + (1 − {ratio:g}) u2{uncorrected}")
    return log.values["qc"] + (1 - ratio) * np.nan_to_num(pore)
