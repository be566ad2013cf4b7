"""Problems of the Slide2 verification manual: the published factor by slices, the bracket, and why they differ."""

from collections.abc import Iterator
from dataclasses import dataclass

from ublim.report.words import bounds
from ublim.results.result import Result
from ublim.validation.rows import bracket
from ublim.validation.slope_problems import PROBLEMS

HEADINGS = ("Problem", "Published", "Bracket", "Difference", "Cause")
TOPIC = "Slope problems of the Slide2 verification manual"
INTRODUCTION = """Dimensions and published factors are from the papers named, as tabulated by xslope 1.1.
The problems are restated in `ublim/validation/slope_problems.py`, and solved to a gap of 2% in at most a minute each.
A factor by slices is no bound, so these rows have no verdict. The difference is that of the published factor from the
nearer end of the bracket. An [overall](overall.md) bracket has the small failure's factor beside it.
"""

_SHAPE = "A mechanism of any shape fails sooner than the best circle"
_GIVEN = "The published surface is given, and is not the worst"
_SKIN = "A skin holds the face"

# For each: what it is and its source; the published factor and its method; the cause of any difference.
_PUBLISHED: dict[str, tuple[str, float, str, str]] = {
    "2": ("Slope with a wet crack (Giam and Donald 1989)", 1.592, "Spencer", "The crack zone is one placed crack"),
    "29": (
        "Underwater trench (Duncan 2000)",
        1.157,
        "Spencer",
        "The given surface is in the trench. The bank above it, 30 ft high in mud of 100 psf, cannot stand",
    ),
    "33": (
        "Tailings dyke (El-Ramly and others 2003)",
        1.305,
        "Bishop",
        f"{_GIVEN}: a wedge slides on the clay shale. Only the lowest piezometric line is known",
    ),
    "36": ("Slope with ru (Hassan and Wolff 1999)", 1.334, "Bishop", ""),
    "39": (
        "Clay embankment (Tandjiria 2002)",
        0.935,
        "Slide2",
        "The crack zone is one placed crack, and the forces between slices are assumed",
    ),
    "40": ("Power-law slope (Perry 1993)", 0.92, "Perry", ""),
    "42": (
        "Dam with a clay core (Baker and Leshchinsky 2001)",
        1.877,
        "Spencer",
        f"{_SHAPE}. The crack zone is a tension cut-off",
    ),
    "43": ("Steep cut (Baker 2001)", 1.329, "Janbu", f"{_SHAPE}, whose factor is not a rigorous one"),
    "47": (
        "Nailed wall (Sheahan and Ho 2003)",
        0.89,
        "Janbu",
        "Only planes were searched. The widths of the plates are assumed",
    ),
    "49": ("Soldier piles with tiebacks (Caltrans)", 1.479, "Janbu", f"{_GIVEN}. The wall's moment is assumed"),
    "54": (
        "Slope with micropiles (Yamagami 2000)",
        1.193,
        "Bishop",
        f"{_GIVEN}. The piles' moment and resistance are assumed",
    ),
    "56": ("Wet slope with a crack (Pockoski and Duncan 2000)", 1.29, "Spencer", "The crack zone is a tension cut-off"),
    "58": (
        "Tied-back wall in clays (Pockoski and Duncan 2000)",
        1.145,
        "Spencer",
        f"{_SHAPE}. The wall is assumed, and has no embedment",
    ),
    "59": (
        "Tied-back wall in wet sand (Pockoski and Duncan 2000)",
        0.596,
        "Spencer",
        "The search was confined. The wall is assumed, and without embedment its foot kicks out",
    ),
    "69": ("Sand dam (USACE 2003)", 2.026, "Spencer", f"{_GIVEN}. {_SKIN}"),
    "72": (
        "Dam with underseepage (Duncan and Wright 2005)",
        1.158,
        "Spencer",
        "Uplift weakens the toe, so the factor grows with the depth of a slip. The published one lies between",
    ),
    "73": (
        "Bradwell excavation (Skempton and LaRochelle 1965)",
        1.758,
        "Spencer",
        "The fill and the marsh clay slide, above the excavation in London clay that was studied",
    ),
    "76": ("Dam with seepage (Duncan and Wright 2005)", 1.075, "Spencer", ""),
    "78": ("Clay slope (Duncan and Wright 2005)", 1.126, "Bishop", _SHAPE),
    "81": ("Sand embankment on clay (Duncan and Wright 2005)", 1.209, "Spencer", _SKIN),
    "85": (
        "Clay cut with a tieback (Duncan and Wright 2005)",
        1.324,
        "Bishop",
        f"{_SHAPE}, and the tieback acts through a plate, where a circle takes it as a force",
    ),
    "86": ("Reinforced fill (Duncan and Wright 2005)", 1.62, "Spencer", f"{_SKIN}. The grids' bond is assumed"),
    "87a": (
        "Tiered geotextile wall (Leshchinsky and Han 2004)",
        1.04,
        "Bishop",
        "The facing is a soil, as published. A skin holds it between the sheets. The bracket is slow to close",
    ),
    "87b": ("The same, with rigid facings", 1.04, "Bishop", "A rigid facing cannot be cut by a slip"),
    "100": ("Drawdown (Morgenstern 1963)", 1.212, "Bishop", ""),
    "103": (
        "Embankment of two clays (Guo and Griffiths 2020)",
        1.215,
        "Spencer",
        "The forces between slices are assumed. The lower bound shows that the ground stands at more",
    ),
    "106": (
        "Slope with piles (Cai and Ugai 2000)",
        1.37,
        "Bishop",
        "The forces between slices are assumed, and so is the piles' moment",
    ),
    "107": (
        "Gabion wall (Cao and others 2016)",
        1.386,
        "Spencer",
        "The search was confined. The ground under the wall fails in bearing as the wall slides",
    ),
}


@dataclass(frozen=True)
class SlopeRow:
    number: str
    result: Result

    @property
    def cells(self) -> tuple[str, ...]:
        name, published, method, cause = _PUBLISHED[self.number]
        answer, found = self.result.answer, _bracket(self.result)
        if answer.is_overall:
            found = f"Overall {_bracket(answer)} (surface: {found})"
        nearest = min(max(published, answer.lower or 0), answer.upper or published)
        difference = "within" if nearest == published else f"{100 * (published / nearest - 1):+.1f}%"
        return f"{self.number}: {name}", f"{published:g}, {method}", found, difference, cause


def slope_rows() -> Iterator[SlopeRow]:
    return (SlopeRow(number, bracket(problem())) for number, problem in PROBLEMS.items())


def _bracket(result: Result) -> str:
    if result.status == "unstable":
        return "cannot stand"
    return bounds(result.lower, result.upper).removeprefix("between ").replace(" and ", " to ")
