"""Units of length and stress, wherever a heading has them."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

Dimension = Literal["length", "stress"]

_PSF, _GRAVITY = 0.04788025898, 9.80665


@dataclass(frozen=True)
class Unit:
    """`size` is in metres or kPa, and `system` is "SI" or "US"."""

    name: str
    dimension: Dimension
    size: float
    system: str

    def factor(self, system: str) -> float:
        """To the unit that a problem has for the same thing."""
        return self.size / own_unit(system, self.dimension).size


def _per_area(force: str, length: str) -> str:
    divided = rf"\s*(?:/|_per_| per |_)\s*(?:{length}(?:\^|\*\*)?2|sq\.? ?{length})"
    return rf"(?:{force})(?:{divided}|[ .·*]?{length}\^?-2)"


# Stresses first, as some are spelt with a length.
_SPELLINGS = {
    Unit("kPa", "stress", 1, "SI"): f"k[ ._-]?pa|кпа|kilo ?pa(?:scals?)?|knm2|{_per_area('k ?n', 'm')}",
    Unit(
        "MPa", "stress", 1e3, "SI"
    ): f"m[ ._-]?pa|мпа|mega ?pa(?:scals?)?|{_per_area('m ?n', 'm')}|{_per_area('n', 'mm')}",
    Unit("Pa", "stress", 1e-3, "SI"): f"pa|pascals?|{_per_area('n', 'm')}",
    Unit("bar", "stress", 100, "SI"): f"bars?|{_per_area('dan', 'cm')}",
    Unit("mbar", "stress", 0.1, "SI"): "mbar|hpa",
    Unit("m of water", "stress", _GRAVITY, "SI"): "m ?(?:h2o|wc|wk|ws|(?:of )?water)",
    Unit("ft of water", "stress", 0.3048 * _GRAVITY, "US"): "(?:ft|feet) ?(?:h2o|(?:of )?water)",
    Unit("t/m²", "stress", _GRAVITY, "SI"): _per_area("tf?|tonnes?", "m"),
    Unit("kg/cm²", "stress", 10 * _GRAVITY, "SI"): f"ksc|{_per_area('kgf?|kp', 'cm')}",
    Unit("psf", "stress", _PSF, "US"): f"psf|{_per_area('lb[fs]?', 'ft')}",
    Unit("ksf", "stress", 1000 * _PSF, "US"): f"ksf|{_per_area('kips?|k', 'ft')}",
    Unit("tsf", "stress", 2000 * _PSF, "US"): "tsf",
    Unit("psi", "stress", 144 * _PSF, "US"): f"psi|{_per_area('lb[fs]?', 'in')}",
    Unit("m", "length", 1, "SI"): "m|м|met(?:re|er)s?",
    Unit("cm", "length", 0.01, "SI"): "cm|centimet(?:re|er)s?",
    Unit("mm", "length", 0.001, "SI"): "mm|millimet(?:re|er)s?",
    Unit("ft", "length", 0.3048, "US"): "ft|feet|foot",
    Unit("in", "length", 0.0254, "US"): r"inch(?:es)?|in(?=\.?\s*(?:[)\]]|$))",
}
_PATTERNS = {unit: re.compile(rf"(?<![^\W_])(?:{each})(?![^\W_]|\s*/|\^)") for unit, each in _SPELLINGS.items()}
_BY_NAME = {unit.name: unit for unit in _SPELLINGS}
_OWN = {"SI": {"length": "m", "stress": "kPa"}, "US": {"length": "ft", "stress": "psf"}}

# A unit is often run together with its datum, as in mOD, or with its quantity, as in suKPa.
_ON_A_DATUM = re.compile(r"(?<![^\W_])(m|ft)(?=(?:b[gs][lsf]|bml|a?od|ahd|a?m?sl|nap|nh?n|rl|[cp]d)(?![^\W_]))")
_ON_A_QUANTITY = re.compile(r"(?<=[^\W_])(?=(?:kpa|mpa|psf|ksf|tsf)(?![^\W_]))|(?<=depth)(?=(?:m|ft)(?![^\W_]))")
# What looks like a unit, or scales one, and is none of those above.
_STRANGE = re.compile(
    r"(?<![^\W_])(?:[hgdu] ?pa|[hgdu](?= \0)|kilo|mega|milli|atm|ksi|km|dm|yd|yards?|tons?|tonnes?|kgf?|kn|mn|lb[fs]?"
    r"|kips?|pcf|deg|h2o|log|ln|log10|thousands?|hundreds?)(?![^\W_])"
    r"|[%°]|(?<![^\W_])[x×*]\s*10|10\^|(?<![^\W_])10+[\s_]*(?=\0)"
)


def own_unit(system: str, dimension: Dimension) -> Unit:
    return _BY_NAME[_OWN[system][dimension]]


def as_head(unit: Unit) -> Unit:
    """For a pore pressure that is given in a length."""
    return _BY_NAME.get(f"{unit.name} of water", unit)


def unit_names(dimension: Dimension) -> str:
    return ", ".join(unit.name for unit in _SPELLINGS if unit.dimension == dimension)


def split_units(text: str) -> tuple[list[Unit], str, bool]:
    """The units in a text; the rest of it, in lower case; and whether that holds a unit which is not known."""
    rest = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})", " ", unicodedata.normalize("NFKC", text))
    rest = _ON_A_QUANTITY.sub(" ", _ON_A_DATUM.sub(r"\1 ", rest.lower().replace("−", "-")))
    found = []
    for unit, pattern in _PATTERNS.items():
        rest, count = pattern.subn("\0", rest)
        found += [unit] * bool(count)
    # A slash may stand before a unit, as in su / kPa.
    return found, re.sub(r"(?:/|\bin\b)?\s*\0", " ", rest), bool(_STRANGE.search(rest))
