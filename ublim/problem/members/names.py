"""The names by which loads, restraints, heads and a safety factor refer to members."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ublim.errors import InputError, Key, suggest

if TYPE_CHECKING:
    from ublim.problem.problem import Problem

# Those to which something can be fastened, and those that have a capacity. Of the last two, several may share a name.
HOLDERS, YIELDING = ("bodies", "walls", "piles"), ("walls", "piles", "struts", "reinforcement")


def named(problem: "Problem", tables: tuple[str, ...]) -> Iterator[tuple[Key, str]]:
    for table in tables:
        entries = enumerate(getattr(problem, table))
        yield from (((table, index), entry.name) for index, entry in entries if entry.name is not None)


def check_names(problem: "Problem") -> None:
    tables: dict[str, object] = {}
    for key, name in named(problem, (*HOLDERS, "struts", "reinforcement")):
        if name in tables and (key[0] in HOLDERS or tables[name] != key[0]):
            other = "body" if tables[name] == "bodies" else "member"
            raise InputError(f"another {other} has this name. Rename one.", (*key, "name"), name)
        tables[name] = key[0]

    def bends(holder: str, key: Key) -> bool:
        if tables.get(holder) not in HOLDERS:
            known = [name for _, name in named(problem, HOLDERS)]
            kinds = "body, wall or pile" if problem.walls or problem.piles else "body"
            raise InputError(f"unknown {kinds}. {suggest(holder, known)}", key, holder)
        return tables[holder] != "bodies"

    for index, load in enumerate(problem.loads):
        if load.body is None or bends(load.body, ("loads", index, "body")):
            continue
        for spread in (each for each in ("pressure", "traction") if getattr(load, each) is not None):
            reason = "does not apply to a load on a rigid body. Use 'force' or 'moment'."
            raise InputError(reason, ("loads", index, spread), getattr(load, spread))
        if load.at is not None and load.force is None:
            reason = "places a force, but there is none. Give 'force', or remove it."
            raise InputError(reason, ("loads", index, "at"), load.at)
    for index, restraint in enumerate(problem.restraints):
        if bends(restraint.on, ("restraints", index, "on")) and restraint.at is None:
            raise InputError("is missing. What can bend is held at a point: give that.", ("restraints", index, "at"))
        if restraint.to is not None:
            bends(restraint.to, ("restraints", index, "to"))
    for index, bar in enumerate(problem.reinforcement):
        if bar.head is not None and bar.head.on is not None:
            bends(bar.head.on, ("reinforcement", index, "head"))


def check_divided(problem: "Problem") -> None:
    """The members that a safety factor is on."""
    known = list(dict.fromkeys(name for _, name in named(problem, YIELDING)))
    for index, name in enumerate(problem.analysis.on):
        if name in known:
            continue
        reason = f"is no wall, pile, strut or named reinforcement. {suggest(name, known)}"
        if any(body.name == name for body in problem.bodies):
            reason = "is a rigid body, which has no capacity to divide. Make it a wall, or name what holds it."
        elif name in ("gravity", "seismic", *(load.name for load in problem.loads)):
            reason = "a safety factor multiplies no load. Remove it, or set find = 'load_factor'."
        raise InputError(reason, ("analysis", "on", index), name)
