"""What quantity a column holds, and in which unit, from the whole of its heading."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ublim.readers.units import Unit, split_units

STRENGTH, PORE_PRESSURE = "strength", "pore pressure"
# A vertical place that may count either way: "z", or a heading that says both.
VERTICAL = ("depth", "level", "z", "y", "unclear")
CONE = ("qc", "qt", "qnet", "u2", "fs")
REMOULDED = re.compile(r"(?i)remou?ld|resid|(?<![a-z])(?:rem|res|[sc]u[,_]?r)(?![a-z])")


def _any(words: str) -> re.Pattern[str]:
    """Whole words, of which a star stands for any ending or beginning."""
    return re.compile(rf"\b(?:{'|'.join(words.split()).replace('_', ' ').replace('*', '[a-z]*')})\b")


# These make another quantity even of a heading that speaks of strength or pressure.
_DERIVED = _any(
    "*modul* stiffness ratio sensitivity gradient rate increase gain std stdev stddev sd deviation variance cov error "
    "uncertainty normali[sz]ed compressive tensile coefficient excess strain angle index count over minus factor "
    "druckfestigkeit"
)
_SURELY_STRENGTH = _any("su[a-z]? cu[kd]? su_?(?:dss|fv|uu) cfu cfv tau_?fu? shear_strength cohesion")
_STRENGTH = _any("*strength *festigkeit kohasion *sterkte cohesie coesione *fasthet *styrke cisaillement al_corte")
_TESTS_OF_STRENGTH = _any("c undrained *vane fvt? vst hsv")
_PORE_PRESSURE = _any("pore* pwp u u_?[0o] uw pw water_?pressure poren* waterspanning interstiti* pressure")
_OTHERS = _any(
    "e eu e50 eoed g g0 gmax phi friction weight density gamma content moisture w wn wl wp ll pl pi ip limit ocr spt "
    "n n60 blows? qu ucs unconfined penetrometer pp deviator velocity vs permeability k k0 cv cc mv preconsolidation "
    "overburden sigma* sig_?v* sv0? svo stress* spannung thickness time date temperature suction head cell confining "
    "effective load force settlement displacement inclination rf fr bq ic nkt? st u[13] resistance *widerstand "
    "*weerstand resistenza resistencia capacity water groundwater gwl piezometric phreatic northing casing "
    "(?:hole|final|total)_depth vane_(?:id|no|nr|number|size|type|ref*)"
)
_CONE = {
    "qnet": _any("qn qnet q_net net_(?:cone|tip)"),
    "qt": _any("qt corr*_(?:cone|tip|qc) (?:qc|resistance|stress)_cor* total_cone gecorrigeerde_conus*"),
    "qc": _any("qc cone tip scpt_res conus* spitzen* pointe punta"),
    "u2": _any("u2 pwp2 shoulder"),
    "fs": _any("fs sleeve scpt_fres (?:local|side)_friction"),
}
_DEPTH = _any(
    "depths? dpth penetration *tiefe teufe *diepte sondeerlengte profond* profund* djup dybde syvyys glebokosc"
)
_BELOW_GROUND = _any("bg[ls] b_g_l bsf bml gok mv below")
_LEVEL = _any("elev* el levels? rl r_l niveau niva [ck]ot[ae] quota altitude")
_SURVEY_DATUM = _any("a?od o_d ahd a?m?sl nap nh?n ngf navd* ngvd* taw rl [cp]d")
_GROUND = _any("(?:ground|surface|collar|seabed)_(?:level|elev*|rl) gl maaiveld")
_BOREHOLE = _any("bore_?holes? bh hole boring location loca sounding cpt point_?id site bohrung sondage sondering")
_REMARK = _any("remarks? comments? notes? description soil material stratum geology type source bemerkung* opmerking*")
_TOP = re.compile(r"\b(?:top|upper|start|von|van|oben)\b|\bfrom$|^from(?: depth| level| elevation)?$")
_BASE = re.compile(r"\b(?:base|bottom|bot|lower|end|bis|tot|unten)\b|\bto$|^to(?: depth| level| elevation)?$")
# What follows these says where a quantity is measured from, or how it was found.
_REFERENCE = re.compile(r"(?<=\S) (?:below|above|under|unter|from|by|via|using|based on|relative to|at|for) \S.*")
# Words in brackets that are known to be no unit.
_ASIDES = _any(
    "peak residual remou?lded design mean average avg min max characteristic corrected measured field lab insitu in "
    "situ undisturbed triaxial uu dss tc te cpt cptu spt from to top base bottom of the ground surface seabed mudline "
    "level test bh_?[0-9]* lower upper bound best estimate"
)
_SYMBOLS = str.maketrans({"σ": " sigma ", "γ": " gamma ", "φ": " phi ", "ϕ": " phi ", "τ": " tau ", "ł": "l"})


@dataclass(frozen=True)
class Heading:
    """`quantity` is empty if unknown. `edge` is "top" or "base" for that end of a layer.

    `unclear` tells that the heading seems to give a unit which is not known.
    """

    text: str
    quantity: str = ""
    edge: str = ""
    units: tuple[Unit, ...] = ()
    unclear: bool = False

    @property
    def is_only_a_unit(self) -> bool:
        rest = _words(split_units(self.text)[1])
        bracketed = re.fullmatch(r"[(\[].*[)\]]|-|%|°|deg\w*|\w+/\w+\^?\d?", self.text)
        return bool(bracketed or (self.units and not _SURVEY_DATUM.sub("", _BELOW_GROUND.sub("", rest)).strip()))


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    units, rest, strange = split_units(text[:200])
    brackets = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
    rest = re.sub(r"(?<=q[ct]) ?[-–] ?(?=[σsu])", " minus ", rest)
    whole, outside = _words(rest), _words(brackets.sub(" ", rest))
    subject = _REFERENCE.sub("", outside)
    if _DERIVED.search(_REFERENCE.sub("", whole)) and not _DEPTH.search(subject):
        quantity = "other"
    else:
        quantity = _quantity(subject, whole) or _quantity(whole, whole)
    edge = "top" if _TOP.search(subject) else "base" if _BASE.search(subject) else ""
    if re.search(r"\b(?:bound|estimate|limit)\b", whole) or (edge and re.search(r"samp|spec", whole)):
        edge = ""
    if edge and quantity in ("", "remark") and not re.search(r"\d", subject):
        quantity = "level" if _SURVEY_DATUM.search(whole) else "z"
    unexplained = [each for each in map(_words, brackets.findall(rest)) if _is_unexplained(each)]
    dimensionless = re.search(r"[(\[]\s*-\s*[)\]]", text)
    return Heading(text, quantity, edge, tuple(units), strange or (not units and bool(unexplained or dimensionless)))


def _words(text: str) -> str:
    bare = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    words = " ".join(re.findall(r"[^\W_]+", bare.translate(_SYMBOLS).replace("/", " over ")))
    # A subscript belongs to its symbol.
    return re.sub(r"\b(?:([sc]) (u)|(q) ([ctnu])|(u) ([0-3])|(f) (s))\b", lambda pair: pair[0].replace(" ", ""), words)


def _is_unexplained(aside: str) -> bool:
    for known in (_SURELY_STRENGTH, _TESTS_OF_STRENGTH, _ASIDES, _BELOW_GROUND, _SURVEY_DATUM, _DEPTH, _LEVEL):
        aside = known.sub("", aside)
    return aside.strip() not in ("", "x", "y", "z", "u")


def _quantity(subject: str, whole: str) -> str:
    if _SURELY_STRENGTH.search(subject):
        return STRENGTH
    if _STRENGTH.search(subject):
        return "other" if re.search(r"\b(?:unconfined|compression|qu|ucs|yield)\b", whole) else STRENGTH
    if _GROUND.search(subject) and not _DEPTH.search(subject):
        return "ground level"
    for name, pattern in _CONE.items():
        if pattern.search(subject) and not _DEPTH.search(subject):
            return "qt" if name == "qc" and _CONE["qt"].search(whole) else name
    if _PORE_PRESSURE.search(subject) and not _OTHERS.search(re.sub(r"\b(?:ground)?water\b", "", subject)):
        return "u2" if _CONE["u2"].search(whole) else PORE_PRESSURE
    if _OTHERS.search(subject) and subject != "effective c":
        return "other"
    if _TESTS_OF_STRENGTH.search(subject) and not _DEPTH.search(subject):
        return STRENGTH
    return _place(subject, whole) or _label(subject)


def _place(subject: str, whole: str) -> str:
    if re.search(r"\b(?:x|chainage|distance|offset|station|easting)\b", subject) and "below" not in whole:
        return "x"
    down = _DEPTH.search(subject) or _BELOW_GROUND.search(whole)
    up = (_LEVEL.search(subject) and not _DEPTH.search(subject)) or (
        _SURVEY_DATUM.search(whole) and not _BELOW_GROUND.search(whole)
    )
    if down and re.search(r"\b(?:bg[ls]|below ground)\b", whole):
        return "depth"
    if down or up:
        return "unclear" if down and up else "depth" if down else "level"
    if re.search(r"\b(?:height|hohe|hoogte|hauteur|above)\b", whole):
        return "unclear"
    return next((each for each in "yz" if each in subject.split()), "")


def _label(subject: str) -> str:
    if _BOREHOLE.search(subject) and not re.search(r"\d", subject):
        return "borehole"
    return "value" if re.search(r"\bvalues?\b", subject) else "remark" if _REMARK.search(subject) else ""
