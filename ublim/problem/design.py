"""Partial factors, and the combinations in which a design is checked."""

from dataclasses import dataclass, field
from itertools import product
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from ublim.errors import InputError
from ublim.problem.table import NonNegative, Number, Positive, Table


class StructuralFactors(Table):
    """Factors on the loads from a structure, and on the weight of bodies. One that is left out is that of its set."""

    permanent: Positive | None = None
    permanent_favourable: NonNegative | None = None
    variable: Positive | None = None
    variable_favourable: NonNegative | None = None


class MemberFactors(Table):
    """Factors that divide the capacities of each kind of member.

    `bond` divides what the soil can put on reinforcement and piles, in place of the factor on the soil's own strength.
    """

    walls: Positive = 1
    piles: Positive = 1
    struts: Positive = 1
    reinforcement: Positive = 1
    bond: Positive | None = None


class PartialFactors(Table):
    """Factors that multiply loads, and that divide tanφ, effective cohesion and undrained strength."""

    permanent: Positive = 1
    permanent_favourable: NonNegative = 1
    variable: Positive = 1
    variable_favourable: NonNegative = 0
    friction: Positive = 1
    cohesion: Positive = 1
    undrained: Positive = 1
    structural: StructuralFactors | None = None
    members: MemberFactors | None = None

    def for_structure(self) -> Self:
        return self.model_copy(update=self.structural.model_dump(exclude_none=True) if self.structural else {})

    def on_load(self, action: str, favourable: bool) -> float:
        return float(getattr(self, action + "_favourable" * favourable))


class SeismicFactors(PartialFactors):
    """Those for an earthquake. The defaults are from EN 1998-5:2004, 3.1, with that on tanφ for c′ too. Variable loads
    count in full, as their ψ2 is not known."""

    friction: Positive = 1.25
    cohesion: Positive = 1.25
    undrained: Positive = 1.4


class UpliftFactors(Table):
    """Factors for uplift (UPL) on the water and permanent loads that lift, on the weight that holds down, and on
    variable loads that lift. The defaults are those of EN 1997-1:2004, Table A.15."""

    destabilising: Positive = 1
    stabilising: Positive = 0.9
    variable: Positive = 1.5


class HeaveFactors(Table):
    """Factors for heave (HYD) on the seepage force and on the buoyant weight. The defaults are those of Table A.17."""

    destabilising: Positive = 1.35
    stabilising: Positive = 0.9


class UnplannedExcavation(Table):
    """The bare ground `between` two x is this `depth` lower in a design check.

    Without a range, that is the ground in front of each wall or body that retains any.
    """

    depth: Positive
    between: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.between is not None and self.between[0] >= self.between[1]:
            raise InputError("is an empty range of x. Give the smaller x first.", ("between",), self.between)
        return self


class Design(Table):
    """An `approach` of EN 1997-1:2004 with its recommended factors, or named sets of `factors` of one's own.

    The factors on `members` hold in every combination whose set has none of its own. An earthquake is checked with the
    factors in `seismic`, and the other sets without it. `uplift` and `heave` are checked too, with their own factors,
    unless they are in `leave_out`.
    """

    approach: Literal["DA1", "DA1-1", "DA1-2", "DA2", "DA3"] | None = None
    factors: dict[str, PartialFactors] = Field(default_factory=dict)
    members: MemberFactors | None = None
    seismic: SeismicFactors | None = None
    uplift: UpliftFactors | None = None
    heave: HeaveFactors | None = None
    leave_out: tuple[Literal["uplift", "heave"], ...] | None = None
    unplanned_excavation: UnplannedExcavation | None = None

    @property
    def own_sets(self) -> dict[str, PartialFactors]:
        """All the sets that the engineer gave, by their names."""
        return self.factors | ({"seismic": self.seismic} if self.seismic else {})

    @field_validator("seismic", mode="before")
    @classmethod
    def _take_any_set(cls, value: object) -> object:
        return value.model_dump(exclude_unset=True) if type(value) is PartialFactors else value

    @model_validator(mode="after")
    def _check_one(self) -> Self:
        for name in self.leave_out or ():
            if getattr(self, name) is not None:
                raise InputError("has factors for a check that is left out. Remove one of the two.", (name,))
        if self.approach is None and not self.own_sets:
            raise InputError("names nothing to check. Give an approach, or sets of factors.")
        return self


@dataclass(frozen=True)
class Combination:
    """`structural` factors apply to loads from a structure; `ground` to the others, and to the strength.

    `earthquake` is one of the earthquake's ways, or `None` for a static combination.
    """

    ground: PartialFactors
    structural: PartialFactors
    soil_weight: float = 1
    body_weight: float = 1
    members: MemberFactors = field(default_factory=MemberFactors)
    earthquake: str | None = None


UNFACTORED = Combination(PartialFactors(variable_favourable=1), PartialFactors(variable_favourable=1))

# Tables A.3 and A.4: sets A1 with M1, and A2 with M2.
_A1 = PartialFactors(permanent=1.35, variable=1.5)
_A2_M2 = PartialFactors(variable=1.3, friction=1.25, cohesion=1.25, undrained=1.4)
# Set R2. Limit analysis has no separate resistance to divide, so 1.1 goes on the strength and 1.4 on the loads.
_OVERALL = PartialFactors(permanent=1.35, variable=1.5, friction=1.1, cohesion=1.1, undrained=1.1)
_BEARING = PartialFactors(permanent=1.35 * 1.4, variable=1.5 * 1.4)

# By name: the factors on the ground and on the structure, and whether the soil's weight is among the actions.
_Sets = dict[str, tuple[PartialFactors, PartialFactors, bool]]
_DA1_1: _Sets = {"DA1-1": (_A1, _A1, True)}
_DA1_2: _Sets = {"DA1-2": (_A2_M2, _A2_M2, True)}
_APPROACHES: dict[str | None, _Sets] = {
    "DA1": _DA1_2 | _DA1_1,
    "DA1-1": _DA1_1,
    "DA1-2": _DA1_2,
    "DA2": {"DA2 sliding and overall": (_OVERALL, _OVERALL, True), "DA2 bearing": (_BEARING, _BEARING, False)},
    "DA3": {"DA3": (_A2_M2, _A1, True)},
    None: {},
}


def combinations(design: Design, heavy_bodies: bool, earthquakes: tuple[str, ...] = ()) -> dict[str, Combination]:
    """Whether weight helps or harms depends on the mechanism, so it is tried with both of its factors.

    `earthquakes` are the ways in which one may push.
    """
    own = {f"Set {name!r}": (each, each.for_structure(), True) for name, each in design.factors.items()}
    seismic, ways = (
        design.seismic or SeismicFactors(),
        {f"Earthquake to the {way}" if way else "Earthquake": way for way in earthquakes},
    )
    sets = _APPROACHES[design.approach] | own | dict.fromkeys(ways, (seismic, seismic.for_structure(), True))
    found = {}
    for name, (ground, structural, weight_acts) in sets.items():
        of_soil = sorted({ground.permanent_favourable, ground.permanent}) if weight_acts else [1]
        of_bodies = sorted({structural.permanent_favourable, structural.permanent}) if heavy_bodies else [1]
        members = ground.members or design.members or MemberFactors()
        for soil, body in product(of_soil, of_bodies):
            weights = [f"soil × {soil:g}"] * (len(of_soil) > 1) + [f"bodies × {body:g}"] * (len(of_bodies) > 1)
            found[", ".join([name, *weights])] = Combination(ground, structural, soil, body, members, ways.get(name))
    return found
