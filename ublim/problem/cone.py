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
    resistance, kilopascals = _resistance(asked, log, depths), own_unit(units, "stress").size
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


def _resistance(asked: Sounding, log: Log, depths: Floats) -> Floats:
    """The file's qt, or else qc + (1 − a) u2, as the water behind the cone pushes on a part of it."""
    qt, qc, pore, ratios = (
        log.values.get(role, np.full(len(depths), np.nan)) for role in ("qt", "qc", "u2", "area_ratio")
    )
    lacking, has_pore = np.isnan(qt), np.isfinite(qc + pore)
    if asked.area_ratio is not None:
        if not lacking.any() or not has_pore.any():
            cause = "has no u2 to correct qc with" if lacking.any() else "gives qt itself"
            raise InputError(f"has no effect, as the file {cause}. Remove it.", ("area_ratio",), asked.area_ratio)
        # The engineer's ratio holds for the whole sounding, and so takes the place of a qt that has gaps.
        lacking, ratios = lacking | has_pore, np.full(len(depths), asked.area_ratio)
    corrected = lacking & has_pore & (ratios > 0) & (ratios <= 1)
    if lacking.all() and (has_pore & ~corrected).any():
        reason = (
            "is missing, and the file does not give it for every reading. "
            "Give it, often about 0.8, to correct qc by u2; or 1."
        )
        raise InputError(reason, ("area_ratio",))
    raw = lacking & ~corrected
    if corrected.any():
        used = [f"{each:g}" for each in dict.fromkeys(ratios[corrected])]
        told = f"(1 − {used[0]}) u2" if len(used) == 1 else f"(1 − a) u2, with each push's own a of {', '.join(used)}"
        if not lacking.all():
            told += f", in {corrected.sum():,} of the rows"
        elif raw.any():
            told += f", but for {raw.sum():,} rows without u2"
        log.told.append(f"qt = qc + {told}")
    if raw.all():
        log.warnings.append(of_site_data.cone_not_corrected())
    elif raw.any() and not lacking.all():
        absent = "area_ratio" if has_pore[raw].all() else "u2 or area_ratio" if has_pore[raw].any() else "u2"
        log.warnings.append(of_site_data.cone_partly_corrected(int(raw.sum()), depths[raw].min(), absent))
    return np.where(corrected, qc + (1 - ratios) * pore, np.where(raw, qc, qt))
