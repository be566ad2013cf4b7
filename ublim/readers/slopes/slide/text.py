"""The sections of a Slide2 model, and the results beside it."""

import re

import numpy as np

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.readers.slopes.archive import damaged
from ublim.readers.slopes.entry import Entry, as_number, look_up
from ublim.readers.slopes.model import Slices, Stored

_PAIR = re.compile(r"(?<!\S)(\w+):\s*(\[[^\]]*\]|\{[^}]*\}|[^\s,]+)")
_COLUMNS = {"Slice Weight": "weight", "Pore Pressure": "pore pressure", "Cohesive Strength": "cohesion"}


class Sections:
    """Each begins with its name and a colon at the start of a line."""

    def __init__(self, text: str) -> None:
        self._lines: dict[str, list[str]] = {}
        self._read = set[str]()
        own: list[str] = []
        for line in filter(None, map(str.rstrip, text.split("\n"))):
            if line.endswith(":") and not line[0].isspace():
                own = self._lines.setdefault(line[:-1], [])
            else:
                own.append(line.strip())
        # It comes after all that is read.
        if "material properties" not in self._lines:
            raise damaged("it ends before its section 'material properties'")

    def lines(self, name: str) -> list[str]:
        self._read.add(name)
        return self._lines.get(name, [])

    def settings(self, name: str) -> Entry:
        """Of a section with one key on each line."""
        return Entry(
            name, {key.strip(): value.strip() for key, _, value in (each.partition(":") for each in self.lines(name))}
        )

    def pairs(self, name: str) -> Entry:
        """Of one whose values are single words, however they are spread over its lines."""
        return Entry(name, dict(_PAIR.findall(" ".join(self.lines(name)))))

    def listed(self, name: str) -> list[Entry]:
        """Of one with several."""
        return [Entry(f"{line.split()[0]} in {name!r}", dict(_PAIR.findall(line))) for line in self.lines(name)]

    def entries(self, name: str) -> dict[str, Entry]:
        """The same, by the word that each line begins with."""
        found = dict(zip((line.split()[0] for line in self.lines(name)), self.listed(name), strict=True))
        if len(found) < len(self.lines(name)):
            raise damaged(f"two lines of its section {name!r} have one number")
        return found

    def unread(self, harmless: re.Pattern[str]) -> list[str]:
        """Those with any number in them but zeros."""
        return [
            name
            for name, lines in self._lines.items()
            if name not in self._read and not harmless.search(name) and any(re.search("[1-9]", each) for each in lines)
        ]


def points_of(entry: Entry, vertices: dict[str, Floats]) -> Floats:
    numbers = re.findall(r"[^\[\],\s]+", entry.text("vertices"))
    return np.reshape([look_up(vertices, each, "the vertex") for each in numbers], (-1, 2))


def stored_results(text: str) -> list[Stored]:
    """The least factor by each method, with its slices. Each block of the text begins with a star."""
    blocks = [
        (head.strip(), body.split("\n"))
        for head, _, body in (each.partition("\n") for each in re.split(r"^\*", text, flags=re.MULTILINE))
        # The large blocks list every surface that was tried.
        if len(body) < limits.LINE_BYTES
    ]
    least = [
        line.split() for head, lines in blocks if head.startswith("Global Minimum FS") for line in lines if line.strip()
    ]
    outlines = [_numbers(lines) for head, lines in blocks if head.startswith("minimum slice info")]
    names = [lines[0].strip() for head, lines in blocks if head == "name"]
    data = dict(zip(names, (lines for head, lines in blocks if head == "data"), strict=False))
    found = []
    for index, words in enumerate(least):
        count = next((place for place, word in enumerate(words) if word[0].isalpha()), len(words))
        if not count or (factor := as_number(words[count - 1], "its least factor")) <= 0:
            continue
        has_outline = len(outlines) == len(least) and len(outlines[index]) > 1 and outlines[index].shape[1] > 2
        surface = outlines[index][:, [0, 2]] if has_outline else np.empty((0, 2))
        columns = {
            key: _numbers(data[name])
            for name, key in (*_COLUMNS.items(), ("Base Friction Angle", "friction"))
            if name in data
        }
        values = {key: each[:, index] for key, each in columns.items() if each.shape == (len(surface) - 1, len(least))}
        if "friction" in values:
            values["friction"] = np.tan(values["friction"])
        slices = Slices((surface[1:] + surface[:-1]) / 2, np.abs(np.diff(surface[:, 0])), values)
        found.append(Stored(" ".join(words[count:]).capitalize(), factor, surface, slices))
    return found


def _numbers(lines: list[str]) -> Floats:
    """Empty, unless they make a table."""
    try:
        table = np.array([line.split() for line in lines if line.strip()], dtype=float, ndmin=2)
    except ValueError:
        return np.empty((0, 0))
    return table if (np.abs(table) < 1e15).all() else np.empty((0, 0))
