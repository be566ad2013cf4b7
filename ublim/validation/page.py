"""The rows as a table of text, and as a page of the manual with its figures."""

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from ublim.classical import fang_hirst, hansen, lift_off
from ublim.validation import curves, seepage, slopes, structures
from ublim.validation.rows import Row

HEADINGS = ("Case", "Paper", "Closed form", "General solver", "Verdict")
_REMARKS = {structures.TOPIC: structures.DIFFERENCES, seepage.TOPIC: seepage.SOURCES, curves.TOPIC: curves.SOURCES}

_INTRODUCTION = """# Validation

Written by `ublim validate --slopes --write docs`; do not edit. The closed forms are in [`ublim.classical`](python.md).
The general solver is run to a 2% gap on the same problem. A closed form that is an upper bound holds only if it is
no lower than the verified lower bound.

Table 2 has {entries} legible entries. Those not listed here agree with the log spiral within 0.5%;
`ublim validate --full` gives the general solver all of them. The lift-off note prints equations and no table, so
its column holds their values as worked out apart from this package; that of the two fans holds Riemann's exact
solution, and that of the vertical cut the upper bound of Kammoun, Pastor, Smaoui and Pastor (2010).
Hansen's five drawings are lost from our copy, and the five figures here are our own.
"""


def cells(row: Row) -> tuple[str, ...]:
    general, bounds = row.general, "" if row.value is None else f"{row.value:.4g}"
    if general is not None:
        bounds = f"at most {general.upper}" if general.method == "blocks" else f"{general.lower} to {general.upper}"
    numbers = ("" if each is None else f"{each:.7g}" for each in (row.paper, row.closed_form))
    return (row.case, *numbers, bounds, "; ".join(filter(None, ["holds" if row.holds else "FAILS", row.remark])))


def is_notable(row: Row) -> bool:
    """Of Table 2, only the entries that have something to say."""
    return row.topic != "Table 2" or row.general is not None or bool(row.remark) or not row.holds


def write_page(rows: Sequence[Row], folder: Path, slope_rows: Sequence[slopes.SlopeRow] = ()) -> None:
    (folder / "images").mkdir(parents=True, exist_ok=True)
    lines = [_INTRODUCTION.format(entries=sum(row.topic == "Table 2" for row in rows))]
    for topic in dict.fromkeys(row.topic for row in rows):
        own = [cells(row) for row in rows if row.topic == topic and is_notable(row)]
        lines += [f"## {topic}", "", *_table(HEADINGS, own)]
        lines += [_REMARKS[topic]] if topic in _REMARKS else []
        for name, draw in _FIGURES.get(topic, {}).items():
            draw().savefig(folder / "images" / f"{name}.png", dpi=110)
            lines += [f"![{name.replace('_', ' ')}](images/{name}.png)", ""]
    if slope_rows:
        table = _table(slopes.HEADINGS, [each.cells for each in slope_rows])
        lines += [f"## {slopes.TOPIC}", "", slopes.INTRODUCTION, *table]
    (folder / "validation.md").write_text("\n".join(lines), encoding="utf-8")


def _table(headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> list[str]:
    return [*(f"| {' | '.join(each)} |" for each in (headings, ("---",) * len(headings), *rows)), ""]


def _panels(height: float, *draws: Callable[..., object]) -> Figure:
    figure = Figure(figsize=(11, height), layout="constrained")
    for ax, draw in zip(figure.subplots(1, len(draws), squeeze=False)[0], draws, strict=True):
        draw(ax)
    return figure


def _slope_figures() -> Figure:
    figures = (
        fang_hirst.plane_wedge(60, 20),
        fang_hirst.three_zone_field(20),
        fang_hirst.log_spiral(60, 20, 15),
        fang_hirst.log_spiral(15, 5, below_toe=True),
    )
    return _panels(2.3, *(each.plot for each in figures))


_FIGURES: dict[str, dict[str, Callable[[], Figure]]] = {
    "Fang and Hirst": {
        "slope_figures": _slope_figures,
        "limit_equilibrium": lambda: _panels(
            3.6, *(lambda ax, each=each: fang_hirst.chart_of_methods(ax, each) for each in (15, 45, 75))
        ),
    },
    "Table 2": {
        "design_charts": lambda: _panels(4.5, fang_hirst.chart_against_slope, fang_hirst.chart_against_backslope)
    },
    "Bent Hansen": {
        "two_fans": lambda: _panels(4.5, hansen.two_fans(45, 8).plot, hansen.two_fans(45, 8).plot_hodograph),
        "five_figures": lambda: _panels(1.5, *(each.plot for each in hansen.rupture_figures(0.5))),
    },
    "Lift-off": {"lift_off": lambda: _panels(1.8, *(lift_off.static_solution(each).plot for each in (0, 0.1, 0.3)))},
}
