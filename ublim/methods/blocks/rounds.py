"""Rigid blocks: the simplest mechanism that is nearly as good as layout optimisation's, or one that was drawn."""

from collections.abc import Iterator

from ublim.base.clock import OutOfTime
from ublim.conic.retries import Solver
from ublim.methods.blocks.curved import curved_steps
from ublim.methods.blocks.drawn import Drawn
from ublim.methods.blocks.straight import straight_steps
from ublim.methods.dlo.exact import offer_if_verified
from ublim.methods.dlo.move_nodes import Moving, move_nodes, thinned
from ublim.methods.dlo.network import Network
from ublim.methods.dlo.rounds import Effort, dlo_rounds
from ublim.section.section import Section
from ublim.verify.record import Record, Status

# The share of the bound that a joint must be worth, in turn.
_TOLLS = (1e-4, 3e-4, 1e-3, 3e-3, 1e-2)
_MOST_STEPS = 12


def block_rounds(
    section: Section, solver: Solver, record: Record, effort: Effort, upper_only: bool
) -> Iterator[Status | None]:
    """Yields after each layout: `None` to go on, and at last the status.

    Unless `upper_only`, it is for the lower bound to tell which is good enough.
    """
    seed, found = Record(record.clock), list[Moving]()
    try:
        *_, status = dlo_rounds(section, solver, seed, effort, found)
        record.early_collapse, record.last_failure = record.early_collapse or seed.early_collapse, seed.last_failure
        if status != "unstable" and seed.upper is not None and found:
            enough = seed.upper + effort.simplicity * abs(seed.upper)
            for moving in reversed(_ever_simpler(found, enough, solver, effort)):
                _offer(moving, solver, record, effort)
                if upper_only and record.upper is not None and record.upper <= enough:
                    break
                yield None
            else:
                _take_over(record, seed)
            status = "converged"
        else:
            _take_over(record, seed)
    except (OutOfTime, KeyboardInterrupt):
        _take_over(record, seed)
        raise
    _end_round(record)
    yield "unstable" if record.carries_nothing(section) else status


def drawn_rounds(drawn: Drawn, solver: Solver, record: Record) -> Iterator[Status | None]:
    """Yields as they move: `None` to go on, and at last the status."""
    for _ in (curved_steps if drawn.curved.any() else straight_steps)(drawn, solver, record):
        _end_round(record)
        yield None
    _end_round(record)
    record.last_failure = "The drawn blocks are locked: they cannot move so that the loads do work." + (
        " A block turns only if all its edges against the rest of the soil are curved." * bool(drawn.curved.any())
    )
    unstable = record.carries_nothing(drawn.section) or (record.early_collapse is not None and record.upper is None)
    yield "unstable" if unstable else "stalled" if record.upper is None else "converged"


def _ever_simpler(rounds: list[Moving], enough: float, solver: Solver, effort: Effort) -> list[Moving]:
    """The best of the `rounds`, and then ever fewer joints for as long as the bound stays low `enough`."""
    best = min(rounds, key=lambda each: each.estimate)
    # Earlier rounds have fewer lines.
    found = [best, *[each for each in rounds if each is not best and each.estimate < (best.estimate + enough) / 2][:1]]
    failures = 0
    for toll in _TOLLS:
        simpler = move_nodes(thinned(found[-1], solver, toll), solver, _MOST_STEPS, effort.step)
        if simpler.estimate <= enough:
            found.append(simpler)
        elif (failures := failures + 1) == 2:
            break
    return found


def _offer(moving: Moving, solver: Solver, record: Record, effort: Effort) -> None:
    """Where two joints cross they get a node, so that each has the same two blocks all along."""
    chords = moving.chords
    if len((uncrossed := chords.uncrossed()).ends) > len(chords.ends):
        network = Network.of(moving.network.layout.section, uncrossed)
        moving = move_nodes(moving.on(network, solver), solver, _MOST_STEPS, effort.step)
    offer_if_verified(moving, record)
    _end_round(record)


def _take_over(record: Record, seed: Record) -> None:
    if seed.upper is not None and seed.mechanism is not None:
        record.offer_upper(seed.upper, seed.mechanism)


def _end_round(record: Record) -> None:
    mesh = record.mechanism.field.mesh if record.mechanism else None
    record.end_round(*((len(mesh.points), len(mesh.triangles)) if mesh else (0, 0)))
