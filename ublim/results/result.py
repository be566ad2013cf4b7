"""What `solve` returns."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypedDict

from ublim.notices.notice import Notice, texts
from ublim.problem.problem import SEISMIC, Problem, Skin
from ublim.results import design_scope
from ublim.results.design_scope import WaterCheck
from ublim.results.joints import Joint
from ublim.results.mechanism import Mechanism
from ublim.results.member_forces import MemberForces
from ublim.results.needs import Need, find_needs
from ublim.results.seepage import Discharge, discharge_of
from ublim.results.stress import Stress
from ublim.results.surface_failure import SurfaceFailure
from ublim.section.scenarios import Scenarios
from ublim.verify.balance import round_down, round_up
from ublim.verify.fields import Basis, Proof
from ublim.verify.record import Status, Step, Verdict, gap_percent, worst_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMAT = 3
METHODS, UPPER_ONLY = ("bracket", "upper", "lower", "dlo", "blocks"), ("dlo", "blocks")
# In percent.
DEFAULT_GAP, _SOLID_GAP = 1, 10


def default_gap(problem: Problem) -> float:
    return _SOLID_GAP if problem.space == "3d" else DEFAULT_GAP


def is_upper_only(method: str, gap: float | None) -> bool:
    """With a gap to aim at, these methods have a lower bound beside them."""
    return method in UPPER_ONLY and gap is None


class Sums(Mapping[str, float]):
    """A read-only mapping that, unlike the standard library's, can be pickled."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = dict(values)

    def __getitem__(self, key: str) -> float:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


@dataclass(frozen=True)
class Check:
    """One combination of partial factors, with the bounds on the safety factor that is left.

    `load_factors` are those on the problem's loads that gave the upper bound: the worst that were found.
    """

    name: str
    lower: float | None
    upper: float | None
    verdict: Verdict
    load_factors: tuple[float, ...] = ()


@dataclass(frozen=True)
class Account:
    """What was asked of a solve, and what happened in it that no field can show.

    `last_failure` is why it could go no further, and `solver_failure` why the chosen `solver` was not always used.
    """

    gap: float | None = None
    time_limit: float = 0
    clear_of: float | None = None
    solver: str | None = None
    interrupted: bool = False
    chose_skin: bool = False
    last_failure: str = ""
    solver_failure: str = ""


