"""Finding the table on a sheet: its headings, its rows, and the text around it."""

import re
from dataclasses import dataclass, replace

from ublim.errors import InputError, suggest
from ublim.notices.notice import listed
from ublim.readers.cells import UNCOMPUTED, Row, Sheet, read_sheets
from ublim.readers.headings import CONE, PORE_PRESSURE, STRENGTH, VERTICAL, Heading, read_heading
from ublim.readers.numbers import RANGE, Cell, as_text, is_number

VALUES = (STRENGTH, PORE_PRESSURE, "value")
# Headings are looked for no further down than this.
_MOST_TITLE_ROWS = 200
_SUMMARY = re.compile(r"(?i)(?:mean|average|avg|median|min(?:imum)?|max(?:imum)?|st\w*\.? ?dev\w*|count|total)\W*")


@dataclass(frozen=True)
class Table:
    """`headings` by column, for each column that is used. `titles` is the other text, above and below the `rows`."""

    sheet: Sheet
    headings: dict[int, Heading]
    rows: list[Row]
    titles: list[str]

    @property
    def is_headed(self) -> bool:
        return any(each.text for each in self.headings.values())

    def listed(self, columns: list[int] | None = None) -> str:
        return ", ".join(map(self.name, list(self.headings) if columns is None else columns))

    def name(self, column: int) -> str:
        return repr(self.headings[column].text[:60]) if self.headings[column].text else f"column {column + 1}"


def find_table(content: bytes, name: str | None, wanted: tuple[str, ...]) -> Table:
    """On the sheet of that `name`, or else on the only one that may hold one of the quantities `wanted`."""
    sheets = read_sheets(content)
    if name is not None:
        if not sheets[0].name:
            raise InputError("is a text file, which has no sheets. Remove 'sheet'.")
        for sheet in sheets:
            if sheet.name.strip().casefold() == name.strip().casefold():
                return _table(sheet)
        raise InputError(f"has no sheet {name!r}. {suggest(name, [each.name for each in sheets])}")
    filled = [each for each in sheets if sum(_count_numbers(row) > 1 for row in each.rows[: 2 * _MOST_TITLE_ROWS]) > 1]
    possible = [each for each in filled if _may_hold(each, wanted)] if len(filled) > 1 else filled
    if len(filled) > 1 and len(possible) != 1:
        names = [each.name for each in possible or filled]
        raise InputError(f"has numbers on the sheets {listed(names)}. Choose one: sheet = {names[0]!r}.")
    return _table(possible[0] if possible else max(sheets, key=lambda each: len(each.rows)))


def _may_hold(sheet: Sheet, wanted: tuple[str, ...]) -> bool:
    """Unless its headings show that it does not."""
    try:
        table = _table(sheet)
    except InputError:
        return True
    quantities = [each.quantity for each in table.headings.values()]
    return bool(set(quantities) & set(wanted)) or (
        len(quantities) <= 3 and "other" not in quantities and "" in quantities
    )


def _count_numbers(row: Row) -> int:
    return sum(map(_is_data, row.cells))


def _is_data(cell: Cell) -> bool:
    return is_number(cell) or cell == UNCOMPUTED or bool(isinstance(cell, str) and RANGE.fullmatch(cell))


def _table(sheet: Sheet) -> Table:
    rows = sheet.rows
    start = _first_row(rows)
    end = next(
        index
        for index in range(len(rows), start, -1)
        if index == start + 1 or _holds_data(rows[index - 1], rows[start])
    )
    above, data = rows[:start], rows[start:end]
    if above and _count_numbers(above[-1]) and not _names_columns(above[-1]):
        raise above[-1].error("Complete it, or put a row of headings under it.")
    used = sorted({column for row in data for column, each in enumerate(row.cells) if each != ""})
    lines = [(row.line, _aligned(row.cells, sheet.delimiter, used)) for row in above]
    lines += [(line, _split_comment(text, used)) for line, text in sheet.comments if line < data[0].line]
    headings, titles = _headings([cells for _, cells in sorted(lines)], used)
    return Table(sheet, headings, data, titles + [" ".join(map(str, row.cells)) for row in rows[end:]])


def _first_row(rows: list[Row]) -> int:
    """The first with a number under the headings; or else the first with two numbers."""
    for index, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if _names_columns(row):
            start = next((each for each in range(index + 1, len(rows)) if _count_numbers(rows[each])), None)
            earlier = any(_count_numbers(each) == sum(cell != "" for cell in each.cells) > 1 for each in rows[:index])
            if start is not None and start <= index + 4 and not earlier and _is_under_a_place(rows[start], row):
                return start
    start = next((index for index, row in enumerate(rows) if _count_numbers(row) > 1), None)
    if start is None:
        raise InputError("has no row of two numbers or more. Give the place and the value, without units in the cells.")
    return start


