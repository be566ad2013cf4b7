"""What a skin adds to the answer.

A skin leaves friction alone, so a mechanism of the model with a skin is a mechanism of the ground without it too.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import shapely

from ublim.base.shapes import as_lines, as_points
from ublim.errors import VerificationError
from ublim.methods.goal import local_strength
from ublim.notices import of_ground
from ublim.notices.notice import Notice
from ublim.problem.problem import Problem
from ublim.results.cases import Case
from ublim.results.mechanism import Mechanism
from ublim.section.build import without_skin_strength
from ublim.section.linework import SAME_POINT
from ublim.section.section import Section
from ublim.verify.balance import round_up, upper_bound
from ublim.verify.mechanisms import verify_mechanism
from ublim.verify.slip_lines import Blocks
from ublim.verify.velocity import Flow

# A skin with more than this share of the resistance holds up more than the surface.
_STRUCTURAL = 0.1
# The share by which a mechanism is tried beyond the factor at which its work just balances.
_CLEARANCE = 1e-4


def skin_notices(
    problem: Problem, case: Case, mechanism: Mechanism, shown: Blocks | Flow, upper: float | None, is_shallow: bool
) -> Iterator[Notice]:
    """Friction dissipates nothing, so in sand the skin has all the dissipation however little it matters."""
    skin, section, (own, total) = problem.skin, case.section, _skin_dissipation(case.section, mechanism)
    assert skin is not None
    resistance = total + _friction_work(section, mechanism) / section.on_soil(shown.balance.factor)
    share = own / (resistance or 1)
    adds = []
    if upper is not None and upper > 0 and not section.on_members:
        with suppress(VerificationError):
            bare = without_skin_strength(problem, case.name)
            balance = verify_mechanism(bare, shown.whole, shown.balance.factor).balance
            if section.quantity == "safety_factor":
                # Each dissipation is in its own section's unit of stress.
                kept = balance.dissipation * bare.frame.stress / (shown.balance.dissipation * section.frame.stress or 1)
                share = max(1 - kept, 0) * total / (resistance or 1)
                without = round_up(upper * (1 - share) * (1 + _CLEARANCE))
                is_bound = _collapses(bare, shown, without)
            else:
                without, is_bound = upper_bound(bare, balance), True
                share = max(1 - without / upper, 0)
            adds.append(of_ground.skin_adds(share, without, is_bound))
    yield of_ground.skin_share(skin.depth, skin.cohesion or 0, own / (total or 1), share)
    yield from adds
    if share > _STRUCTURAL and not is_shallow:
        yield of_ground.rests_on_skin(share)


def _collapses(section: Section, moving: Blocks | Flow, factor: float) -> bool:
    """A mechanism that shears frictional soil keeps the flow rule at its own factor only."""
    try:
        return factor > 0 and verify_mechanism(section, moving.whole, factor).balance.collapses(section)
    except VerificationError:
        return False


def resisting_share(section: Section, mechanism: Mechanism, factor: float) -> float:
    """Roughly, the skin's share of all the resistance to a mechanism, with the strength divided by `factor`."""
    own, total = _skin_dissipation(section, mechanism)
    return own / ((total + _friction_work(section, mechanism) / section.on_soil(factor)) or 1)


def skin_share(section: Section, mechanism: Mechanism) -> float:
    """Of all the dissipation."""
    own, total = _skin_dissipation(section, mechanism)
    return own / total if total > 0 else 0.0


def _friction_work(section: Section, mechanism: Mechanism) -> float:
    """Roughly: the effective overburden times tanφ, on all the shearing and slip. No bound depends on it."""
    corners, lines = mechanism.points[mechanism.triangles], mechanism.slip_lines
    slips = np.append(mechanism.shear_rates * mechanism.areas, mechanism.slip_speeds * shapely.length(as_lines(lines)))
    points = section.frame.to_local(np.vstack([corners.mean(axis=1), lines[:, lines.shape[1] // 2]]))
    zones = shapely.STRtree(section.zones).nearest(as_points(points))
    cohesion, pore = section.soils.at(zones, points).T
    return float(slips @ (local_strength(section, zones, points, cohesion, pore) - cohesion)) * section.frame.stress


def _skin_dissipation(section: Section, mechanism: Mechanism) -> tuple[float, float]:
    """That in the skin, and all."""
    skin = shapely.union_all(np.array(section.zones)[section.soils.skin])
    corners, lines = mechanism.points[mechanism.triangles], section.frame.to_local(mechanism.slip_lines)
    in_soil = mechanism.dissipation * mechanism.areas
    # A joint along the skin's underside slips in the soil below, which is the weaker.
    inner = skin.buffer(-SAME_POINT / 10)
    shares = shapely.contains_xy(inner, *np.moveaxis((lines[:, 1:] + lines[:, :-1]) / 2, -1, 0)).mean(axis=1)
    own = in_soil @ shapely.contains_xy(skin, *section.frame.to_local(corners.mean(axis=1)).T)
    total = in_soil.sum() + mechanism.slip_dissipation.sum()
    return float(own + mechanism.slip_dissipation @ shares), float(total)