@dataclass(frozen=True, eq=False)
class Result:
    """Verified bounds on the quantity asked for. A side that was not asked for, or not reached, is `None`.

    `warnings` call for the engineer's attention, and `notes` tell what was assumed; `notices` are both, with their
    codes and data. `verification` holds the sums and
    residuals from which the bounds were recomputed, and `history` the best bounds after each round.
    The method "blocks" also gives its `joints`, and the best values of any `free_coordinates`. `checks` are
    those of a design, and `proofs` the fields as verification saw them, which `save` stores. `as_given` tells, for a
    load factor, whether the ground stands under the loads as they were given. `lower_proof` and `upper_proof`
    tell on what each bound rests, and `format` is that of the saved result. `members` are the forces along each wall,
    pile, strut and bar in the lower bound's field. `scenarios` are the sections that the proofs are for.

    All that is of the model as stated. If its failure is a small one at the surface, `surface_failure` tells where,
    and `overall` is a second result, for the ground as a whole: the same model with a skin. That one
    `is_overall`.
    """

    quantity: Literal["safety_factor", "load_factor", "reaction"]
    method: str
    lower: float | None
    upper: float | None
    status: Status
    seconds: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = field(repr=False)
    problem: Problem = field(repr=False)
    mechanism: Mechanism | None = field(repr=False)
    stress: Stress | None = field(repr=False)
    joints: tuple[Joint, ...] = field(repr=False)
    free_coordinates: Mapping[str, float] = field(repr=False)
    checks: tuple[Check, ...] = field(repr=False)
    proofs: tuple[Proof, ...] = field(repr=False)
    history: tuple[Step, ...] = field(repr=False)
    verification: Mapping[str, float] = field(repr=False)
    as_given: Verdict | None = field(default=None, repr=False)
    lower_proof: Basis | None = field(default=None, repr=False)
    upper_proof: Basis | None = field(default=None, repr=False)
    run: Account = field(default=Account(), repr=False)
    format: int = field(default=FORMAT, repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)
    members: tuple[MemberForces, ...] = field(default=(), repr=False)
    scenarios: Scenarios | None = field(default=None, repr=False)
    overall: "Result | None" = None
    surface_failure: SurfaceFailure | None = field(default=None, repr=False)
    is_overall: bool = field(default=False, repr=False)

    @property
    def answer(self) -> "Result":
        """The overall result if there is one, and otherwise this one. Summaries and pictures lead with it."""
        return self.overall or self

    @property
    def skin(self) -> Skin | None:
        """The skin of the model that was solved, with its cohesion."""
        return self.problem.skin

    @property
    def needed(self) -> tuple[Need, ...]:
        """For a safety factor on members: bounds on each capacity with which the ground just stands."""
        return find_needs(self.problem, self.lower, self.upper)

    @property
    def needed_by_design(self) -> tuple[Need, ...]:
        """The same with the partial factors, for the worst of the design's combinations."""
        lower = min((each.lower or 0 for each in self.checks), default=0)
        upper = min((each.upper for each in self.checks if each.upper is not None), default=None)
        return find_needs(self.problem, lower or None, upper)

    @property
    def seepage(self) -> Discharge | None:
        """The discharge and the exits, if the problem has seepage."""
        return discharge_of(self.problem)

    @property
    def gap_percent(self) -> float | None:
        """The width of the bracket, as a percentage of its middle."""
        return gap_percent(self.lower, self.upper)

    @property
    def is_estimate(self) -> bool:
        """Whether the bounds are those of an associated stand-in for soil that dilates less."""
        return self.problem.has_non_associated_soil

    @property
    def verdict(self) -> Verdict | None:
        """Of the design check, if one was asked for: the worst of its combinations and its `water_checks`."""
        return worst_of([*(check.verdict for check in self.checks), *(check.verdict for check in self.water_checks)])

    @property
    def water_checks(self) -> tuple[WaterCheck, ...]:
        """A design's checks against uplift and heave. They are sums of weight and water, and no bounds."""
        design, lifts = self.problem.design, self.scenarios.design_lifts if self.scenarios else None
        return () if design is None or lifts is None else design_scope.water_checks(design, lifts)

    @property
    def edition(self) -> str | None:
        """The standard that the design check follows."""
        return design_scope.edition(self.problem)

    @property
    def not_checked(self) -> tuple[str, ...]:
        """What the design's verdict says nothing of."""
        return design_scope.not_checked(self.problem, self.scenarios.design_lifts if self.scenarios else None)

    @property
    def yield_acceleration(self) -> tuple[float | None, float | None] | None:
        """For a load factor on the earthquake alone: the lower and upper bound on the kh at which the ground yields."""
        seismic, analysis = self.problem.seismic, self.problem.analysis
        if seismic is None or not seismic.kh or analysis.find != "load_factor" or set(analysis.on) != {SEISMIC}:
            return None
        lower = None if self.lower is None else round_down(self.lower * seismic.kh)
        return lower, None if self.upper is None else round_up(self.upper * seismic.kh)

    def _repr_html_(self) -> str:
        from ublim.report.html import notebook_view

        return notebook_view(self)

    def summary(self) -> str:
        """The answer in a few sentences, with its warnings."""
        from ublim.report.words import summary

        return summary(self)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the section and the answer's mechanism, on a new pyplot figure unless `ax` is given."""
        from ublim.report.figures import plot_result

        return plot_result(self.answer, ax)

    def plot_stress(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how much of the strength the lower bound's stress uses, and its principal directions."""
        from ublim.report.figures import plot_result

        return plot_result(self.answer, ax, stress=True)

    def plot_members(self) -> "Figure":
        """The diagrams of the forces along the members, as a figure of their own."""
        from ublim.report.members.diagrams import members_figure

        return members_figure(self.answer)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the report, the pictures and the certificate into a folder."""
        from ublim.report.folder import save

        save(self, folder)


class Said(TypedDict):
    notices: tuple[Notice, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


def saying(notices: Sequence[Notice]) -> Said:
    """The fields of a result that has these notices."""
    return Said(notices=tuple(notices), warnings=texts(notices, "warning"), notes=texts(notices, "note"))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the solve. `result` holds the best that had been verified."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
