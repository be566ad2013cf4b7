"""Of tables and soundings. The warnings are put in their place by `about`."""

from dataclasses import replace

from ublim.notices.notice import Notice, Point, note, warning


def about(notice: Notice, material: str | None, source: str, x: float | None) -> Notice:
    """For the cohesion of a `material`, or else for the pore pressure."""
    text = f"For the {_subject(material, x)}, from {source}: {notice.text}"
    return replace(notice, text=text, data={**notice.data, "material": material, "source": source, "x": x})


def _subject(material: str | None, x: float | None) -> str:
    return ("pore pressure" if material is None else f"cohesion of {material!r}") + (
        "" if x is None else f" at x = {x:g}"
    )


@note
def profile_read(material: str | None, x: float | None, source: str, how: str, first: Point, last: Point) -> str:
    """Each end is its level and value; in a grid, its x, level and value."""
    start, end = (
        f"{value:.4g} at " + (f"y = {place[0]:g}" if len(place) == 1 else f"[{place[0]:g}, {place[1]:g}]")
        for *place, value in (first, last)
    )
    return f"The {_subject(material, x)} is from {source}: {how}. It runs from {start} to {end}."


@note
def between_soundings(material: str | None) -> str:
    return (
        f"The {_subject(material, None)} is linear in x between its soundings, at each level. Beyond the outer ones it "
        "is theirs, and above its first reading each keeps that value."
    )


@warning
def unknown_heading(column: str, role: str, remedy: str) -> str:
    return (
        f"The heading {column} is not known, and was taken as the {role} by its place. "
        f"If that is right, write {remedy}."
    )


@warning
def heading_overruled(heading: str, role: str) -> str:
    return f"{heading!r} is used as the {role}, as 'columns' says, but names something else."


@warning
def taken_as_depths(column: str, as_depth: str, as_level: str) -> str:
    return f"{column} was taken as depths. Write {as_depth} if so, or {as_level} for levels."


@warning
def taken_as_levels(column: str, as_depth: str, as_level: str) -> str:
    return f"{column} was taken as y, upwards. Write {as_level} if so, or {as_depth} with a datum."


@warning
def remoulded_column(column: str) -> str:
    return f"{column} seems to be a remoulded or residual strength."


@warning
def remoulded_row(line: int, mark: str) -> str:
    return f"Line {line} is marked {mark!r}, and was used with the rest."


@warning
def gradient_not_used(column: str) -> str:
    return f"{column} is not used. For layers that vary, give the value at the top and the base."


@warning
def hidden_rows() -> str:
    return "Its sheet has hidden or filtered rows, which were read too."


@warning
def empty_row(line: int) -> str:
    return f"Line {line} has no value, and was left out."


@warning
def void_code(code: str) -> str:
    return f"{code} was taken as a code for no reading, and left out."


@warning
def several_holes() -> str:
    return "Its depths start again part of the way down, as if it held several holes. All were used."


@warning
def gap_in_layers(top: float, base: float) -> str:
    return (
        f"Its layers leave a gap from depth {top:g} to {base:g}. "
        "In each gap the value runs straight from one layer to the next."
    )


@warning
def file_cut_off(rows: int, promised: int) -> str:
    return f"Only {rows:,} of its {promised:,} rows are whole. It may be cut off."


@warning
def not_plain_numbers(count: int, heading: str, example: str) -> str:
    return f"{count} of {heading} are no plain numbers, such as {example!r}, and were left out."


@warning
def uneven_scans(count: int, first: str) -> str:
    return f"{count:,} of its rows have too few or too many values, and were left out. The first is {first}."


@warning
def uneven_rows(count: int, line: int) -> str:
    return (
        f"{count:,} of the rows that were used do not have one entry for each heading, first on line {line}. "
        "Their entries were taken in order from the left: check that none is missing before the values."
    )


@warning
def column_not_described(entry: str) -> str:
    return f"Its #COLUMNINFO {entry!r} lacks the number of the column or of the quantity, so that column is not used."


@warning
def unit_assumed(heading: str, unit: str) -> str:
    return f"{heading} has no unit, and was taken to be in {unit}, as is usual in AGS3."


@warning
def unknown_triaxial_type(count: int, left_out: int) -> str:
    return (
        f"{count} of its triaxial results have no known TRIG_TYPE. The {count - left_out} that state an undrained "
        f"strength were taken as unconsolidated, and the other {left_out} were left out."
    )


@warning
def test_without_depth(test: str) -> str:
    return f"A {test} test without a depth was left out."


@warning
def consolidated_test() -> str:
    return "A consolidated triaxial test gives the strength at the laboratory's pressure, not the ground's."


@warning
def unusual_nkt(nkt: float) -> str:
    return f"A cone factor of {nkt:g} is unusual; most lie between 10 and 20."


@warning
def unusual_cone_weight() -> str:
    return "The cone's unit_weight is unusual. It must be the total weight, in the problem's units."


@warning
def cone_under_water(depth: float) -> str:
    return (
        f"It was made under {depth:g} of water. Give the water's pressure as overburden, or 0 if the readings were "
        "zeroed on the bed."
    )


@warning
def cone_not_corrected() -> str:
    return "It has no pore pressure u2, so qc stands for qt. That errs low in soft clay."


@warning
def cone_partly_corrected(rows: int, depth: float, lacking: str) -> str:
    return (
        f"{rows:,} of its rows have no qt, and no {lacking} to correct qc with, first at depth {depth:g}. "
        "There qc stands for qt, which errs low in soft clay."
    )


@warning
def cone_below_overburden(rows: int, depth: float) -> str:
    return f"qt is below σv0 in {rows:,} of its rows, first at depth {depth:g}. su is 0 there."


@warning
def cone_in_sand(thickness: float, top: float, base: float) -> str:
    return (
        f"The cone seems to be in sand or sandy silt over {thickness:.2g} of this soil's height, most from "
        f"y = {top:.4g} to {base:.4g}. An undrained strength does not hold there: give it its own layer."
    )


@warning
def raw_readings() -> str:
    return "Its readings are scattered, so the bounds will be slow to close. Smooth them: design_line = { length = 1 }."


@warning
def few_readings() -> str:
    return "Its readings are too few in each length for a fractile to mean much. Give a longer one."


@warning
def high_fractile() -> str:
    return "A fractile above 0.5 lies over most readings. A cautious one is small, such as 0.05."


@warning
def line_raised(top: float, base: float) -> str:
    return (
        "Stronger readings from outside this soil raise its design line. "
        f"Leave them out: between = [{top:g}, {base:g}]."
    )


@warning
def held_above(soil: float, reading: float) -> str:
    return f"The soil reaches y = {soil:g}, but the first reading is at {reading:g}. Its value is held above."