def _names_columns(row: Row) -> bool:
    if _count_numbers(row):
        return False
    quantities = {read_heading(str(each)).quantity for each in row.cells}
    return bool(quantities & set(VERTICAL)) and bool(quantities & {*VALUES, *CONE})


def _is_under_a_place(row: Row, headings: Row) -> bool:
    places = [column for column, each in enumerate(headings.cells) if read_heading(str(each)).quantity in VERTICAL]
    return _count_numbers(row) > 1 or any(_is_data(row.at(column)) for column in places)


def _holds_data(row: Row, first: Row) -> bool:
    """A last row is a footnote if it sums the others up, or has neither a number nor failed formulas."""
    if _SUMMARY.fullmatch(str(next(each for each in row.cells if each != ""))):
        return False
    filled = sum(row.at(column) != "" for column, each in enumerate(first.cells) if _is_data(each))
    return bool(_count_numbers(row)) or (filled > 1 and any(str(each).startswith("#") for each in row.cells))


def _aligned(cells: list[Cell], delimiter: str, used: list[int]) -> list[str]:
    texts = list(map(as_text, cells))
    return _split_spaces(texts, used) if delimiter == " " else texts


def _split_spaces(words: list[str], used: list[int]) -> list[str]:
    """Where spaces part the columns, a unit belongs to the word before it. If that does not fit, it is a title."""
    if len(words) == used[-1] + 1 and (all(map(_is_unit, words)) or not any(map(_is_unit, words))):
        return words
    line = " ".join(words)
    by_brackets = [each.strip() for each in re.findall(r"[^(\[]+[(\[][^)\]]*[)\]]|[^(\[]+$", line)]
    by_words: list[str] = []
    for word in words:
        by_words[-1:] = [f"{by_words[-1]} {word}"] if by_words and _is_unit(word) else [*by_words[-1:], word]
    return next((each for each in (by_words, by_brackets) if len(each) == used[-1] + 1), [line])


def _is_unit(text: str) -> bool:
    return read_heading(text).is_only_a_unit


def _split_comment(text: str, used: list[int]) -> list[str]:
    """Into headings, if it names a quantity or a unit for a column and has no numbers."""
    splits = [[cell.strip(' "') for cell in text.split(each)] for each in "\t;|,"] + [_split_spaces(text.split(), used)]
    for cells in splits:
        known = any(read_heading(each).quantity in (*VERTICAL, "x") or _is_unit(each) for each in cells)
        if len(cells) == used[-1] + 1 and known and not any(map(is_number, cells)):
            return cells
    return [text]


def _headings(above: list[list[str]], used: list[int]) -> tuple[dict[int, Heading], list[str]]:
    """A heading may take up to three rows: a name, a symbol and a unit. What is left over are titles."""

    def at(cells: list[str], column: int) -> str:
        return cells[column] if column < len(cells) else ""

    def is_title(cells: list[str]) -> bool:
        filled = [column for column, each in enumerate(cells) if each]
        alone = len(filled) == 1 and filled[0] <= used[0] and (len(cells) == 1 or not _is_unit(cells[filled[0]]))
        return alone or any(re.match(r"[+-]?\d|.*[:=]$", each) for each in cells)

    rows = [cells for cells in above if not is_title(cells)]
    taken, units = [], []
    if rows and all(_is_unit(each) for each in rows[-1] if each):
        taken.append(units := rows.pop())
    names = rows.pop() if rows else []
    upper = rows[-1] if rows and above.index(rows[-1]) + 1 == above.index(names) else []
    headings = {}
    for column in used:
        name, over, unit = (at(each, column) for each in (names, upper, units))
        own, added = read_heading(name).quantity, read_heading(over).quantity
        if over and (
            not name or (own in ("", "z", "value") and added not in ("", "borehole", "remark", "value")) or own == added
        ):
            name = f"{over} {name}".strip()
            taken.append(upper)
        headings[column] = read_heading(f"{name} ({unit.strip('()[]')})".strip() if unit else name)
    # Headings over columns that are empty in every row still tell how many columns there are.
    spare = {column: replace(read_heading(each), quantity="remark") for column, each in enumerate(names) if each}
    titles = [" ".join(filter(None, cells)) for cells in above if cells is not names and cells not in taken]
    return dict(sorted((spare | headings).items())), titles
