"""Which column of a table plays which role. What is unclear is refused, with what to write."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ublim.errors import InputError, suggest
from ublim.notices import of_site_data
from ublim.notices.notice import Notice
from ublim.readers.headings import CONE, PORE_PRESSURE, REMOULDED, STRENGTH, VERTICAL, Heading, read_heading
from ublim.readers.numbers import is_number
from ublim.readers.site import Request
from ublim.readers.spreadsheet import VALUES, Table

# "place" is a depth or a level, as its heading says; "height" is above the datum.
PLACES = ("depth", "level", "height", "place")
_ROLES = {
    "profile": ("depth", "level", "height", "top", "base", "value", "value_at_base", "borehole"),
    "grid": ("x", "y", "level", "depth", "value"),
    "cone": ("depth", "level", "height", "qt", "qc", "u2", "fs", "borehole"),
}
_IN_ORDER = {
    ("profile", 2): ("place", "value"),
    ("profile", 3): ("top", "base", "value"),
    ("grid", 3): ("x", "place", "value"),
}
USE_AS_CONE = (
    "To derive su = (qt − σv0) / Nkt from it, write cone in place of profile: "
    '{ cone = "FILE", nkt = …, unit_weight = …, datum = … }.'
)


@dataclass
class Choice:
    """The column and the heading of each role, with any unit that the user added to those that were `named`."""

    table: Table
    columns: dict[str, int] = field(default_factory=dict)
    headings: dict[str, Heading] = field(default_factory=dict)
    named: set[str] = field(default_factory=set)
    warnings: list[Notice] = field(default_factory=list)

    def take(self, role: str, column: int, heading: Heading | None = None) -> None:
        if column in self.columns.values():
            raise InputError(f"has {self.table.name(column)} twice in 'columns'. Give each column one role.")
        self.columns[role], self.headings[role] = column, heading or self.table.headings[column]

    def free(self, *quantities: str) -> list[int]:
        """The columns of these quantities that have no role yet."""
        return [
            column
            for column, each in self.table.headings.items()
            if each.quantity in quantities and column not in self.columns.values()
        ]

    def written(self, role: str, column: int, unit: str = "") -> str:
        """What to write for a column to have a role."""
        texts = [each.text for each in self.table.headings.values()]
        text = self.table.headings[column].text
        name = (_without_unit(text) if unit else text) if texts.count(text) == 1 else ""
        return f"columns = {{ {role} = {f'{name or column + 1} ({unit})' if unit else name or column + 1!r} }}"

    def take_only(self, role: str, columns: list[int], what: str) -> None:
        headings = self.table.headings
        # A normalised resistance goes by the same letters, but has no unit.
        columns = [each for each in columns if headings[each].units or role not in CONE] or columns
        if len(columns) > 1:
            likeliest = min(columns, key=lambda each: bool(REMOULDED.search(headings[each].text)))
            shown = role if role != "place" else "depth" if headings[likeliest].quantity == "depth" else "level"
            raise InputError(
                f"has more than one {what}: {self.table.listed(columns)}. "
                f"Name the one to use, as in {self.written(shown, likeliest)}."
            )
        if columns:
            self.take(role, columns[0])


def choose_columns(table: Table, kind: str, request: Request) -> Choice:
    """For a "profile", "grid" or "cone"."""
    choice = Choice(table)
    for role, name in _named(kind, request.columns).items():
        choice.take(role, *_find(table, name))
    choice.named |= choice.columns.keys()
    _check_named(choice, request.quantity)
    if kind == "grid" and "x" not in choice.columns:
        choice.take_only("x", choice.free("x"), "x")
    if not choice.columns.keys() & {*PLACES, "top", "base"}:
        _take_place(choice, kind, request.has_datum)
    if kind == "cone":
        _take_cone(choice)
    elif "value" not in choice.columns:
        _take_value(choice, request.quantity)
    _take_in_order(choice, kind)
    if ("top" in choice.columns) != ("base" in choice.columns):
        raise InputError("'columns' gives only one end of the layers. Give both top and base.")
    if "value_at_base" in choice.columns and "base" not in choice.columns:
        raise InputError("'columns' gives a value at the base, but there are no layers. Give top and base too.")
    if len(choice.columns.keys() & {*PLACES, "top"}) > 1:
        raise InputError("'columns' gives the place twice. Give one of depth, level and height, or top and base.")
    return choice


def _named(kind: str, named: Sequence[str | int] | Mapping[str, str | int] | None) -> dict[str, str | int]:
    if named is None:
        return {}
    if isinstance(named, Mapping):
        for role in named.keys() - set(_ROLES[kind]):
            raise InputError(f"'columns' has the role {role!r}, which a {kind} has not. {suggest(role, _ROLES[kind])}")
        return {"level" if role == "y" else role: name for role, name in named.items()}
    if (kind, len(named)) not in _IN_ORDER:
        needed = {"profile": "2 names: depth, value", "grid": "3 names: x, y, value"}
        raise InputError(f"'columns' needs {needed.get(kind, 'roles, as in { depth = 1, qt = 2 }')}.")
    return dict(zip(_IN_ORDER[kind, len(named)], named, strict=True))


def _without_unit(heading: str) -> str:
    return re.split(r"\s*[(\[]", heading)[0]


def _find(table: Table, name: str | int) -> tuple[int, Heading]:
    """By its heading, with or without the unit, or by its number. A unit that the file lacks may follow in brackets."""

    def matches(wanted: str) -> list[int]:
        for spelt in (str, _without_unit):
            for case in (str, str.casefold):
                if found := [at for at, each in table.headings.items() if case(spelt(each.text)) == case(wanted)]:
                    return found
        return [int(wanted) - 1] if wanted.isdecimal() and int(wanted) - 1 in table.headings else []

    name = " ".join(str(name).split())
    with_unit = re.fullmatch(r"(.+?)\s*([(\[][^(\[]*[)\]])", name)
    found = matches(name) or (matches(with_unit[1]) if with_unit else [])
    if not found:
        known = [each.text or str(column + 1) for column, each in table.headings.items()]
        raise InputError(f"has no column {name!r}. {suggest(name, known)}")
    if len(found) > 1:
        raise InputError(f"has {len(found)} columns {name!r}. Give the whole heading, or its number: {found[0] + 1}.")
    heading = table.headings[found[0]]
    if matches(name) or with_unit is None:
        return found[0], heading
    stated = read_heading(with_unit[2])
    if not stated.units or (heading.units and not heading.unclear and not set(stated.units) <= set(heading.units)):
        raise InputError(f"has the column {heading.text!r}, which 'columns' calls {name!r}. Give it as it is headed.")
    return found[0], replace(heading, units=stated.units, unclear=stated.unclear)


def _check_named(choice: Choice, quantity: str | None) -> None:
    for role, heading in choice.headings.items():
        if role in ("value", "value_at_base"):
            if heading.quantity in ("qc", "qt", "qnet"):
                raise InputError(f"has a cone resistance in {heading.text!r}, which is no strength. {USE_AS_CONE}")
            fits = ("", "z", "value", "remark", "borehole", *([quantity] if quantity else VALUES))
        elif role in CONE:
            fits = ("", "value", role, *[PORE_PRESSURE] * (role == "u2"))
        elif role in ("depth", "level"):
            fits = ("", "z", "y", "unclear", role)
        else:
            fits = ("", "x", "borehole", "remark", *VERTICAL)
        if heading.quantity not in fits and role != "borehole":
            what = (quantity or role) if role.startswith("value") else role
            choice.warnings.append(of_site_data.heading_overruled(heading.text, what))


def _take_place(choice: Choice, kind: str, has_datum: bool) -> None:
    headings = choice.table.headings
    found = choice.free(*VERTICAL)
    # Of a depth and a level side by side, a datum calls for the depth.
    depths, levels = choice.free("depth"), choice.free("level", *["y"] * (kind == "grid"))
    if depths and levels:
        found = [each for each in found if each not in (levels if has_datum else depths)]
    # Beside these, y and z are map coordinates or values.
    if depths or levels:
        found = [each for each in found if each in depths + levels or headings[each].edge]
    tops, bases = ([each for each in found if headings[each].edge == edge] for edge in ("top", "base"))
    if kind == "profile" and len(tops) == len(bases) == 1 and len(found) == 2:
        choice.take("top", tops[0])
        choice.take("base", bases[0])
        return
    # A cone's depth allows for its leaning, and the length of its rods does not.
    vertical = [each for each in found if not re.search("(?i)penetration|lengte", headings[each].text)]
    choice.take_only("place", vertical or found, "depth or level")
    if found and choice.headings["place"].edge and kind == "profile":
        raise InputError(
            f"has only one end of its layers, in {choice.table.listed(found)}. Add a column for the other. "
            f"If its rows are points, write {choice.written('depth', found[0])}, or level."
        )


def _take_value(choice: Choice, quantity: str | None) -> None:
    table = choice.table
    found = choice.free(*([quantity] if quantity else (STRENGTH, PORE_PRESSURE)))
    if choice.free("qc", "qt", "qnet"):
        # The pressure at a moving cone is not that of the ground at rest.
        found = [
            each for each in found if table.headings[each].quantity == STRENGTH or "0" in table.headings[each].text
        ]
        if not found and quantity != PORE_PRESSURE:
            raise InputError(f"holds a cone test ({table.listed(choice.free(*CONE))}), and no strength. {USE_AS_CONE}")
    found = found or choice.free("value")
    if "base" in choice.columns and [table.headings[each].edge for each in found] == ["top", "base"]:
        choice.take("value_at_base", found.pop())
    choice.take_only("value", found, quantity or "column of values")
    if found and REMOULDED.search(choice.headings["value"].text):
        choice.warnings.append(of_site_data.remoulded_column(table.name(found[0])))


def _take_cone(choice: Choice) -> None:
    named = choice.columns.keys() & {"qt", "qc"}
    for role in ("qt", "qc", "u2", "fs"):
        if role not in choice.columns and not (role == "qt" and named):
            found = choice.free(role) or (choice.free(PORE_PRESSURE) if role == "u2" else [])
            found = [
                each
                for each in found
                if role != "u2"
                or not re.search(r"(?i)u\W?0|static|situ|equilib|initial", choice.table.headings[each].text)
            ]
            if role in ("qt", "fs") or "qt" not in choice.columns:
                choice.take_only(role, found, role)
    if not choice.columns.keys() & {"qt", "qc"} or not choice.columns.keys() & set(PLACES):
        raise InputError(
            f"has {choice.table.listed()}, and a cone needs a depth, and qt or qc. "
            "Name them with their units, as in columns = { depth = '1 (m)', qc = '2 (MPa)' }."
        )


def _take_in_order(choice: Choice, kind: str) -> None:
    """Columns whose headings say nothing, if there are just as many as there are roles left."""
    table, taken = choice.table, choice.columns
    missing = ["x"] * (kind == "grid" and "x" not in taken) + ["place"] * (not taken.keys() & {*PLACES, "top"})
    missing += ["value"] * (kind != "cone" and "value" not in taken)
    rest = [
        column
        for column, heading in table.headings.items()
        if column not in taken.values()
        and heading.quantity != "borehole"
        and any(is_number(row.at(column)) for row in table.rows[:100])
    ]
    unheaded = [column for column in rest if not table.headings[column].text]
    if len(unheaded) > len(missing) and not table.is_headed and not taken:
        raise InputError(
            f"has {len(rest)} columns, not {len(missing)}. Head each, or give their numbers in 'columns'; "
            "with decimal commas, use semicolons."
        )
    if not missing:
        return
    unknown = ("", "remark", *["z"] * (kind == "grid"))
    if len(rest) != len(missing) or any(table.headings[each].quantity not in unknown for each in rest):
        what = " and ".join({"place": "the depth or level"}.get(each, f"the {each}") for each in missing)
        example = ", ".join(f"{each.replace('place', 'y' if kind == 'grid' else 'depth')} = '…'" for each in missing)
        raise InputError(
            f"has {table.listed()}, and no heading says that it is {what}. "
            f"Head it so (depth, level; su, pore pressure), or name it: columns = {{ {example} }}."
        )
    for role, column in zip(missing, rest, strict=True):
        choice.take(role, column)
        if table.headings[column].text:
            what = {"place": "y" if kind == "grid" else "depth"}.get(role, role)
            choice.warnings.append(of_site_data.unknown_heading(table.name(column), what, choice.written(what, column)))
