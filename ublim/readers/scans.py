"""The scans of a cone test in GEF or BRO-XML: rows of numbers whose columns are known by their place."""

import re
from collections.abc import Sequence

import numpy as np

from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.readers.cone_columns import Column
from ublim.readers.numbers import is_void
from ublim.readers.site import spell_unit
from ublim.readers.units import Dimension, Unit

# Neither format has a mark between thousands, so a comma is a decimal mark. Fortran writes D for E.
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
_AS_PYTHON = str.maketrans(",dD", ".ee")
# In metres and kPa, what no cone reaches. Beyond these a row of nines is a code for no reading.
_MOST = {"length": 900, "stress": 9e5}
_NINES = re.compile(r"9{3,}(?:\.9+)?")


def plain_number(text: str) -> float:
    """The number, or else nan."""
    value = float(text.translate(_AS_PYTHON)) if _NUMBER.fullmatch(text) else np.nan
    return value if abs(value) < 1e300 else np.nan


def dimension_of(role: str) -> Dimension | None:
    """None for an inclination."""
    return "length" if role in ("length", "depth") else None if role.startswith("inclination") else "stress"


def scan_column(name: str, texts: Sequence[str], void: float, unit: Unit | None, system: str) -> Column:
    """Without a `unit` it is an angle. What is no number is left out with a warning."""
    values, warnings = np.array([plain_number(each) for each in texts]), []
    if odd := [texts[row] for row in np.flatnonzero(np.isnan(values)).tolist() if not is_void(texts[row])]:
        warnings.append(of_site_data.not_plain_numbers(len(odd), name, odd[0][:20]))
    # A void is often written with fewer digits in the scans than in the header.
    values[np.isclose(values, void, rtol=1e-5, atol=0)] = np.nan
    negative_codes = [each for each in np.unique(values[values <= -999]) if _NINES.fullmatch(f"{-each:.15g}")]
    values[np.isin(values, negative_codes)] = np.nan
    if unit is None:
        return Column(name, values, "in degrees", tuple(warnings))
    beyond = np.unique(values[np.abs(values) * unit.size > _MOST[unit.dimension]])
    codes = [each for each in beyond if _NINES.fullmatch(f"{each:.15g}")]
    warnings += [of_site_data.void_code(f"{each:.15g}") for each in codes]
    values[np.isin(values, codes)] = np.nan
    if (np.abs(values) > 1e30).any():
        raise InputError(f"has a number in {name} that is too large to be a reading. Correct it.")
    return Column(name, values * unit.factor(system), spell_unit(unit, unit.dimension, system), tuple(warnings))
